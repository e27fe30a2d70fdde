"""The search for the best labelled tree, by the network's scores and the treebank's shapes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..chart.cells import Cells
from ..chart.settings import ChartSettings
from ..trees.sentences import Sentences
from .counts import EDGE, FINITE_TAGS, OTHER, VERB_TAGS, Shapes, label_symbol, tag_symbol
from .decoder import ShapeSearch

#: A span with this score is in the best tree, whatever its shapes.
_CERTAIN = 1e5


class ShapeTables(NamedTuple):
    #: float32 (parents, symbols, symbols)
    shape_scores: Floats
    #: (2, chains), for a span that is not finite and for one that is: the symbols of the
    #: chain's outermost and innermost labels, and the score of the shapes between its labels.
    outer: Ints
    inner: Ints
    within_chain: Floats

    @classmethod
    def of(
        cls, shapes: Shapes, chains: Sequence[Sequence[str]], settings: ChartSettings
    ) -> "ShapeTables":
        """A chain is the labels over one span, outermost first."""
        scores = shapes.scores(settings.shape_weight, settings.odd_shape_cost)
        (edge,) = shapes.numbers([EDGE])
        symbols = [
            shapes.numbers([label_symbol(label, is_finite) for label in chain] or [OTHER])
            for is_finite in (False, True)
            for chain in chains
        ]
        within = [
            sum(scores[a, edge, b] + scores[a, b, edge] for a, b in pairwise(chain))
            for chain in symbols
        ]
        outer, inner = (np.array([chain[end] for chain in symbols]) for end in (0, -1))
        return cls(scores, *(a.reshape(2, -1) for a in (outer, inner, np.array(within, "f"))))


def shape_search(
    shapes: Shapes, tables: ShapeTables, sentences: Sentences, word_logits: Floats
) -> ShapeSearch:
    """`word_logits` is (words, chains)."""
    names, ids = sentences.tags
    verbs = [(name in VERB_TAGS) + (name in FINITE_TAGS) for name in names]
    symbols = shapes.numbers(map(tag_symbol, names))
    return ShapeSearch(
        tables, sentences.offsets, symbols[ids], np.array(verbs, "i4")[ids], word_logits
    )


class ShapeDecoder:
    def __init__(
        self, shapes: Shapes, chains: Sequence[Sequence[str]], settings: ChartSettings
    ) -> None:
        self._shapes, self._n_chains, self._bias = shapes, len(chains), settings.shape_bias
        self._tables = ShapeTables.of(shapes, chains, settings)

    def search(
        self, sentences: Sentences, cells: Cells, cell_logits: Any, word_logits: Any
    ) -> "Shaped":
        """The logits' first columns are the chains'."""
        logits, word_logits = cell_logits[:, : self._n_chains], word_logits[:, : self._n_chains]
        search = shape_search(self._shapes, self._tables, sentences, word_logits)
        scores = (cells.log_odds + self._bias).astype(np.float32)
        every = np.ones(len(sentences.lengths), bool)
        best = search.best(cells.starts, cells.ends, scores, logits, every)
        return Shaped(*best, sentences, cells, logits, search)


class Shaped(NamedTuple):
    """The best labelled tree of each sentence, and what is needed to label another."""

    #: Each cell's chain, or 0 where the tree has no node; and each word's.
    cell_chains: Ints
    word_chains: Ints
    sentences: Sentences
    cells: Cells
    logits: Floats
    search: ShapeSearch

    def favoured(self, bonus: float) -> Cells:
        """The cells for the chart. The tree's own gain the bonus, and all others lose it."""
        cells, is_node = self.cells, self.cell_chains > 0
        scores = (cells.span_scores + np.where(is_node, bonus, -bonus)).astype(np.float32)
        required = None if cells.required is None else cells.required & is_node
        return replace(cells, span_scores=scores, required=required)

    def chains_of(self, places: Ints) -> tuple[Ints, Ints]:
        """The chains for the cells of the chart's trees, and for the words.

        Where the chart chose other brackets, the search runs again over those alone.
        """
        cell_chains, word_chains, sentences, cells, logits, search = self
        chains = cell_chains[places]
        if np.count_nonzero(chains) == len(places) == np.count_nonzero(cell_chains):
            return chains, word_chains
        is_node = np.bincount(places, minlength=len(cell_chains)) > 0
        owners = sentences.offsets.searchsorted(cells.starts, "right") - 1
        differing = owners[is_node != (cell_chains > 0)]
        again = np.bincount(differing, minlength=len(sentences.lengths)) > 0
        kept, cell_chains = np.flatnonzero(is_node & again[owners]), cell_chains.copy()
        certain = np.full(len(kept), _CERTAIN, np.float32)
        cell_chains[kept], new_chains = search.best(
            cells.starts[kept], cells.ends[kept], certain, logits[kept], again
        )
        word_chains = np.where(np.repeat(again, sentences.lengths), new_chains, word_chains)
        return cell_chains[places], word_chains
