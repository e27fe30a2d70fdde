"""Outside scores over the steps that a chart recorded."""

from libc.math cimport INFINITY

import numpy as np

from ..checks import check
from ..ragged import within


cdef struct Value:  # of a tree or a part of one; fewer counted hypotheses come first
    int counted
    double score

VALUE = np.dtype([("counted", "i4"), ("score", "f8")], align=True)
#: More hypotheses than any tree has.
cdef int UNREACHED = 1 << 28


cdef inline void offer(Value* best, Value whole, int counted, double score) noexcept nogil:
    """Take a whole tree less one item's inside, if that beats the item's outside so far."""
    cdef Value rest = Value(whole.counted - counted, whole.score - score)
    if rest.score > best.score if rest.counted == best.counted else rest.counted < best.counted:
        best[0] = rest


def best_through(items, steps, roots):
    """(steps,) with the fields `counted` and `score`: the best whole tree that takes each step.

    The score is minus infinity for a step that is in no whole tree.
    """
    sound = within(steps["head"], 0, len(items)) and within(steps["right"], 0, len(items))
    check(sound and within(steps["left"], -1, len(items)), "steps")
    cdef const int[:] heads = steps["head"], lefts = steps["left"], rights = steps["right"]
    cdef const int[:] own_count = steps["counted"], inside_count = items["counted"]
    cdef const double[:] weights = steps["weight"], inside = items["score"]
    start, result = np.empty(len(items), VALUE), np.empty(len(steps), VALUE)
    start[:] = result[:] = UNREACHED, -INFINITY
    start[roots] = 0, 0
    cdef Value[::1] outside = start, through = result
    cdef Value whole
    cdef Py_ssize_t step
    cdef int left, right
    with nogil:
        # All steps into an item come before the first step out of it.
        for step in range(through.shape[0] - 1, -1, -1):
            left, right, whole = lefts[step], rights[step], outside[heads[step]]
            if whole.counted == UNREACHED:
                continue
            whole.counted += own_count[step] + inside_count[right]
            whole.score = whole.score + weights[step] + inside[right]
            if left >= 0:
                whole.counted += inside_count[left]
                whole.score += inside[left]
                offer(&outside[left], whole, inside_count[left], inside[left])
            offer(&outside[right], whole, inside_count[right], inside[right])
            through[step] = whole
    return result
