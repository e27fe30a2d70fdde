"""What `gramind parse` is asked to do, and how it reads its input."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..annotation.inputs import open_sniffed, sentences_in
from ..annotation.whitespace import set_sentence_starts
from ..files import STDIN, read_lines, source_name
from ..pipeline.loading import given_docs, run
from ..treebanks.tagged import parse_tagged, split_tokens
from ..trees.tree import Tree

#: A paragraph longer than this is cut, at a line's or sentence's end if there is one.
MAX_PARAGRAPH_CHARS = 50_000


@dataclass(frozen=True)
class Job:
    """What to load, and the formats. It is all that a worker needs to know."""

    model: str | None = None
    tagger: str | None = None
    input: str = "text"
    format: str = "ptb"
    encoding: str | None = None
    #: How trees are written, as in `Tree.format`.
    functions: bool = False
    indent: bool = False
    root: str | None = None
    #: Whether a treebank, CoNLL-U or a DocBin gives its own sentences and tokens.
    detect: bool = True
    treebank_format: str | None = None
    #: For shards: what the model's files must hold, as `fingerprint` gives it.
    fingerprint: str | None = None


class Record(NamedTuple):
    """A line or a paragraph, and where it starts in its file."""

    text: str
    source: str
    line: int
    offset: int
    #: In place of text, from a file that has sentences and tokens of its own.
    sentence: Tree | None = None


def file_records(path: Path, job: Job) -> Iterator[Record]:
    name = source_name(path)
    if not job.detect and not job.treebank_format:
        yield from records(read_lines(path, job.encoding), name, job.input)
        return
    # Someone may be typing, so no more is awaited than the first answer needs.
    wait = _first_record(job.input) if str(path) == STDIN else None
    kind, lines = open_sniffed(path, job.encoding, wait)
    kind = "trees" if job.treebank_format else kind
    if kind in ("text", "tagged"):
        yield from records(lines, name, job.input)
        return
    for tree in given_sentences(path, kind, lines, job, need_tags=job.input == "tagged"):
        yield Record(" ".join(tree.words), name, 0, 0, Tree(tree.words, tree.tags))


def given_sentences(
    path: Path, kind: str, lines: Iterable[str], job: Job, need_tags: bool = True
) -> Iterator[Tree]:
    return sentences_in(path, kind, lines, need_tags, job.treebank_format, job.encoding)


def _first_record(kind: str) -> Callable[[str], bool]:
    """Whether a line completes it."""
    return lambda line: kind != "text" or not line.strip()


def records(lines: Iterable[str], source: str, kind: str) -> Iterator[Record]:
    """Paragraphs for running text, and lines for all else."""
    held: list[str] = []
    first = start = offset = 0
    for number, line in enumerate(lines, 1):
        if kind != "text":
            yield Record(line, source, number, offset)
        else:
            if held and (not line.strip() or offset + len(line) - start > MAX_PARAGRAPH_CHARS):
                yield from _cut(Record("\n".join(held), source, first, start))
                held = []
            if line.strip():
                first, start = (first, start) if held else (number, offset)
                held.append(line)
        offset += len(line) + 1
    if held:
        yield from _cut(Record("\n".join(held), source, first, start))


def _cut(record: Record) -> Iterator[Record]:
    text, start = record.text, 0
    while len(text) - start > MAX_PARAGRAPH_CHARS:
        limit = start + MAX_PARAGRAPH_CHARS
        ends = (text.rfind(mark, start + 1, limit) + len(mark) for mark in (". ", " "))
        end = next((end for end in ends if end > start + 2), limit)
        yield record._replace(text=text[start:end], offset=record.offset + start)
        start = end
    yield record._replace(text=text[start:], offset=record.offset + start)


def parse_records(nlp: Language, batch: list[Record], kind: str) -> Iterator[Doc]:
    if batch and batch[0].sentence:
        trees = [record.sentence for record in batch if record.sentence]
        return run(nlp, given_docs(nlp, trees, kind == "tagged"), kind == "tagged")
    if kind == "text":
        return nlp.pipe(record.text for record in batch)
    if kind == "lines":
        return run(nlp, (_one_sentence(nlp.tokenizer(r.text)) for r in batch), tagged=False)
    if kind == "tokens":
        trees = [Tree(tuple(split_tokens(record.text)), ()) for record in batch]
    else:
        trees = [parse_tagged(record.text, record.source, record.line) for record in batch]
    return run(nlp, given_docs(nlp, trees, kind == "tagged"), kind == "tagged")


def _one_sentence(doc: Doc) -> Doc:
    return set_sentence_starts(doc, np.where(np.arange(len(doc)), -1, 1))
