"""Where a command's results go. A place is checked when it is claimed, before any work."""

import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from itertools import chain, islice
from pathlib import Path
from typing import IO

from ..errors import GramindError, import_extra
from ..files import STDIN
from ..outputs import check_writable, is_stream, kind_of, naming, output_file
from ..results import CONLLU, DOCBIN, TREES, Result, check_replaceable, keep_known
from ..runs.spreadsheets import write_table
from .common import note

_SPELLINGS = {"htm": "html", "ndjson": "jsonl", "tex": "latex", "tab": "tsv", "txt": "text"}
#: The endings that promise a format. Any other, such as .txt or .out, takes the command's default.
_ENDINGS = """csv tsv json jsonl xml html yaml yml spacy conll conllu xls xlsx ods doc docx odt rtf
parquet feather pkl pickle sav dta db sqlite svg png pdf latex eps jpg jpeg gif webp tif tiff bmp
zip bz2 xz zst tar srt vtt"""
_FORMATS = frozenset(_ENDINGS.split())
#: The module that writes a format, and the extra that brings it.
_LIBRARIES = {"xlsx": ("openpyxl", "documents")}
_LIBRARIES |= dict.fromkeys(("png", "pdf"), ("matplotlib", "draw"))


class Target:
    """A file for one kind of result in one format. No path, or `-`, is standard output.

    `sources` are the command's inputs. Trees in one of their folders get a receipt, so that the
    next run does not take them for a treebank.
    """

    def __init__(
        self,
        path: Path | None,
        result: Result,
        force: bool,
        format: str = "text",
        sources: Iterable[Path] | None = None,
    ) -> None:
        self.path = None if path is None or str(path) == STDIN else path
        self.result, self.format, self._needs_receipt = result, format, False
        if format in _LIBRARIES:
            import_extra(*_LIBRARIES[format])
        if self.path and not is_stream(self.path):
            check_writable(self.path)
            if not force:
                check_replaceable(self.path, result)
            above = self.path.resolve().parents
            is_among_sources = any(source.resolve() in above for source in sources or ())
            self._needs_receipt = is_among_sources and result in (TREES, DOCBIN, CONLLU)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The file is replaced only once the block has succeeded."""
        if self.path is None:
            with naming("standard output"):
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()
            return
        with output_file(self.path) as stream:
            yield stream
        if not is_stream(self.path):
            keep_known(self.path, self.result, self._needs_receipt)

    def write_lines(self, lines: Iterable[object]) -> None:
        with self.open() as stream:
            stream.writelines(f"{line}\n".encode() for line in lines)

    def write_rows(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        with self.open() as stream:
            self.write_rows_to(stream, header, rows)

    def write_rows_to(
        self, stream: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]
    ) -> None:
        remaining = iter(rows)
        first = list(islice(remaining, 1))  # an input that is refused gets no header
        write_table(stream, header, chain(first, remaining), self.format)


def print_lines(lines: Iterable[object]) -> None:
    Target(None, TREES, force=False).write_lines(lines)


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
        endings = {kind: ending for ending, kind in _SPELLINGS.items() if kind in ("latex", "text")}
        listed = ", ".join(
            f".{endings.get(choice, choice)}" for choice in dict.fromkeys([default, *choices])
        )
        raise GramindError(f"This cannot be written as .{ending}; end the output in {listed}")
    return named if named in choices else default
