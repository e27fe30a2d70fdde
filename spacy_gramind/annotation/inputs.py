"""Trees and tagged sentences from files of any kind, DocBins included."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from pathlib import Path

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from ..errors import GramindWarning, InputError
from ..files import gathering_guesses, read_lines, source_name
from ..folders import list_files
from ..treebanks.detection import CHUNKED, opening_of
from ..treebanks.guessing import sniff
from ..treebanks.members import is_archive, is_docbin, with_docbins_apart
from ..treebanks.reader import OnInvalid, read_treebank, stream_trees
from ..treebanks.tagged import parse_tagged, read_chunked, read_conllu
from ..trees.tree import Tree
from .gold import gold_sentences, tagged_sentences
from .spans import doc_of_trees

Paths = Iterable[str | Path]


def stored_docs(path: Path) -> Iterator[Doc]:
    list_files([path])  # it says so if the file is missing
    try:
        return iter(list(DocBin().from_disk(path).get_docs(Vocab())))
    except (ValueError, KeyError, TypeError, OSError):
        raise InputError("this is not a DocBin, or is damaged", str(path)) from None


@gathering_guesses()
def read_trees(
    paths: Paths,
    encoding: str | None = None,
    treebank_format: str | None = None,
    on_invalid: OnInvalid = None,
    takes_partial: bool = False,
    traces: bool = False,
) -> list[Tree]:
    """The trees of treebanks and DocBins."""
    trees: list[Tree] = []
    for are_docbins, run in groupby(with_docbins_apart(paths), is_docbin):
        if not are_docbins:
            trees += read_treebank(
                run,
                encoding=encoding,
                on_invalid=on_invalid,
                treebank_format=treebank_format,
                takes_partial=takes_partial,
                traces=traces,
            )
            continue
        for path in run:
            found = [s.tree for doc in stored_docs(path) for s in gold_sentences(doc)]
            if not found:
                raise InputError("the DocBin holds no trees", str(path))
            trees += found
    return trees


def docbin_of(trees: Iterable[Tree]) -> bytes:
    """A DocBin with one Doc for each tree."""
    vocab = Vocab()
    return DocBin(docs=(doc_of_trees(vocab, [tree]) for tree in trees)).to_bytes()


def packed_kind(path: Path) -> str | None:
    """Return "docbin" or "trees" for a file that has no lines, and otherwise None."""
    return "docbin" if is_docbin(path) else "trees" if is_archive(path) else None


def open_sniffed(path: Path, encoding: str | None) -> tuple[str, Iterator[str]]:
    """A file's kind, and its lines. Standard input can be read only once."""
    if kind := packed_kind(path):
        return kind, iter(())
    opening = opening_of(lines := read_lines(path, encoding))
    return sniff(opening), chain(opening, lines)


def sentences_in(
    path: Path,
    kind: str,
    lines: Iterable[str],
    need_tags: bool = True,
    treebank_format: str | None = None,
    encoding: str | None = None,
    universal: bool = False,
    traces: bool = False,
) -> Iterator[Tree]:
    """The tagged sentences of a file that is not raw text, with any brackets it has."""
    name = source_name(path)
    if kind == "docbin":
        for doc in stored_docs(path):
            attr = "tag_" if doc.has_annotation("TAG") else "pos_"
            yield from [s.tree for s in gold_sentences(doc, attr)] or tagged_sentences(doc, attr)
    elif is_archive(path):
        yield from read_treebank(
            path, encoding=encoding, treebank_format=treebank_format, traces=traces
        )
    elif kind == "trees":
        yield from stream_trees(lines, name, treebank_format, traces=traces)
    elif kind == CHUNKED:
        yield from read_chunked(lines, name)
    elif kind == "conllu":
        yield from read_conllu(lines, name, need_tags, universal)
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
