"""Which spans cross which brackets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Spans = Sequence[Any] | NDArray


def _columns(spans: Spans) -> NDArray:
    pairs = spans if isinstance(spans, np.ndarray) else [span[:2] for span in spans]
    return np.asarray(pairs, int).reshape(-1, 2).T


def crossing(spans: Spans, brackets: Spans) -> NDArray[np.bool_]:
    """For each span, whether it overlaps a bracket with neither inside the other.

    >>> crossing([(0, 2), (1, 3), (0, 3)], [(1, 3)]).tolist()
    [True, False, False]
    """
    (starts, ends), (firsts, stops) = _columns(spans), _columns(brackets)
    if not len(starts):
        return np.zeros(0, bool)
    size = max(ends.max(), stops.max(initial=0)) + 1
    # Of the brackets that open or close at a point inside a span, the longest decides.
    last_end, first_start = np.zeros(size, int), np.full(size, size)
    np.maximum.at(last_end, firsts, stops)
    np.minimum.at(first_start, stops, firsts)
    inside = np.column_stack([starts + 1, ends]).ravel()
    leaves = np.maximum.reduceat(last_end, inside)[::2] > ends
    enters = np.minimum.reduceat(first_start, inside)[::2] < starts
    return (ends - starts > 1) & (leaves | enters)
