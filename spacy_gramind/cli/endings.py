"""An output's ending either chooses the format, or is refused."""

from collections.abc import Collection
from enum import Enum
from pathlib import Path

from ..errors import GramindError
from ..outputs import kind_of
from .common import note

_SPELLINGS = {"htm": "html", "ndjson": "jsonl", "tex": "latex", "tab": "tsv", "txt": "text"}
#: The endings that promise a format. Any other, such as .txt or .out, takes the command's default.
_ENDINGS = """csv tsv json jsonl xml html yaml yml spacy conll conllu xls xlsx ods doc docx odt rtf
parquet feather pkl pickle sav dta db sqlite svg png pdf latex eps jpg jpeg gif webp tif tiff bmp
zip bz2 xz zst tar"""
_FORMATS = frozenset(_ENDINGS.split())


def format_for(
    output: Path | None, choices: Collection[str], default: str, given: Enum | None = None
) -> str:
    """`choices` are the formats that the command writes, and `given` is its --format."""
    ending = kind_of(output)
    named = _SPELLINGS.get(ending, ending)
    if given:
        if named in _FORMATS and not given.value.startswith(named):
            note(f"Warning: {output} ends in .{ending}, but gets {given.value}, as --format says")
        return given.value
    if named in _FORMATS and named not in choices:
        endings = {own: ending for ending, own in _SPELLINGS.items() if own in ("latex", "text")}
        listed = ", ".join(
            f".{endings.get(own, own)}" for own in dict.fromkeys([default, *choices])
        )
        raise GramindError(f"This cannot be written as .{ending}; end the output in {listed}")
    return named if named in choices else default
