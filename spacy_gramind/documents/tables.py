"""CSV and TSV, as spreadsheets and people save them. The rows stream."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from ..errors import ForeignFile, GramindWarning, InputError
from .document import MAX_CHARACTERS, Columns, Document, no_such_column, place_of, plain_text_column

_DELIMITERS = ",;\t|"
_SAMPLE_LINES, _TITLE_ROWS = 500, 20
_EXCELS_HINT = re.compile(r'"?sep=(.)"?\s*', re.I)
_NO_NAME = re.compile(r"[\d\s.,:/-]+|.*(?:\S+\s+){6}.*|.*\s.*[.?!]\s*", re.S)


class Row(NamedTuple):
    line: int
    cells: list[str]


def _rows(lines: Iterable[str], delimiter: str, source: str) -> Iterator[Row]:
    """Those that are not empty. In TSV, a quotation mark that encloses no cell is text."""
    csv.field_size_limit(MAX_CHARACTERS)
    remaining, number = iter(lines), 1
    again: list[str] = []
    taken: list[str] = []

    def fed() -> Iterator[str]:
        while (line := again.pop() if again else next(remaining, None)) is not None:
            taken.append(line)
            yield f"{line}\n"

    while True:
        taken.clear()
        try:
            cells = next(csv.reader(fed(), delimiter=delimiter, strict=True), None)
        except csv.Error as error:
            if delimiter != "\t" or "limit" in str(error):
                advice = "a quoted cell must be closed, and a quotation mark inside it doubled"
                cause = f"the row is broken ({error}); {advice}"
                raise InputError(cause, source, number) from None
            cells = taken[0].split(delimiter)
            again += reversed(taken[1:])
            del taken[1:]
        if cells is None:
            return
        if any(map(str.strip, cells)):
            yield Row(number, cells)
        number += len(taken)


def _sample(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError):  # the sample may end inside a cell
        rows.extend(row.cells for row in _rows(lines, delimiter, ""))
    return rows


def _delimiter(lines: Sequence[str], name: str, preferred: str) -> str:
    """That which finds the wanted name among the most columns, or else the evenest rows."""

    def merit(delimiter: str) -> tuple[int, float]:
        rows = _sample(lines, delimiter)
        headers = (row for row in rows[:_TITLE_ROWS] if place_of(name, row) is not None)
        ((width, count),) = Counter(map(len, rows)).most_common(1) or [(0, 0)]
        return max(map(len, headers), default=0), (width > 1) * count / max(len(rows), 1)

    return max(dict.fromkeys(preferred + _DELIMITERS), key=merit)


class _Layout(NamedTuple):
    #: How many rows come before the first record.
    skipped: int
    header: list[str] | None
    width: int
    text: int
    id: int | None


def _layout(rows: list[list[str]], columns: Columns, source: str) -> _Layout:
    name = columns.text or "text"
    filled = [sum(map(bool, map(str.strip, row))) for row in rows[:_TITLE_ROWS]]
    named = [place for place in range(len(filled)) if place_of(name, rows[place]) is not None]
    is_by_number = name.isdecimal() and named[:1] != [0]
    if named and not is_by_number:  # a title may be the column's name too
        top = next((place for place in named if filled[place] > 1), named[0])
    else:
        top = next((place for place, size in enumerate(filled) if size > max(filled) / 2), 0)
    first = rows[top]
    below = [row[: len(first)] for row in rows[top + 1 :]]
    text = None if is_by_number else place_of(name, first)
    has_header = text is not None or not any(map(_NO_NAME.fullmatch, first))
    if text is None and columns.text:
        text = _numbered(name, first)
    elif text is None and has_header and (text := plain_text_column(below)) is not None:
        message = f"{source}: read the column {first[text]!r}"
        warnings.warn(f"{message}; --text-column names another", GramindWarning, 2)
    if text is None:
        raise no_such_column("text", name, first, source)
    id_place = place_of(columns.id or "id", first) if has_header else None
    if id_place is None and columns.id and (id_place := _numbered(columns.id, first)) is None:
        raise no_such_column("id", columns.id, first, source)
    return _Layout(top + has_header, first if has_header else None, len(first), text, id_place)


def _numbered(name: str, row: Sequence[str]) -> int | None:
    return (
        int(name) - 1 if name.isdecimal() and len(name) < 9 and 0 < int(name) <= len(row) else None
    )


def read_table(
    lines: Iterable[str], source: str, columns: Columns, is_tsv: bool
) -> Iterator[Document]:
    """Without a column of ids, a record's id is its number, from 1."""
    remaining = iter(lines)
    head = list(islice(remaining, _SAMPLE_LINES))
    if head and (hint := _EXCELS_HINT.fullmatch(head[0])) and hint[1] in _DELIMITERS:
        delimiter, head[0] = hint[1], ""
    else:
        delimiter = _delimiter(head, columns.text or "text", "\t" if is_tsv else ",")
    rows = _rows(chain(head, remaining), delimiter, source)
    first = list(islice(rows, 5 * _TITLE_ROWS))
    if not first:
        raise ForeignFile("the table has no rows", source)
    layout = _layout([row.cells for row in first], columns, source)
    # Files that were joined repeat their header.
    records = (row for row in chain(first[layout.skipped :], rows) if row.cells != layout.header)
    has_warned = False
    for number, (line, cells) in enumerate(records, 1):
        if layout.width == 1:
            cells = [delimiter.join(cells)]
        elif any(map(str.strip, cells[layout.width :])):
            cause = f"the row has {len(cells)} cells, where the first has {layout.width}"
            raise InputError(f"{cause}; put a text with {delimiter!r} in quotes", source, line)
        elif len(cells) <= layout.text and not has_warned:
            has_warned = True
            message = (
                f"{source}, line {line}: the row ends before its text, which is taken as empty"
            )
            warnings.warn(f"{message}. A text with line breaks needs quotes", GramindWarning, 2)
        cells += [""] * (layout.width - len(cells))
        yield Document(
            cells[layout.text], str(number) if layout.id is None else cells[layout.id].strip()
        )
