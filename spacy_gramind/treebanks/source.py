"""What every format's reader is given, and what it yields."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ..errors import InputError
from ..trees.tree import Tree

Part = TypeVar("Part")
#: Each tree, or the error that stands in its place. An error that is raised ends the file.
Found = Iterator[Tree | InputError]


class ForeignFile(InputError):
    """A file that is no treebank of ours. A folder may hold such files beside its trees."""


@dataclass
class Source:
    name: str
    lines: Iterable[str]
    #: Whether the user named the format, so that a reader need not doubt it.
    is_declared: bool = False
    #: How many of its trees were made continuous.
    raised: int = 0

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)


def each(build: Callable[[Part], Tree], parts: Iterable[Part]) -> Found:
    for part in parts:
        try:
            yield build(part)
        except InputError as error:
            yield error


def paragraphs(lines: Iterable[str]) -> Iterator[list[tuple[int, str]]]:
    """The runs of lines between blank ones, each line with its number."""
    run = []
    for number, line in enumerate(lines, 1):
        if line.strip():
            run.append((number, line))
        elif run:
            yield run
            run = []
    if run:
        yield run
