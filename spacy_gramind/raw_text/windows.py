"""The runs of words that our encoder reads for a tagger or a sentence splitter.

A known sentence is read by itself. Other text is cut where its own words suggest, and each piece
is read with some words around it. No cut is counted from the Doc's start, so a sentence gets the
same states wherever it stands.
"""

from typing import NamedTuple

import numpy as np

from ..annotation.words import DocWords
from ..arrays import Flags, Ints, ranks_within
from .typed import FINAL_MARKS

_BEFORE, _AFTER, _LONGEST = 14, 6, 400


class Windows(NamedTuple):
    #: (rows,): the position of each word that is read, with the windows end to end.
    words: Ints
    #: (windows,)
    lengths: Ints
    #: (rows,): whether the row is the word's own, and not just context. Each word has one.
    is_own: Flags


def windows_of(words: DocWords) -> Windows:
    sentence_ids, n_words = words.sentence_ids, len(words)
    is_start = np.diff(sentence_ids, prepend=-1) > 0
    starts = np.append(np.flatnonzero(is_start), n_words)
    is_final = np.array([word.endswith(FINAL_MARKS) for word in words.words.values], bool)
    is_open = np.bincount(sentence_ids, words.is_undecided & ~is_start)[sentence_ids] > 0
    suggested = np.roll(is_final[words.words.ids], 1) | (words.breaks_before() > 0)
    runs = np.diff(np.flatnonzero(is_start | (is_open & suggested)), append=n_words)
    firsts = np.flatnonzero(ranks_within(runs) % _LONGEST == 0)
    stops, sentences = np.append(firsts[1:], n_words), np.searchsorted(starts, firsts, "right")
    lows = np.maximum(firsts - _BEFORE, starts[sentences - 1])
    lengths = np.minimum(stops + _AFTER, starts[sentences]) - lows
    read = np.repeat(lows, lengths) + ranks_within(lengths)
    is_own = (read >= np.repeat(firsts, lengths)) & (read < np.repeat(stops, lengths))
    return Windows(read, lengths.astype(np.int32), is_own)
