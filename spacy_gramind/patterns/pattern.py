"""A pattern that is ready to search trees."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ..errors import GramindError
from .conditions import Labelled, Named, Reference
from .labels import Literal
from .matching import Search, Step, compile_condition
from .nodes import ROOT, Nodes, Searchable
from .syntax import read_pattern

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
        choices = [own for part in parts if isinstance(part, Labelled) for own in part.choices]
        self.literals = [own for own in choices if isinstance(own, Literal)]
        self.names_root = any(
            own.text == ROOT if isinstance(own, Literal) else ROOT in own.expression.pattern
            for own in choices
        )
        self._names = {part.name for part in parts if isinstance(part, Named)}
        referred_to = {part.name for part in parts if isinstance(part, Reference)}
        self._step = compile_condition(self.condition, referred_to)

    @cached_property
    def _naming_step(self) -> Step:
        return compile_condition(self.condition, self._names)

    def _found(self, tree: Searchable) -> tuple[Search, list[int]]:
        search, test = Search(Nodes(tree, self.names_root)), self._step.test
        candidates = self._step.candidates(search) if tree.words else ()
        found = [node for node in candidates if test(search, node, {})]
        if found and found[-1] >= search.nodes.first_tag:
            found.sort(key=search.nodes.starts.__getitem__)
        return search, found

    def places(self, tree: Searchable) -> list[Place]:
        """The matching nodes in preorder. A word and its tag are two nodes with one place."""
        search, found = self._found(tree)
        return list(map(search.nodes.in_tree, found))

    def matches(self, tree: Searchable) -> Iterator[Match]:
        """One for each node and each distinct way of naming the others."""
        search, found = self._found(tree)
        in_tree, seen = search.nodes.in_tree, set()
        for node in found:
            for bound in self._naming_step.solutions(search, node, {}):
                names = {name: in_tree(own) for name, own in bound.items() if name in self._names}
                if (key := (in_tree(node), frozenset(names.items()))) not in seen:
                    seen.add(key)
                    yield Match(in_tree(node), names)


compile_pattern = lru_cache(maxsize=256)(Pattern)


def subtree_at(tree: Searchable, place: Place) -> Any:
    return tree if place is None else tree.subtree(place)


def search_tree(tree: Searchable, pattern: str, named: bool) -> list:
    compiled = compile_pattern(pattern)
    if not named:
        return [subtree_at(tree, place) for place in compiled.places(tree)]
    return [
        (subtree_at(tree, place), {name: subtree_at(tree, own) for name, own in names.items()})
        for place, names in compiled.matches(tree)
    ]
