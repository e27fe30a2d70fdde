"""The relations of Tregex and tgrep. Each gives the nodes B for which `A relation B` holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ..links import DOWN, NEXT, PREVIOUS, UP
from .nodes import NO_NODE, Nodes

Relation = Callable[[Nodes, int], Iterable[int]]


def children(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.links.around(DOWN, node)


def parent(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.links.around(UP, node)


def _nth(row: Sequence[int], number: int) -> Sequence[int]:
    """Counted from 1, or from the end if `number` is negative."""
    return (row[number - (number > 0)],) if abs(number) <= len(row) else ()


def nth_child(number: int, nodes: Nodes, node: int) -> Sequence[int]:
    if abs(number) == 1:
        return nodes.links.outer_child(node, number < 0)
    return _nth(children(nodes, node), number)


def only_child(nodes: Nodes, node: int) -> Sequence[int]:
    return first if (first := nth_child(1, nodes, node)) == nth_child(-1, nodes, node) else ()


def head_child(nodes: Nodes, node: int) -> Sequence[int]:
    return () if nodes.heads[node] == NO_NODE else (nodes.heads[node],)


@dataclass(frozen=True)
class Upwards:
    """The converse of a relation from a parent to some of its children."""

    down: Relation

    def __call__(self, nodes: Nodes, node: int) -> Sequence[int]:
        return [above for above in parent(nodes, node) if node in self.down(nodes, above)]


@dataclass(frozen=True)
class Repeated:
    """One step or more."""

    step: Relation
    #: The same nodes in another order, if that is how the relation lists them.
    listing: Relation | None = None

    def __call__(
        self, nodes: Nodes, node: int, passes: Callable[[int], bool] | None = None
    ) -> Iterable[int]:
        """With `passes`, it goes only through the nodes that pass that test."""
        return self.listing(nodes, node) if self.listing else self._reach(nodes, node, passes)

    def _reach(
        self, nodes: Nodes, node: int, passes: Callable[[int], bool] | None
    ) -> Iterator[int]:
        pending, seen = [*self.step(nodes, node)][::-1], set()
        while pending:
            if (other := pending.pop()) not in seen:
                seen.add(other)
                yield other
                if passes is None or passes(other):
                    pending += [*self.step(nodes, other)][::-1]


def words(nodes: Nodes, node: int) -> Sequence[int]:
    first = nodes.first_word
    return range(first + nodes.starts[node], first + nodes.ends[node]) if node < first else ()


@dataclass(frozen=True)
class NthWord:
    number: int

    def __call__(self, nodes: Nodes, node: int) -> Sequence[int]:
        return _nth(words(nodes, node), self.number)


def sisters(nodes: Nodes, node: int) -> list[int]:
    return [
        sister
        for above in parent(nodes, node)
        for sister in children(nodes, above)
        if sister != node
    ]


def next_sister(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.links.around(NEXT, node)


def previous_sister(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.links.around(PREVIOUS, node)


later_sisters = Repeated(next_sister)
earlier_sisters = Repeated(
    previous_sister, lambda nodes, node: [*Repeated(previous_sister)(nodes, node)][::-1]
)


def _at_edge(nodes: Nodes, position: int, edges: Sequence[int]) -> Iterator[int]:
    """A word, and the nodes above it that have the same edge."""
    if 0 <= position < len(nodes.tree.words):
        node = word = nodes.first_word + position
        while node != NO_NODE and edges[node] == edges[word]:
            yield node
            (node,) = parent(nodes, node) or (NO_NODE,)


def just_after(nodes: Nodes, node: int) -> Iterator[int]:
    return _at_edge(nodes, nodes.ends[node], nodes.starts)


def just_before(nodes: Nodes, node: int) -> Iterator[int]:
    return _at_edge(nodes, nodes.starts[node] - 1, nodes.ends)


def after(nodes: Nodes, node: int) -> Iterator[int]:
    return (later for later in nodes.preorder if nodes.starts[later] >= nodes.ends[node])


def before(nodes: Nodes, node: int) -> Iterator[int]:
    return (earlier for earlier in nodes.preorder if nodes.ends[earlier] <= nodes.starts[node])


def itself(nodes: Nodes, node: int) -> Sequence[int]:
    return (node,)


def itself_or_children(nodes: Nodes, node: int) -> Sequence[int]:
    return (node, *children(nodes, node))


def anywhere(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.preorder


def _family(spellings: str, down: Relation) -> dict[str, Relation]:
    """`<x`, `>x`, `<<x` and `>>x`, for each spelling x."""
    up = Upwards(down)
    forms: dict[str, Relation] = {"<": down, ">": up, "<<": Repeated(down), ">>": Repeated(up)}
    return {sign + x: relation for x in spellings.split() for sign, relation in forms.items()}


_SISTERS: dict[str, Relation] = {
    "": sisters,
    **dict.fromkeys(("+", "."), next_sister),
    **dict.fromkeys(("-", ","), previous_sister),
    **dict.fromkeys(("++", ".."), later_sisters),
    **dict.fromkeys(("--", ",,"), earlier_sisters),
}
PLAIN: dict[str, Relation] = {
    "<": children,
    ">": parent,
    "<<": Repeated(children),
    ">>": Repeated(parent),
    **_family(",", partial(nth_child, 1)),
    **_family("- ` '", partial(nth_child, -1)),
    **_family(":", only_child),
    **_family("#", head_child),
    "<<1": Repeated(partial(nth_child, 1)),
    "<<<": words,
    "<<<-": NthWord(-1),
    ".": just_after,
    ",": just_before,
    "..": Repeated(just_after, after),
    ",,": Repeated(just_before, before),
    **{sign + suffix: relation for sign in "$%" for suffix, relation in _SISTERS.items()},
    "==": itself,
    "<=": itself_or_children,
    ":": anywhere,
}
#: The relations that take a number, as `<2` and `>-3` do.
NUMBERED: dict[str, Callable[[int], Relation]] = {
    "<": lambda number: partial(nth_child, number),
    ">": lambda number: Upwards(partial(nth_child, number)),
    "<<<": NthWord,
}
#: The relations that go through a chain, as `<+(VP)` does, each with its one step.
CHAINED: dict[str, Relation] = {"<+": children, ">+": parent, ".+": just_after, ",+": just_before}


def named(name: str, number: int) -> Relation:
    if number:
        return NUMBERED[name](number)
    return PLAIN.get(name) or Repeated(CHAINED[name])
