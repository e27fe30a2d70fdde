"""All the nodes of a tree for which a condition holds, if it refers back to no named node.

The sets are worked out from the inside of the pattern outwards, each once. So the time grows
with the size of the tree, whatever its shape, and with the size of the pattern.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import lru_cache
from typing import Any

from ..errors import GramindError
from ..links import DOWN, NEXT, PREVIOUS, UP
from . import conditions, relations
from .conditions import Condition
from .labels import PHRASE, TAG, WORD, Literal, Regex, spelling_of
from .nodes import Nodes
from .relations import Relation

Selector = Callable[["Search"], Set[int]]
_MAX_VERDICTS = 50_000
#: A pattern that refers back may take so many steps on a tree, and some more for each node.
MAX_STEPS, _STEPS_A_NODE = 1_500_000, 20


class Search(dict[Selector, Set[int]]):
    """What is known of one tree so far. As a dict, it has each selector's nodes."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self._steps_left = MAX_STEPS + _STEPS_A_NODE * nodes.size

    def __missing__(self, selector: Selector) -> Set[int]:
        found = self[selector] = selector(self)
        return found

    def counted(self, items: Iterable[Any]) -> Iterator[Any]:
        for item in items:
            self._steps_left -= 1
            if self._steps_left < 0:
                raise GramindError(
                    "The pattern has too many ways to match a tree of "
                    f"{len(self.nodes.tree.words):,} words. Name fewer nodes, or tie them closer."
                )
            yield item


def everything(search: Search) -> Set[int]:
    return set(search.nodes.preorder)


@lru_cache(maxsize=4096)
def selector_of(condition: Condition) -> Selector:
    """Equal conditions get the same selector, so that a macro is worked out once for a tree."""
    match condition:
        case conditions.Labelled(choices):
            return _labelled(choices)
        case conditions.Related(name, other, number, through):
            relation, targets = relations.named(name, number), selector_of(other)
            passable = selector_of(through) if through else None
            return lambda search: (
                (found := search[targets])
                and _related(search.nodes, relation, found, search[passable] if passable else None)
            )
        case conditions.AllOf(members):
            return _all(members)
        case conditions.AnyOf(members):
            parts = list(map(selector_of, members))
            return lambda search: set[int]().union(*map(search.__getitem__, parts))
        case conditions.NoneOf():
            return _all([condition])
        case conditions.Placed(path):
            return lambda search: _at_path(search.nodes, path)
    return everything


class _Verdicts(dict[str, bool]):
    """Whether each name that was met lately matches, for one kind of node."""

    def __init__(self, choices: Sequence[Literal | Regex], kind: int) -> None:
        self.choices, self.kind = choices, kind

    def __missing__(self, name: str) -> bool:
        if len(self) > _MAX_VERDICTS:
            self.clear()
        verdict = self[name] = any(choice.matches(self.kind, name) for choice in self.choices)
        return verdict


def _labelled(choices: Sequence[Literal | Regex]) -> Selector:
    verdicts = [_Verdicts(choices, kind).__getitem__ for kind in (PHRASE, TAG, WORD)]

    texts = [choice.text for choice in choices if isinstance(choice, Literal)]
    spellings = {"", *map(spelling_of, texts)} if len(texts) == len(choices) else None

    def select(search: Search) -> Set[int]:
        found, nodes = set[int](), search.nodes
        for kind, (verdict, by_name) in enumerate(zip(verdicts, nodes.by_name, strict=True)):
            names: Iterable[str] = by_name
            if kind == WORD and spellings:
                names = [name for key in spellings for name in nodes.by_spelling.get(key, ())]
            for name in filter(verdict, names):
                found.update(by_name[name])
        return found

    return select


def _all(members: Iterable[Condition]) -> Selector:
    wanted: list[Selector] = []
    unwanted: list[Selector] = []
    for member in members:
        if isinstance(member, conditions.NoneOf):
            unwanted += map(selector_of, member.members)
        elif (selector := selector_of(member)) is not everything:
            wanted.append(selector)
    first, *rest = wanted or [everything]

    def select(search: Search) -> Set[int]:
        found = search[first]
        for selector in rest:
            found = found and found & search[selector]
        for selector in unwanted:
            found = found and found - search[selector]
        return found

    return select if rest or unwanted else first


def _at_path(nodes: Nodes, path: Sequence[int]) -> Set[int]:
    found = [node for node in nodes.preorder if not nodes.links.around(UP, node)]
    for place in path:
        found = [
            child for node in found for child in nodes.links.around(DOWN, node)[place : place + 1]
        ]
    return set(found)


_WAYS_BACK: dict[Relation, int] = {
    relations.children: UP,
    relations.parent: DOWN,
    relations.next_sister: PREVIOUS,
    relations.previous_sister: NEXT,
}
_CONVERSES: dict[Relation, Relation] = {
    relations.just_after: relations.just_before,
    relations.just_before: relations.just_after,
    relations.itself: relations.itself,
}


def _related(
    nodes: Nodes, relation: Relation, targets: Set[int], passable: Set[int] | None = None
) -> Set[int]:
    """The nodes that have the relation to any of the targets, which are not none."""
    if (way := _WAYS_BACK.get(relation)) is not None:
        return nodes.links.reached(way, targets)
    if isinstance(relation, relations.Repeated):
        return _reaching(nodes, relation.step, targets, passable)
    if relation is relations.sisters:
        later, earlier = relations.later_sisters, relations.earlier_sisters
        return _related(nodes, later, targets) | _related(nodes, earlier, targets)
    if relation is relations.words:
        words = {node for node in targets if node >= nodes.first_word}
        return _reaching(nodes, relations.children, words)
    if relation is relations.itself_or_children:
        return targets | _related(nodes, relations.children, targets)
    if relation is relations.anywhere:
        return set(nodes.preorder)
    if isinstance(relation, relations.NthWord):
        return {
            source for source in nodes.preorder if not targets.isdisjoint(relation(nodes, source))
        }
    if relation in (relations.just_after, relations.just_before):  # one target for each edge
        edges = nodes.starts if relation is relations.just_after else nodes.ends
        targets = set({edges[node]: node for node in targets}.values())
    if isinstance(relation, relations.Upwards):
        converse = relation.down
    else:
        converse = _CONVERSES.get(relation) or relations.Upwards(relation)
    return {source for node in targets for source in converse(nodes, node)}


def _reaching(
    nodes: Nodes, step: Relation, targets: Set[int], passable: Set[int] | None = None
) -> Set[int]:
    """The nodes from which some steps lead to a target, with only passable nodes on the way."""
    if passable is None and step in _WAYS_BACK:
        return nodes.links.reached(_WAYS_BACK[step], targets, is_repeated=True)
    found = set[int]()
    while targets:
        targets = _related(nodes, step, targets) - found
        found |= targets
        targets = targets if passable is None else targets & passable
    return found
