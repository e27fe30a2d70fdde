"""Which cells the chart may fill, and with which categories."""

from libc.math cimport INFINITY
from libcpp.algorithm cimport nth_element
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from ..checks import check

#: A span's log-odds, negated so that the best sorts first, and its place.
ctypedef pair[float, Py_ssize_t] Rank

ctypedef fused Fit:
    float
    double


def open_cells(
    const float[::1] odds not None, const int[::1] offsets not None, threshold, int most_a_word
):
    """The starts, ends and log-odds of the open cells. `odds` is in the order of `all_spans`.

    A whole sentence is open, and so are its best `most_a_word` for each word above the threshold.
    Without a threshold, all are.
    """
    cdef vector[int] starts, ends
    cdef vector[float] chosen
    cdef Py_ssize_t sentence, length, size, span = 0
    cdef int first, stop, start, end
    cdef Rank limit
    for sentence in range(offsets.shape[0] - 1):
        first, stop = offsets[sentence], offsets[sentence + 1]
        length = stop - first
        size = length * (length - 1) // 2
        check(0 <= length and span + size <= odds.shape[0], "spans")
        limit = Rank(INFINITY, odds.shape[0])
        if threshold is not None:
            limit = first_closed(&odds[0], span, size, threshold, most_a_word * length)
        for start in range(first, stop):
            for end in range(start + 2, stop + 1):
                if end - start == length or Rank(-odds[span], span) < limit:
                    starts.push_back(start)
                    ends.push_back(end)
                    chosen.push_back(odds[span])
                span += 1
    size = chosen.size()
    found = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.float32)
    cdef int[::1] out_starts = found[0], out_ends = found[1]
    cdef float[::1] out_odds = found[2]
    for span in range(size):
        out_starts[span], out_ends[span], out_odds[span] = starts[span], ends[span], chosen[span]
    return found


cdef Rank first_closed(
    const float* odds, Py_ssize_t first, Py_ssize_t size, float threshold, size_t most
) except *:
    cdef vector[Rank] ranks
    cdef Py_ssize_t span
    for span in range(first, first + size):
        if odds[span] > threshold:
            ranks.push_back(Rank(-odds[span], span))
    if ranks.size() <= most:
        return Rank(-threshold, -1)
    nth_element(ranks.begin(), ranks.begin() + most, ranks.end())
    return ranks[most]


def closed_below(scores, fit, floor):
    """Close the categories that fit a row badly, but never the one that fits it best."""
    closed = np.array(scores, np.float32, order="C")
    if floor is not None:
        check(fit.shape == closed.shape, "cells")
        if fit.dtype == np.float32:
            close[float](closed, np.ascontiguousarray(fit), floor)
        else:
            close[double](closed, np.ascontiguousarray(fit, float), floor)
    return closed


cdef void close(float[:, ::1] scores, const Fit[:, ::1] fit, Fit floor) noexcept:
    cdef Py_ssize_t row, column
    cdef Fit limit
    cdef float closed = -INFINITY
    for row in range(fit.shape[0]):
        limit = -INFINITY
        for column in range(fit.shape[1]):
            limit = max(fit[row, column], limit)
            if limit >= floor:
                limit = floor
                break
        for column in range(fit.shape[1]):
            scores[row, column] = scores[row, column] if fit[row, column] >= limit else closed
