"""The `lexical` context model: a network's scores from the words and tags around a span."""

from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Array, Floats, Ints
from ..chart.cells import Cells, affordable, closed_below, extent_keys, spans_at
from ..chart.settings import ChartSettings
from ..checks import require
from ..grammar.grammar import Grammar
from ..maths import log_softmax
from ..network.span_scorer import Predictor
from ..ragged import offsets_of
from ..shapes.counts import Shapes
from ..shapes.search import Shaped, ShapeDecoder
from ..trees.sentences import Sentences
from .labels import ChainTable, no_functions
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
        table = predictor.table(self.encode(sentences), offsets)
        odds = predictor.log_odds(table)
        chosen = self._chosen(odds, sentences)
        starts, ends = spans_at(sentences.lengths, chosen)
        if sentences.respected is not None:
            keep = ~sentences.crosses_respected(starts, ends)
            chosen, starts, ends = chosen[keep], starts[keep], ends[keep]
        keep = affordable(offsets, starts, ends, odds[chosen])
        chosen, starts, ends = chosen[keep], starts[keep], ends[keep]
        vectors, odds = table.vectors(starts, ends), odds[chosen]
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
            np.arange(len(chosen), dtype=np.int32),
            closed_below(scores, fit, settings.category_floor),
            closed_below(scores, fit, settings.hypothesis_floor),
            None,
            odds,
            fit,
            odds > (np.inf if settings.certainty is None else settings.certainty),
        )
        if not self.labels:
            return Scores(cells)
        words = np.arange(offsets[-1])
        word_logits = predictor.labels(table.vectors(words, words + 1))
        # A sentence of one word is a phrase, whatever else the network thinks.
        word_logits[offsets[:-1][sentences.lengths == 1], 0] = -np.inf
        return Scores(cells, predictor.labels(vectors), word_logits)

    def _chosen(self, odds: Array, sentences: Sentences) -> Array:
        """The open cells, as positions in `all_spans`. A whole sentence always is one."""
        if self.settings.threshold is None:
            return np.arange(len(odds))
        lengths = sentences.lengths[sentences.lengths > 1].astype(np.int64)
        bounds = offsets_of(lengths * (lengths - 1) // 2)
        is_open = odds > self.settings.threshold
        before = is_open.nonzero()[0].searchsorted(bounds)
        for sentence in (before[1:] - before[:-1] > _MAX_CELLS_A_WORD * lengths).nonzero()[0]:
            first, stop = bounds[sentence : sentence + 2]
            ranked = first + np.argsort(-odds[first:stop], kind="stable")
            is_open[ranked[_MAX_CELLS_A_WORD * lengths[sentence] :]] = False
        is_open[bounds[:-1] + lengths - 2] = True
        return is_open.nonzero()[0]

    def name(
        self, sentences: Sentences, nodes: Nodes, scores: Scores, shaped: Shaped | None
    ) -> Names:
        labels, (cells, cell_logits, word_logits) = self.labels, scores
        if labels is None or cell_logits is None or word_logits is None:
            raise ValueError("This model has no labels")
        n_chains = len(labels.entries)
        places = extent_keys(cells.starts, cells.ends).searchsorted(
            extent_keys(nodes.starts, nodes.ends)
        )
        if shaped:
            node_ids, word_ids = shaped.chains_of(places)
        else:
            node_ids = 1 + cell_logits[places, 1:n_chains].argmax(axis=1)
            word_ids = word_logits[:, :n_chains].argmax(axis=1)
        phrases = word_ids.nonzero()[0]
        confidence, functions = np.zeros(len(word_ids)), no_functions(len(word_ids))
        confidence[phrases] = -np.expm1(log_softmax(word_logits[phrases, :n_chains])[:, 0])
        odds = np.concatenate([cell_logits[places, n_chains:], word_logits[phrases, n_chains:]])
        chain_ids = np.concatenate([node_ids, word_ids[phrases]])
        chosen = _functions(labels, self.settings.single_function, odds, chain_ids)
        node_functions, functions[phrases] = chosen[: len(places)], chosen[len(places) :]
        return Names(node_ids, word_ids, confidence, node_functions, functions)

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "LexicalContext":
        return type(self)(grammar, settings, self.network, self.labels, self.counts)

    def to_dict(self) -> dict[str, Any]:
        return {
            "network": self.network.to_bytes(),
            "head": self.network.attrs.get("sizes"),  # of a network that stands in no config
            "shapes": self.counts and self.counts.to_dict(),
        }


def _functions(labels: ChainTable, is_single: bool, odds: Floats, chain_ids: Ints) -> Ints:
    """`odds` is (spans, functions)."""
    wanted = odds > 0
    if is_single and odds.size:
        best = np.where(labels.possible_functions[chain_ids], odds, 0).argmax(axis=1)
        wanted &= best[:, None] == np.arange(odds.shape[1])
    return labels.chosen_functions(wanted, chain_ids)


def n_label_outputs(labels: ChainTable | None) -> int:
    return len(labels.entries) + len(labels.functions) if labels else 1
