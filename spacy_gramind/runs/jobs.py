"""What a run is asked to do, and the records of text that it parses."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from ..documents.document import Columns, Id
from ..errors import GramindError
from ..pipeline.running import given_docs, run
from ..raw_text.rules import set_sentence_starts
from ..treebanks.tagged import parse_tagged, split_tokens
from ..trees.binary import Side
from ..trees.tree import Tree

#: A paragraph longer than this is cut, at the surest kind of sentence's end that it has.
MAX_PARAGRAPH_CHARS = 50_000
_END = r"(?<![\w.])[a-z]{5,}[.?!]"
_CUTS = [
    re.compile(cut)
    for cut in (rf"{_END}\n(?=[A-Z])", rf"{_END} (?=[A-Z])", r"[。！？]|[.?!]\s+", r"\n", r"\s")
]
#: The kind of the one record that stands for a document without any.
EMPTY = "empty"
#: The kind of a record that is a parsed Doc from a DocBin. Its `line` is its number there.
STORED = "stored"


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
    #: For tables and JSON.
    text_column: str | None = None
    id_column: str | None = None
    #: A direction of `Tree.binarize`, and its other argument.
    binarize: Side | None = None
    collapse_unary: bool = False
    #: For tables: whether the first row is a header, and a workbook's sheet.
    header: bool | None = None
    sheet: str | None = None
    #: The columns that go with each record to the output.
    kept: tuple[str, ...] | None = None
    #: Whether CoNLL-U gives its UPOS tags. By default it does for a model that reads them.
    universal: bool | None = None
    #: The text's language, where no model says it.
    lang: str | None = None
    #: Whether Markdown is read as it stands, as plain text is.
    keeps_markup: bool = False
    #: Whether a treebank's trees keep their empty elements and indices.
    traces: bool = False
    #: The lines of a user's table of roles.
    roles: tuple[tuple[str, str], ...] | None = None

    @property
    def table(self) -> dict[str, str]:
        return dict(self.roles or ())

    @property
    def wants_arcs(self) -> bool:
        """Whether the format has room for arcs, lemmas and features."""
        return self.format in ("conllu", "spacy")

    @property
    def wants_trees(self) -> bool:
        return self.input == "trees" or self.treebank_format is not None

    @property
    def columns(self) -> Columns:
        return Columns(self.text_column, self.id_column, self.header, self.sheet, self.kept or ())

    def cells(self, origin: "Origin", names: Iterable[str]) -> tuple[str, ...]:
        """A document's values in some kept columns, or its `file` or `folder` if it lacks those."""
        cells = {"file": origin.file, "folder": str(Path(origin.file).parent)}
        own = zip(self.kept or (), origin.kept, strict=False)
        cells |= {name: cell for name, cell in own if cell is not None}
        if lacking := [name for name in self.kept or () if name not in cells]:
            raise GramindError(f"{origin.file} is no table, so it has no column {lacking[0]!r}")
        return tuple(cells[name] for name in names)


class Origin(NamedTuple):
    """A document: a file, or one record of a table."""

    file: str
    id: Id = None
    #: Tells the documents of a run apart, since names and ids can repeat.
    number: tuple[int, int] = (0, 0)
    #: The document's cells in the job's kept columns.
    kept: tuple[str | None, ...] = ()
    #: The document's language, if that is plainly not the model's.
    foreign: str | None = None

    def __str__(self) -> str:
        return self.file if self.id is None else f"{self.file}: {self.id}"


class Record(NamedTuple):
    """A line or a paragraph, and where it starts in its document."""

    text: str
    origin: Origin
    #: One of `Input`, or "trees" for a sentence whose tree is kept.
    kind: str
    line: int = 0
    offset: int = 0
    #: In place of text, from a file that has sentences and tokens of its own.
    sentence: Tree | None = None
    #: A DocBin of one Doc, for the kind STORED.
    stored: bytes = b""
    #: What its document marks it as, as in `Document.roles`.
    role: str = ""


def records(lines: Iterable[str], origin: Origin, kind: str) -> Iterator[Record]:
    """Paragraphs for running text, and lines for all else."""
    held: list[str] = []
    first = start = offset = 0
    for number, line in enumerate(chain(lines, [""] if kind == "text" else []), 1):
        if kind != "text":
            yield Record(line, origin, kind, number, offset)
        elif line.strip():
            first, start = (first, start) if held else (number, offset)
            held.append(line)
            if offset + len(line) - start > MAX_PARAGRAPH_CHARS:
                *parts, rest = _cut(Record("\n".join(held), origin, kind, first, start))
                yield from parts
                held, start = [rest.text], rest.offset
        elif held:
            yield Record("\n".join(held), origin, kind, first, start)
            held = []
        offset += len(line) + 1


def _cut(record: Record) -> Iterator[Record]:
    text, start = record.text, 0
    while len(text) - start > MAX_PARAGRAPH_CHARS:
        limit = start + MAX_PARAGRAPH_CHARS
        found = (cut.search(text, start + MAX_PARAGRAPH_CHARS // 4, limit) for cut in _CUTS)
        end = next((match.end() for match in found if match), limit)
        yield record._replace(text=text[start:end], offset=record.offset + start)
        start = end
    yield record._replace(text=text[start:], offset=record.offset + start)


def parse_records(nlp: Language, batch: Sequence[Record], with_arcs: bool = False) -> Iterator[Doc]:
    """A Doc for each. They are all of one kind."""
    kind = batch[0].kind
    if batch[0].sentence:
        trees = [record.sentence for record in batch if record.sentence]
    elif kind == "text":
        return nlp.pipe(record.text for record in batch)
    elif kind == "lines":
        return run(nlp, (_one_sentence(nlp.tokenizer(r.text)) for r in batch), False, with_arcs)
    elif kind == "tokens":
        trees = [Tree(tuple(split_tokens(record.text)), ()) for record in batch]
    else:
        trees = [parse_tagged(record.text, record.origin.file, record.line) for record in batch]
    return run(nlp, given_docs(nlp, trees, kind == "tagged"), kind == "tagged", with_arcs)


def _one_sentence(doc: Doc) -> Doc:
    return set_sentence_starts(doc, np.where(np.arange(len(doc)), -1, 1))
