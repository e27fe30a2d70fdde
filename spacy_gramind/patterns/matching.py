"""The ways in which a pattern's named nodes and variables can be bound, found by backtracking."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from . import conditions, relations
from .conditions import Condition
from .selection import Search, Selector, everything, selector_of

#: The node of each name, and the text of each variable.
Bindings = Mapping[str, Any]
Test = Callable[[Search, int, Bindings], bool]
Solver = Callable[[Search, int, Bindings], Iterator[Bindings]]


class Step(NamedTuple):
    """A compiled condition. Most bind nothing, and then a yes or no is all that is needed."""

    test: Test
    #: Gives each way in which it holds. None if it binds nothing.
    solver: Solver | None = None
    #: Whether it depends on what was bound before.
    reads: bool = False
    #: The nodes for which it can hold. If it reads nothing, it holds for all of them.
    candidates: Selector = everything

    def solutions(self, search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        if self.solver and node in search[self.candidates]:
            return self.solver(search, node, bound)
        return iter([bound] if not self.solver and self.test(search, node, bound) else [])


def _binding(solver: Solver, reads: bool, candidates: Selector = everything) -> Step:
    def test(search: Search, node: int, bound: Bindings) -> bool:
        return next(solver(search, node, bound), None) is not None

    return Step(test, solver, reads, candidates)


def compile_condition(condition: Condition, wanted: Collection[str]) -> Step:
    """Only the names in `wanted` are bound."""
    step = _backtracking(
        condition, [compile_condition(part, wanted) for part in condition.parts], wanted
    )
    if step.reads:
        return step
    selector = selector_of(condition)
    return Step(lambda search, node, bound: node in search[selector], step.solver, False, selector)


def _backtracking(condition: Condition, parts: Sequence[Step], wanted: Collection[str]) -> Step:
    match condition:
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
    return _all([])


def _all(steps: Sequence[Step]) -> Step:
    tests, reads = [step.test for step in steps], any(step.reads for step in steps)
    needs = next(
        (step.candidates for step in steps if step.candidates is not everything), everything
    )

    def test(search: Search, node: int, bound: Bindings) -> bool:
        for check in tests:  # noqa: SIM110 (a generator would take half the time of a search)
            if not check(search, node, bound):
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
                path.append(search.counted(steps[len(path) - 1].solutions(search, node, found)))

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


def _related(condition: conditions.Related, other: Step, through: Step | None = None) -> Step:
    relation: Any = relations.named(condition.relation, condition.number)

    def others(search: Search, node: int, bound: Bindings) -> Iterable[int]:
        passes = [lambda between: through.test(search, between, bound)] if through else []
        return search.counted(relation(search.nodes, node, *passes))

    def test(search: Search, node: int, bound: Bindings) -> bool:
        return any(other.test(search, related, bound) for related in others(search, node, bound))

    def solver(search: Search, node: int, bound: Bindings) -> Iterator[Bindings]:
        for related in others(search, node, bound):
            yield from other.solutions(search, related, bound)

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
