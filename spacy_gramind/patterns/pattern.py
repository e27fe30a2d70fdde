"""A pattern that is ready to search trees."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property, lru_cache, partial
from typing import Any, NamedTuple

from ..errors import GramindError
from ..tree_like import TreeLike
from .conditions import Labelled, Named, Reference
from .labels import FUNCTIONS, PHRASE, Literal
from .matching import Step, compile_condition
from .nodes import ROOT, Nodes
from .selection import Search
from .syntax import read_pattern
from .traces import REFUSAL, asks_for_empty, asks_for_index

#: A node's number as in `Tree.child_nodes`, or None for the ROOT above the tree.
Place = int | None


class Match(NamedTuple):
    place: Place
    names: dict[str, Place]


class Pattern:
    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise GramindError(f"A pattern is a string, unlike {text!r}")
        self.condition = read_pattern(text)
        parts = list(self.condition.walk())
        choices = [
            choice for part in parts if isinstance(part, Labelled) for choice in part.choices
        ]
        self.literals = [choice for choice in choices if isinstance(choice, Literal)]
        self.names_root = any(
            choice.text == ROOT
            if isinstance(choice, Literal)
            else ROOT in choice.expression.pattern
            for choice in choices
        )
        #: The names of its nodes, in the order in which it gives them.
        self.names = list(dict.fromkeys(part.name for part in parts if isinstance(part, Named)))
        self._choices, self._asks_for_index = choices, cache(partial(asks_for_index, choices))
        referred_to = {part.name for part in parts if isinstance(part, Reference)}
        try:
            self._step = compile_condition(self.condition, referred_to)
        except RecursionError:
            raise GramindError("The pattern is too deep") from None

    @cached_property
    def _naming_step(self) -> Step:
        return compile_condition(self.condition, self.names)

    @cached_property
    def _asks_for_empty(self) -> bool:
        return asks_for_empty(self._choices)

    def found(self, search: Search) -> list[int]:
        """The matching nodes in preorder, numbered as `Nodes` has them."""
        step, nodes = self._step, search.nodes
        if getattr(nodes.tree, "lost_traces", False):
            labels = (name.replace(FUNCTIONS, "-") for name in nodes.by_name[PHRASE])
            if self._asks_for_empty or any(map(self._asks_for_index, labels)):
                raise GramindError(REFUSAL)
        try:
            found = sorted(search[step.candidates]) if nodes.tree.words else []
            if step.reads:
                found = [node for node in found if step.test(search, node, {})]
        except RecursionError:
            raise GramindError("The pattern is too deep to match") from None
        if found and found[-1] >= nodes.first_tag:
            found.sort(key=nodes.starts.__getitem__)
        return found

    def places(self, tree: TreeLike) -> list[Place]:
        """The matching nodes in preorder. A word and its tag are two nodes with one place."""
        return places_of([self], tree)[0]

    def matches(self, tree: TreeLike) -> Iterator[Match]:
        """One for each node and each distinct way of naming the others."""
        found = self.found(search := Search(Nodes(tree, self.names_root)))
        in_tree, seen = search.nodes.in_tree, set()
        for node in found:
            for bound in self._naming_step.solutions(search, node, {}):
                names = {
                    name: in_tree(named) for name, named in bound.items() if name in self.names
                }
                if (key := (in_tree(node), frozenset(names.items()))) not in seen:
                    seen.add(key)
                    yield Match(in_tree(node), names)


compile_pattern = lru_cache(maxsize=256)(Pattern)


def places_of(patterns: Iterable[Pattern], tree: TreeLike) -> list[list[Place]]:
    """`Pattern.places` for several patterns, which share what they find out about the tree."""
    searches: dict[bool, Search] = {}
    found = []
    for pattern in patterns:
        if (search := searches.get(pattern.names_root)) is None:
            search = searches[pattern.names_root] = Search(Nodes(tree, pattern.names_root))
        found.append(list(map(search.nodes.in_tree, pattern.found(search))))
    return found


def extent_at(tree: TreeLike, place: Place) -> tuple[int, int]:
    if place is None:
        return 0, len(tree.words)
    return tree.brackets[place][:2] if place >= 0 else (~place, ~place + 1)


def subtree_at(tree: TreeLike, place: Place) -> Any:
    return tree if place is None else tree.subtree(place)


def search_tree(tree: TreeLike, pattern: str, named: bool) -> list:
    compiled = compile_pattern(pattern)
    if not named:
        return [subtree_at(tree, place) for place in compiled.places(tree)]
    return [
        (subtree_at(tree, place), {name: subtree_at(tree, named) for name, named in names.items()})
        for place, names in compiled.matches(tree)
    ]
