"""What every format's reader is given, and what it yields."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ..errors import ForeignFile, InputError
from ..trees.notation import MAX_WORDS
from ..trees.tree import Tree

_MAX_NODES = 5 * MAX_WORDS
Part = TypeVar("Part")
#: Each tree, or the error that stands in its place. An error that is raised ends the file.
Found = Iterator[Tree | InputError]


@dataclass
class Source:
    name: str
    lines: Iterable[str]
    #: Whether the user named the format, so that a reader need not doubt it.
    is_declared: bool = False
    #: False for a file that a folder or an archive happens to hold.
    is_named: bool = True
    #: Whether the file says how it is written, so that its trees need no check for a misread.
    is_sure: bool = False
    #: Whether empty elements and indices stay in the trees.
    keeps_traces: bool = False
    #: How many of its trees were made continuous.
    raised: int = 0

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)

    def check_size(self, words: int, nodes: int, line: int) -> None:
        """While a tree is read, so that a huge one is refused before it is built."""
        if words > MAX_WORDS:
            raise self.error(f"a tree has over {MAX_WORDS:,} words", line)
        if nodes > _MAX_NODES:
            raise self.error(f"a tree has over {_MAX_NODES:,} nodes and edges", line)


def excerpt(text: str) -> str:
    """The start of a tree's text, for a message."""
    start = " ".join(text[:400].split())
    return start if len(start) <= 60 else f"{start[:60]} ..."


def each(build: Callable[[Part], Tree], parts: Iterable[Part]) -> Found:
    for part in parts:
        try:
            yield build(part)
        except ForeignFile:
            raise
        except InputError as error:
            yield error


def paragraphs(source: Source) -> Iterator[list[tuple[int, str]]]:
    """The runs of lines between blank ones, each line with its number."""
    run, words = [], 0
    for number, line in enumerate(source.lines, 1):
        if line.strip():
            run.append((number, line))
            source.check_size(words := words + (line[0] != "#"), len(run), run[0][0])
        elif run:
            yield run
            run, words = [], 0
    if run:
        yield run
