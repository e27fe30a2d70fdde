"""The odds that a span is a bracket, from the tags on both sides of its two ends."""

import numpy as np

from ..arrays import Array
from ..chart.cells import all_spans, span_index
from ..induction.contexts import TagText
from ..maths import sigmoid

N_TABLES = 5
_MAX_COLUMNS = 65_521  # a prime, into which the pairs of a huge tag set are folded
_MAX_SPANS = 3_000_000
_MAX_LENGTH = 150
_SWEEPS = 8
_PENALTY = 1.0


def table_shape(n_tags: int) -> tuple[int, int]:
    return N_TABLES, min(max(n_tags**2, 64), _MAX_COLUMNS)


def _features(text: TagText, starts: Array, ends: Array) -> list[Array]:
    before, first = text.before[starts], text.tag_ids[starts]
    last, after = text.tag_ids[ends - 1], text.after[ends - 1]
    pairs = [(before, first), (last, after), (before, after), (first, last)]
    columns = table_shape(text.n_tags)[1]
    features = [(a.astype(np.int64) * text.n_tags + b) % columns for a, b in pairs]
    return [*features, np.minimum(ends - starts, 63).astype(np.int64)]


def log_odds(tables: Array, text: TagText, starts: Array, ends: Array) -> Array:
    features = _features(text, starts, ends)
    return np.sum([table[f] for table, f in zip(tables, features, strict=True)], axis=0)


def fit_tables(text: TagText, starts: Array, ends: Array) -> Array:
    """Logistic regression on a text's brackets, by a Newton step on one table at a time."""
    lengths = text.lengths.astype(np.int64)
    usable = lengths <= max(_MAX_LENGTH, lengths.min())
    stride = 1 + int((lengths[usable] ** 2).sum() // 2 // _MAX_SPANS)
    chosen = usable & ((np.cumsum(usable) - 1) % stride == 0)
    words = np.repeat(chosen, lengths)
    sample = text.chosen(chosen)
    features = _features(sample, *all_spans(sample.lengths))
    kept, renumbered = words[starts], np.cumsum(words)
    starts, ends = renumbered[starts[kept]] - 1, renumbered[ends[kept] - 1]
    truth = np.zeros(len(features[0]), np.float32)
    truth[span_index(sample.lengths, starts, ends)] = 1
    tables = np.zeros(table_shape(text.n_tags), np.float32)
    tables[-1] = start = np.log((truth.sum() + 1) / (len(truth) - truth.sum() + 1))
    odds = np.full(len(truth), start, np.float32)
    for _ in range(_SWEEPS):
        for table, feature in zip(tables, features, strict=True):
            predicted = sigmoid(odds)
            slope = np.bincount(feature, truth - predicted, len(table)) - _PENALTY * table
            curve = np.bincount(feature, predicted * (1 - predicted), len(table)) + _PENALTY
            step = np.clip(slope / curve, -1.5, 1.5).astype(np.float32)
            table += step
            odds += step[feature]
    return tables
