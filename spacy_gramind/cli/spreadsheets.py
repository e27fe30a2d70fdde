"""Rows as CSV or TSV, in which text stays text when a spreadsheet opens them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

#: The start of a formula, or all of what would be taken for a number, a date or a truth value.
_NOT_TEXT = re.compile(r"\s*[=+\-@]|[\t\r]|[\d\s.,:/%$eE-]*\d[\d\s.,:/%]*$|(?i:true|false)$")


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _NOT_TEXT.match(value) else value


def spreadsheet_lines(rows: Iterable[Sequence[object]], kind: str) -> Iterator[str]:
    """`kind` is the file's suffix."""
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter="\t" if kind == "tsv" else ",").writerow(map(_cell, row))
        yield line.getvalue().removesuffix("\r\n")
