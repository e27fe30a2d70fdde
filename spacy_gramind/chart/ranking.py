"""The derivations of a forest, best first."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .automaton import HYPOTHESIS
from .forest import Forest
from .search import SCARCITY_COST


class _Derivation(NamedTuple):
    """One way to build an item: a step, and the ranks of its two parts' derivations."""

    cost: float
    step: int
    ranks: tuple[int, int]


class Ranking:
    """Lazy k-best derivations, without recursion."""

    def __init__(self, forest: Forest) -> None:
        self.forest, self.items, self.steps = forest, forest.items, forest.steps
        self.by_head = np.argsort(self.steps["head"], kind="stable")
        self.bounds = np.searchsorted(
            self.steps["head"][self.by_head], np.arange(len(self.items) + 1)
        )
        self.found: dict[int, list[_Derivation]] = {}
        self.candidates: dict[int, list[_Derivation]] = {}
        #: The successors of an item's last derivation that are not yet candidates.
        self.owed: dict[int, list[tuple[int, tuple[int, int]]]] = {}

    def _open(self, item: int) -> None:
        numbers = self.by_head[self.bounds[item] : self.bounds[item + 1]]
        steps, inside = self.steps[numbers], self.items["score"]
        costs = -(
            steps["weight"] + inside[steps["right"]] + inside[steps["left"]] * (steps["left"] >= 0)
        )
        pairs = zip(costs.tolist(), numbers.tolist(), strict=True)
        self.candidates[item] = sorted(_Derivation(cost, step, (0, 0)) for cost, step in pairs)
        self.found[item] = [] if len(numbers) else [_Derivation(0, -1, (0, 0))]
        self.owed[item] = []

    def _settled(self, item: int, rank: int) -> bool:
        if item not in self.found:
            self._open(item)
        return rank < len(self.found[item]) or not (self.candidates[item] or self.owed[item])

    def derivation(self, wanted: int, wanted_rank: int) -> _Derivation | None:
        pending = [(wanted, wanted_rank)]
        while pending:
            item, rank = pending[-1]
            if self._settled(item, rank):
                pending.pop()
            elif self.owed[item]:
                pending += self._pay(item)
            else:
                best = heapq.heappop(self.candidates[item])
                self.found[item].append(best)
                left, right = best.ranks
                self.owed[item] = [(best.step, (left, right + 1))]
                if right == 0 and self.steps["left"][best.step] >= 0:  # each pair arises once
                    self.owed[item].append((best.step, (left + 1, 0)))
        found = self.found[wanted]
        return found[wanted_rank] if wanted_rank < len(found) else None

    def _pay(self, item: int) -> list[tuple[int, int]]:
        """Make one owed successor a candidate, or return the parts that it waits for."""
        step, ranks = self.owed[item][-1]
        _, left, right, _, weight = self.steps[step].tolist()
        parts = [part for part in zip((left, right), ranks, strict=True) if part[0] >= 0]
        waiting = [part for part in parts if not self._settled(*part)]
        if not waiting:
            self.owed[item].pop()
            if all(rank < len(self.found[part]) for part, rank in parts):
                cost = sum(self.found[part][rank].cost for part, rank in parts) - weight
                heapq.heappush(self.candidates[item], _Derivation(cost, step, ranks))
        return waiting

    def trees(self) -> Iterator[tuple[float, Array]]:
        """Each derivation's score and its nodes, as the chart gives them, best first."""
        limit = self.forest.settings.max_hypotheses
        for cost, root, rank in heapq.merge(*map(self._of_root, self.forest.roots)):
            hypotheses = 0 if limit is None else round(cost / SCARCITY_COST)
            if hypotheses > (limit or 0):
                return
            yield hypotheses * SCARCITY_COST - cost, self._nodes(root, rank)

    def _of_root(self, root: int) -> Iterator[tuple[float, int, int]]:
        for rank in count():
            if (derivation := self.derivation(root, rank)) is None:
                return
            yield derivation.cost, root, rank

    def _children(self, item: int, rank: int) -> list[tuple[int, int]]:
        """An edge's children with their ranks, last first."""
        children = []
        while item >= 0:
            self.derivation(item, rank)
            _, step, (rank, right_rank) = self.found[item][rank]
            item, right = self.steps[step].tolist()[1:3]
            children.append((right, right_rank))
        return children

    def _nodes(self, root: int, rank: int) -> Array:
        grammar, labels = self.forest.grammar, self.items["label"]
        nodes, pending = [], [(root, rank)]
        while pending:
            item, rank = pending.pop()
            if (cell := self.items["cell"][item]) >= 0:
                children = self._children(item, rank)
                pending += children
                category = int(labels[item]) - len(grammar.tags)
                symbols = tuple(int(labels[child]) for child, _ in reversed(children))
                nodes.append(
                    (cell, category, grammar.rule_ids.get((category, symbols), HYPOTHESIS))
                )
        return np.array(nodes, np.int32)
