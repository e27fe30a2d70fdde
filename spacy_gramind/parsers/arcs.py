"""The parser of a pipeline that has dependency arcs, and no model of ours."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..context.labels import ChainTable
from ..dependencies.converting import LABELS, phrases_of
from ..dependencies.relations import UNIVERSAL_TAGS
from ..dependencies.words import Word
from ..errors import GramindError
from ..ragged import offsets_of
from ..trees.sentences import Sentences
from .base import Parser
from .parses import CONVERTED, NO_CONFIDENCE, Parses, Phrases

_NUMBERS = {label: number for number, label in enumerate(LABELS)}


class ArcParser(Parser):
    """Converts arcs by rule, and so has nothing to learn or to store."""

    chain_table = ChainTable(((), *((label,) for label in LABELS)), 1 + _NUMBERS["S"])
    known_tags = UNIVERSAL_TAGS

    def phrases(self, sentences: Sentences) -> Phrases:
        raise GramindError("This pipeline makes its trees from dependency arcs, not from tags")

    def convert(
        self, arcs: Iterable[tuple[list[Word], Sequence[int]]], sentences: Sentences
    ) -> Parses:
        """`arcs` has each sentence's words, and their heads."""
        trees = [phrases_of(words, heads) for words, heads in arcs]
        sizes = np.array(list(map(len, trees)))
        starts, ends, labels, functions = zip(*(row for tree in trees for row in tree), strict=True)
        sets = {members: number for number, members in enumerate(dict.fromkeys(functions))}
        columns = [starts, ends, [_NUMBERS[x] for x in labels], [sets[x] for x in functions]]
        table, owners = np.array(columns), np.repeat(np.arange(len(trees)), sizes)
        table[:2] += sentences.offsets[owners]
        if sentences.respected is not None:
            kept = ~sentences.crosses_respected(table[0], table[1])
            table, sizes = table[:, kept], np.bincount(owners[kept])
        none = np.full(table.shape[1], -1)
        return Parses(
            starts=table[0],
            ends=table[1],
            labels=table[2],
            categories=none,
            confidence=np.full(len(none), NO_CONFIDENCE),
            hypotheses=none,
            functions=table[3],
            offsets=offsets_of(sizes),
            statuses=np.full(len(trees), CONVERTED),
            label_names=LABELS,
            category_names=(),
            function_sets=list(sets),
        )
