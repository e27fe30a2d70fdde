"""From a table's rows to its records: where the header is, and which cells are wanted."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ..errors import ForeignFile, GramindWarning, InputError
from .document import PLACES, Columns, Document, no_such_column, place_of, plain_text_column

TITLE_ROWS = 20
_NO_NAME = re.compile(r"[\d\s.,:/-]+|.*(?:\S+\s+){6}.*|.*\s.*[.?!]\s*", re.S)
_USUAL_NAME = re.compile(
    r"\s*(?:\w+[_ ])?(?:id|name|student|participant|timestamp|text|essay|answer|response)s?\s*",
    re.I,
)


class Merged(str):
    """The value of a cell above, which reaches down into this row."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells if not isinstance(cell, Merged))


class _Layout(NamedTuple):
    #: The header, or else the first record.
    first: Row
    has_header: bool
    text: int
    id: int | None
    kept: list[int | None]


def documents_of(
    rows: Iterable[Row], source: str, columns: Columns, delimiter: str | None = None
) -> Iterator[Document]:
    """Without a column of ids, a record's id is its number, from 1. A workbook has no delimiter."""
    remaining = iter(rows)
    opening = list(islice(remaining, 10 * TITLE_ROWS))
    if not (filled := [row for row in opening if row.filled]):
        raise ForeignFile("the table has no rows", source)
    layout = _layout(filled, columns, source)
    below = chain(opening[opening.index(layout.first) + layout.has_header :], remaining)
    if len(layout.first.cells) == 1:
        is_double_spaced = all(b.line - a.line > 1 for a, b in pairwise(filled)) and len(filled) > 2
        records = _of_one_column(below, delimiter or " ", is_double_spaced)
    else:  # files that were joined repeat their header
        header = layout.first.cells if layout.has_header else None
        records = (row for row in below if row.filled and row.cells != header)
    lengths, number = {len(row.cells) for row in filled if row.line > layout.first.line}, 0
    for number, row in enumerate(records, 1):
        if delimiter:
            _check_row(row, layout, lengths, delimiter, source)
        cells = row.cells + [""] * (len(layout.first.cells) - len(row.cells))
        own_id = str(number) if layout.id is None else cells[layout.id].strip()
        kept = (None if column is None else cells[column].strip() for column in layout.kept)
        text = "" if isinstance(cells[layout.text], Merged) else cells[layout.text]
        yield Document(text, own_id, tuple(kept))
    if not number:
        raise ForeignFile("the table has a header, but no records", source)


def _of_one_column(rows: Iterable[Row], delimiter: str, is_double_spaced: bool) -> Iterator[Row]:
    """A spreadsheet saves an empty cell as an empty line, which counts if a record follows it."""
    waiting: list[Row] = []
    for line, cells in rows:
        if "".join(cells).strip() or cells == [""]:
            yield from waiting
            yield Row(line, [delimiter.join(cells)])
            waiting = []
        elif not is_double_spaced:
            waiting.append(Row(line, [""]))


def _check_row(row: Row, layout: _Layout, lengths: set[int], delimiter: str, source: str) -> None:
    """`lengths` are those of the first records, which may all end in empty cells."""
    (line, cells), width = row, len(layout.first.cells)
    if len(cells) <= layout.text:
        cause = "the row ends before its text; put a text with line breaks in quotes"
        raise InputError(cause, source, line)
    text, following = [*cells[layout.text :], ""][:2]
    is_shifted = len(cells) > width and following.strip() and lengths != {len(cells)}
    goes_on = delimiter != "\t" and re.match(r" [a-z]\w* ", following) and text[:1] != " "
    advice = f"put a text with {delimiter!r} in quotes"
    if is_shifted or any(map(str.strip, cells[width:])):
        cause = f"the row has {len(cells)} cells, where the first has {width}; {advice}"
        raise InputError(cause, source, line)
    if goes_on and text[-1:].isalnum():
        raise InputError(f"the text goes on in the next cell; {advice}", source, line)


