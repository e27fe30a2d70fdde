"""All the trees of one sentence, and its hypotheses in ranked order."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..grammar.grammar import Grammar
from ..maths import sigmoid
from .automaton import HYPOTHESIS
from .cells import Cells
from .outside import best_through
from .search import Chart
from .settings import ChartSettings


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


class Forest:
    """The chart of one sentence of two words or more, with every step kept."""

    def __init__(
        self,
        chart: Chart,
        grammar: Grammar,
        settings: ChartSettings,
        cells: Cells,
        hypothesise: bool,
    ) -> None:
        self.grammar, self.settings, self.cells = grammar, settings, cells
        # The geometric mean ranks trees as the sum does once the best mean is taken off.
        by_mean = settings.score == "geometric_mean"
        mean = np.nan_to_num(chart.parse()[1][0], neginf=0) if by_mean else 0
        self.items, self.steps, self.roots = chart.forest(hypothesise, mean)
        limit = settings.max_hypotheses
        self.most_hypotheses = np.inf if limit is None else limit

    def _edges(self, step: int) -> tuple[Edge, tuple[Edge, ...]]:
        """The edge that a step completes, and its children along the best prefix."""
        head, left, right = self.steps[step].tolist()[:3]
        cell = self.items["cell"][head]
        start, end = int(self.cells.starts[cell]), int(self.cells.ends[cell])
        mother, children = Edge(start, end, int(self.items["label"][head])), []
        while right >= 0:
            symbol, cell = (int(self.items[field][right]) for field in ("label", "cell"))
            start = int(self.cells.starts[cell]) if cell >= 0 else end - 1
            children.append(Edge(start, end, symbol))
            end = start
            left, right = self.items[left].tolist()[1:3] if left >= 0 else (-1, -1)
        return mother, tuple(reversed(children))

    def usable_hypotheses(self) -> tuple[Array, Array]:
        """The steps that complete a hypothesis in some whole tree, best first.

        With them comes the best tree through each, as `best_through` gives it.
        """
        through = best_through(self.items, self.steps, self.roots)
        usable = np.isfinite(through["score"]) & (through["counted"] <= self.most_hypotheses)
        steps = np.flatnonzero((self.steps["rule"] == HYPOTHESIS) & usable)
        steps = steps[np.lexsort((-through["score"][steps], through["counted"][steps]))]
        return steps, through[steps]

    def proposals(self) -> list[Proposal]:
        """For each category and span, the best new rule, in ranked order.

        The papers score it by N(A, e)/N(e), and so does a parser with their score.
        Otherwise its score is the weight of the best tree that uses it, relative to
        the best of all, times the probability that its span is a bracket.
        """
        steps, through = self.usable_hypotheses()
        first_category, cells = len(self.grammar.tags), self.cells
        proposals = []
        for index in np.unique(self.steps["head"][steps], return_index=True)[1]:
            mother, children = self._edges(steps[index])
            category = mother.symbol - first_category
            if self.grammar.find_rule(category, (child.symbol for child in children)) is not None:
                continue
            cell = self.items["cell"][self.steps["head"][steps[index]]]
            if self.settings.score == "geometric_mean":
                score = np.exp(cells.category_fit[cells.rows[cell], category])
            elif through["counted"][index] > through["counted"][0]:
                score = 0.0
            else:
                whole = mother.end - mother.start == cells.ends.max()
                score = np.exp(through["score"][index] - through["score"][0]) * (
                    whole or sigmoid(cells.log_odds[cell])
                )
            proposals.append((-score, index, Proposal(mother, children, float(score))))
        return [proposal for *_, proposal in sorted(proposals)]

    def affordable_items(self) -> Array:
        """The items that leave room for one more hypothesis."""
        return np.flatnonzero(self.items["counted"] < self.most_hypotheses)

    def edges(self, items: Array) -> set[Edge]:
        """Return the edges of two words or more among some items."""
        found = self.items[items]
        found = found[found["cell"] >= 0]
        columns = (self.cells.starts[found["cell"]], self.cells.ends[found["cell"]], found["label"])
        return set(map(Edge._make, np.column_stack(columns).tolist()))
