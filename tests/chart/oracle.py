"""Random grammars and cells, and every tree over them, found the slow and obvious way."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from spacy_gramind.chart.automaton import child_scores
from spacy_gramind.chart.cells import Cells, RuleBonuses, all_spans
from spacy_gramind.context.model import Scores
from spacy_gramind.grammar.generalisation import Generalisation
from spacy_gramind.grammar.grammar import SPECIAL_TAGS, Grammar, Rule
from spacy_gramind.parsers.chart_parser import ChartParser
from spacy_gramind.trees.sentences import Column, Sentences

N_CATEGORIES = 2


class Derivation(NamedTuple):
    score: float
    #: (start, end, category, is a hypothesis) in preorder
    nodes: tuple

    @property
    def hypotheses(self):
        return sum(node[3] for node in self.nodes)


class World:
    """One random grammar and sentence, which also serves as their context model."""

    shapes = None

    def __init__(self, seed, settings, generalise=False, require=False):
        rng = np.random.default_rng(seed)
        # Some tag sets are so large that the categories straddle a 64-bit word.
        tags = (*SPECIAL_TAGS, *(f"T{i}" for i in range(rng.choice([2, 61]))))
        symbols = np.arange(len(tags) - 2, len(tags) + N_CATEGORIES)
        shapes = {
            (i % N_CATEGORIES, tuple(rng.choice(symbols, rng.choice([2, 2, 2, 3, 4])).tolist()))
            for i in range(rng.integers(4, 30))
        }
        alike = None
        if generalise:  # the last tag is punctuation in most worlds
            alike = Generalisation(tuple(range(len(tags))), len(tags) - 1 if seed % 4 else -1)
            shapes = {(category, alike(children)) for category, children in sorted(shapes)[::3]}
        rules = tuple(Rule(*shape, 1) for shape in sorted(shapes))
        self.grammar = Grammar(tags, ("A", "B"), rules, np.zeros((0, 3), int), generalisation=alike)
        self.settings, self.weights = settings, rng.normal(-1, 1, len(rules))
        self.length = int(rng.integers(2, 6))
        self.tags = rng.choice(symbols[:2], self.length).tolist()
        column = Column.of(tags[tag] for tag in self.tags)
        self.sentence = Sentences(column, column, np.array([self.length], np.int32))
        starts, ends = all_spans(self.sentence.lengths)
        keep = (rng.random(len(starts)) < 0.85) | (ends - starts == self.length)
        scores = rng.normal(size=(2, 3, N_CATEGORIES)).astype("f")
        scores[rng.random(scores.shape) < 0.1] = -np.inf
        self.bonus = rng.normal(size=(3, len(rules))).astype("f")
        offsets = np.arange(4, dtype="i4") * len(rules)
        self.cells = Cells(
            starts[keep],
            ends[keep],
            rng.normal(size=keep.sum()).astype("f"),
            rng.integers(0, 3, keep.sum()).astype("i4"),
            *scores,
            RuleBonuses(offsets, np.tile(np.arange(len(rules), dtype="i4"), 3), self.bonus.ravel()),
            np.zeros(keep.sum()),
            np.zeros((3, N_CATEGORIES)),
        )
        self.required = set()
        if require:
            self.cells = replace(self.cells, required=rng.random(keep.sum()) < 0.25)
            spans = np.column_stack([self.cells.starts, self.cells.ends])[self.cells.required]
            for start, end in sorted(spans.tolist(), key=lambda span: (span[0], -span[1])):
                if not any(i < start < j < end for i, j in self.required):
                    self.required.add((start, end))
        self.parser = ChartParser(self.grammar, self, settings, None)

    def score(self, sentences):
        return Scores(self.cells)

    def rule_weights(self):
        return self.weights

    def _ways(self, cell, category, children, hypothesise):
        """The scores of a node as a rule and as a hypothesis."""
        cells, settings = self.cells, self.settings
        row, base = cells.rows[cell], float(cells.span_scores[cell])
        rule = self.grammar.find_rule(category, children)
        if rule is not None:
            yield (
                base
                + self.weights[rule]
                + cells.rule_scores[row, category]
                + self.bonus[row, rule],
                False,
            )
        if hypothesise and len(children) <= (settings.max_children or 99):
            first, middle, last = self.child_scores[:, category]
            usual = first[children[0]] + middle[list(children[1:-1])].sum() + last[children[-1]]
            yield (
                base + usual + cells.hypothesis_scores[row, category] - settings.hypothesis_cost,
                True,
            )

    def derivations(self, hypothesise, start=0, end=None):
        self.child_scores = child_scores(self.grammar)
        spans = zip(self.cells.starts.tolist(), self.cells.ends.tolist(), strict=True)
        cell_of = {span: cell for cell, span in enumerate(spans)}

        @cache
        def over(start, end):
            if end - start == 1:
                return [(self.tags[start], Derivation(0, ()))]
            found = []
            for size in range(1, end - start) if (start, end) in cell_of else ():
                for cuts in combinations(range(start + 1, end), size):
                    parts = [over(*part) for part in pairwise((start, *cuts, end))]
                    for *children, category in product(*parts, range(N_CATEGORIES)):
                        symbols = tuple(symbol for symbol, _ in children)
                        inside = sum(child.score for _, child in children)
                        below = tuple(node for _, child in children for node in child.nodes)
                        for score, is_new in self._ways(
                            cell_of[start, end], category, symbols, hypothesise
                        ):
                            if score > -np.inf:
                                nodes = ((start, end, category, is_new), *below)
                                found.append(
                                    (
                                        len(self.grammar.tags) + category,
                                        Derivation(score + inside, nodes),
                                    )
                                )
            return found

        found = over(start, end or self.length)
        return [d for _, d in found if self.required <= {node[:2] for node in d.nodes}]

    def allowed(self):
        """The derivations among which the settings let the parser choose."""
        settings = self.settings
        found = self.derivations(settings.compete) or self.derivations(settings.max_hypotheses != 0)
        if settings.max_hypotheses is not None and found:
            fewest = min(d.hypotheses for d in found)
            found = [d for d in found if d.hypotheses == fewest <= settings.max_hypotheses]
        return found
