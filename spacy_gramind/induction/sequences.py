"""Frequent sequences, their clustering and the filter on it (Clark 2001, sections 2 to 5)."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array, count_matrix
from ..grammar.grammar import BOUNDARY
from ..maths import entropy_in_nats

_K_MEANS_STEPS = 8
#: Rarer contexts are pooled for clustering, which they barely affect.
_MAX_DIMENSIONS = 500


class Sequences(NamedTuple):
    symbols: list[tuple[int, ...]]
    counts: Array
    #: (sequences, contexts): N(sequence, e).
    contexts: Array
    #: The mean number of words under each.
    lengths: Array


def frequent_sequences(
    symbols: Array, positions: Array, tags: Array, n_tags: int, cutoff: int, longest: int
) -> Sequences:
    """The sequences that occur `cutoff` times or more, and cross no boundary.

    `symbols[i]` starts at `tags[positions[i]]`; both begin and end with a boundary.
    A context is always a pair of tags, however the neighbours have been rewritten.
    """
    width = int(symbols.max()) + 1
    starts = np.flatnonzero(symbols != BOUNDARY).astype(np.int32)
    ids = np.zeros(len(starts), np.int32)
    shorter: list[tuple[int, ...]] = [()]
    found, contexts, words = [], [], []
    for length in range(1, longest + 1):
        keys = ids * width + symbols[starts + length - 1]
        counts = np.bincount(keys, minlength=len(shorter) * width)
        counts[BOUNDARY::width] = 0
        frequent = np.flatnonzero(counts >= cutoff)
        numbers = np.full(len(counts), -1, np.int32)
        numbers[frequent] = np.arange(len(frequent))
        ids = numbers[keys]
        starts, ids = starts[ids >= 0], ids[ids >= 0]
        shorter = [(*shorter[key // width], key % width) for key in frequent.tolist()]
        first, after = positions[starts], positions[starts + length]
        found += shorter
        contexts.append(
            count_matrix(ids, tags[first - 1] * n_tags + tags[after], len(shorter), n_tags**2)
        )
        words.append(np.bincount(ids, after - first, len(shorter)))
    matrix = np.vstack(contexts)
    totals = matrix.sum(axis=1)
    return Sequences(found, totals, matrix, np.concatenate(words) / totals)


def k_means(counts: Array, k: int) -> Array:
    """Each row's cluster, by the L1 distance between the rows' distributions.

    The seeds are taken in turn as the row that is farthest from those before,
    weighted by frequency, so the result depends on no random choice.
    """
    totals = counts.sum(axis=1)
    order = np.argsort(-counts.sum(axis=0), kind="stable")
    points = counts[:, order[:_MAX_DIMENSIONS]] / totals[:, None]
    points = np.column_stack([points, 1 - points.sum(axis=1)])
    seeds, nearest = [], np.full(len(points), 2.0)
    for _ in range(min(k, len(points))):
        seeds.append(int((nearest * np.log1p(totals)).argmax()))
        nearest = np.minimum(nearest, cdist(points[seeds[-1:]], points, "cityblock")[0])
    centres, clusters = points[seeds], np.full(len(points), -1)
    for _ in range(_K_MEANS_STEPS):
        earlier, clusters = clusters, cdist(points, centres, "cityblock").argmin(axis=1)
        if (earlier == clusters).all():
            break
        members = np.unique(clusters)[:, None] == clusters
        centres = members @ points / members.sum(axis=1, keepdims=True)
    return np.unique(clusters, return_inverse=True)[1]


def mutual_information(joint: Array) -> float:
    """Between the rows and columns of a table of counts, in nats.

    The plain estimate is too high on sparse counts, so Miller and Madow's
    correction is taken off.
    """
    total = max(joint.sum(), 1)
    tables = (joint.sum(axis=0), joint.sum(axis=1), joint)
    left, right, both = (
        entropy_in_nats(t) + (np.count_nonzero(t) - 1) / (2 * total) for t in tables
    )
    return float(left + right - both)


def information_by_distance(tags: Array, n_tags: int, longest: int) -> Array:
    """Entry `n` is the mutual information between the tags around any `n` words."""
    starts, values = np.flatnonzero(tags != BOUNDARY), [0.0]
    for length in range(1, longest + 1):
        joint = count_matrix(tags[starts - 1], tags[starts + length], n_tags, n_tags)
        values.append(mutual_information(joint))
        starts = starts[tags[starts + length] != BOUNDARY]
    return np.array(values)


def information_test(
    sequences: Sequences, members: Array, by_distance: Array
) -> tuple[float, float]:
    """A cluster's mutual information between left and right tag, and what its lengths predict."""
    joint = sequences.contexts[members].sum(axis=0)
    side = round(len(joint) ** 0.5)
    expected = np.interp(sequences.lengths[members], np.arange(len(by_distance)), by_distance)
    return mutual_information(joint.reshape(side, side)), float(
        np.average(expected, weights=sequences.counts[members])
    )
