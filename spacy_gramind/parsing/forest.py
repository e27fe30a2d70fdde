"""All the trees of one sentence: its k best, and its hypotheses in ranked order."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..grammar.grammar import Array
from ..maths import sigmoid
from ..trees.crossing import crossing
from ..trees.tree import Tree
from .automaton import HYPOTHESIS
from .cells import Cells
from .chart import SCARCITY_COST
from .outside import best_through
from .parser import ChartParser
from .parses import Parses
from .sentences import Sentences

#: Derivations that differ only in their categories give one tree, so more are tried.
_DERIVATIONS_A_TREE = 200


class Edge(NamedTuple):
    start: int
    end: int
    symbol: int


class Proposal(NamedTuple):
    """A hypothesis rule over a span."""

    mother: Edge
    children: tuple[Edge, ...]
    #: From 0 to 1. See `Forest.proposals`.
    score: float


class _Derivation(NamedTuple):
    """One way to build an item: a step, and the ranks of its two parts' derivations."""

    cost: float
    step: int
    ranks: tuple[int, int]


class Forest:
    """The chart of one sentence of two words or more, with every step kept."""

    def __init__(
        self, parser: ChartParser, sentence: Sentences, cells: Cells, hypothesise: bool
    ) -> None:
        self.parser, self.sentence, self.cells = parser, sentence, cells
        chart = parser.chart(sentence, cells)
        # The geometric mean ranks trees as the sum does once the best mean is taken off.
        by_mean = parser.settings.score == "geometric_mean"
        mean = np.nan_to_num(chart.parse()[1][0], neginf=0) if by_mean else 0
        self.items, self.steps, self.roots = chart.forest(hypothesise, mean)
        self._known = parser.grammar.rule_ids

    def _edges(self, step: int) -> tuple[Edge, tuple[Edge, ...]]:
        """The edge that a step completes, and its children along the best prefix."""
        head, left, right = self.steps[step].tolist()[:3]
        cell = self.items["cell"][head]
        start, end = int(self.cells.starts[cell]), int(self.cells.ends[cell])
        mother, children = Edge(start, end, int(self.items["label"][head])), []
        while right >= 0:
            _, _, _, symbol, _, cell = self.items[right].tolist()
            start = int(self.cells.starts[cell]) if cell >= 0 else end - 1
            children.append(Edge(start, end, symbol))
            end = start
            left, right = self.items[left].tolist()[1:3] if left >= 0 else (-1, -1)
        return mother, tuple(reversed(children))

    def usable_hypotheses(self) -> tuple[Array, Array]:
        """The steps that complete a hypothesis in some whole tree, best first, with scores."""
        through = best_through(self.items, self.steps, self.roots)
        limit = self.parser.settings.max_hypotheses
        floor = -np.inf if limit is None else -(limit + 0.5) * SCARCITY_COST
        steps = np.flatnonzero((self.steps["rule"] == HYPOTHESIS) & (through > floor))
        steps = steps[np.argsort(-through[steps], kind="stable")]
        return steps, through[steps]

    def proposals(self) -> list[Proposal]:
        """For each category and span, the best new rule, in ranked order.

        The papers score it by N(A, e)/N(e), and so does a parser with their score.
        Otherwise its score is the weight of the best tree that uses it, relative to
        the best of all, times the probability that its span is a bracket.
        """
        steps, through = self.usable_hypotheses()
        first_category, cells = len(self.parser.grammar.tags), self.cells
        proposals = []
        for index in np.unique(self.steps["head"][steps], return_index=True)[1]:
            mother, children = self._edges(steps[index])
            category = mother.symbol - first_category
            if (category, tuple(child.symbol for child in children)) in self._known:
                continue
            cell = self.items["cell"][self.steps["head"][steps[index]]]
            if self.parser.settings.score == "geometric_mean":
                score = np.exp(cells.category_fit[cells.rows[cell], category])
            else:
                whole = mother.end - mother.start == self.sentence.lengths[0]
                score = np.exp(through[index] - through[0]) * (
                    whole or sigmoid(cells.log_odds[cell])
                )
            proposals.append((-score, index, Proposal(mother, children, float(score))))
        return [proposal for *_, proposal in sorted(proposals)]

    def affordable_items(self) -> Array:
        """The items that leave room for one more hypothesis."""
        limit = self.parser.settings.max_hypotheses
        floor = -np.inf if limit is None else -(limit - 0.5) * SCARCITY_COST
        return np.flatnonzero(self.items["score"] > floor)

    def edges(self, items: Array) -> set[Edge]:
        """Those of some items that are edges of two words or more."""
        found = self.items[items]
        found = found[found["cell"] >= 0]
        columns = (
            self.cells.starts[found["cell"]],
            self.cells.ends[found["cell"]],
            found["label"],
        )
        return set(map(Edge._make, np.column_stack(columns).tolist()))

    def best_trees(self, k: int) -> list[tuple[Tree, float]]:
        """Up to `k` distinct trees, best first, with their chart scores."""
        trees: dict[Tree, float] = {}
        seen = set()
        # Labels that come from the words alone make the categories irrelevant.
        columns = 1 if self.parser.labels else 2
        ranked = zip(_Ranking(self).trees(), range(k * _DERIVATIONS_A_TREE), strict=False)
        for (score, nodes), _ in ranked:
            shape = nodes[:, :columns].tobytes()
            if shape not in seen:
                seen.add(shape)
                trees.setdefault(self._tree(nodes), score)
                if len(trees) == k:
                    break
        return list(trees.items())

    def _tree(self, nodes: Array) -> Tree:
        parser = self.parser
        phrases = parser.named(self.sentence, self.cells, nodes)
        parses = Parses.of(phrases, self.sentence, parser.chains, parser.category_names)
        return parses.trees(self.sentence)[0]


class _Ranking:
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
        limit = self.forest.parser.settings.max_hypotheses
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
        grammar, labels = self.forest.parser.grammar, self.items["label"]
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


def sentence_forest(
    parser: ChartParser,
    sentence: Sentences,
    within: Tree | None = None,
    hypothesise: bool = False,
) -> Forest:
    """The forest that the parser searches, or with `hypothesise` that of its recovery.

    `within` closes the cells that cross a tree's brackets.
    """
    sentence = parser.prepared(sentence)
    cells = parser.context.open_cells(sentence)
    if within is not None:
        cells = _not_crossing(cells, within)
    may_hypothesise = parser.settings.max_hypotheses != 0
    at_once = hypothesise or (parser.settings.compete and may_hypothesise)
    forest = Forest(parser, sentence, cells, at_once)
    return forest if at_once or forest.roots else Forest(parser, sentence, cells, may_hypothesise)


def _not_crossing(cells: Cells, tree: Tree) -> Cells:
    keep = ~crossing(np.column_stack([cells.starts, cells.ends]).tolist(), tree.brackets)
    names = ("starts", "ends", "span_scores", "rows", "log_odds")
    return replace(cells, **{name: getattr(cells, name)[keep] for name in names})
