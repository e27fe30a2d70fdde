"""Which spans cross which brackets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def crossing(spans: Sequence[Any], brackets: Sequence[Any]) -> NDArray[np.bool_]:
    """For each span, whether it overlaps a bracket with neither inside the other.

    >>> crossing([(0, 2), (1, 3), (0, 3)], [(1, 3)]).tolist()
    [True, False, False]
    """
    if not spans:
        return np.zeros(0, bool)
    starts, ends = np.array([span[:2] for span in spans]).T
    size = max(span[1] for span in (*spans, *brackets)) + 1
    # Of the brackets that open or close at a point inside a span, the longest decides.
    last_end, first_start = [0] * size, [size] * size
    for start, end, *_ in brackets:
        last_end[start] = max(last_end[start], end)
        first_start[end] = min(first_start[end], start)
    inside = np.column_stack([starts + 1, ends]).ravel()
    leaves = np.maximum.reduceat(last_end, inside)[::2] > ends
    enters = np.minimum.reduceat(first_start, inside)[::2] < starts
    return (ends - starts > 1) & (leaves | enters)
