"""The `lexical` context model: a network's scores from the words and tags around a span."""

from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array, offsets_of
from ..chart.cells import Cells, closed_below, spans_at
from ..chart.settings import ChartSettings
from ..checks import require
from ..grammar.grammar import Grammar
from ..maths import log_softmax
from ..network.span_scorer import Predictor
from ..trees.sentences import Sentences
from .labels import ChainTable
from .model import Names, Nodes

#: What measures best on GUM dev with this context model.
LEXICAL_CHART = ChartSettings(
    threshold=-3.0,
    span_weight=1.0,
    span_bias=0.3,
    rule_weight=0.2,
    category_weight=0.2,
    category_floor=-9.0,
    hypothesis_floor=-2.0,
    hypothesis_cost=1.0,
    compete=True,
    confidence_scale=0.4,
    confidence_shift=-0.25,
)
#: No more cells than this start at one word on average, however odd the text.
_MAX_CELLS_A_WORD = 8


class LexicalContext:
    """`network` has the refs "encoder", from Sentences to rows, and "scorer".

    The scorer's label outputs are the chains of `labels`, and then its functions.
    """

    def __init__(
        self, grammar: Grammar, settings: ChartSettings, network: Model, labels: ChainTable | None
    ) -> None:
        self.grammar, self.settings, self.network = grammar, settings, network
        self.labels = labels

    def rule_weights(self) -> Array:
        return self.settings.rule_weight * np.log(self.grammar.rule_probabilities)

    def encode(self, sentences: Sentences) -> Array:
        return np.ascontiguousarray(self.network.get_ref("encoder").predict(sentences), "f")

    def open_cells(self, sentences: Sentences) -> Cells:
        settings, offsets = self.settings, sentences.offsets
        predictor = Predictor.of(self.network.get_ref("scorer"))
        table = predictor.table(self.encode(sentences), offsets)
        odds = predictor.log_odds(table)
        chosen = self._chosen(odds, sentences)
        starts, ends = spans_at(sentences.lengths, chosen)
        fit = log_softmax(predictor.categories(table.vectors(starts, ends)))
        require(np.isfinite(fit).all(), "weights")
        scores = settings.category_weight * fit
        return Cells(
            starts,
            ends,
            (settings.span_weight * odds[chosen] + settings.span_bias).astype(np.float32),
            np.arange(len(chosen), dtype=np.int32),
            closed_below(scores, fit, settings.category_floor),
            closed_below(scores, fit, settings.hypothesis_floor),
            None,
            odds[chosen],
            fit,
            (predictor, table),
        )

    def _chosen(self, odds: Array, sentences: Sentences) -> Array:
        """The open cells, as positions in `all_spans`. A whole sentence always is one."""
        if self.settings.threshold is None:
            return np.arange(len(odds))
        lengths = sentences.lengths[sentences.lengths > 1].astype(np.int64)
        bounds = offsets_of(lengths * (lengths - 1) // 2)
        is_open = odds > self.settings.threshold
        counts = np.diff(np.searchsorted(np.flatnonzero(is_open), bounds))
        for sentence in np.flatnonzero(counts > _MAX_CELLS_A_WORD * lengths):
            first, stop = bounds[sentence : sentence + 2]
            ranked = first + np.argsort(-odds[first:stop], kind="stable")
            is_open[ranked[_MAX_CELLS_A_WORD * lengths[sentence] :]] = False
        is_open[bounds[:-1] + lengths - 2] = True
        return np.flatnonzero(is_open)

    def name(self, sentences: Sentences, cells: Cells, nodes: Nodes) -> Names:
        if self.labels is None:
            raise ValueError("This model has no labels")
        (predictor, table), n_chains = cells.memory, len(self.labels.entries)
        words = np.arange(sentences.offsets[-1])
        (node_logits, node_odds), (word_logits, word_odds) = (
            np.split(predictor.labels(table.vectors(starts, ends)), [n_chains], axis=1)
            for starts, ends in (nodes[:2], (words, words + 1))
        )
        # A sentence of one word is a phrase, whatever else the network thinks.
        word_logits[sentences.offsets[:-1][sentences.lengths == 1], 0] = -np.inf
        node_ids, word_ids = 1 + node_logits[:, 1:].argmax(axis=1), word_logits.argmax(axis=1)
        confidence = np.zeros(len(words))
        confidence[word_ids > 0] = -np.expm1(log_softmax(word_logits[word_ids > 0])[:, 0])
        return Names(
            node_ids,
            word_ids,
            confidence,
            self.labels.chosen_functions(node_odds > 0, node_ids),
            self.labels.chosen_functions(word_odds > 0, word_ids),
        )

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "LexicalContext":
        return LexicalContext(grammar, settings, self.network, self.labels)

    def to_dict(self) -> dict[str, Any]:
        return {"network": self.network.to_bytes()}


def n_label_outputs(labels: ChainTable | None) -> int:
    return len(labels.entries) + len(labels.functions) if labels else 1
