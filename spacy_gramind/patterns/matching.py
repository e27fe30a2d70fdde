"""Match a pattern's conditions against one tree."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

from . import conditions, relations
from .conditions import Condition
from .labels import PHRASE, TAG, WORD, Literal, Regex
from .nodes import NO_NODE, Nodes

#: The node of each name, and the text of each variable.
Bindings = Mapping[str, Any]
Test = Callable[["Search", int, Bindings], bool]
Solver = Callable[["Search", int, Bindings], Iterator[Bindings]]
_MAX_VERDICTS = 50_000


class _Verdicts(dict[str, bool]):
    """Whether each name that was met lately matches, for one kind of node."""

    def __init__(self, choices: Sequence[Literal | Regex], kind: int) -> None:
        self.choices, self.kind = choices, kind

    def __missing__(self, name: str) -> bool:
        if len(self) > _MAX_VERDICTS:
            self.clear()
        verdict = self[name] = any(choice.matches(self.kind, name) for choice in self.choices)
        return verdict


class _Description:
    def __init__(self, choices: Sequence[Literal | Regex]) -> None:
        self.verdicts = [_Verdicts(choices, kind).__getitem__ for kind in (PHRASE, TAG, WORD)]


class Search(dict[_Description, list[bool]]):
    """What is known of one tree so far. As a dict, it has which nodes fit each description."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self.known: dict[tuple[Test, int], bool] = {}

    def __missing__(self, description: _Description) -> list[bool]:
        flags = self[description] = []
        for verdict, names in zip(description.verdicts, self.nodes.names, strict=True):
            flags += map(verdict, names)
        return flags


class Step(NamedTuple):
    """A compiled condition. Most bind nothing, and then a yes or no is all that is needed."""

    test: Test
    #: Gives each way in which it holds. None if it binds nothing.
    solver: Solver | None = None
    #: Whether it depends on what was bound before.
    reads: bool = False
    #: A description that every node must fit for which it holds, if there is one.
    needs: _Description | None = None

    def solutions(self, search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        if self.solver:
            return self.solver(search, node, bound)
        return iter([bound] if self.test(search, node, bound) else [])

    def candidates(self, search: Search) -> Iterator[int]:
        nodes = search.nodes
        if self.needs is None:
            return iter(nodes.preorder)
        found = compress(range(nodes.size), search[self.needs])
        return found if nodes.is_tagged else filter(nodes.ranks.__contains__, found)


def _binding(solver: Solver, reads: bool, needs: _Description | None = None) -> Step:
    def test(search: Search, node: int, bound: Bindings) -> bool:
        return next(solver(search, node, bound), None) is not None

    return Step(test, solver, reads, needs)


def compile_condition(condition: Condition, wanted: Collection[str]) -> Step:
    """Only the names in `wanted` are bound."""
    parts = [compile_condition(part, wanted) for part in condition.parts]
    match condition:
        case conditions.Labelled(choices):
            own = _Description(choices)
            return Step(lambda search, node, bound: search[own][node], needs=own)
        case conditions.Related():
            return _related(condition, *parts)
        case conditions.AllOf():
            return _all(parts)
        case conditions.AnyOf():
            return _any(parts)
        case conditions.NoneOf():
            either = _any(parts)
            return Step(lambda *place: not either.test(*place), reads=either.reads)
        case conditions.Optionally():
            return _optional(*parts)
        case conditions.Named(name) if name in wanted:
            return _binding(lambda search, node, bound: iter([{**bound, name: node}]), False)
        case conditions.Reference():
            return _reference(condition)
        case conditions.Captured():
            return _captured(condition)
        case conditions.Placed(path):
            return Step(lambda search, node, bound: _has_path(search.nodes, node, path))
    return _all([])


def _all(steps: Sequence[Step]) -> Step:
    tests, reads = [step.test for step in steps], any(step.reads for step in steps)
    needs = next((step.needs for step in steps if step.needs), None)

    def test(search: Search, node: int, bound: Bindings) -> bool:
        for own in tests:  # noqa: SIM110 (a generator would take half the time of a search)
            if not own(search, node, bound):
                return False
        return True

    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        path = [iter([bound])]
        while path:
            if (found := next(path[-1], None)) is None:
                path.pop()
            elif len(path) > len(steps):
                yield found
            else:
                path.append(steps[len(path) - 1].solutions(search, node, found))

    binds = any(step.solver for step in steps)
    return _binding(solver, reads, needs) if binds else Step(test, None, reads, needs)


def _any(steps: Sequence[Step]) -> Step:
    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        for step in steps:
            yield from step.solutions(search, node, bound)

    return Step(
        lambda search, node, bound: any(step.test(search, node, bound) for step in steps),
        solver if any(step.solver for step in steps) else None,
        any(step.reads for step in steps),
    )


def _optional(step: Step) -> Step:
    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        holds = step.test(search, node, bound)
        return step.solutions(search, node, bound) if holds else iter([bound])

    return _binding(solver, step.reads) if step.solver else _all([])


def _remembered(test: Test) -> Test:
    """Without this, each level of a pattern would multiply the time by the size of the tree."""

    def remembered(search: Search, node: int, bound: Bindings) -> bool:
        if (known := search.known.get((test, node))) is None:
            known = search.known[test, node] = test(search, node, bound)
        return known

    return remembered


def _related(condition: conditions.Related, other: Step, through: Step | None = None) -> Step:
    name, number = condition.relation, condition.number
    relation = relations.NUMBERED[name](number) if number else relations.PLAIN.get(name)
    is_nested = any(isinstance(part, conditions.Related) for part in condition.other.walk())
    holds = _remembered(other.test) if is_nested and not other.reads else other.test

    def others(search: Search, node: int, bound: Bindings) -> Any:
        if relation:
            return relation(search.nodes, node)
        passes = through and (lambda own: through.test(search, own, bound))
        return relations.repeated(relations.CHAINED[name], passes)(search.nodes, node)

    def test(search: Search, node: int, bound: Bindings) -> bool:
        for own in others(search, node, bound):  # noqa: SIM110
            if holds(search, own, bound):
                return True
        return False

    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        for own in others(search, node, bound):
            yield from other.solutions(search, own, bound)

    return Step(test, other.solver and solver, other.reads or bool(through and through.reads))


def _reference(condition: conditions.Reference) -> Step:
    def test(search: Search, node: int, bound: Bindings) -> bool:
        named, label = bound.get(condition.name), search.nodes.label
        if named is None or not condition.by_label:
            return named == node
        return label(named) == label(node)

    return Step(test, reads=True)


def _captured(condition: conditions.Captured) -> Step:
    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        if found := condition.regex.search(*search.nodes.name(node)):
            text = found[condition.group]
            if bound.get(condition.variable, text) == text:
                yield {**bound, condition.variable: text}

    return _binding(solver, reads=True)


def _has_path(nodes: Nodes, node: int, path: Sequence[int]) -> bool:
    for place in reversed(path):
        above = nodes.parents[node]
        if above == NO_NODE or node not in nodes.children[above][place : place + 1]:
            return False
        node = above
    return nodes.parents[node] == NO_NODE
