"""Read treebanks in any format that we know, from files, folders and standard input."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from ..errors import ForeignFile, GramindError, GramindWarning, InputError
from ..files import source_name
from ..trees.tree import Tree
from . import alpino, brackets, columns, discbracket, export, tiger
from .detection import UNREAD, detect, head_of
from .members import Member, is_program, members
from .signs import suspicions
from .source import Found, Source

MAX_FILE_CHARS = 256 * 2**20
READERS: dict[str, Callable[[Source], Found]] = {
    "brackets": brackets.read,
    "discbracket": discbracket.read,
    "tiger": tiger.read,
    "export": export.read,
    "alpino": alpino.read,
    "conll2012": columns.read_conll2012,
    "conllu": columns.read_conllu,
}
_SAMPLE_TREES = 2000

OnInvalid = Callable[[InputError], None] | None


class Reading:
    """One pass over a treebank. It warns of what only many trees can show."""

    def __init__(self, name: str, treebank_format: str | None, on_invalid: OnInvalid) -> None:
        if treebank_format is not None and treebank_format not in READERS:
            choices = ", ".join(READERS)
            raise GramindError(f"A treebank's format is one of {choices}, not {treebank_format!r}")
        self.name, self.format, self.on_invalid = name, treebank_format, on_invalid
        self.kept = self.raised = 0
        self.skipped: list[InputError] = []
        self._sample: list[Tree] = []

    def trees(self, files: Iterable[Member]) -> Iterator[Tree]:
        for file in files:
            before = self.kept
            try:
                yield from self._file(file)
            except ForeignFile as error:
                if file.is_named or self.kept > before:
                    raise
                _warn(f"{file.name}: passed over, since {error.cause}")
        if len(self.skipped) > self.kept:
            raise GramindError(
                f"{len(self.skipped):,} of {len(self.skipped) + self.kept:,} trees in {self.name} "
                "are broken, so it is probably in another format; see --treebank-format. The "
                f"first is {self.skipped[0]}"
            )
        if not self.kept:
            raise InputError("none of its files holds trees", self.name)
        if self.kept < _SAMPLE_TREES:
            self._judge()
        if self.raised:
            _warn(
                f"{self.name}: {self.raised:,} of {self.kept:,} trees were discontinuous, and "
                "were made continuous by raising the children that a gap parts from their head"
            )

    def _file(self, file: Member) -> Iterator[Tree]:
        head = head_of(file.lines)
        if not file.is_named and (is_program(file.name) or "".join(head)[:2] == "#!"):
            raise ForeignFile("it is a program", file.name)
        if not file.is_named and file.name.lower().endswith(".md"):
            raise ForeignFile("it is Markdown, whose trees are only examples", file.name)
        kind = self.format or detect(head) or "brackets"
        if kind in UNREAD:
            raise ForeignFile(f"this is {UNREAD[kind]}", file.name)
        source = Source(file.name, chain(head, file.lines), self.format is not None, file.is_named)
        before = self.kept + len(self.skipped)
        for found in READERS[kind](source):
            if isinstance(found, InputError):
                if self.on_invalid is None:
                    raise found
                self.skipped.append(found)
                self.on_invalid(found)
            elif found.words:
                self._count(found)
                yield found
        self.raised += source.raised
        if self.kept + len(self.skipped) == before:
            in_format = f" in the format {kind}" if self.format else ""
            raise ForeignFile(f"the file holds no trees{in_format}", file.name)

    def _count(self, tree: Tree) -> None:
        self.kept += 1
        if self.kept <= _SAMPLE_TREES:
            self._sample.append(tree)
            if self.kept == _SAMPLE_TREES:
                self._judge()

    def _judge(self) -> None:
        for suspicion in suspicions(self._sample):
            _warn(f"{self.name} may be misread: {suspicion}.")


def _warn(message: str) -> None:
    warnings.warn(message, GramindWarning, 3)


def read_treebank(
    paths: str | Path | Iterable[str | Path],
    *,
    encoding: str | None = None,
    on_invalid: OnInvalid = None,
    treebank_format: str | None = None,
) -> Iterator[Tree]:
    """Yield the clean trees of files, folders and tar archives; `-` is standard input.

    A broken tree raises InputError, or is handed to `on_invalid` and skipped.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))
    if not given:
        return iter(())
    name = source_name(given[0]) + " with the others" * (len(given) > 1)
    files = (_limited(file) for path in given for file in members(path, encoding))
    return Reading(name, treebank_format, on_invalid).trees(files)


def _limited(file: Member) -> Member:
    def lines() -> Iterator[str]:
        cause = f"over the limit of {MAX_FILE_CHARS:,} characters; split the file"
        if file.is_longer(MAX_FILE_CHARS):
            raise InputError(cause, file.name)
        size = -1
        for line in file.lines:
            if (size := size + len(line) + 1) > MAX_FILE_CHARS:
                raise InputError(cause, file.name)
            yield line

    return file._replace(lines=lines())


def stream_trees(
    lines: Iterable[str],
    source: str,
    treebank_format: str | None = None,
    on_invalid: OnInvalid = None,
) -> Iterator[Tree]:
    """The clean trees of one file of any size, for a caller that does not keep them."""
    return Reading(source, treebank_format, on_invalid).trees([Member(source, iter(lines), True)])


def read_text(text: str, source: str = "text", on_invalid: OnInvalid = None) -> list[Tree]:
    return list(stream_trees(text.split("\n"), source, None, on_invalid))
