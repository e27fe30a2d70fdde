"""The corpus readers for `spacy train`."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..annotation.inputs import open_sniffed, read_trees, sentences_in
from ..annotation.spans import doc_of_trees
from ..errors import GramindError
from ..folders import list_files
from ..raw_text.spacing import doc_of, spaced
from ..raw_text.typed import with_layout
from ..trees.tree import Tree


def _required(path: str | None) -> list[str]:
    if not path:
        raise GramindError("No corpus: set --paths.train and --paths.dev")
    return [path]


def _example(
    vocab: Vocab, trees: Sequence[Tree], gold_tags: bool, rng: random.Random | None
) -> Example:
    """With `rng`, untagged words get the spaces and line breaks of a random layout."""
    if gold_tags:
        predicted = doc_of_trees(vocab, trees, brackets=False)
    elif rng:
        predicted = doc_of(vocab, with_layout([spaced(tree, vocab.lang) for tree in trees], rng))
    else:
        predicted = Doc(vocab, [word for tree in trees for word in tree.words])
    return Example(predicted, doc_of_trees(vocab, trees))


@dataclass
class TreebankCorpus:
    """Examples with the treebank's tokens. docs/config.md describes the settings."""

    path: str | None
    ignore_labels: bool
    gold_tags: bool
    sentences_per_doc: int
    min_labelled_share: float
    layout: bool = False
    augmenter: Callable[[Sequence[Tree]], Iterable[Tree]] | None = None

    def __post_init__(self) -> None:
        self._cached: tuple[Vocab, list[Example]] | None = None

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if self._cached is None or self._cached[0] is not nlp.vocab:
            groups = self.groups(read_trees(_required(self.path)))
            rng = random.Random(0) if self.layout else None
            examples = [_example(nlp.vocab, group, self.gold_tags, rng) for group in groups]
            self._cached = (nlp.vocab, examples)
        return iter(self._cached[1])

    def usable(self, trees: Sequence[Tree]) -> list[Tree]:
        return [tree.without_labels() for tree in trees] if self.ignore_labels else list(trees)

    def groups(self, trees: Sequence[Tree]) -> Iterator[list[Tree]]:
        """The sentences of each Doc."""
        trees = self.usable([*trees, *(self.augmenter(trees) if self.augmenter else ())])
        labelled = [tree for tree in trees if tree.is_labelled]
        if labelled:
            trees += labelled * int(self.min_labelled_share * len(trees) / len(labelled))
        return self.grouped(trees)

    def grouped(self, trees: Sequence[Tree]) -> Iterator[list[Tree]]:
        sizes, remaining = random.Random(0), iter(trees)
        while group := list(islice(remaining, sizes.randint(1, self.sentences_per_doc))):
            yield group


@dataclass
class TaggedCorpus:
    """Examples from tagged text of any kind. Brackets are dropped on reading."""

    path: str | None

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for path in list_files(_required(self.path)):
            for tree in sentences_in(path, *open_sniffed(path, None)):
                doc = doc_of_trees(nlp.vocab, [tree], brackets=False)
                yield Example(doc, doc)
