"""Files of named patterns, typed by hand or saved by a spreadsheet."""

import csv
import re
from pathlib import Path

from ..errors import GramindError, InputError
from ..files import read_lines, source_name
from ..outputs import kind_of
from .pattern import compile_pattern

SHIPPED = Path(__file__).with_name("english")
_NAMED = re.compile(r"([^\t]+?) *\t\s*(.+)|([\w/-]+)(?::\s+|\s+=\s+|\s+)(.+)")
_QUOTED = r'"(?:[^"]|"")*"'
#: A line that only a spreadsheet would write: its first cell is quoted, or ends at a comma.
_ROW = re.compile(rf'(?:{_QUOTED}|[\w/-]*|[\w/ -]+(?=[,;]"))(?:[,;]|(?<=")\t|$)')
#: Quotes around this protect a cell, and not a word.
_SYNTAX = re.compile(r'""|[<>|]|\s[$!.,]|^/')


def read_patterns(path: Path) -> dict[str, str]:
    """Lines of a name and a pattern. A line such as `@ NAME pattern` is a macro for the rest.

    Where there is no such file, `path` may be the name of one of ours.
    """
    if not path.exists() and (shipped := SHIPPED / f"{path.name}.txt").exists():
        path = shipped if len(path.parts) == 1 else path
    patterns: dict[str, str] = {}
    macros, source = "", source_name(path)
    for number, line in enumerate(map(str.strip, read_lines(path)), 1):
        try:
            name, text = entry_of(line, kind_of(path) == "csv")
            if name == "@":
                macros += f"@ {text.rstrip('; ')}; "
                compile_pattern(f"{macros}__")
            elif name in patterns:
                raise GramindError(f"the name {name!r} is taken; each pattern needs its own")
            elif name and (patterns or (name.lower(), text.lower()) != ("name", "pattern")):
                compile_pattern(macros + text)
                patterns[name] = macros + text
        except GramindError as error:
            raise InputError(str(error), source, number) from None
    if not patterns:
        raise InputError("the file holds no patterns", source)
    return patterns


def entry_of(line: str, is_csv: bool) -> tuple[str, str]:
    """A name and a pattern, "@" and a macro, or nothing."""
    if not line.strip(',;"\t') or line.lstrip('"').startswith(("#", "sep=")):
        return "", ""
    if is_csv or _ROW.match(line):
        after_first = re.match(rf"(?:{_QUOTED}|[^,;\t]*)([,;\t]?)", line)
        delimiter = (after_first and after_first[1]) or ","
        try:
            cells = [
                cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, strict=True))
            ]
        except csv.Error as error:
            raise GramindError(f"the row's quotation marks do not pair up ({error})") from None
        while not cells[-1] and len(cells) > 1:
            cells.pop()
        line = "\t".join([cells[0].removeprefix("'"), delimiter.join(cells[1:])]).strip()
        is_unquoted = True
    else:
        is_unquoted = False
    if macro := re.match(r"@\s+(\S+)\s*(.*)", line):
        return "@", f"{macro[1]} {macro[2] if is_unquoted else _unquoted(macro[2])}"
    if not (named := _NAMED.match(line)):
        raise GramindError("a line needs a name of its own, and then a pattern")
    name, text = filter(None, named.groups())
    return name, text if is_unquoted else _unquoted(text)


def _unquoted(text: str) -> str:
    is_cell = re.fullmatch(_QUOTED, text) and len(text) > 4 and _SYNTAX.search(text[1:-1])
    return text[1:-1].replace('""', '"') if is_cell else text
