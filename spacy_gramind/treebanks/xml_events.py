"""Stream XML as the starts and ends of its elements."""

import re
from collections.abc import Iterator
from functools import partial
from html.entities import html5
from typing import Any, NamedTuple
from xml.parsers import expat

from ..trees.notation import MAX_DEPTH
from .source import Source

_ENTITY = re.compile(r"<!--[^<>]*-->|&([^\W\d][\w.:-]*);")
_PIECE_CHARS = 2**16
#: How deep a format's own wrappers may go, above its trees.
_WRAPPERS = 20


class Event(NamedTuple):
    #: Without any namespace prefix.
    name: str
    #: None at the element's end.
    attributes: dict[str, str] | None
    line: int


class _Document:
    def __init__(self, source: Source, first_line: int) -> None:
        self.source, self.first_line = source, first_line
        self.events: list[Event] = []
        self.depth, self.has_begun = 0, False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._entity

    @property
    def line(self) -> int:
        return self.first_line + self.parser.CurrentLineNumber - 1

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth, self.has_begun = self.depth + 1, True
        if self.depth > MAX_DEPTH + _WRAPPERS:
            raise self.source.error(f"elements nest over {MAX_DEPTH:,} deep", self.line)
        self.events.append(Event(name.rpartition(":")[2], attributes, self.line))

    def _end(self, name: str) -> None:
        self.depth -= 1
        self.events.append(Event(name.rpartition(":")[2], None, self.line))

    def _entity(self, name: str, *details: Any) -> None:
        cause = f"the XML declares the entity {name!r}, which is unsafe to expand; write it out"
        raise self.source.error(cause, self.line)

    def feed(self, text: str, is_last: bool = False) -> list[Event]:
        try:
            self.parser.Parse(text, is_last)
        except expat.ExpatError as error:
            raise self.source.error(
                f"the XML is broken: {expat.ErrorString(error.code)}", self.line
            ) from None
        events, self.events = self.events, []
        return events


def _spelt_out(source: Source, line: int, found: re.Match[str]) -> str:
    """Where an outside DTD is named, expat drops an entity that it lacks in silence."""
    name = found[1]
    if name is None or name in ("amp", "lt", "gt", "quot", "apos"):
        return found[0]
    if f"{name};" not in html5:
        cause = f"the entity &{name}; is not one of HTML's, and no DTD is read; write it out"
        raise source.error(cause, line)
    return "".join(f"&#{ord(character)};" for character in html5[f"{name};"])


def xml_events(source: Source) -> Iterator[Event]:
    """Documents may follow one another, as in files that were joined."""
    document = None
    for number, line in enumerate(source.lines, 1):
        if document is None or (document.has_begun and not document.depth):
            if not (line := line.lstrip()):
                continue
            document = _Document(source, number)
        if "&" in line:
            line = _ENTITY.sub(partial(_spelt_out, source, number), line)
        for start in range(0, len(line), _PIECE_CHARS):
            yield from document.feed(line[start : start + _PIECE_CHARS])
        yield from document.feed("\n")
    if document and document.has_begun:
        yield from document.feed("", is_last=True)
