"""Rules as our listings write them, and as people type them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import product
from math import prod
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files import read_lines, source_name
from ..grammar.grammar import Grammar

#: Word processors change the arrow as it is typed.
_ARROW = re.compile(r"\s*(?:[-–—]+>|[→➔⟶\uf0e0])\s*")
_BEFORE = re.compile(
    r"\s*(?:(forbid|!)\s*)?(?:([\d,]+)\s+|[\d.]+%\s+|([\d,]+)$)?(?:(forbid|!)\s*)?(\S*)", re.I
)
#: What `gramind grammar` prints between its rules. The first names the category of those below.
_HEADING = re.compile(r"(\S+)(?: \((\S+)\))?: [\d,]+ brackets.*")
_REMARK = re.compile(
    r"[\d,]+ (?:categories|groups|word classes)\b.*|The [\d,]+ commonest.*|In a rule,.*"
    r"|\s+(?:\S+ stands for|contexts:|examples:|categories:).*"
)
_MOST_RULES = 2000


class Line(NamedTuple):
    """One that holds a rule has its `mother`. Any other has only its `words`."""

    source: str
    number: int
    words: list[str]
    mother: str | None = None
    uses: int | None = None
    forbids: bool = False

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.number)


def lines_of(path: Path, grammar: Grammar) -> Iterator[Line]:
    """Without comments. `#` may be a tag, and then starts one only after two spaces or a tab."""
    comment = re.compile(r"^\s*#.*|(?:  |\t)#.*" if "#" in grammar.tags else r"(?:^|\s)#.*")
    source, current = source_name(path), None
    for number, whole in enumerate(read_lines(path), 1):
        text = comment.sub("", whole).rstrip()
        if heading := _HEADING.fullmatch(text):
            current = heading[2] or heading[1]
        if not text or heading or _REMARK.fullmatch(text):
            continue
        before, *after = _ARROW.split(text, 1)
        if not after or before.lower().split()[:1] in (["rename"], ["merge"]):
            yield Line(source, number, _ARROW.sub(" to ", text).split())
            continue
        found, (children, *columns) = _BEFORE.fullmatch(before), after[0].split("\t")
        if columns and not columns[0].strip().isdecimal():  # tabs between the children
            children, columns = after[0], []
        line = Line(source, number, children.split())
        if not found or not (found[5] or current) or len(line.words) < 2:
            raise line.error("a rule is [CATEGORY] -> CHILD CHILD ..., with two children or more")
        count = (found[2] or found[3] or "".join(columns[:1])).replace(",", "").strip()
        yield line._replace(
            mother=found[5] or current,
            uses=min(int(count[:12]), 2**30) if count else None,
            forbids=bool(found[1] or found[4]),
        )


def bare(name: str) -> str:
    return name[1:-1] if name[:1] + name[-1:] == "[]" and len(name) > 2 else name


class Names:
    """A category goes by its own name, and by a user's name that no other has."""

    def __init__(self, grammar: Grammar) -> None:
        self.tags, self.first = grammar.tag_ids, len(grammar.tags)
        self.categories = {name: number for number, name in enumerate(grammar.categories)}
        self.shared: dict[str, list[str]] = {}
        self._counts = dict(zip(grammar.categories, grammar.category_counts.tolist(), strict=True))
        self.add_aliases(grammar.aliases)

    def add_aliases(self, aliases: Mapping[str, str]) -> None:
        for alias in set(aliases.values()) - set(self.categories):
            owners = [name for name, given in aliases.items() if given == alias]
            if len(owners) == 1:
                self.categories[alias] = self.categories[owners[0]]
            else:
                self.shared[alias] = sorted(owners, key=lambda name: -self._counts.get(name, 0))

    def category(self, name: str, line: Line) -> int:
        if (number := self.categories.get(bare(name).rpartition("=")[2])) is not None:
            return number
        if owners := self.shared.get(bare(name)):
            listed = " ".join(f"[{owner}]" for owner in owners[:5])
            raise line.error(f"several categories are called {name}; name one of {listed}")
        raise line.error(f"the grammar has no category {name!r}{_nearest(name, self._written())}")

    def symbol(self, name: str, line: Line) -> int:
        if name in self.tags:
            return self.tags[name]
        if name != bare(name) or name in self.categories or name in self.shared:
            return self.first + self.category(name, line)
        nearest = _nearest(name, [*self.tags, *self._written()])
        raise line.error(f"the grammar has no tag or category {name!r}{nearest}")

    def children(self, line: Line) -> tuple[int, ...]:
        return tuple(self.symbol(name, line) for name in line.words)

    def rules(self, line: Line) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Yield the category and the children of each rule that a line stands for."""
        mother, *children = (
            [f"[{owner}]" for owner in self.shared.get(bare(name), ())] or [name]
            for name in (line.mother or "", *line.words)
        )
        if prod(map(len, children)) > _MOST_RULES:
            raise line.error(
                f"this stands for over {_MOST_RULES:,} rules; name some categories singly"
            )
        for words in product(*children):
            yield self.category(mother[0], line), self.children(line._replace(words=list(words)))

    def _written(self) -> list[str]:
        return [f"[{name}]" for name in self.categories]


def _nearest(name: str, names: Iterable[str]) -> str:
    known = {bare(other).casefold(): other for other in names}
    found = get_close_matches(bare(name).casefold(), known, 3, 0.1) or list(known)[:3]
    return f"; the nearest are {', '.join(map(known.__getitem__, found))}"
