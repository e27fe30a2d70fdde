"""What a context model hands to the chart, and the bound on the chart's work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Flags, Floats, Ints
from ..ragged import offsets_of, ranks_within

#: In units of `_work`. A sentence of 60 words may have all its cells open.
_WORK_A_SENTENCE, _WORK_A_WORD = 80_000, 60
_SHRINK = 0.8


class RuleBonuses(NamedTuple):
    """Sparse extra scores: row `r` has the entries from `offsets[r]` to the next offset."""

    offsets: Array
    rules: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Cells:
    """The open cells of a batch, of two words or more, sorted by start and then end.

    A node scores its cell's `span_scores`, plus its category's entry in the
    cell's row of `rule_scores` or `hypothesis_scores`, plus its rule's weight and
    bonus. A score of minus infinity closes a category.
    """

    starts: Array
    ends: Array
    span_scores: Array
    rows: Array
    rule_scores: Array
    hypothesis_scores: Array
    bonuses: RuleBonuses | None
    #: For each cell, the log-odds that it is a bracket.
    log_odds: Array
    #: For each row, log P(category | context).
    category_fit: Array
    #: For each cell, whether a tree must have it. Of two that cross, the first counts.
    required: Array | None = None


def _spans_by_start(lengths: Array) -> Array:
    return lengths.repeat(lengths) - ranks_within(lengths) - 1


def all_spans(lengths: Array) -> tuple[Array, Array]:
    """The starts and ends of every span of two words or more, in the order of `Cells`."""
    longer = _spans_by_start(lengths)
    starts = np.repeat(np.arange(len(longer)), longer)
    return starts.astype(np.int32), (starts + ranks_within(longer) + 2).astype(np.int32)


def span_index(lengths: Array, starts: Array, ends: Array) -> Array:
    """Where spans stand in `all_spans`."""
    return offsets_of(_spans_by_start(lengths))[starts] + ends - starts - 2


def _work(starts: Ints, ends: Ints, length: int) -> int:
    """From each start, the chart combines with every word and cell up to its last open end."""
    reach = np.arange(length)
    np.maximum.at(reach, starts, ends)
    before = np.append(0, np.cumsum(1 + np.bincount(starts, minlength=length)))
    return int((before[reach] - before[:-1]).sum())


def affordable(offsets: Ints, starts: Ints, ends: Ints, log_odds: Floats) -> Flags:
    """(cells,): which stay open. A whole sentence always does.

    Long cells cost the most, so of two with equal odds the shorter stays.
    """
    kept, n_words = np.ones(len(starts), bool), int(offsets[-1])
    if n_words * (n_words + len(starts)) <= _WORK_A_SENTENCE:
        return kept
    bounds = starts.searchsorted(offsets)
    lengths = (offsets[1:] - offsets[:-1]).astype(np.int64)
    budgets = _WORK_A_SENTENCE + _WORK_A_WORD * lengths
    for sentence in (lengths * (lengths + bounds[1:] - bounds[:-1]) > budgets).nonzero()[0]:
        cells, length = slice(*bounds[sentence : sentence + 2]), int(lengths[sentence])
        own_starts, own_ends = starts[cells] - offsets[sentence], ends[cells] - offsets[sentence]
        sizes = own_ends - own_starts
        promise = np.where(sizes == length, np.inf, log_odds[cells] - np.log(sizes))
        best = np.argsort(-promise, kind="stable")
        while _work(own_starts[best], own_ends[best], length) > budgets[sentence]:
            best = best[: int(_SHRINK * len(best))]
        kept[cells] = np.bincount(best, minlength=len(sizes))
    return kept
