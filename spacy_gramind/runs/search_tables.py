"""What `gramind search` has found, as rows of matches, lines of a concordance, or counts."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import add, attrgetter
from typing import Any

from ..analysis.groups import in_order
from ..trees.drawing import printable
from .jobs import Job, Origin
from .searching import Findings
from .spreadsheets import header_with, id_cell, kept_cell, rounded

Table = tuple[Sequence[str], Iterable[Sequence[Any]]]
_HIGHLIGHTED = "\x1b[1;34m{}\x1b[0m"


def _origin_cells(
    origin: Origin, places: Sequence[str], kept: Sequence[str], job: Job
) -> list[Any]:
    return [
        *(origin.file, id_cell(origin.id))[: len(places)],
        *map(kept_cell, job.cells(origin, kept)),
    ]


def match_table(
    found: Iterable[Findings],
    job: Job,
    places: Sequence[str],
    columns: Sequence[str],
    names: Sequence[str],
) -> Table:
    """`places` are the first of "file" and "id", and `columns` are fields of a Hit."""
    kept, cells_of = job.kept or (), attrgetter(*columns, "named")
    named = [f"node_{name}" if name in (*places, *columns) else name for name in names]

    def rows() -> Iterator[Sequence[Any]]:
        for part in found:
            origin = _origin_cells(part.origin, places, kept, job)
            yield from ((*origin, *cells, *rest) for *cells, rest in map(cells_of, part.hits))

    return header_with(places, kept, (*columns, *named)), rows()


def count_table(
    found: Iterable[Findings],
    job: Job,
    places: Sequence[str],
    names: Sequence[str],
    grouping: Sequence[str],
) -> Table:
    """A row for each document, or for each group. With the user's columns come the rates."""
    rates = [f"{name}_per_1000" for name in names] if job.kept else []
    measures = "sentences", "words", *names, *rates

    def with_rates(numbers: Sequence[int]) -> list[Any]:
        _, words, *counts = numbers
        return [
            *numbers,
            *(rounded(1000 * n / words) if words else None for n in counts[: len(rates)]),
        ]

    def documents() -> Iterator[tuple[Origin, list[int]]]:
        for origin, parts in groupby(found, lambda part: part.origin):
            numbers = ((part.sentences, part.words, *part.counts) for part in parts)
            yield origin, list(map(sum, zip(*numbers, strict=True)))

    if not grouping:
        kept = job.kept or ()
        rows = ([*_origin_cells(o, places, kept, job), *with_rates(n)] for o, n in documents())
        return header_with(places, kept, measures), rows
    totals: dict[tuple[str, ...], list[int]] = {}
    for origin, numbers in documents():
        earlier = totals.get(key := job.cells(origin, grouping), [0] * (len(numbers) + 1))
        totals[key] = list(map(add, earlier, [1, *numbers]))
    groups = (
        [*map(kept_cell, k), totals[k][0], *with_rates(totals[k][1:])] for k in in_order(totals)
    )
    return header_with((), grouping, ("documents", *measures)), groups


def _fitted(text: str, room: int, step: int) -> tuple[str, int]:
    """Return as much of a text's start, or with step -1 of its end, as fits, and its width."""
    text = text[::step][:room]
    if text.isascii():
        return text[::step], len(text)
    width = 0
    for place, letter in enumerate(text):
        size = (
            0
            if unicodedata.combining(letter)
            else 1 + (unicodedata.east_asian_width(letter) in "WF")
        )
        if width + size > room:
            return text[:place][::step], width
        width += size
    return text[::step], width


def concordance(found: Iterable[Findings], width: int, is_coloured: bool) -> Iterator[str]:
    """The matches start in one column, and are never cut."""
    room, marked = 2 * width // 5, _HIGHLIGHTED if is_coloured else "[{}]"
    for part in found:
        for hit in part.hits:
            parts = hit.left, hit.match, hit.right
            left, match, right = parts if hit.sentence.isprintable() else map(printable, parts)
            left, used = _fitted(left, room, -1)
            right, _ = _fitted(right, max(width - room - 4 - _fitted(match, width, 1)[1], 0), 1)
            yield f"{' ' * (room - used)}{left} {marked.format(match)} {right}".rstrip()
