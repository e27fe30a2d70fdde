"""The counts and indices of Lu's (2010) L2 Syntactic Complexity Analyzer."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from ..patterns.files import SHIPPED, read_patterns
from ..patterns.nodes import ROOT, Nodes
from ..patterns.pattern import Pattern
from ..patterns.selection import Search
from ..trees.tree import Tree
from ..view import TreeView
from .clauses import clauses_of
from .detailed import CLAUSE_COUNTS, ENGLISH_COUNTS, basic_counts, clause_counts, english_counts
from .tables import PENN, Roles

COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
_RATIOS = ("C/S", "VP/T", "C/T", "DC/C", "DC/T", "T/S", "CT/T", "CP/T", "CP/C", "CN/T", "CN/C")
#: Each index, with its dividend and its divisor.
INDICES = {"MLS": "W/S", "MLT": "W/T", "MLC": "W/C"} | {name: name for name in _RATIOS}
COLUMNS = (*COUNTS, *INDICES)
#: The trees of a text in another language mean nothing, so it gets only these.
FOREIGN_COUNTS = ("W", "S")
_FROM_CLAUSES = ("W", "S", "C", "T", "DC")
Row = dict[str, int | float | None]


class Structure(NamedTuple):
    """One of COUNTS, over `words[start:end]`."""

    name: str
    start: int
    end: int


@cache
def _patterns() -> tuple[list[str], list[Pattern]]:
    named = read_patterns(SHIPPED / "complexity.txt")
    return [name.partition("-")[0] for name in named], list(map(Pattern, named.values()))


def word_starts(tree: Tree) -> list[int]:
    """Marks are no words, and a word with hyphens is one, though Penn's newer style splits it."""
    words, tags = tree.words, tree.tags
    found = [
        position
        for position, word in enumerate(words)
        if word.isalnum() or _is_spoken(word) or tags[position] == "POS"
    ]
    if "<" in words:  # a learner corpus has codes such as <R> for what was taken out
        found = [
            i for i in found if not (words[i].isupper() and words[i - 1 : i + 2 : 2] == ("<", ">"))
        ]
    if "HYPH" not in tags:
        return found
    return [
        position
        for last, position in pairwise([-3, *found])
        if last != position - 2 or (words[last + 1], tags[last + 1]) != ("-", "HYPH")
    ]


@lru_cache(maxsize=1024)
def _is_spoken(word: str) -> bool:
    return word in "&%" or any(map(str.isalnum, word))


def word_count(tree: Tree) -> int:
    return len(word_starts(tree))


def _side_by_side(trees: Sequence[Tree], offsets: Sequence[int]) -> Tree:
    """One search of many sentences is much faster than one of each. Each gets its own ROOT."""
    brackets: list[Any] = []
    for tree, first in zip(trees, offsets, strict=False):
        is_wrapped = tree.label in ("", ROOT) and len(tree.brackets) > 0
        if tree.words:
            brackets.append((first, first + len(tree.words), ROOT))
        brackets += [(first + i, first + j, label) for i, j, label in tree.brackets[is_wrapped:]]
    words = tuple(chain.from_iterable(tree.words for tree in trees))
    return Tree(words, tuple(chain.from_iterable(tree.tags for tree in trees)), tuple(brackets))


def structures(trees: Sequence[Tree]) -> list[list[Structure]]:
    """For each tree, all that is counted in it but words and sentences."""
    offsets = list(accumulate((len(tree.words) for tree in trees), initial=0))
    whole, (names, patterns) = _side_by_side(trees, offsets), _patterns()
    found: list[list[Structure]] = [[] for _ in trees]
    search = Search(Nodes(whole))
    for name, pattern in zip(names, patterns, strict=True):
        for node in pattern.found(search):
            start, end = search.nodes.starts[node], search.nodes.ends[node]
            first = offsets[sentence := bisect_right(offsets, start) - 1]
            found[sentence].append(Structure(name, start - first, end - first))
    return found


def counts_of(
    tree: Tree, found: Iterable[Structure], start: int = 0, end: int | None = None
) -> Counter[str]:
    """Count a sentence's words and structures that lie within `words[start:end]`."""
    end = len(tree.words) if end is None else end
    words = word_starts(tree)
    counts = Counter([name for name, i, j in found if start <= i and j <= end])
    counts["W"] = bisect_left(words, end) - bisect_left(words, start)
    return counts


@dataclass(frozen=True)
class Scheme:
    """How trees of one label set are counted."""

    roles: Roles
    is_detailed: bool = False

    @property
    def is_l2sca(self) -> bool:
        return self.roles.base == PENN

    @property
    def counts(self) -> tuple[str, ...]:
        """The names of the counts that this label set allows."""
        names = COUNTS if self.is_l2sca else _FROM_CLAUSES[: None if self.roles["clause"] else 2]
        if self.is_detailed and self.roles["finite"]:
            names += CLAUSE_COUNTS
        return names + ENGLISH_COUNTS if self.is_detailed and self.is_l2sca else names

    @property
    def remark(self) -> str | None:
        if self.is_l2sca:
            return None
        return (
            f"These trees have the labels of {self.roles.name}, so C, T and DC are counted from "
            "their clauses and are not L2SCA's, and the other structures are not counted"
        )

    def structures(self, trees: Sequence[Tree]) -> list[list[Structure]]:
        found = structures(trees) if self.is_l2sca else [[] for _ in trees]
        if self.is_l2sca and not self.is_detailed:
            return found
        offsets = list(accumulate((len(tree.words) for tree in trees), initial=0))
        clauses = clauses_of(view := TreeView.of(trees), self.roles)
        more = english_counts(view) if self.is_l2sca else basic_counts(clauses)
        for name, start, end in chain(more, clause_counts(clauses) if self.is_detailed else ()):
            first = offsets[sentence := bisect_right(offsets, start) - 1]
            found[sentence].append(Structure(name, start - first, end - first))
        return found


def columns_of(is_detailed: bool) -> tuple[str, ...]:
    return COLUMNS + ((*CLAUSE_COUNTS, *ENGLISH_COUNTS) if is_detailed else ())


def table_row(
    counts: Counter[str], given: Collection[str] = COUNTS, is_detailed: bool = False
) -> Row:
    """As in L2SCA, an index has four decimal places, and is 0 if its divisor is.

    A column that does not follow from the `given` counts is None.
    """
    row: Row = {name: counts[name] if name in given else None for name in columns_of(is_detailed)}
    if "C" in given:
        for name, ratio in INDICES.items():
            dividend, divisor = ratio.split("/")
            if dividend in given and divisor in given:
                row[name] = round(counts[dividend] / counts[divisor], 4) if counts[divisor] else 0.0
    return row
