"""The `lexical` context model: a network's scores from the words and tags around a span."""

from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array, offsets_of
from ..chart.budget import affordable
from ..chart.cells import Cells, closed_below, spans_at
from ..chart.settings import ChartSettings
from ..checks import require
from ..grammar.grammar import Grammar
from ..maths import log_softmax
from ..network.span_scorer import Predictor
from ..shapes.counts import Shapes
from ..shapes.tables import ShapeTables
from ..trees.sentences import Sentences
from .labels import ChainTable
from .model import Names, Nodes
from .naming import Naming

#: What measures best on MASC dev with this context model.
LEXICAL_CHART = ChartSettings(
    threshold=-2.0,
    certainty=0.0,
    span_weight=1.0,
    span_bias=0.3,
    rule_weight=0.2,
    category_weight=0.2,
    category_floor=-9.0,
    hypothesis_floor=-2.0,
    hypothesis_cost=1.0,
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
        self,
        grammar: Grammar,
        settings: ChartSettings,
        network: Model,
        labels: ChainTable | None,
        shapes: Shapes | None,
    ) -> None:
        """Without `shapes`, as in models of format 1, each span is labelled alone."""
        self.grammar, self.settings, self.network = grammar, settings, network
        self.labels, self.shapes = labels, shapes
        self._tables = (
            ShapeTables.of(shapes, labels.entries, settings) if shapes and labels else None
        )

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
        keep = ~sentences.crosses_respected(starts, ends)
        chosen, starts, ends = chosen[keep], starts[keep], ends[keep]
        keep = affordable(offsets, starts, ends, odds[chosen])
        chosen, starts, ends = chosen[keep], starts[keep], ends[keep]
        vectors, odds = table.vectors(starts, ends), odds[chosen]
        fit = log_softmax(predictor.categories(vectors))
        require(np.isfinite(fit).all(), "weights")
        span_scores = settings.span_weight * odds + settings.span_bias
        naming, required = (
            None,
            odds > (np.inf if settings.certainty is None else settings.certainty),
        )
        if self.labels:
            words = np.arange(offsets[-1])
            logits = predictor.labels(vectors), predictor.labels(table.vectors(words, words + 1))
            naming = Naming(self.labels, sentences, starts, ends, *logits)
            if self.shapes and self._tables:
                wanted = naming.search(self.shapes, self._tables, odds + settings.shape_bias)
                span_scores += np.where(wanted, settings.shape_bonus, -settings.shape_bonus)
                required &= wanted
        scores = settings.category_weight * fit
        return Cells(
            starts,
            ends,
            span_scores.astype(np.float32),
            np.arange(len(chosen), dtype=np.int32),
            closed_below(scores, fit, settings.category_floor),
            closed_below(scores, fit, settings.hypothesis_floor),
            None,
            odds,
            fit,
            naming,
            required,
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
        return cells.memory.names(nodes, self.settings.single_function)

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "LexicalContext":
        return type(self)(grammar, settings, self.network, self.labels, self.shapes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "network": self.network.to_bytes(),
            "head": self.network.attrs.get("head"),
            "shapes": self.shapes and self.shapes.to_dict(),
        }


def n_label_outputs(labels: ChainTable | None) -> int:
    return len(labels.entries) + len(labels.functions) if labels else 1
