"""The segmentation parser, which needs no grammar (Inui & Kotani 2001)."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..checks import checked_table, require
from ..context import bracket_odds
from ..context.labels import category_table
from ..errors import GramindError
from ..grammar.grammar import BOUNDARY, SPECIAL_TAGS, UNKNOWN
from ..induction.contexts import TagText
from ..maths import sigmoid
from ..ragged import ranks_within
from ..trees.sentences import Sentences
from ..trees.tree import PUNCTUATION, Tree
from .base import Parser
from .parses import Phrases
from .segmentation_cky import SegmentationChart

#: The trigram tables are dense, so rarer tags count as unknown.
MAX_TAGS = 150
#: Longer sentences cost much and fit little more.
_MAX_CLIMBING_LENGTH = 60
_SAMPLE_WORDS = 100_000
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


@dataclass(frozen=True)
class SegmentationSettings:
    """The defaults measure best on GUM and Keyaki dev."""

    #: λ, the weight of trigrams against bigrams.
    trigram_weight: float = 0.3
    #: α, by which an association is discounted for each level down.
    depth_discount: float = 0.5
    #: Hill climbing stops earlier if a generation finds nothing.
    generations: int = 5
    seed: int = 0

    def __post_init__(self) -> None:
        if not (0 <= self.trigram_weight < 1 and 0 < self.depth_discount <= 1):
            raise GramindError(
                "trigram_weight is from 0 to below 1, and depth_discount above 0 to 1"
            )


def _chart(ngrams: NGrams, text: TagText, settings: SegmentationSettings) -> SegmentationChart:
    discount = np.log(settings.depth_discount)
    return SegmentationChart(
        ngrams, text.tag_ids, text.offsets, ngrams.associations(text), discount
    )


class SegmentationParser(Parser):
    """A parser without a grammar, whose trees are binary and labelled X throughout."""

    def __init__(
        self,
        tags: Sequence[str],
        ngrams: NGrams,
        words: Array,
        odds: Array,
        settings: SegmentationSettings,
    ) -> None:
        """`words` is (2, tags): the segmentation word before and after a phrase's outer tags."""
        self.tags, self.ngrams, self.words, self.odds = tuple(tags), ngrams, words, odds
        self.settings, self.chain_table = settings, category_table(())
        self.known_tags = self._tag_ids = {tag: i for i, tag in enumerate(tags) if i > UNKNOWN}

    def phrases(self, sentences: Sentences) -> Phrases:
        text = TagText.numbered(sentences, self._tag_ids)
        starts, ends = _chart(self.ngrams, text, self.settings).parse(self.words).T
        confidence = sigmoid(bracket_odds.log_odds(self.odds, text, starts, ends))
        confidence[text.contexts(starts, ends) == BOUNDARY] = 1
        alone = text.offsets[:-1][text.lengths == 1]
        starts, ends = np.append(starts, alone), np.append(ends, alone + 1)
        chain_ids = np.full(len(starts), self.chain_table.root)
        return Phrases.plain(starts, ends, chain_ids, np.append(confidence, np.ones(len(alone))))

    def to_dict(self) -> dict[str, Any]:
        return {
            "tags": self.tags,
            "trigrams": self.ngrams.counts.astype(np.int32),
            "words": self.words,
            "odds": self.odds,
            "settings": asdict(self.settings),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "SegmentationParser":
        tags, settings = tuple(stored["tags"]), SegmentationSettings(**stored["settings"])
        size = len(tags)
        require(tags[:2] == SPECIAL_TAGS and size <= MAX_TAGS + 2, "tags")
        trigrams = checked_table(stored["trigrams"], (size, size, size, 2**31), "trigrams")
        words = checked_table(stored["words"], (size,) * size, "segmentation words")
        odds = np.asarray(stored["odds"], np.float32)
        require(len(words) == 2 and odds.shape == bracket_odds.table_shape(size), "tables")
        ngrams = NGrams(trigrams, size, settings.trigram_weight)
        return cls(tags, ngrams, words.astype(np.int32), odds, settings)


def _gold_spans(trees: Sequence[Tree], marks: Collection[str]) -> tuple[Array, Array]:
    """The arrays that `SegmentationChart.matches` scores against."""
    counts = np.array([tag not in marks for tree in trees for tag in tree.tags])
    counted = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    tables, offset = [], 0
    for tree in trees:
        length = len(tree.words)
        position = counted[offset : offset + length + 1] - counted[offset]
        is_bracket = np.zeros((length + 1, length + 1), np.uint8)
        for start, end, _ in tree.brackets:
            is_bracket[position[start], position[end]] = 1
        tables.append(is_bracket[np.ix_(position[:-1], position[1:])].ravel())
        offset += length
    return counted, np.concatenate(tables)


def _with_word(words: Array, side: int, tag: int, word: int) -> Array:
    """A copy in which one tag has another segmentation word on one side."""
    changed = words.copy()
    changed[side, tag] = word
    return changed


def climb(
    ngrams: NGrams,
    trees: Sequence[Tree],
    tags: Sequence[str],
    marks: Collection[str],
    settings: SegmentationSettings,
    progress: Callable[[Any], Iterable[int]] = iter,
) -> Array:
    """Algorithm 3: change one segmentation word at a time, while more brackets are found."""
    words = np.full((2, len(tags)), BOUNDARY, np.int32)
    trees = [tree for tree in trees if 2 < len(tree.words) <= _MAX_CLIMBING_LENGTH]
    if not trees:
        return words
    text = TagText.of(trees, tags)
    chart, gold = _chart(ngrams, text, settings), _gold_spans(trees, {*marks, *PUNCTUATION})
    owners = np.repeat(np.arange(len(trees), dtype=np.int32), text.lengths)
    random = np.random.default_rng(settings.seed)
    for _ in range(settings.generations):
        before = words.copy()
        for choice in progress(random.permutation(words.size).tolist()):
            side, tag = divmod(choice, len(tags))
            affected = np.unique(owners[text.tag_ids == tag])
            scores = [
                chart.matches(_with_word(words, side, tag, candidate), affected, *gold)
                for candidate in range(len(tags))
            ]
            if max(scores) > scores[words[side, tag]]:
                words[side, tag] = np.argmax(scores)
        if (words == before).all():
            break
    return words


def train_segmentation(
    text: TagText,
    tags: Sequence[str],
    marks: Collection[str],
    brackets: Sequence[Tree],
    settings: SegmentationSettings,
    progress: Callable[[Any], Iterable[int]] = iter,
) -> SegmentationParser:
    """Count n-grams in `text`, and choose the segmentation words on `brackets`, if any."""
    known = [tag in tags for tree in brackets for tag in tree.tags]
    if sum(known) < len(known) / 2:
        raise GramindError("Most tags of the bracketed sentences do not occur in the tagged text")
    ngrams = NGrams(count_trigrams(text), len(tags), settings.trigram_weight)
    words = climb(ngrams, brackets, tags, marks, settings, progress)
    # Confidence says how regularly the parser itself makes a bracket in such a place.
    sample = text.sample(_SAMPLE_WORDS, _MAX_CLIMBING_LENGTH)
    odds = bracket_odds.fit_tables(sample, *_chart(ngrams, sample, settings).parse(words).T)
    return SegmentationParser(tags, ngrams, words, odds, settings)
