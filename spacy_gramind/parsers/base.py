"""What all parsers share: batching, the cutting of overlong sentences, and the result."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, Floats
from ..attachment.head import ArcHead, Arcs
from ..chart.automaton import GLUE
from ..context.labels import ChainTable
from ..trees.sentences import MAX_LENGTH, Sentences
from ..trees.tree import Tree
from .parses import Parses, Phrases

#: Small enough that a batch's arrays stay in the processor's caches.
BATCH_WORDS = 2000
_STOPS = ".!?…。！？؟।"
_PAUSES = ";:；：—"
_COMMAS = ",、，،"
_INSIDE_RESPECTED = 100
_CONJUNCTIONS = frozenset({"CC", "CCONJ"})


class Parser(ABC):
    """What all parsers share: batching, overlong sentences and the form of the result."""

    chain_table: ChainTable
    category_names: Sequence[str] = ()
    known_tags: Collection[str]

    @abstractmethod
    def phrases(self, sentences: Sentences) -> Phrases:
        """Parse one small batch. Every sentence gets a phrase over all its words."""

    def phrases_and_states(self, sentences: Sentences) -> tuple[Phrases, Floats | None]:
        """Also return the words' states, if the parser has a network."""
        return self.phrases(sentences), None

    def prepared(self, sentences: Sentences) -> Sentences:
        return sentences.with_settled_tags(self.known_tags)

    def parse(
        self, sentences: Sentences, max_length: int = MAX_LENGTH, head: ArcHead | None = None
    ) -> Parses:
        """Parse one sentence or more. Longer ones are cut, and joined under one root.

        With a `head` that was trained on this parser's states, the result has arcs too.
        """
        pieces, cut = self.prepared(sentences), (sentences.lengths > max_length).nonzero()[0]
        if len(cut):
            pieces = replace(pieces, lengths=piece_lengths(sentences, max_length))
        parts, arcs = [], []
        for at, batch in pieces.batches(BATCH_WORDS):
            phrases, states = self.phrases_and_states(batch)
            parts.append(phrases.shifted(at))
            if head and states is not None:
                arcs.append(head.attach(states, batch.offsets, phrases.starts, phrases.ends))
        if len(cut):
            starts, ends = sentences.offsets[cut], sentences.offsets[cut + 1]
            roots = np.full(len(cut), self.chain_table.root)
            parts.append(Phrases.plain(starts, ends, roots, np.ones(len(cut)), GLUE))
        phrases = Phrases.joined(parts)
        if sentences.respected is not None:
            # What closes no cells: a piece of a long sentence, or a parser without a grammar.
            keep = ~sentences.crosses_respected(phrases.starts, phrases.ends)
            phrases = Phrases(*(column[keep] for column in phrases))
        joined = Arcs.joined(arcs, sentences.offsets) if arcs else None
        return Parses.of(phrases, sentences, self.chain_table, self.category_names, joined)

    def parse_trees(self, trees: Sequence[Tree]) -> list[Tree]:
        """Parse the words and tags of some trees anew."""
        sentences = Sentences.of(trees)
        return self.parse(sentences).trees(sentences)


def _break_after(word: str) -> int:
    """How strongly a word suggests that a clause ends with it."""
    for strength, marks in ((8, _STOPS), (6, _PAUSES), (4, _COMMAS)):
        if not word.strip(marks):
            return strength
    return 2 * (unicodedata.category(word[0]) in ("Pe", "Pf", "Pd"))


def piece_lengths(sentences: Sentences, max_length: int) -> Array:
    """The lengths of the sentences, with each overlong one replaced by its pieces."""
    words, tags = sentences.words, sentences.tags
    after = np.array([_break_after(word) for word in words.values])[words.ids]
    conjunction = np.array([tag in _CONJUNCTIONS for tag in tags.values])[tags.ids]
    # strength[i] belongs to the cut just before word i. No piece opens on punctuation.
    strength = np.where(after > 0, -1, np.roll(after, 1) + conjunction)
    if sentences.respected is not None:
        for start, end in sentences.respected.tolist():
            strength[start + 1 : end] -= _INSIDE_RESPECTED
    lengths = []
    for start, end in zip(sentences.offsets[:-1], sentences.offsets[1:], strict=True):
        while end - start > max_length:
            last = start + max_length
            window = strength[start + max(max_length // 4, 1) : last + 1]
            cut = last - int(window[::-1].argmax())
            lengths.append(cut - start)
            start = cut
        lengths.append(end - start)
    return np.array(lengths, np.int32)
