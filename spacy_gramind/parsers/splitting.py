"""Cut overlong sentences at their likeliest breaks."""

import unicodedata

import numpy as np

from ..arrays import Array
from ..trees.sentences import Sentences

_STOPS = ".!?…。！？؟।"
_PAUSES = ";:；：—"
_COMMAS = ",、，،"
_INSIDE_RESPECTED = 100
_CONJUNCTIONS = frozenset({"CC", "CCONJ"})


def _break_after(word: str) -> int:
    """How strongly a word suggests that a clause ends with it."""
    for strength, marks in ((8, _STOPS), (6, _PAUSES), (4, _COMMAS)):
        if not word.strip(marks):
            return strength
    return 2 * (unicodedata.category(word[0]) in ("Pe", "Pf", "Pd"))


def piece_lengths(sentences: Sentences, max_length: int) -> Array:
    """The lengths of the sentences, with each overlong one replaced by its pieces."""
    if sentences.lengths.max(initial=0) <= max_length:
        return sentences.lengths
    words, tags = sentences.words, sentences.tags
    after = np.array([_break_after(word) for word in words.values])[words.ids]
    conjunction = np.array([tag in _CONJUNCTIONS for tag in tags.values])[tags.ids]
    # strength[i] belongs to the cut just before word i. No piece opens on punctuation.
    strength = np.where(after > 0, -1, np.roll(after, 1) + conjunction)
    for start, end in () if sentences.respected is None else sentences.respected.tolist():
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
