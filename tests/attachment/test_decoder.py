"""The decoder gives a projective tree in which each phrase has one head."""

from itertools import product

import numpy as np
import pytest
from thinc.api import Adam

from spacy_gramind.attachment.decoder import best_heads
from spacy_gramind.attachment.network import ArcNetwork, Sizes, learn
from spacy_gramind.dependencies.words import cycle_in


def is_sound(heads, phrases):
    arcs = [sorted((word, head)) for word, head in enumerate(heads) if word != head]
    roots = [word for word, head in enumerate(heads) if word == head]
    return (
        len(roots) == 1
        and cycle_in([-1 if word == head else head for word, head in enumerate(heads)]) is None
        and not any(a < c < b < d for a, b in arcs for c, d in arcs)
        and not any(a < roots[0] < b for a, b in arcs)
        and all(
            sum(not i <= heads[w] < j or heads[w] == w for w in range(i, j)) == 1
            for i, j in phrases
        )
    )


def decoded(vectors, phrases):
    starts, ends = np.array(phrases, int).reshape(-1, 2).T
    offsets = np.array([0, len(vectors)], np.int32)
    found = best_heads(vectors, np.zeros(5, np.float32), offsets, starts, ends)
    return (found + np.arange(len(vectors))).tolist()


def some_phrases(rng, start, end):
    if end - start < 2:
        return []
    cuts = sorted({start, end, *rng.integers(start + 1, end, rng.integers(1, 50))})
    inner = [p for i, j in zip(cuts, cuts[1:], strict=False) for p in some_phrases(rng, i, j)]
    return [(start, end), *inner]


@pytest.mark.parametrize("size", [1, 2, 7, 33, 120])
def test_arcs_agree_with_any_tree(size):
    rng = np.random.default_rng(size)
    for _ in range(5):
        phrases = some_phrases(rng, 0, size)
        assert is_sound(decoded(rng.normal(size=(size, 16)).astype("f"), phrases), phrases)


def test_a_flat_phrase_gets_the_best_tree():
    rng = np.random.default_rng(0)
    sound = [heads for heads in product(range(5), repeat=5) if is_sound(heads, [])]
    for _ in range(20):
        vectors = rng.normal(size=(5, 16)).astype("f")
        scores = vectors[:, :8] @ vectors[:, 8:].T
        assert tuple(decoded(vectors, [])) == max(sound, key=lambda h: scores[range(5), h].sum())


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_odd_scores_and_a_very_flat_phrase(value):
    heads = decoded(np.full((2000, 8), value, "f"), [(0, 2000)])
    assert cycle_in([-1 if word == head else head for word, head in enumerate(heads)]) is None
    assert sum(word == head for word, head in enumerate(heads)) == 1


def test_the_network_learns_what_it_is_shown():
    np.random.seed(0)
    network = ArcNetwork(Sizes(16, 3, 16, 8)).initialize()
    states, offsets = np.random.normal(size=(7, 16)).astype("f"), np.array([0, 3, 7], np.int32)
    distances, relations = np.array([1, 0, -1, 0, 1, -2, -3]), np.array([2, -1, 1, -1, 0, 1, 2])
    optimizer = Adam(0.02)
    for _ in range(100):
        learn(network, states, offsets, distances, relations)
        network.finish_update(optimizer)
    found, names = network.predict((states, offsets, offsets[:-1], offsets[1:]))
    assert found.tolist() == distances.tolist()
    assert names[distances != 0].tolist() == relations[distances != 0].tolist()
