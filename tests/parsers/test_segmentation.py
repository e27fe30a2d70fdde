from functools import cache
from math import log

import numpy as np
import pytest

from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.induction.contexts import TagText, read_tag_text
from spacy_gramind.parsers.segmentation import (
    NGrams,
    SegmentationSettings,
    count_trigrams,
    train_segmentation,
)
from spacy_gramind.parsers.segmentation_cky import SegmentationChart


def test_equations_9_and_10():
    # "0 1 2 0 1 1 0": each pair count is 0.1 more than was seen.
    ngrams = NGrams(count_trigrams(TagText(np.array([1, 2, 1, 1]), np.array([2, 2]), 3)), 3, 0.5)
    assert np.exp(ngrams.trigram[0, 1, 2]) == pytest.approx(0.5 / 2.1 + 0.5 * 1.1 / 3.3)
    expected = 0.25 * (1 / (2.1 * 1.3) + 1 / (3.3 * 1.1)) + 0.5 * 1.1 / (3.3 * 1.3)
    assert ngrams.association(0, 1, 2, 0) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_cky_against_the_papers_recursion(seed):
    rng = np.random.default_rng(seed)
    ngrams = NGrams(count_trigrams(TagText(rng.integers(1, 5, 300), np.full(30, 10), 5)), 5, 0.4)
    size = int(rng.integers(2, 10))
    tags, words = rng.integers(1, 5, size).astype("i4"), rng.integers(0, 5, (2, 5)).astype("i4")
    pairs = rng.normal(size=(size, size)).astype("f")

    def phrase(i, j):
        row = [words[0, tags[i]], *tags[i:j], words[1, tags[j - 1]]]
        trigrams = sum(ngrams.trigram[tuple(row[k : k + 3])] for k in range(len(row) - 2))
        return ngrams.unigram[row[0]] + ngrams.bigram[row[0], row[1]] + trigrams

    def modification(word, i, j):
        if j - i == 1:
            return pairs[word, i]
        return log(0.6) + max(
            modification(word, i, split(i, j)), modification(word, split(i, j), j)
        )

    @cache
    def split(i, j):
        return max(
            range(i + 1, j), key=lambda k: phrase(i, k) + phrase(k, j) + modification(k - 1, k, j)
        )

    def nodes(i, j):
        return [[i, j], *nodes(i, split(i, j)), *nodes(split(i, j), j)] if j - i > 1 else []

    chart = SegmentationChart(ngrams, tags, np.array([0, size], "i4"), pairs.ravel(), log(0.6))
    assert chart.parse(words).tolist() == nodes(0, size)


def test_hill_climbing_helps_and_is_seeded(starter):
    text, settings = read_tag_text(starter, 150), SegmentationSettings(generations=2)
    plain, climbed, again = (
        train_segmentation(*text, (), brackets, settings)
        for brackets in ([], starter[:60], starter[:60])
    )
    f1 = [
        total(compare_all(starter[60:], p.parse_trees(starter[60:]))).unlabelled[2]
        for p in (plain, climbed)
    ]
    assert not plain.words.any()
    assert (climbed.words == again.words).all()
    assert f1[1] > f1[0] + 10
