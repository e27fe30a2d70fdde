"""The rows of CSV and TSV, as spreadsheets and people save them. They stream."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise

from ..errors import InputError
from .document import MAX_CHARACTERS, Columns, Document, place_of
from .tables import TITLE_ROWS, Row, documents_of

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 500
_EXCELS_HINT = re.compile(r'"?sep=(.)"?\s*', re.I)
_ADVICE = "a quoted cell must be closed, and a quotation mark inside it doubled"


def read_table(
    lines: Iterable[str], source: str, columns: Columns, is_tsv: bool
) -> Iterator[Document]:
    remaining = iter(lines)
    opening = list(islice(remaining, _SAMPLE_LINES))
    if opening and (hint := _EXCELS_HINT.fullmatch(opening[0])) and hint[1] in _DELIMITERS:
        delimiter, opening[0] = hint[1], ""
    else:
        delimiter = _delimiter(opening, columns.text or "text", "\t" if is_tsv else ",")
    return documents_of(
        _rows(chain(opening, remaining), delimiter, source), source, columns, delimiter
    )


def _rows(lines: Iterable[str], delimiter: str, source: str) -> Iterator[Row]:
    """In TSV, a quotation mark that encloses no cell is text."""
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
            if len(taken) > 1 and _are_rows(taken, delimiter):
                raise csv.Error("its quotation marks take in the rows below")
        except csv.Error as error:
            if delimiter != "\t" or "limit" in str(error):
                raise InputError(
                    f"the row is broken ({error}); {_ADVICE}", source, number
                ) from None
            cells = taken[0].split(delimiter)
            again += reversed(taken[1:])
            del taken[1:]
        if cells is None:
            return
        yield Row(number, cells)
        number += len(taken)


def _are_rows(lines: Sequence[str], delimiter: str) -> bool:
    """Whether what seems one cell over several lines is a row on each, with stray quotes.

    Prose has commas, so in CSV the lines must also be numbered in order.
    """
    rows = [line.split(delimiter) for line in lines if line.strip()]
    if min(map(len, rows)) < 2:
        return False
    if delimiter == "\t":
        is_indented = not all(row[0].strip() for row in rows[1:])
        return len(set(map(len, rows))) == 1 and not is_indented
    ids = [re.fullmatch(r"(\w*?)(\d{1,9})", row[0][:40]) for row in rows]
    return all(a and b and (a[1], int(a[2]) + 1) == (b[1], int(b[2])) for a, b in pairwise(ids))


def _delimiter(lines: Sequence[str], name: str, preferred: str) -> str:
    """Return the delimiter that finds the name among most columns, or gives the evenest rows."""

    def merit(delimiter: str) -> tuple[int, float]:
        rows: list[list[str]] = []
        with suppress(InputError):  # the sample may end inside a cell
            rows.extend(row.cells for row in _rows(lines, delimiter, "") if row.filled)
        headers = (row for row in rows[:TITLE_ROWS] if place_of(name, row) is not None)
        ((width, count),) = Counter(map(len, rows)).most_common(1) or [(0, 0)]
        named = 0 if name.isdecimal() else max(map(len, headers), default=0)
        return named, (width > 1) * count / max(len(rows), 1)

    return max(dict.fromkeys(preferred + _DELIMITERS), key=merit)
