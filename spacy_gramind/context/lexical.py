"""The `lexical` context model: a network's scores from the words and tags around a span."""

from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array, Floats, Ints
from ..chart.cells import Cells, affordable
from ..chart.opening import closed_below, open_cells
from ..chart.settings import ChartSettings
from ..checks import require
from ..grammar.grammar import Grammar
from ..maths import log_softmax
from ..network.span_scorer import Predictor
from ..shapes.counts import Shapes
from ..shapes.search import Shaped, ShapeDecoder
from ..trees.sentences import Sentences
from .functions import chosen_functions
from .labels import ChainTable
from .model import Names, Nodes, Scores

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
        counts: Shapes | None,
    ) -> None:
        """Without the `counts` of shapes, as in models of format 1, each span is labelled alone."""
        self.grammar, self.settings, self.network = grammar, settings, network
        self.labels, self.counts = labels, counts
        self.shapes = ShapeDecoder(counts, labels.entries, settings) if counts and labels else None

    def rule_weights(self) -> Array:
        return self.settings.rule_weight * np.log(self.grammar.rule_probabilities)

    def encode(self, sentences: Sentences) -> Array:
        return np.ascontiguousarray(self.network.get_ref("encoder").predict(sentences), "f")

    def score(self, sentences: Sentences) -> Scores:
        settings, offsets = self.settings, sentences.offsets
        predictor = Predictor.of(self.network.get_ref("scorer"))
        states = self.encode(sentences)
        table = predictor.table(states, offsets)
        starts, ends, odds = self._open_cells(predictor.log_odds(table), sentences)
        vectors = table.vectors(starts, ends)
        fit = log_softmax(predictor.categories(vectors))
        require(np.isfinite(fit).all(), "weights")
        if origins := self.grammar.origins:
            merged = [
                np.logaddexp.reduce(fit[:, [*sources]], axis=1) for sources in origins.categories
            ]
            fit = np.column_stack(merged)
        scores = settings.category_weight * fit
        cells = Cells(
            starts,
            ends,
            (settings.span_weight * odds + settings.span_bias).astype(np.float32),
            np.arange(len(odds), dtype=np.int32),
            closed_below(scores, fit, settings.category_floor),
            closed_below(scores, fit, settings.hypothesis_floor),
            None,
            odds,
            fit,
            odds > (np.inf if settings.certainty is None else settings.certainty),
        )
        if not self.labels:
            return Scores(cells, states=states)
        words = np.arange(offsets[-1], dtype=np.int32)
        word_logits = predictor.labels(table.vectors(words, words + 1))
        # A sentence of one word is a phrase, whatever else the network thinks.
        word_logits[offsets[:-1][sentences.lengths == 1], 0] = -np.inf
        return Scores(cells, predictor.labels(vectors), word_logits, states)

    def _open_cells(self, odds: Floats, sentences: Sentences) -> tuple[Ints, Ints, Floats]:
        """Return the open cells' starts, ends and log-odds, from the log-odds of `all_spans`."""
        offsets, threshold = sentences.offsets, self.settings.threshold
        starts, ends, odds = open_cells(odds, offsets, threshold, _MAX_CELLS_A_WORD)
        if sentences.respected is not None:
            keep = ~sentences.crosses_respected(starts, ends)
            starts, ends, odds = starts[keep], ends[keep], odds[keep]
        keep = affordable(offsets, starts, ends, odds)
        return starts[keep], ends[keep], odds[keep]

    def name(
        self, sentences: Sentences, nodes: Nodes, scores: Scores, shaped: Shaped | None
    ) -> Names:
        labels, places, (_, cell_logits, word_logits, _) = self.labels, nodes.cells, scores
        if labels is None or places is None or cell_logits is None or word_logits is None:
            raise ValueError("This model has no labels")
        n_chains = len(labels.entries)
        if shaped:
            node_ids, word_ids = shaped.chains_of(places)
        else:
            node_ids = 1 + cell_logits[places, 1:n_chains].argmax(axis=1)
            word_ids = word_logits[:, :n_chains].argmax(axis=1)
        phrases, confidence = word_ids.nonzero()[0], np.zeros(len(word_ids))
        confidence[phrases] = -np.expm1(log_softmax(word_logits[phrases, :n_chains])[:, 0])
        possible, is_single = labels.possible_functions, self.settings.single_function
        functions = (
            chosen_functions(possible, chain_ids, logits[:, n_chains:], rows, is_single)
            for chain_ids, logits, rows in (
                (node_ids, cell_logits, places),
                (word_ids, word_logits, np.arange(len(word_ids))),
            )
        )
        return Names(node_ids, word_ids, confidence, *functions)

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "LexicalContext":
        return type(self)(grammar, settings, self.network, self.labels, self.counts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "network": self.network.to_bytes(),
            "head": self.network.attrs.get("sizes"),  # of a network that stands in no config
            "shapes": self.counts and self.counts.to_dict(),
        }


def n_label_outputs(labels: ChainTable | None) -> int:
    return len(labels.entries) + len(labels.functions) if labels else 1
