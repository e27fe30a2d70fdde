"""Tag n-grams for the segmentation parser (Inui & Kotani 2001, equations 9 and 10)."""

import numpy as np

from ..arrays import Array, ranks_within
from ..grammar.grammar import BOUNDARY
from ..induction.contexts import TagText

#: Keeps an unseen n-gram from ruling out every split that needs it.
_PSEUDO_COUNT = 0.1


def count_trigrams(text: TagText) -> Array:
    """(n, 4): three tags and their count. One boundary stands between two sentences."""
    padded, n_tags = np.concatenate([text.padded(), [BOUNDARY]]), text.n_tags
    counts = np.bincount((padded[:-2] * n_tags + padded[1:-1]) * n_tags + padded[2:])
    seen = np.flatnonzero(counts)
    return np.column_stack([*np.unravel_index(seen, (n_tags,) * 3), counts[seen]])


class NGrams:
    def __init__(self, trigrams: Array, n_tags: int, weight: float) -> None:
        """`weight` is λ, the share of the trigram in each interpolation."""
        self.counts, self.weight = trigrams, weight
        self.three = np.zeros((n_tags,) * 3)
        self.three[tuple(trigrams[:, :3].T)] = trigrams[:, 3]
        self.two = self.three.sum(axis=2) + _PSEUDO_COUNT
        self.one = self.two.sum(axis=1)
        after_one = self.two / self.one[:, None]
        interpolated = weight * self.three / self.two[..., None] + (1 - weight) * after_one
        #: log P(a), log P(b | a) and log P_int(c | a b).
        self.unigram = np.log(self.one / self.one.sum()).astype(np.float32)
        self.bigram = np.log(after_one).astype(np.float32)
        self.trigram = np.log(interpolated).astype(np.float32)

    def association(self, before: Array, left: Array, right: Array, after: Array) -> Array:
        """Equation 10, for a phrase that ends `before left` and one that begins `right after`."""
        one, two, three = self.one, self.two, self.three
        from_left = three[before, left, right] / (two[before, left] * one[right])
        from_right = three[left, right, after] / (one[left] * two[right, after])
        pair = two[left, right] / (one[left] * one[right])
        return self.weight / 2 * (from_left + from_right) + (1 - self.weight) * pair

    def associations(self, text: TagText) -> Array:
        """The logarithm for each pair of words, as a square table for each sentence."""
        sizes = np.repeat(text.lengths, text.lengths)
        left = np.repeat(np.arange(len(sizes)), sizes)
        right = np.repeat(np.repeat(text.offsets[:-1], text.lengths), sizes) + ranks_within(sizes)
        tags = (text.before[left], text.tag_ids[left], text.tag_ids[right], text.after[right])
        return np.log(self.association(*tags)).astype(np.float32)
