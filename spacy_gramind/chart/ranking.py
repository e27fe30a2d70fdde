"""The derivations of a forest, best first.

This is the lazy algorithm 3 of Huang & Chiang 2005, "Better k-best Parsing": an item's next
derivation is a neighbour of one already found, and is worked out only when it is asked for.
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .automaton import HYPOTHESIS
from .forest import Forest


class _Derivation(NamedTuple):
    """One way to build an item: a step, and the ranks of its two parts' derivations."""

    #: The counted hypotheses and minus the score, so that the best derivation sorts first.
    counted: int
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
        below = self.items["counted"]
        counts = (
            steps["counted"] + below[steps["right"]] + below[steps["left"]] * (steps["left"] >= 0)
        )
        rows = zip(counts.tolist(), costs.tolist(), numbers.tolist(), strict=True)
        self.candidates[item] = sorted(_Derivation(n, cost, step, (0, 0)) for n, cost, step in rows)
        self.found[item] = [] if len(numbers) else [_Derivation(0, 0, -1, (0, 0))]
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
        _, left, right, _, counted, weight = self.steps[step].tolist()
        parts = [part for part in zip((left, right), ranks, strict=True) if part[0] >= 0]
        waiting = [part for part in parts if not self._settled(*part)]
        if not waiting:
            self.owed[item].pop()
            if all(rank < len(self.found[part]) for part, rank in parts):
                below = [self.found[part][rank] for part, rank in parts]
                counted += sum(part.counted for part in below)
                cost = sum(part.cost for part in below) - weight
                heapq.heappush(self.candidates[item], _Derivation(counted, cost, step, ranks))
        return waiting

    def trees(self) -> Iterator[tuple[float, Array]]:
        """Each derivation's score and its nodes, as the chart gives them, best first."""
        for counted, cost, root, rank in heapq.merge(*map(self._of_root, self.forest.roots)):
            if counted > self.forest.most_hypotheses:
                return
            yield -cost, self._nodes(root, rank)

    def _of_root(self, root: int) -> Iterator[tuple[int, float, int, int]]:
        for rank in count():
            if (derivation := self.derivation(root, rank)) is None:
                return
            yield derivation.counted, derivation.cost, root, rank

    def _children(self, item: int, rank: int) -> list[tuple[int, int]]:
        """An edge's children with their ranks, last first."""
        children = []
        while item >= 0:
            self.derivation(item, rank)
            _, _, step, (rank, right_rank) = self.found[item][rank]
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
                rule = grammar.find_rule(category, (int(labels[c]) for c, _ in reversed(children)))
                nodes.append((cell, category, HYPOTHESIS if rule is None else rule))
        return np.array(nodes, np.int32)
