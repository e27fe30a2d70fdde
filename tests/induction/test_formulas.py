"""Each formula on a case that can be worked out on paper."""

from math import log, log2

import numpy as np
from pytest import approx

from spacy_gramind.context.tags import backed_off, joint_probability
from spacy_gramind.grammar.grammar import Merge
from spacy_gramind.induction import similarity
from spacy_gramind.induction.clustering import entropy_stop, groups_after
from spacy_gramind.induction.contexts import TagText, select_contexts
from spacy_gramind.induction.sequences import frequent_sequences, k_means, mutual_information


def test_contexts_use_a_boundary_at_both_ends():
    text = TagText(np.array([2, 3, 4, 2]), np.array([3, 1]), 10)
    assert text.contexts(np.array([0, 1, 1, 3]), np.array([2, 2, 3, 4])).tolist() == [4, 24, 20, 0]


def test_smoothing():
    p = similarity.smoothed(np.array([3.0, 1, 0, 0]), np.array(4.0), n_tags=2, weight=0.6)
    assert p == approx([0.55, 0.25, 0.1, 0.1])


def test_divergence():
    assert similarity.divergence(np.array([0.8, 0.2]), np.array([0.2, 0.8])) == approx(2.4)
    assert similarity.size_weight(np.array(8), np.array(8)) == approx(2)


def test_bayesian_self_containment():
    counts = np.array([[2.0, 0], [1, 1]])  # P(e) is 3/4 and 1/4
    overlap, totals = similarity.context_overlap(counts), counts.sum(axis=1)
    assert similarity.log_self_containment(overlap, totals, [0]) == approx(log(4 / 3))
    assert similarity.log_self_containment(overlap, totals, [1]) == approx(log(1 / 3 + 1))
    assert similarity.log_self_containment(overlap, totals, [0, 1]) == approx(0)


def test_differential_entropy():
    assert similarity.differential_entropy(np.array([2.0, 0]), np.array([0, 2.0]), 8) == approx(0.5)
    assert similarity.differential_entropy(np.array([1.0, 1]), np.array([3.0, 3]), 8) == approx(0)
    assert similarity.entropy(np.ones(3)) == approx(log2(3))


def test_the_stop_comes_before_the_first_peak():
    merges = [Merge(0, 2, 0.01), Merge(1, 3, 0.5), Merge(4, 5, 0.02)]
    assert groups_after(merges, 4, entropy_stop(merges, 0.12)) == [0, 1, 0, 2]


def test_context_selection():
    counts = np.array([[2.0, 20, 8, 1], [0, 0, 0, 1]])  # variances 1, 100, 16 and 0
    assert select_contexts(counts, "variance").tolist() == [1, 2]
    assert select_contexts(counts, 3).tolist() == [1, 2, 0]


def test_rule_probabilities():
    assert joint_probability(np.array(2), 10, 50, 0.95) == approx(0.19 + 0.001)
    assert backed_off(np.array(3), np.array(4), np.array(0.25), 4) == approx(0.5)


def test_mutual_information_with_its_bias_correction():
    assert mutual_information(np.array([[50.0, 0], [0, 50]])) == approx(log(2) + 1 / 200)
    assert mutual_information(np.full((2, 2), 25.0)) == approx(-1 / 200)


def test_frequent_sequences_stop_at_boundaries():
    tags = np.array([0, 1, 2, 0, 1, 2, 2, 0], np.int32)
    found = frequent_sequences(tags, np.arange(8), tags, 3, cutoff=2, longest=3)
    assert dict(zip(found.symbols, found.counts, strict=True)) == {(1,): 2, (2,): 3, (1, 2): 2}
    assert found.contexts[2].nonzero()[0].tolist() == [0, 2]


def test_k_means_groups_by_distribution_and_not_by_size():
    clusters = k_means(np.array([[90.0, 10], [1, 9], [8, 1], [20, 80]]), 2)
    assert clusters[0] == clusters[2] != clusters[1] == clusters[3]
