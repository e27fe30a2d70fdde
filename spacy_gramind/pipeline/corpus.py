"""Corpora for `spacy train` and the command line: treebanks, DocBins and tagged text."""

import random
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.vocab import Vocab

from ..errors import GramindError, GramindWarning, InputError
from ..files import list_files, read_lines, source_name
from ..trees.dialects import is_dependency_file
from ..trees.reader import OnInvalid, read_text, read_treebank
from ..trees.tagged import parse_tagged, read_conllu
from ..trees.tree import Tree
from .annotation import doc_of_trees
from .gold import gold_sentences, tagged_sentences

Paths = Iterable[str | Path]
_SAMPLE_LINES = 200
_BATCH_BUFFER = 200_000
_TREE_START = re.compile(
    r"^(\S+\t)?\s*(\(\s*[^\s()/]*\s*\(|\([^\s()/_]+$|\[\s*[^\s\]]*\s*\[)", re.M
)


def _stored_docs(path: Path) -> Iterator[Doc]:
    try:
        return iter(list(DocBin().from_disk(path).get_docs(Vocab())))
    except (ValueError, KeyError, TypeError, OSError):
        raise InputError("this is not a DocBin, or is damaged", str(path)) from None


def read_trees(
    paths: Paths, encoding: str | None = None, on_invalid: OnInvalid = None
) -> list[Tree]:
    """The trees of bracket files and DocBins."""
    trees: list[Tree] = []
    for path in list_files(paths):
        if path.suffix != ".spacy":
            trees += read_treebank(path, encoding=encoding, on_invalid=on_invalid)
        elif found := [s.tree for doc in _stored_docs(path) for s in gold_sentences(doc)]:
            trees += found
        else:
            raise InputError("the DocBin holds no trees", str(path))
    return trees


def docbin_of(trees: Iterable[Tree]) -> bytes:
    """A DocBin with one Doc for each tree."""
    vocab = Vocab()
    return DocBin(docs=(doc_of_trees(vocab, [tree]) for tree in trees)).to_bytes()


def sniff(head: Sequence[str]) -> str:
    """What some first lines are: "conllu", "trees", "tagged" or "text"."""
    text = "\n".join(head)
    if is_dependency_file(text):
        return "conllu"
    tokens = text.split()
    if _TREE_START.search(text) and sum(map(text.count, "([")) > len(tokens) / 8:
        return "trees"
    tagged = sum(bool(re.search(r".[/_].", token)) for token in tokens)
    return "tagged" if tagged > 0.6 * len(tokens) else "text"


def open_sniffed(path: Path, encoding: str | None) -> tuple[str, Iterator[str]]:
    """A file's kind, and its lines. Standard input can be read only once."""
    if path.suffix == ".spacy":
        return "docbin", iter(())
    lines = read_lines(path, encoding)
    head = list(islice(lines, _SAMPLE_LINES))
    return sniff(head), chain(head, lines)


def sentences_in(path: Path, kind: str, lines: Iterable[str]) -> Iterator[Tree]:
    """The tagged sentences of a file that is not raw text, with any brackets it has."""
    name = source_name(path)
    if kind == "docbin":
        for doc in _stored_docs(path):
            attr = "tag_" if doc.has_annotation("TAG") else "pos_"
            yield from [s.tree for s in gold_sentences(doc, attr)] or tagged_sentences(doc, attr)
    elif kind == "trees":
        yield from read_text("\n".join(lines), name)
    elif kind == "conllu":
        yield from read_conllu(lines, name)
    else:
        yield from _tagged_lines(lines, name)


def _tagged_lines(lines: Iterable[str], name: str) -> Iterator[Tree]:
    """Large tagged corpora have a few bad lines, which should not stop a long run."""
    errors = []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                yield parse_tagged(line, name, number)
        except InputError as error:
            errors.append(error)
    if errors:
        warnings.warn(f"{errors[0]} ({len(errors)} such lines skipped)", GramindWarning, 2)


def _required(path: str | None) -> list[str]:
    if not path:
        raise GramindError("No corpus: set --paths.train and --paths.dev")
    return [path]


def _example(vocab: Vocab, trees: Sequence[Tree], gold_tags: bool) -> Example:
    if gold_tags:
        predicted = doc_of_trees(vocab, trees, brackets=False)
    else:
        predicted = Doc(vocab, [word for tree in trees for word in tree.words])
    return Example(predicted, doc_of_trees(vocab, trees))


@dataclass
class TreebankCorpus:
    """Examples with the treebank's tokens. docs/training.md describes the settings."""

    path: str | None
    ignore_labels: bool
    gold_tags: bool
    sentences_per_doc: int
    min_labelled_share: float

    def __post_init__(self) -> None:
        self._cached: tuple[Vocab, list[Example]] | None = None

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if self._cached is None or self._cached[0] is not nlp.vocab:
            self._cached = (
                nlp.vocab,
                [_example(nlp.vocab, g, self.gold_tags) for g in self._groups()],
            )
        return iter(self._cached[1])

    def _groups(self) -> Iterator[list[Tree]]:
        trees = read_trees(_required(self.path))
        if self.ignore_labels:
            trees = [tree.without_labels() for tree in trees]
        labelled = [tree for tree in trees if tree.is_labelled]
        if labelled:
            trees += labelled * int(self.min_labelled_share * len(trees) / len(labelled))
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


def batch_by_length(examples: Iterable[Any], size: int) -> Iterator[list[Any]]:
    """Batches of about `size` words in random order, each of Docs of similar length."""
    remaining = iter(examples)
    while buffer := list(islice(remaining, _BATCH_BUFFER)):
        buffer.sort(key=lambda example: (len(example) + 3) * random.uniform(0.7, 1.3))
        batches: list[list[Any]] = []
        words = size
        for example in buffer:
            if words >= size:
                batches.append([])
                words = 0
            batches[-1].append(example)
            words += len(example)
        random.shuffle(batches)
        yield from batches
