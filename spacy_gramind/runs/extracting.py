"""`gramind extract` and `gramind split`: structures and pieces as rows, with their places."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

from ..analysis.cuts import Limits, Units
from ..analysis.pieces import best_pieces
from ..annotation.finding import spans_playing
from ..annotation.index import KEYS
from ..annotation.scope import Scope
from ..annotation.spans import doc_of_trees
from ..annotation.structures import clauses_in, coordinations_in, statements_in
from .jobs import STORED, Job, Record
from .processes import in_order
from .sources import batches_from, each_parsed

PLACE = ("file", "id", "offset", "end", "text")
DETAILS = {
    "clauses": (
        "kind",
        "finite",
        "subject",
        "verb",
        "marker",
        "words",
        "parent_offset",
        "parent_end",
        "verbs",
        "object",
        "negated",
        "antecedent",
    ),
    "coordinations": ("conjuncts", "conjunction", "expanded"),
    "statements": ("statement",),
}
#: Pieces are chosen for so many characters at once, up to the end of a paragraph.
_HELD_CHARS = 500_000
Row = list[Any]


class _Offset(int):
    """A place in a Doc, which is yet to be counted from the start of its document."""


def _text(found: Any) -> str | None:
    return None if found is None else found.text


def _offsets(span: Span) -> Row:
    return [_Offset(span.start_char), _Offset(span.end_char)]


def _rows_of(what: str, job: Job, doc: Doc, keys: Sequence[str]) -> list[Row]:
    text, scope = doc.text, Scope(doc[:], keys, job.table)

    def placed(span: Span) -> Row:
        return [*_offsets(span), text[span.start_char : span.end_char]]

    if what == "clauses":
        return [
            [
                *placed(clause.span),
                clause.kind,
                clause.finite,
                *map(_text, (clause.subject, clause.verb, clause.marker)),
                clause.text,
                *(_offsets(clause.parent.span) if clause.parent else (None, None)),
                list(map(_text, clause.verbs)),
                _text(clause.object),
                clause.negated,
                _text(clause.antecedent),
            ]
            for clause in clauses_in(scope)
        ]
    if what == "coordinations":
        return [
            [
                *placed(found.span),
                list(map(_text, found.conjuncts)),
                _text(found.conjunction),
                found.expand(),
            ]
            for found in coordinations_in(scope)
        ]
    if what == "statements":
        spans = ((found, [token.i for token in found.tokens]) for found in statements_in(scope))
        return [[*placed(doc[min(at) : max(at) + 1]), found.text] for found, at in spans]
    return list(map(placed, spans_playing(scope, what)))


def _each(job: Job, of_doc: Any, batch: Sequence[Record]) -> list[tuple[Record, Any]]:
    """A Doc of a DocBin is a document, whose id is its number."""
    vocab = Vocab()
    found = each_parsed(job, batch, lambda tree: of_doc(doc_of_trees(vocab, [tree]), KEYS), of_doc)
    return [
        (record._replace(text="", stored=b"", origin=_origin_of(record)), result)
        for record, (_, result) in zip(batch, found, strict=True)
        if result
    ]


def _origin_of(record: Record) -> Any:
    is_doc = record.kind == STORED or record.origin.file.endswith(".spacy")
    return record.origin._replace(id=record.line) if is_doc else record.origin


def _results(
    paths: Sequence[Path] | None, job: Job, jobs: int, of_doc: Any
) -> Iterator[tuple[Record, Any]]:
    batches = batches_from(paths, job, keeps_docs=True)
    return chain.from_iterable(in_order(partial(_each, job, of_doc), batches, jobs))


def _has_text(record: Record) -> bool:
    """Trees and tokens stand in no text, so they have no offsets."""
    return record.kind in ("text", "lines", STORED)


def extracted(what: str, paths: Sequence[Path] | None, job: Job, jobs: int) -> Iterator[Row]:
    for record, rows in _results(paths, job, jobs, partial(_rows_of, what, job)):
        for row in rows:
            cells = (
                cell
                if not isinstance(cell, _Offset)
                else record.offset + cell
                if _has_text(record)
                else None
                for cell in row
            )
            yield [record.origin.file, record.origin.id, *cells]


class _Paragraph(NamedTuple):
    """A paragraph's text from its first word on, where that starts, and its units."""

    text: str
    start: int
    units: Units
    #: The whitespace before its first word, on that word's line.
    indent: str


def _paragraph_of(limits: Limits, job: Job, doc: Doc, keys: Sequence[str]) -> _Paragraph | None:
    scope = Scope(doc[:], keys, job.table)
    if not scope.tokens:
        return None
    start = scope.index.offsets[scope.tokens[0]]
    return _Paragraph(
        doc.text[start:], start, scope.units(limits), doc.text[:start].rpartition("\n")[2]
    )


def pieces(limits: Limits, paths: Sequence[Path] | None, job: Job, jobs: int) -> Iterator[Row]:
    results = _results(paths, job, jobs, partial(_paragraph_of, limits, job))
    for origin, group in groupby(results, lambda pair: pair[0].origin):
        for held in _in_runs(group):
            yield from ([origin.file, origin.id, *row] for row in _pieces_of(held, limits))


def _in_runs(
    paragraphs: Iterable[tuple[Record, _Paragraph]],
) -> Iterator[list[tuple[Record, _Paragraph]]]:
    held, size = [], 0
    for pair in paragraphs:
        held.append(pair)
        if (size := size + len(pair[1].text)) > _HELD_CHARS:
            yield held
            held, size = [], 0
    if held:
        yield held


def _pieces_of(held: list[tuple[Record, _Paragraph]], limits: Limits) -> Iterator[Row]:
    """What parts two paragraphs is written as line breaks."""
    has_text, texts, units = _has_text(held[0][0]), [], Units([], [], [], [], [])
    starts = [record.offset + paragraph.start for record, paragraph in held]
    indents = [*(paragraph.indent for _, paragraph in held[1:]), ""]
    for (_, paragraph), start, following, indent in zip(
        held, starts, [*starts[1:], 0], indents, strict=True
    ):
        gap = max(following - start - len(paragraph.text), 0) if has_text else 0
        texts.append(paragraph.text + indent[:gap].rjust(gap, "\n"))
        columns: Any = zip(units, paragraph.units, strict=True)
        for column, values in columns:
            column += values
        units.sizes[-1] += gap
        units.is_spaced[-1] &= not gap
    text, offsets = "".join(texts), units.offsets()
    for first, stop in best_pieces(units, text, limits):
        piece, start = text[offsets[first] : offsets[stop]].rstrip(), starts[0] + offsets[first]
        yield [*((start, start + len(piece)) if has_text else (None, None)), piece]
