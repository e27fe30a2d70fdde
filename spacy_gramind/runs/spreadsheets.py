"""Rows as CSV, TSV or a workbook, in which text stays text when a spreadsheet opens them."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from ..errors import GramindError, import_extra
from ..results import MAKER

TABLES = ("csv", "tsv")
#: All that `write_table` writes.
TABLE_FORMATS = (*TABLES, "xlsx", "jsonl")
_MOST_ROWS, _LONGEST_CELL = 1_048_576, 32_767
#: What XML cannot hold, and what Excel would take for its escape of that.
_ESCAPED = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA = r"\s*[=+\-@]|[\t\r]"
_MONTHS = """jan feb fév mar mär mrt apr avr may mai mei jun juin jul juil aug aoû agu sep oct okt
nov dec déc dez des"""
_ENDINGS = "uary ruary uar ruar uari ruari vier rier ch s z il e y i let ust ustus t tember tembre"
_MONTH = rf"(?:{'|'.join(_MONTHS.split())})(?:{'|'.join(_ENDINGS.split())}|ober|obre|ember|embre)?"
#: What may stand beside the digits of a number, an amount, a date or a time.
_BESIDE_DIGITS = re.compile(
    rf"{_MONTH}|(?<=\d)(?:st|nd|rd|th|e(?=[+-]?\d)|t(?=\d)|z|(?:\s[ap]|\s?[ap]\.?m)\.?(?![a-z]))"
    r"|[\s.,:/%()'+\-$€£¥₹−]",
    re.I,
)
_VALUES = r"true|false|wahr|falsch|vrai|faux|#(?:n/a|null!|div/0!|value!|ref!|name\?|num!|spill!)"
_LONGEST_VALUE = 400
#: Some readers split lines at Unicode's other line breaks, so those are escaped.
_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=float).encode


class Verbatim(str):
    """An id, which must still match the user's own table. Only a formula is made harmless."""


def _is_converted(text: str) -> bool:
    text = text.strip()
    if len(text) > _LONGEST_VALUE:
        return False
    return bool(re.fullmatch(_VALUES, text, re.I)) or _BESIDE_DIGITS.sub("", text).isdecimal()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    is_changed = re.match(_FORMULA, value) or (
        not isinstance(value, Verbatim) and _is_converted(value)
    )
    return f"'{value}" if is_changed else value


def id_cell(value: object) -> object:
    return Verbatim(value) if isinstance(value, str) else value


def kept_cell(text: str) -> object:
    """A cell of the user's table. A plain number stays a number, and all else is text."""
    if not re.fullmatch(r"-?(?:0|[1-9]\d{0,11})(?:\.\d{1,6})?", text, re.A) or text == "-0":
        return text
    return Decimal(text) if "." in text else int(text)


def rounded(value: object) -> object:
    """With four decimal places, as L2SCA writes an index."""
    return Decimal(f"{value:.4f}") if isinstance(value, float) else value


def spreadsheet_lines(rows: Iterable[Sequence[object]], kind: str) -> Iterator[str]:
    """`kind` is "tsv", or else they are CSV."""
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter="\t" if kind == "tsv" else ",").writerow(map(_cell, row))
        yield line.getvalue().removesuffix("\r\n")


def write_table(
    stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]], kind: str
) -> None:
    """With a header, or for "jsonl" as one object a row. All but a workbook stream."""
    if kind == "xlsx":
        stream.write(workbook(header, rows))
        return
    lines = spreadsheet_lines(chain([header], rows), kind)
    if kind == "jsonl":
        lines = (json_line(dict(zip(header, row, strict=True))) for row in rows)
    stream.writelines(f"{line}\n".encode() for line in lines)


def workbook(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Every string is a text cell, whatever it looks like."""
    library = import_extra("openpyxl", "documents")
    book, stream = library.Workbook(write_only=True), io.BytesIO()
    book.properties.creator = book.properties.lastModifiedBy = MAKER
    sheet = book.create_sheet("gramind")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return float(value) if isinstance(value, Decimal) else value
        text = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(text) > _LONGEST_CELL:
            raise GramindError(f"A workbook's cell holds {_LONGEST_CELL:,} characters; write CSV")
        cell = library.cell.WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", True
        return cell

    try:
        for number, row in enumerate(chain([header], rows), 1):
            if number > _MOST_ROWS:
                raise GramindError(f"A workbook's sheet holds {_MOST_ROWS:,} rows; write CSV")
            sheet.append(list(map(cell, row)))
    finally:  # this also removes the library's temporary file
        book.save(stream)
    return stream.getvalue()


def json_line(value: object) -> str:
    line = _encode(value)
    has_breaks = not line.isascii() and any(chr(code) in line for code in _BREAKS)
    return line.translate(_BREAKS) if has_breaks else line


def header_with(before: Sequence[str], users: Sequence[str], after: Sequence[str]) -> list[str]:
    """A user's column that has the name of one of ours is told apart from it."""
    ours = {*before, *after}
    return [*before, *(f"input_{name}" if name in ours else name for name in users), *after]