def _layout(rows: list[Row], columns: Columns, source: str) -> _Layout:
    name = columns.text or "text"
    top = _first_row(rows[:TITLE_ROWS], name if columns.header is not False else None)
    if columns.header is False and name.isdecimal():  # a row with a text is no title
        texts = (row.cells[int(name) - 1 : int(name)] for row in rows[:top])
        top = next((place for place, text in enumerate(texts) if "".join(text).strip()), top)
    first, below = rows[top].cells, [row.cells[: len(rows[top].cells)] for row in rows[top + 1 :]]
    has_header = columns.header
    if has_header is None:
        has_header = _has_header(first, below, columns, source, rows[top].line)

    def place(role: str, given: str) -> int:
        found = place_of(given, first) if has_header else None
        if found is None and given.isdecimal() and len(given) < 9 and 0 < int(given) <= len(first):
            return int(given) - 1
        if found is None:
            raise no_such_column(role, given, first, source)
        return found

    is_named = columns.text or (has_header and place_of(name, first) is not None)
    text = None if is_named else plain_text_column(below if has_header else [first, *below])
    if text is not None:
        shown = repr(first[text]) if has_header else text + 1
        message = f"{source}: read the column {shown}; --text-column names another"
        warnings.warn(message, GramindWarning, 2)
    return _Layout(
        rows[top],
        has_header,
        place("text", name) if text is None else text,
        place("id", columns.id) if columns.id else place_of("id", first) if has_header else None,
        [
            None if wanted in PLACES and place_of(wanted, first) is None else place("keep", wanted)
            for wanted in columns.kept
        ],
    )


def _first_row(rows: Sequence[Row], name: str | None) -> int:
    """Return the number of the first row below any titles, which have fewer cells."""
    widest = max(row.filled for row in rows)
    for place, row in enumerate(rows):
        if name and not name.isdecimal() and place_of(name, row.cells) is not None:
            is_apart = widest == 1 and row.line > rows[place - 1].line + 1
            is_below_titles = is_apart or all(above.filled < row.filled for above in rows[:place])
            is_title = row.filled == 1 and any(
                candidate.filled > 1 and place_of(name, candidate.cells) is not None
                for candidate in rows
            )
            has_data = place and any(map(_NO_NAME.fullmatch, filter(None, row.cells)))
            if is_below_titles and not is_title and not has_data:
                return place
    return next(place for place, row in enumerate(rows) if row.filled > widest / 2)


def _has_header(
    first: list[str], below: list[list[str]], columns: Columns, source: str, line: int
) -> bool:
    """A name says that there is one. With numbers alone, the columns' contents have to tell."""
    given = [wanted for wanted in (columns.text or "text", columns.id, *columns.kept) if wanted]
    if any(not wanted.isdecimal() and place_of(wanted, first) is not None for wanted in given):
        return True
    signs = set()
    for place, cell in enumerate(first):
        shapes = {_shape(row[place]) for row in below if place < len(row) and row[place].strip()}
        if _USUAL_NAME.fullmatch(cell):
            return True
        if cell.strip() and shapes and all("0" in shape and " " not in shape for shape in shapes):
            signs.add(_shape(cell) not in shapes)
    if len(signs) == 1 and (True in signs or any(" " in cell.strip() for cell in first)):
        return signs.pop()
    is_guessed = not columns.text and plain_text_column(below) is not None
    if not is_guessed and not (columns.text or "").isdecimal():
        return True  # and the error that follows lists its names
    raise InputError(
        f"this row may be a header or a record: {', '.join(repr(c[:30]) for c in first[:5])}. "
        "Say which with --header or --no-header",
        source,
        line,
    )


def _shape(cell: str) -> str:
    """`s07` and `s12` have one shape."""
    return re.sub(r"\d[\d.,]*", "0", cell.strip()[:40])
