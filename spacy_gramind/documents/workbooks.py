"""The rows of one sheet of an Excel workbook, with each cell as the sheet shows it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import ForeignFile, InputError, import_extra
from .document import Columns, Document, place_of
from .office import opened_package
from .tables import TITLE_ROWS, Row, documents_of


def read_workbook(path: Path, source: str, columns: Columns) -> Iterator[Document]:
    library = import_extra("openpyxl", "documents")
    with opened_package(path, source, "xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no text
        with (
            closing(library.load_workbook(path, read_only=True, data_only=True)) as values,
            closing(library.load_workbook(path, read_only=True)) as formulas,
        ):
            name = _chosen_sheet(values, columns, source)
            rows = list(_rows(values[name], formulas[name], source))
    width = max((len(row.cells) for row in rows), default=0)
    padded = (Row(line, cells and cells + [""] * (width - len(cells))) for line, cells in rows)
    return documents_of(padded, source, columns)


def _chosen_sheet(workbook: Any, columns: Columns, source: str) -> str:
    """By default the only one that is filled, or else the only one with the text's column."""
    names = [sheet.title for sheet in workbook.worksheets]
    listed = ", ".join(f"{number}: {name!r}" for number, name in enumerate(names, 1))
    if columns.sheet:
        numbers = [str(number) for number in range(1, len(names) + 1)]
        for choices in (names, numbers):
            if (place := place_of(columns.sheet, choices)) is not None:
                return names[place]
        raise ForeignFile(f"it has no sheet {columns.sheet!r}. Its sheets are {listed}", source)
    top_cells = {
        sheet.title: [cell for row in islice(_rows(sheet), TITLE_ROWS) for cell in row.cells]
        for sheet in workbook.worksheets
        if sheet.sheet_state == "visible"
    }
    filled, wanted = [name for name, cells in top_cells.items() if cells], columns.text or "text"
    named = [name for name in filled if place_of(wanted, top_cells[name]) is not None]
    if len(filled) > 1 and (len(named) != 1 or wanted.isdecimal()):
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
    value = cell.value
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
