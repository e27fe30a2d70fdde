"""The `lexical` context model: a network's scores from the words and tags around a span."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Array, offsets_of
from ..chart.cells import Cells, closed_below, span_index, spans_at
from ..chart.settings import ChartSettings
from ..checks import require
from ..grammar.grammar import Grammar
from ..maths import sigmoid
from ..network.span_scorer import Predictor, Request, SpanScores
from ..trees.sentences import Sentences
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


def log_softmax(logits: Array) -> Array:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


class Targets(NamedTuple):
    """What one training tree asks of the network. -1 stands for "does not say"."""

    #: (nodes, 4): start, end, category and label chain.
    nodes: Array
    word_chain_ids: Array


class LexicalContext:
    """`network` has the refs "encoder", from Sentences to rows, and "scorer"."""

    def __init__(self, grammar: Grammar, settings: ChartSettings, network: Model) -> None:
        self.grammar, self.settings, self.network = grammar, settings, network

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
        predictor, table = cells.memory
        words = np.arange(sentences.offsets[-1])
        node_logits = predictor.labels(table.vectors(nodes.starts, nodes.ends))
        word_logits = predictor.labels(table.vectors(words, words + 1))
        # A sentence of one word is a phrase, whatever else the network thinks.
        word_logits[sentences.offsets[:-1][sentences.lengths == 1], 0] = -np.inf
        chain_ids = word_logits.argmax(axis=1)
        confidence = np.zeros(len(words))
        confidence[chain_ids > 0] = -np.expm1(log_softmax(word_logits[chain_ids > 0])[:, 0])
        return Names(1 + node_logits[:, 1:].argmax(axis=1), chain_ids, confidence)

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "LexicalContext":
        return LexicalContext(grammar, settings, self.network)

    def to_dict(self) -> dict[str, Any]:
        return {"network": self.network.to_bytes()}


def learn(network: Model, sentences: Sentences, targets: Sequence[Targets]) -> float:
    """Add the gradient of one batch to the network, and return its loss a word."""
    offsets, n_words = sentences.offsets, int(sentences.offsets[-1])
    starts, ends, categories, chain_ids = np.vstack(
        [t.nodes + (offset, offset, 0, 0) for t, offset in zip(targets, offsets, strict=False)]
    ).T
    word_chain_ids = np.concatenate([t.word_chain_ids for t in targets])
    words = np.flatnonzero(word_chain_ids >= 0)
    rows, backprop_rows = network.get_ref("encoder").begin_update(sentences)
    request = Request(rows, offsets, np.append(starts, words), np.append(ends, words + 1))
    scores, backprop_scores = network.get_ref("scorer").begin_update(request)
    d_brackets = sigmoid(scores.brackets)
    d_brackets[span_index(sentences.lengths, starts, ends)] -= 1
    gradient = SpanScores(
        d_brackets,
        _softmax_gradient(scores.categories, np.append(categories, np.full(len(words), -1))) / 2,
        _softmax_gradient(scores.labels, np.append(chain_ids, word_chain_ids[words])),
    )
    backprop_rows(backprop_scores(gradient))
    return sum(float(np.square(part).sum()) for part in gradient) / n_words


def _softmax_gradient(logits: Array, classes: Array) -> Array:
    gradient = np.exp(log_softmax(logits))
    gradient[np.arange(len(classes)), classes] -= 1
    gradient[classes < 0] = 0
    # Denormal numbers would make the matrix products that follow crawl.
    gradient[np.abs(gradient) < 1e-9] = 0
    return gradient
