"""The choice of function tags."""

from libc.stdint cimport int64_t, uint8_t

from ..ragged cimport whole_numbers

import numpy as np

from ..checks import check

cdef enum:
    MOST = 3
    NONE = -1

#: The most function tags that the brackets of one extent get.
MAX_FUNCTIONS = MOST
NO_FUNCTION = NONE


def chosen_functions(possible, chain_ids, const float[:, :] odds not None, rows, bint is_single):
    """(spans, MAX_FUNCTIONS): the functions with positive odds, or the best of those.

    `possible` is (chains, functions). Each span has its chain, and its row of `odds`.
    Chain 0 is empty.
    """
    cdef const uint8_t[:, ::1] suits = possible.view(np.uint8)
    cdef const int64_t[::1] chain_of = whole_numbers(chain_ids), row_of = whole_numbers(rows)
    check(suits.shape[1] == odds.shape[1] and chain_of.shape[0] == row_of.shape[0], "labels")
    chosen = np.empty((row_of.shape[0], MOST), np.int64)
    cdef int64_t[:, ::1] out = chosen
    cdef Py_ssize_t span, function, chain, row, count
    out[:, :] = NONE
    for span in range(out.shape[0]):
        chain, row, count = chain_of[span], row_of[span], 0
        if not (0 <= chain < suits.shape[0] and 0 <= row < odds.shape[0]):
            check(False, "labels")
        for function in range(odds.shape[1] if chain else 0):
            if not (odds[row, function] > 0 and suits[chain, function]):
                continue
            if is_single and count:
                if odds[row, function] > odds[row, out[span, 0]]:
                    out[span, 0] = function
            elif count < MOST:
                out[span, count] = function
                count += 1
    return chosen
