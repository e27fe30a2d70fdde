"""The relations of Tregex and tgrep. Each gives the nodes B for which `A relation B` holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from .nodes import NO_NODE, Nodes

Relation = Callable[[Nodes, int], Iterable[int]]


def children(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.children[node]


def parent(nodes: Nodes, node: int) -> Sequence[int]:
    above = nodes.parents[node]
    return () if above == NO_NODE else (above,)


def _nth(row: Sequence[int], number: int) -> Sequence[int]:
    """Counted from 1, or from the end if `number` is negative."""
    return (row[number - (number > 0)],) if abs(number) <= len(row) else ()


def nth_child(number: int, nodes: Nodes, node: int) -> Sequence[int]:
    return _nth(nodes.children[node], number)


def only_child(nodes: Nodes, node: int) -> Sequence[int]:
    return nodes.children[node] if len(nodes.children[node]) == 1 else ()


def head_child(nodes: Nodes, node: int) -> Sequence[int]:
    return () if nodes.heads[node] == NO_NODE else (nodes.heads[node],)


def upwards(down: Relation) -> Relation:
    """The converse of a relation from a parent to some of its children."""
    return lambda nodes, node: [own for own in parent(nodes, node) if node in down(nodes, own)]


def repeated(step: Relation, passes: Callable[[int], bool] | None = None) -> Relation:
    """One step or more, perhaps only through the nodes that pass a test."""

    def reach(nodes: Nodes, node: int) -> Iterator[int]:
        pending, seen = [*step(nodes, node)][::-1], set()
        while pending:
            if (other := pending.pop()) not in seen:
                seen.add(other)
                yield other
                if passes is None or passes(other):
                    pending += [*step(nodes, other)][::-1]

    return reach


def words(nodes: Nodes, node: int) -> Sequence[int]:
    first = nodes.first_word
    return range(first + nodes.starts[node], first + nodes.ends[node]) if node < first else ()


def nth_word(number: int, nodes: Nodes, node: int) -> Sequence[int]:
    return _nth(words(nodes, node), number)


def sisters(nodes: Nodes, node: int) -> list[int]:
    return [own for above in parent(nodes, node) for own in nodes.children[above] if own != node]


def later_sisters(nodes: Nodes, node: int) -> list[int]:
    return [own for own in sisters(nodes, node) if nodes.starts[own] > nodes.starts[node]]


def earlier_sisters(nodes: Nodes, node: int) -> list[int]:
    return [own for own in sisters(nodes, node) if nodes.starts[own] < nodes.starts[node]]


def _at_edge(nodes: Nodes, position: int, edges: Sequence[int]) -> Iterator[int]:
    """A word, and the nodes above it that have the same edge."""
    if 0 <= position < len(nodes.tree.words):
        node = word = nodes.first_word + position
        while node != NO_NODE and edges[node] == edges[word]:
            yield node
            node = nodes.parents[node]


def just_after(nodes: Nodes, node: int) -> Iterator[int]:
    return _at_edge(nodes, nodes.ends[node], nodes.starts)


def just_before(nodes: Nodes, node: int) -> Iterator[int]:
    return _at_edge(nodes, nodes.starts[node] - 1, nodes.ends)


def after(nodes: Nodes, node: int) -> Iterator[int]:
    return (own for own in nodes.preorder if nodes.starts[own] >= nodes.ends[node])


def before(nodes: Nodes, node: int) -> Iterator[int]:
    return (own for own in nodes.preorder if nodes.ends[own] <= nodes.starts[node])


def _family(spellings: str, down: Relation) -> dict[str, Relation]:
    """`<x`, `>x`, `<<x` and `>>x`, for each spelling x."""
    up = upwards(down)
    forms = {"<": down, ">": up, "<<": repeated(down), ">>": repeated(up)}
    return {sign + x: relation for x in spellings.split() for sign, relation in forms.items()}


_SISTERS: dict[str, Relation] = {
    "": sisters,
    **dict.fromkeys(("+", "."), lambda nodes, node: later_sisters(nodes, node)[:1]),
    **dict.fromkeys(("-", ","), lambda nodes, node: earlier_sisters(nodes, node)[-1:]),
    **dict.fromkeys(("++", ".."), later_sisters),
    **dict.fromkeys(("--", ",,"), earlier_sisters),
}
PLAIN: dict[str, Relation] = {
    "<": children,
    ">": parent,
    "<<": repeated(children),
    ">>": repeated(parent),
    **_family(",", partial(nth_child, 1)),
    **_family("- ` '", partial(nth_child, -1)),
    **_family(":", only_child),
    **_family("#", head_child),
    "<<1": repeated(partial(nth_child, 1)),
    "<<<": words,
    "<<<-": partial(nth_word, -1),
    ".": just_after,
    ",": just_before,
    "..": after,
    ",,": before,
    **{sign + suffix: relation for sign in "$%" for suffix, relation in _SISTERS.items()},
    "==": lambda nodes, node: (node,),
    "<=": lambda nodes, node: (node, *nodes.children[node]),
    ":": lambda nodes, node: nodes.preorder,
}
#: Those that take a number, as `<2` and `>-3` do.
NUMBERED: dict[str, Callable[[int], Relation]] = {
    "<": lambda number: partial(nth_child, number),
    ">": lambda number: upwards(partial(nth_child, number)),
    "<<<": lambda number: partial(nth_word, number),
}
#: Those that go through a chain, as `<+(VP)` does, each with its one step.
CHAINED: dict[str, Relation] = {"<+": children, ">+": parent, ".+": just_after, ",+": just_before}
