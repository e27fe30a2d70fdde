"""Outside scores over the steps that a chart recorded."""

from libc.math cimport INFINITY

import numpy as np

from ..checks import check, within


def best_through(items, steps, roots):
    """For each step, the score of the best whole tree that takes it."""
    sound = within(steps["head"], 0, len(items)) and within(steps["right"], 0, len(items))
    check(sound and within(steps["left"], -1, len(items)), "steps")
    cdef const int[:] heads = steps["head"], lefts = steps["left"], rights = steps["right"]
    cdef const double[:] weights = steps["weight"], inside = items["score"]
    start = np.full(len(items), -INFINITY)
    start[roots] = 0
    result = np.empty(len(steps))
    cdef double[::1] outside = start, through = result
    cdef Py_ssize_t step
    cdef int left, right
    with nogil:
        # All steps into an item come before the first step out of it.
        for step in range(through.shape[0] - 1, -1, -1):
            left, right = lefts[step], rights[step]
            through[step] = outside[heads[step]] + weights[step] + inside[right]
            if left >= 0:
                through[step] += inside[left]
                outside[left] = max(outside[left], through[step] - inside[left])
            outside[right] = max(outside[right], through[step] - inside[right])
    return result
