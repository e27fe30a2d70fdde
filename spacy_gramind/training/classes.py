"""Word classes for a pipeline whose text has no tags."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from spacy.language import Language

from ..arrays import Ints
from ..induction.word_classes import WordClasses, learn_classes, read_words
from ..pipeline.defaults import CLASSES
from ..ragged import offsets_of
from ..raw_text.rules import Rules
from ..runs.jobs import Record
from ..treebanks.tagged import split_tokens
from ..trees.sentences import Column
from ..trees.tree import Tree


def words_of(records: Iterable[Record], nlp: Language) -> Iterator[Sequence[str]]:
    """Each sentence's words. Raw text is cut by the pipeline's tokenizer, and at final marks."""
    rules, sentencizer = Rules(nlp.lang or "xx"), nlp.create_pipe("sentencizer")
    for record in records:
        if record.sentence:
            yield record.sentence.words
        elif record.kind == "tokens":
            yield split_tokens(record.text)
        else:
            doc = nlp.make_doc(record.text)
            sentences = sentencizer(rules(doc)).sents if record.kind == "text" else [doc[:]]
            yield from ([t.text for t in sentence if not t.is_space] for sentence in sentences)


def add_classes(nlp: Language, classes: WordClasses) -> None:
    nlp.add_pipe(CLASSES).classes = classes  # type: ignore[attr-defined]


def classes_in(sentences: Iterable[Sequence[str]]) -> tuple[WordClasses, Iterator[Tree]]:
    """With the sentences, tagged by them."""
    words, lengths = read_words(sentences)
    classes = learn_classes(words, lengths)
    return classes, _tagged(classes, words, lengths)


def with_classes(classes: WordClasses, trees: Sequence[Tree]) -> list[Tree]:
    tagged = _tagged(classes, *read_words(tree.words for tree in trees)) if trees else ()
    return [tree.with_tags(new.tags) for tree, new in zip(trees, tagged, strict=True)]


def _tagged(classes: WordClasses, words: Column, lengths: Ints) -> Iterator[Tree]:
    tags = Column(classes.names, classes.classify(words, lengths))
    for start, end in pairwise(offsets_of(lengths).tolist()):
        texts, names = (Column(values, ids[start:end]).strings() for values, ids in (words, tags))
        yield Tree(tuple(texts), tuple(names))


def classes_summary(classes: WordClasses) -> str:
    lines = classes.listing(8)
    return "\n".join([f"Found {len(lines)} word classes, which are the model's tags:", *lines])
