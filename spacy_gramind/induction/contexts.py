"""A corpus as flat arrays, and the counting of contexts in it."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..errors import GramindError
from ..grammar.grammar import BOUNDARY, SPECIAL_TAGS, UNKNOWN
from ..ragged import offsets_of
from ..trees.sentences import Sentences
from ..trees.tree import Tree


@dataclass(frozen=True, eq=False)
class TagText:
    """Sentences of tag ids, end to end. Positions run through all of them."""

    tag_ids: Array
    lengths: Array
    n_tags: int

    @classmethod
    def of(cls, trees: Sequence[Tree], tags: Sequence[str]) -> "TagText":
        ids = {tag: i for i, tag in enumerate(tags) if i > UNKNOWN}
        flat = (ids.get(tag, UNKNOWN) for tree in trees for tag in tree.tags)
        lengths = np.array([len(tree.words) for tree in trees], np.int32)
        return cls(np.fromiter(flat, np.int32), lengths, len(tags))

    @classmethod
    def numbered(cls, sentences: Sentences, numbers: Mapping[str, int]) -> "TagText":
        """A batch's tags by their numbers, which follow those of the special tags."""
        tags = sentences.tags
        tag_ids = np.array([numbers.get(tag, UNKNOWN) for tag in tags.values], np.int32)
        return cls(tag_ids[tags.ids], sentences.lengths, len(SPECIAL_TAGS) + len(numbers))

    @cached_property
    def offsets(self) -> Array:
        return offsets_of(self.lengths)

    @cached_property
    def before(self) -> Array:
        """The tag before each word."""
        tags = np.roll(self.tag_ids, 1)
        tags[self.offsets[:-1]] = BOUNDARY
        return tags

    @cached_property
    def after(self) -> Array:
        """The tag after each word."""
        tags = np.roll(self.tag_ids, -1)
        tags[self.offsets[1:] - 1] = BOUNDARY
        return tags

    def contexts(self, starts: Array, ends: Array) -> Array:
        """The context of each span: the tags just before and after it, as one number."""
        return self.before[starts].astype(np.int64) * self.n_tags + self.after[ends - 1]

    def chosen(self, sentences: Array) -> "TagText":
        """The sentences that a boolean mask picks."""
        return TagText(
            self.tag_ids[np.repeat(sentences, self.lengths)], self.lengths[sentences], self.n_tags
        )

    def sample(self, words: int, longest: int) -> "TagText":
        """About so many words, in sentences from all over the text that are not too long."""
        usable = self.lengths <= max(longest, self.lengths.min())
        stride = 1 + int(self.lengths[usable].sum()) // words
        return self.chosen(usable & ((np.cumsum(usable) - 1) % stride == 0))

    def strings(self, tags: Sequence[str]) -> list[tuple[str, ...]]:
        """Each sentence's tags."""
        flat = [tags[tag] for tag in self.tag_ids.tolist()]
        return [tuple(flat[i:j]) for i, j in pairwise(self.offsets.tolist())]

    def padded(self) -> Array:
        """The tags with one boundary symbol around every sentence."""
        return np.insert(self.tag_ids, self.offsets, BOUNDARY)


def tag_inventory(trees: Sequence[Tree]) -> tuple[str, ...]:
    return (*SPECIAL_TAGS, *sorted({tag for tree in trees for tag in tree.tags}))


def read_tag_text(sentences: Iterable[Tree], max_tags: int) -> tuple[TagText, tuple[str, ...]]:
    """A stream of sentences as numbers alone, with the commonest tags as its inventory."""
    numbers: dict[str, int] = {}
    flat, lengths = array("i"), array("i")
    for sentence in sentences:
        flat.extend([numbers.setdefault(tag, len(numbers)) for tag in sentence.tags])
        lengths.append(len(sentence.tags))
    if not flat:
        raise GramindError("The input holds no tagged sentences")
    counts = np.bincount(flat)
    commonest = sorted(numbers, key=lambda tag: (-counts[numbers[tag]], tag))[:max_tags]
    tags = (*SPECIAL_TAGS, *sorted(commonest))
    ids = np.full(len(numbers), UNKNOWN, np.int32)
    ids[[numbers[tag] for tag in tags[2:]]] = np.arange(2, len(tags))
    return TagText(ids[flat], np.array(lengths, np.int32), len(tags)), tags


def context_variance(counts: Array) -> Array:
    """The variance of N(label, e) over the labels, for each context e."""
    return counts.var(axis=0)


def select_contexts(counts: Array, selection: str | int) -> Array:
    """The columns of `counts` to cluster on (Theeramunkong & Okumura 1997, section 5.2).

    `selection` is "all", a number of contexts to take by variance, or "variance":
    take them while their variance exceeds a tenth of the mean of those taken.
    """
    if selection == "all":
        return np.arange(counts.shape[1])
    variance = context_variance(counts)
    order = np.argsort(-variance, kind="stable")
    if isinstance(selection, int):
        return order[:selection]
    ranked = variance[order]
    mean_so_far = np.cumsum(ranked) / np.arange(1, len(ranked) + 1)
    refused = np.flatnonzero(ranked[1:] <= 0.1 * mean_so_far[:-1])
    return order[: refused[0] + 1] if len(refused) else order
