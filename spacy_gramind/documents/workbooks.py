"""The rows of one sheet of an Excel workbook, with each cell as the sheet shows it."""

import posixpath
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ..errors import ForeignFile, GramindWarning, InputError, import_extra
from .document import Columns, Document, is_sentence, place_of
from .office import opened_package, xml_part
from .tables import TITLE_ROWS, Merged, Row, documents_of

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^<>]*hidden="(?:1|true)"[^<>]*>')
_ROW_NUMBER = re.compile(rb' r="(\d+)"')


def read_workbook(path: Path, source: str, columns: Columns) -> Iterator[Document]:
    library = import_extra("openpyxl", "documents")
    with opened_package(path, source, "xlsx") as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no text
        with (
            closing(library.load_workbook(path, read_only=True, data_only=True)) as values,
            closing(library.load_workbook(path, read_only=True)) as formulas,
        ):
            name = _chosen_sheet(values, columns, source)
            rows = list(_rows(values[name], formulas[name], source))
            sheet = archive.read(_file_of(archive, name))
            for cells in _MERGED.findall(sheet):
                _fill_down(rows, *library.utils.range_boundaries(cells.decode())[:4])
    hidden = {int(n[1]) for tag in _HIDDEN_ROW.findall(sheet) if (n := _ROW_NUMBER.search(tag))}
    if lines := [row.line for row in rows if row.line in hidden and row.filled]:
        message = f"{source}: {len(lines):,} hidden rows are read too, from row {lines[0]} on"
        warnings.warn(message, GramindWarning, 2)
    width = max((len(row.cells) for row in rows), default=0)
    padded = (Row(line, cells and cells + [""] * (width - len(cells))) for line, cells in rows)
    return documents_of(padded, source, columns)


def _file_of(archive: ZipFile, name: str) -> str:
    """Where a sheet's XML is. The library's streaming reader skips merged cells and hidden rows."""
    sheets = xml_part(archive, "xl/workbook.xml").iter("sheet")
    (link,) = (sheet.get("id") for sheet in sheets if sheet.get("name") == name)
    links = xml_part(archive, "xl/_rels/workbook.xml.rels")
    (target,) = (one.attrib["Target"] for one in links if one.get("Id") == link)
    return posixpath.join("/xl", target)[1:]


def _fill_down(rows: list[Row], column: int, top: int, _: int, bottom: int) -> None:
    """Give the value of merged cells to each of their rows. Both count from 1."""
    if top <= len(rows) and (value := rows[top - 1].cells[column - 1 : column]):
        for row in rows[top:bottom]:
            if row.cells:
                row.cells.extend([""] * (column - len(row.cells)))
                row.cells[column - 1] = Merged(*value)


def _chosen_sheet(workbook: Any, columns: Columns, source: str) -> str:
    """By default the only one that is filled, or else the only one with a table of texts."""
    names = [sheet.title for sheet in workbook.worksheets]
    listed = ", ".join(f"{number}: {name!r}" for number, name in enumerate(names, 1))
    if columns.sheet:
        numbers = [str(number) for number in range(1, len(names) + 1)]
        for choices in (names, numbers):
            if (place := place_of(columns.sheet, choices)) is not None:
                return names[place]
        raise ForeignFile(f"it has no sheet {columns.sheet!r}. Its sheets are {listed}", source)
    tops = {
        sheet.title: [row.cells for row in islice(_rows(sheet), TITLE_ROWS) if row.cells]
        for sheet in workbook.worksheets
        if sheet.sheet_state == "visible"
    }
    filled, wanted = [name for name, rows in tops.items() if rows], columns.text or "text"
    named = [
        name for name in filled if any(place_of(wanted, row) is not None for row in tops[name])
    ]
    others = (row for name in filled if name not in named for row in tops[name] if len(row) > 1)
    is_lost = any(is_sentence(cell) or len(cell.split()) > 5 for row in others for cell in row)
    if len(filled) > 1 and (len(named) != 1 or is_lost or wanted.isdecimal()):
        raise InputError(f"its sheets are {listed}. Choose one with --sheet", source)
    return (named or filled or names)[0]


def _rows(sheet: Any, formulas: Any = None, source: str = "") -> Iterator[Row]:
    """Without the empty cells at their ends."""
    for opened in filter(None, (sheet, formulas)):
        opened.reset_dimensions()  # some programs store wrong ones
    written = formulas.iter_rows() if formulas else iter(())
    for number, row in enumerate(sheet.iter_rows(), 1):
        for cell, formula in zip(row, next(written, ()), strict=False):
            if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                cause = f"the formula in {formula.coordinate} has no stored result"
                raise InputError(f"{cause}; save the workbook from a spreadsheet", source)
        cells = list(map(_shown, row))
        while cells and not cells[-1].strip():
            cells.pop()
        yield Row(number, cells)


def _shown(cell: Any) -> str:
    value = None if cell.data_type == "e" else cell.value  # an error such as #N/A is no text
    if isinstance(value, str):  # Excel escapes a carriage return and its like
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, int | float) and value % 1 == 0:
        digits = len(cell.number_format) if not cell.number_format.strip("0") else 0
        return str(int(value)).zfill(digits)
    return "" if value is None else str(value)
