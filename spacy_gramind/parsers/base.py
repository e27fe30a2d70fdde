"""What all parsers share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..chart.automaton import GLUE
from ..context.labels import ChainTable
from ..trees.sentences import MAX_LENGTH, Sentences
from ..trees.tree import Tree
from .parses import Parses, Phrases
from .splitting import piece_lengths

#: Small enough that a batch's arrays stay in the processor's caches.
BATCH_WORDS = 2000


class Parser(ABC):
    """What all parsers share: batching, overlong sentences and the form of the result."""

    chain_table: ChainTable
    category_names: Sequence[str] = ()
    known_tags: Collection[str]

    @abstractmethod
    def phrases(self, sentences: Sentences) -> Phrases:
        """Parse one small batch. Every sentence gets a phrase over all its words."""

    def prepared(self, sentences: Sentences) -> Sentences:
        return sentences.with_settled_tags(self.known_tags)

    def parse(self, sentences: Sentences, max_length: int = MAX_LENGTH) -> Parses:
        """Parse one sentence or more. Longer ones are cut, and joined under one root."""
        pieces = replace(self.prepared(sentences), lengths=piece_lengths(sentences, max_length))
        parts = [self.phrases(batch).shifted(at) for at, batch in pieces.batches(BATCH_WORDS)]
        cut = np.flatnonzero(sentences.lengths > max_length)
        if len(cut):
            starts, ends = sentences.offsets[cut], sentences.offsets[cut + 1]
            roots = np.full(len(cut), self.chain_table.root)
            parts.append(Phrases.plain(starts, ends, roots, np.ones(len(cut)), GLUE))
        phrases = Phrases.joined(parts)
        if sentences.respected is not None:
            # What closes no cells: a piece of a long sentence, or a parser without a grammar.
            keep = ~sentences.crosses_respected(phrases.starts, phrases.ends)
            phrases = Phrases(*(column[keep] for column in phrases))
        return Parses.of(phrases, sentences, self.chain_table, self.category_names)

    def parse_trees(self, trees: Sequence[Tree]) -> list[Tree]:
        """Parse the words and tags of some trees anew."""
        sentences = Sentences.of(trees)
        return self.parse(sentences).trees(sentences)
