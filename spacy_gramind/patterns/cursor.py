"""A place in a pattern's text, the limits on a pattern, and errors that point at the place."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import GramindError

MAX_CHARACTERS = 20_000
#: Labels, relations and groups, with each use of a macro counted in full.
MAX_PARTS = 500
MAX_DEPTH = 40
_SPACE = re.compile(r"\s*")


class Cursor:
    def __init__(self, text: str) -> None:
        self.text, self.position, self._depth = text, 0, 0
        if len(text) > MAX_CHARACTERS:
            raise self.error(f"a pattern has at most {MAX_CHARACTERS:,} characters", MAX_CHARACTERS)

    def error(self, cause: str, position: int | None = None) -> GramindError:
        at = self.next_position if position is None else position
        before, after = self.text[max(at - 30, 0) : at], self.text[at : at + 20]
        place = " ".join(f"{before} <HERE> {after}".split())
        return GramindError(f"Bad pattern at character {at + 1}, {place!r}: {cause}")

    @property
    def next_position(self) -> int:
        """Return the position of the next character that is no space."""
        found = _SPACE.match(self.text, self.position)
        return found.end() if found else self.position

    def peek(self, expression: str, adjacent: bool = False) -> re.Match[str] | None:
        start = self.position if adjacent else self.next_position
        return re.compile(expression, re.S).match(self.text, start)

    def take(self, expression: str, adjacent: bool = False) -> re.Match[str] | None:
        if found := self.peek(expression, adjacent):
            self.position = found.end()
        return found

    def expect(self, mark: str) -> None:
        if not self.take(re.escape(mark)):
            raise self.error(f"a relation or {mark!r} is needed")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.error(f"a pattern nests at most {MAX_DEPTH} deep")
        yield
        self._depth -= 1
