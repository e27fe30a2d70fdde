"""Bound the chart's work on a sentence, by closing its least promising cells."""

import numpy as np

from ..arrays import Flags, Floats, Ints

#: In units of `_work`. A sentence of 60 words may have all its cells open.
_WORK_A_SENTENCE, _WORK_A_WORD = 80_000, 60
_SHRINK = 0.8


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
    kept, bounds = np.ones(len(starts), bool), starts.searchsorted(offsets)
    lengths = np.diff(offsets).astype(np.int64)
    budgets = _WORK_A_SENTENCE + _WORK_A_WORD * lengths
    for sentence in np.flatnonzero(lengths * (lengths + np.diff(bounds)) > budgets):
        cells, length = slice(*bounds[sentence : sentence + 2]), int(lengths[sentence])
        own_starts, own_ends = starts[cells] - offsets[sentence], ends[cells] - offsets[sentence]
        sizes = own_ends - own_starts
        promise = np.where(sizes == length, np.inf, log_odds[cells] - np.log(sizes))
        best = np.argsort(-promise, kind="stable")
        while _work(own_starts[best], own_ends[best], length) > budgets[sentence]:
            best = best[: int(_SHRINK * len(best))]
        kept[cells] = np.bincount(best, minlength=len(sizes))
    return kept
