"""What the parser reads: a batch of tagged sentences, as arrays."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..ragged import offsets_of
from .crossing import crossing
from .tree import Tree

#: By default, a longer sentence is parsed in pieces.
MAX_LENGTH = 200
#: Taggers disagree about brackets, and the parser treats all pairs alike.
_BRACKET_TAGS = dict.fromkeys("([{", "-LRB-") | dict.fromkeys(")]}", "-RRB-")
#: A tagger that never saw an emoji takes it for a noun. The last two characters join or style them.
_EMOJI, _EMOJI_TAG = re.compile("[\u2600-\u27bf\U0001f000-\U0001faff\u200d\ufe0f]+"), "NFP"


def settled_tags(words: Iterable[str], known_tags: Collection[str]) -> Mapping[str, str]:
    """The tag that a bracket or an emoji must have. Only Penn's tag set has such rules."""
    if "-LRB-" not in known_tags:
        return {}
    candidates = filterfalse(str.isascii, words) if _EMOJI_TAG in known_tags else ()
    return _BRACKET_TAGS | dict.fromkeys(filter(_EMOJI.fullmatch, candidates), _EMOJI_TAG)


def spans_within(spans: Array, start: int, end: int) -> Array:
    """What (n, 2) spans have between two positions, counted from the first."""
    inside = spans.clip(start, end) - start
    return inside[inside[:, 1] - inside[:, 0] > 1]


class Column(NamedTuple):
    """A string for each word, as `values[ids[word]]`, so that each is handled once.

    Some values may be no word's.
    """

    values: Sequence[str]
    ids: Array

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Column":
        numbers: dict[str, int] = {}
        ids = np.array([numbers.setdefault(s, len(numbers)) for s in strings], np.int64)
        return cls(list(numbers), ids)

    def strings(self) -> list[str]:
        return [self.values[i] for i in self.ids.tolist()]

    def sliced(self, start: int, end: int) -> "Column":
        """Return a part of the column. All values stay, so going through those is no quicker."""
        return Column(self.values, self.ids[start:end])


@dataclass(frozen=True, eq=False)
class Sentences:
    """Sentences of one word or more, end to end, without whitespace tokens."""

    words: Column
    tags: Column
    lengths: Array
    #: For an encoder that reads whole documents: its input or its output, and
    #: each word's row in that output.
    documents: Any = None
    rows: Array | None = None
    #: (n, 2): the start and end of each span that no phrase may cross. Each is in one sentence.
    respected: Array | None = None

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> "Sentences":
        return cls(
            Column.of(word for tree in trees for word in tree.words),
            Column.of(tag for tree in trees for tag in tree.tags),
            np.array([len(tree.words) for tree in trees], np.int32),
        )

    @cached_property
    def offsets(self) -> Array:
        return offsets_of(self.lengths)

    def with_settled_tags(self, known_tags: Collection[str]) -> "Sentences":
        """The same, with the tags of `settled_tags`."""
        wanted = settled_tags(self.words.values, known_tags)
        if wanted.keys().isdisjoint(self.words.values):
            return self
        added = {tag: n for n, tag in enumerate(sorted({*wanted.values()}), len(self.tags.values))}
        numbers = {word: added[tag] for word, tag in wanted.items()}
        settled = np.array([numbers.get(word, -1) for word in self.words.values])[self.words.ids]
        ids = np.where(settled < 0, self.tags.ids, settled)
        return replace(self, tags=Column([*self.tags.values, *added], ids))

    def sliced(self, first: int, stop: int) -> "Sentences":
        """The sentences from `first` up to `stop`."""
        start, end = self.offsets[[first, stop]].tolist()
        return Sentences(
            self.words.sliced(start, end),
            self.tags.sliced(start, end),
            self.lengths[first:stop],
            self.documents,
            None if self.rows is None else self.rows[start:end],
            None if self.respected is None else spans_within(self.respected, start, end),
        )

    def chosen(self, kept: Array) -> "Sentences":
        """The sentences that a mask picks, without their respected spans."""
        words = np.repeat(kept, self.lengths)
        columns = (Column(values, ids[words]) for values, ids in (self.words, self.tags))
        rows = None if self.rows is None else self.rows[words]
        return Sentences(next(columns), next(columns), self.lengths[kept], self.documents, rows)

    def crosses_respected(self, starts: Array, ends: Array) -> Array:
        """For each of some spans, whether its cell stays closed. A whole sentence's never does."""
        if self.respected is None:
            return np.zeros(len(starts), bool)
        is_whole = ends - starts == np.repeat(self.lengths, self.lengths)[starts]
        return crossing(np.column_stack([starts, ends]), self.respected) & ~is_whole

    def batches(self, size: int) -> Iterator[tuple[int, "Sentences"]]:
        """Runs of sentences of about `size` words, each with its first word's position."""
        if self.offsets[-1] <= size:
            yield 0, self
            return
        first = 0
        while first < len(self.lengths):
            start = int(self.offsets[first])
            stop = min(int(np.searchsorted(self.offsets, start + size)), len(self.lengths))
            yield start, self.sliced(first, stop)
            first = stop
