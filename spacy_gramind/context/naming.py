"""The `lexical` context model's labels and function tags for one batch."""

from functools import partial

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..chart.cells import span_index
from ..maths import log_softmax
from ..shapes.counts import Shapes
from ..shapes.decoder import ShapeSearch
from ..shapes.tables import ShapeTables, shape_search
from ..trees.sentences import Sentences
from .labels import ChainTable, no_functions
from .model import Names, Nodes

#: A span with this score is in the best tree, whatever its shapes.
_CERTAIN = 1e5


class Naming:
    def __init__(
        self,
        labels: ChainTable,
        sentences: Sentences,
        starts: Ints,
        ends: Ints,
        cell_outputs: Floats,
        word_outputs: Floats,
    ) -> None:
        """The outputs are (cells, chains + functions) and (words, chains + functions)."""
        self.labels, self.sentences, self.starts, self.ends = labels, sentences, starts, ends
        n_chains = len(labels.entries)
        self.cell_logits, self.cell_odds = cell_outputs[:, :n_chains], cell_outputs[:, n_chains:]
        self.word_logits, self.word_odds = word_outputs[:, :n_chains], word_outputs[:, n_chains:]
        # A sentence of one word is a phrase, whatever else the network thinks.
        self.word_logits[sentences.offsets[:-1][sentences.lengths == 1], 0] = -np.inf
        self._search: ShapeSearch | None = None
        #: The best tree's chain for each cell, 0 where it has no node, and for each word.
        self._best: tuple[Ints, Ints]

    def search(self, shapes: Shapes, tables: ShapeTables, span_scores: Floats) -> Flags:
        """For each cell, whether it is a node of the best labelled tree."""
        self._search = shape_search(shapes, tables, self.sentences, self.word_logits)
        scores, every = span_scores.astype(np.float32), np.ones(len(self.sentences.lengths), bool)
        self._best = self._search.best(self.starts, self.ends, scores, self.cell_logits, every)
        return self._best[0] > 0

    def names(self, nodes: Nodes, single_function: bool = False) -> Names:
        """The nodes are among the cells."""
        lengths = self.sentences.lengths
        cells = span_index(lengths, self.starts, self.ends).searchsorted(
            span_index(lengths, nodes.starts, nodes.ends)
        )
        node_ids, word_ids = self._chains(cells)
        phrases = np.flatnonzero(word_ids)
        confidence, functions = np.zeros(len(word_ids)), no_functions(len(word_ids))
        confidence[phrases] = -np.expm1(log_softmax(self.word_logits[phrases])[:, 0])
        choose = partial(self._functions, single_function)
        functions[phrases] = choose(self.word_odds[phrases], word_ids[phrases])
        node_functions = choose(self.cell_odds[cells], node_ids)
        return Names(node_ids, word_ids, confidence, node_functions, functions)

    def _functions(self, is_single: bool, odds: Floats, chain_ids: Ints) -> Ints:
        """`odds` is (spans, functions)."""
        wanted = odds > 0
        if is_single and odds.size:
            best = np.where(self.labels.possible_functions[chain_ids], odds, 0).argmax(axis=1)
            wanted &= best[:, None] == np.arange(odds.shape[1])
        return self.labels.chosen_functions(wanted, chain_ids)

    def _chains(self, cells: Ints) -> tuple[Ints, Ints]:
        """The best chains for some cells that make up trees, and for the words."""
        if self._search is None:
            return 1 + self.cell_logits[cells, 1:].argmax(axis=1), self.word_logits.argmax(axis=1)
        (cell_ids, word_ids), lengths = self._best, self.sentences.lengths
        is_node = np.bincount(cells, minlength=len(cell_ids)) > 0
        owners = self.sentences.offsets.searchsorted(self.starts, "right") - 1
        # Where the chart chose other brackets, the labels are chosen again for those.
        again = np.bincount(owners[is_node != (cell_ids > 0)], minlength=len(lengths)) > 0
        if again.any():
            kept = np.flatnonzero(is_node & again[owners])
            certain, cell_ids = np.full(len(kept), _CERTAIN, np.float32), cell_ids.copy()
            cell_ids[kept], new_word_ids = self._search.best(
                self.starts[kept], self.ends[kept], certain, self.cell_logits[kept], again
            )
            word_ids = np.where(np.repeat(again, lengths), new_word_ids, word_ids)
        return cell_ids[cells], word_ids
