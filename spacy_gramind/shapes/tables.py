"""A treebank's shapes and chains, laid out for the compiled search."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..chart.settings import ChartSettings
from ..trees.sentences import Sentences
from .counts import EDGE, FINITE_TAGS, OTHER, VERB_TAGS, Shapes, label_symbol, tag_symbol
from .decoder import ShapeSearch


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
    symbols = shapes.numbers(map(tag_symbol, names))[ids]
    is_verb, is_finite = (
        np.array([t in own for t in names])[ids] for own in (VERB_TAGS, FINITE_TAGS)
    )
    # For each word, where the next verb is if that is finite, and else the end of the batch.
    verbs = np.flatnonzero(is_verb)
    places = np.append(np.where(is_finite[verbs], verbs, len(ids)), len(ids)).astype(np.int32)
    finite_verbs = places[np.cumsum(is_verb) - is_verb]
    return ShapeSearch(tables, sentences.offsets, symbols, finite_verbs, word_logits)
