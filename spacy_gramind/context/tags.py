"""The `tags` context model: counts over the tags around a span."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, count_pairs
from ..chart.cells import Cells, RuleBonuses, affordable, all_spans
from ..chart.opening import closed_below
from ..chart.settings import ChartSettings
from ..checks import checked_table, require
from ..grammar.grammar import BOUNDARY, Grammar
from ..induction.bracketing import Derivations
from ..induction.contexts import TagText
from ..ragged import offsets_of
from ..shapes.search import ShapeDecoder
from ..trees.sentences import Sentences
from . import bracket_odds
from .counted_labels import CountNamer
from .labels import ChainTable
from .model import Names, Nodes, Scores

#: How many observations P(rule | category) is worth against those in one context.
BACK_OFF = 20.0
_FIT_PRIOR = 1.0


def backed_off(count: Array, total: Array, prior: Array, strength: float) -> Array:
    """A relative frequency, drawn towards `prior` where `total` is small."""
    return (count + strength * prior) / (total + strength)


def joint_probability(count: Array, total: float, n_events: int, alpha: float) -> Array:
    """α·p(rule, e) + (1−α)/(rules·contexts)."""
    return alpha * count / total + (1 - alpha) / n_events


class _Scores(NamedTuple):
    #: (rows, categories): what a category scores in a context, by a rule and by a hypothesis.
    rules: Array
    hypotheses: Array
    #: One for each entry of `rule_counts`: what a rule adds where it has been seen.
    bonuses: Array


class TagContext:
    """Rows of scores, one for each context seen in training and a last for all others."""

    shapes: ShapeDecoder | None = None

    def __init__(
        self,
        grammar: Grammar,
        settings: ChartSettings,
        rule_counts: Array,
        odds: Array,
        namer: CountNamer | None,
    ) -> None:
        """`rule_counts` is (n, 3): context, rule and N(rule, e), sorted by context."""
        self.grammar, self.settings = grammar, settings
        self.rule_counts, self.odds, self.namer = rule_counts, odds, namer
        contexts, rules, counts = rule_counts.T
        self.contexts, rows = np.unique(contexts, return_inverse=True)
        owners = grammar.table.categories[rules]
        in_context = np.zeros((len(self.contexts) + 1, len(grammar.categories)))
        np.add.at(in_context, (rows, owners), counts)
        prior = grammar.category_counts / grammar.category_counts.sum()
        totals = in_context.sum(axis=1, keepdims=True)
        # N(A, e)/N(e), which is the papers' score for a hypothesis.
        self.fit = np.log(backed_off(in_context, totals, prior, _FIT_PRIOR))
        #: The row of whole sentences, whose context is the boundary on both sides, if any.
        self._sentence_row = np.flatnonzero(self.contexts == BOUNDARY)
        by_mean = settings.score == "geometric_mean"
        scores = (
            self._mean_scores(counts)
            if by_mean
            else self._product_scores(in_context, rules, counts)
        )
        for row in self._sentence_row:
            never_a_sentence = in_context[row] == 0
            scores.rules[row, never_a_sentence] = scores.hypotheses[row, never_a_sentence] = -np.inf
        self.rule_scores = closed_below(scores.rules, self.fit, settings.category_floor)
        self.hypothesis_scores = closed_below(
            scores.hypotheses, self.fit, settings.hypothesis_floor
        )
        self.bonuses = RuleBonuses(
            offsets_of(np.bincount(rows, minlength=len(in_context))),
            rules.astype(np.int32),
            scores.bonuses.astype(np.float32),
        )

    @classmethod
    def count(
        cls, derivations: Derivations, settings: ChartSettings, namer: CountNamer | None
    ) -> "TagContext":
        ruled, nodes = derivations.rules >= 0, derivations.bracketing
        counts = count_pairs(nodes.contexts[ruled], derivations.rules[ruled])
        odds = bracket_odds.fit_tables(nodes.text, nodes.starts, nodes.ends)
        return cls(derivations.grammar, settings, counts, odds, namer)

    def _joint(self, counts: Array) -> Array:
        n_events = len(self.grammar.rules) * len(self.grammar.tags) ** 2
        total = self.rule_counts[:, 2].sum()
        return joint_probability(counts, total, n_events, self.settings.alpha)

    def _mean_scores(self, counts: Array) -> _Scores:
        """log p(rule, e), as a bonus over the weight of a rule that was never seen in e."""
        bonuses = np.log(self._joint(counts) / self._joint(np.zeros(1)))
        return _Scores(np.zeros_like(self.fit), self.fit.copy(), bonuses)

    def _product_scores(self, in_context: Array, rules: Array, counts: Array) -> _Scores:
        """log P(rule | category, e), split into a share for the row and a rule's bonus."""
        weight = self.settings.rule_weight
        unseen = np.log(BACK_OFF / (in_context + BACK_OFF))
        bonuses = np.log1p(counts / (BACK_OFF * self.grammar.rule_probabilities[rules]))
        scores = weight * unseen + self.settings.category_weight * self.fit
        # No rule above a root pays for the choice of its category, so the root itself does.
        scores[self._sentence_row] += weight * self.fit[self._sentence_row]
        return _Scores(scores, weight * self.fit, weight * bonuses)

    def rule_weights(self) -> Array:
        if self.settings.score == "geometric_mean":
            return np.log(self._joint(np.zeros(len(self.grammar.rules))))
        return self.settings.rule_weight * np.log(self.grammar.rule_probabilities)

    def score(self, sentences: Sentences) -> Scores:
        text, settings = TagText.numbered(sentences, self.grammar.tag_ids), self.settings
        starts, ends = all_spans(text.lengths)
        odds = bracket_odds.log_odds(self.odds, text, starts, ends)
        contexts = text.contexts(starts, ends)
        keep = (odds > (-np.inf if settings.threshold is None else settings.threshold)) | (
            contexts == BOUNDARY
        )
        keep[keep] = ~sentences.crosses_respected(starts[keep], ends[keep])
        starts, ends, odds, contexts = (a[keep] for a in (starts, ends, odds, contexts))
        keep = affordable(text.offsets, starts, ends, odds)
        starts, ends, odds, contexts = (a[keep] for a in (starts, ends, odds, contexts))
        rows = np.searchsorted(self.contexts, contexts)
        rows[np.append(self.contexts, -1)[rows] != contexts] = len(self.contexts)
        cells = Cells(
            starts,
            ends,
            (settings.span_weight * odds + settings.span_bias).astype(np.float32),
            rows.astype(np.int32),
            self.rule_scores,
            self.hypothesis_scores,
            self.bonuses,
            odds,
            self.fit,
        )
        return Scores(cells)

    def name(self, sentences: Sentences, nodes: Nodes, scores: Scores, shaped: object) -> Names:
        if self.namer is None:
            raise ValueError("This model has no labels")
        nodes = Nodes(nodes.starts, nodes.ends, *self.grammar.as_trained(*nodes[2:4]))
        return self.namer.name(TagText.numbered(sentences, self.grammar.tag_ids), nodes)

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "TagContext":
        return TagContext(grammar, settings, self.rule_counts, self.odds, self.namer)

    def to_dict(self) -> dict[str, Any]:
        return {
            "rule_counts": self.rule_counts.astype(np.int32),
            "odds": self.odds,
            **(self.namer.to_dict() if self.namer else {}),
        }

    @classmethod
    def from_dict(
        cls,
        stored: dict[str, Any],
        grammar: Grammar,
        settings: ChartSettings,
        labels: ChainTable | None,
    ) -> "TagContext":
        limits = (len(grammar.tags) ** 2, len(grammar.rules), 2**31)
        counts = checked_table(stored["rule_counts"], limits, "rule counts")
        require(len(counts) and (np.diff(counts[:, 0]) >= 0).all(), "rule counts")
        odds = np.asarray(stored["odds"], np.float32)
        require(odds.shape == bracket_odds.table_shape(len(grammar.tags)), "bracket odds")
        namer = CountNamer.from_dict(stored, labels) if labels else None
        return cls(grammar, settings, counts, odds, namer)
