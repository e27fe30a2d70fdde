"""The rows of CoNLL-U and CoNLL-U Plus, brought into the ten standard columns."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
FORM, LEMMA, UPOS, XPOS, FEATURES, HEAD, RELATION, _, MISC = range(1, 10)
_DECLARED = re.compile(r"#\s*global\.columns\s*=(.*)")
#: spacy-conll writes a line break as a word, so that the row goes on some lines below.
_BROKEN = re.compile(r"\d+\t\s*")


def standard_lines(lines: Iterable[str], source: str) -> Iterator[str]:
    """A line for each given one, so that their numbers stay. Whitespace is an empty word."""
    names, held = list(COLUMNS), ""
    for number, line in enumerate(lines, 1):
        if held and line.strip():
            line, held = "\t".join([held, "", "", *line.strip().split("\t")[-7:]]), ""
        elif held or _BROKEN.fullmatch(line):
            held = held or line.strip()
            line = "#"
        if declared := _DECLARED.match(line):
            names = declared[1].upper().split()
            if not {"ID", "FORM"} <= {*names}:
                raise InputError("global.columns lacks ID or FORM", source, number)
        if line.startswith("#") or not line.strip():
            yield line
            continue
        cells = line.split("\t")
        if len(cells) == 1:
            cells = _at_spaces(line, len(names))
            if len(cells) != len(names):
                cause = f"the tabs between the row's {len(names)} columns are missing"
                raise InputError(cause, source, number)
        if names == list(COLUMNS):
            yield "\t".join(cells)
        else:
            by_name = dict(zip(names, cells, strict=False))
            yield "\t".join(by_name.get(name, "_") for name in COLUMNS)


def _at_spaces(line: str, width: int) -> list[str]:
    """A word may hold a space, and then only wider gaps tell the columns apart."""
    cells = line.split()
    return cells if len(cells) == width else re.split(" {2,}", line.strip())


def is_whitespace(row: Sequence[str]) -> bool:
    return not row[FORM].strip() and (row[UPOS] == "SPACE" or row[XPOS] == "_SP")
