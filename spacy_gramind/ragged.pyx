"""Loops over flat arrays of integers. NumPy's own take longer to call than a sentence may."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

import numpy as np

from .checks import check

cdef object I32 = np.dtype(np.int32), I64 = np.dtype(np.int64)
cdef object empty = np.empty, in_order = np.ascontiguousarray

ctypedef fused Offset:
    int
    int64_t


cdef const int64_t[::1] whole_numbers(values):
    return in_order(values, I64)


def offsets_of(lengths):
    """int32 (n + 1,): where each of n runs starts, and where the last ends."""
    cdef const int64_t[::1] sizes = whole_numbers(lengths)
    offsets = empty(sizes.shape[0] + 1, I32)
    cdef int32_t[::1] out = offsets
    cdef Py_ssize_t run
    out[0] = 0
    for run in range(sizes.shape[0]):
        out[run + 1] = out[run] + sizes[run]
    return offsets


def ranks_within(counts):
    """int64: 0, 1, ... count - 1 for each count, end to end."""
    cdef const int64_t[::1] sizes = whole_numbers(counts)
    cdef Py_ssize_t run, rank, place = 0
    for run in range(sizes.shape[0]):
        place += max(sizes[run], 0)
    ranks = empty(place, I64)
    cdef int64_t[::1] out = ranks
    place = 0
    for run in range(sizes.shape[0]):
        for rank in range(sizes[run]):
            out[place] = rank
            place += 1
    return ranks


def within(values, int64_t low, int64_t high):
    """Whether all values are whole numbers, with low <= value < high."""
    if values.dtype.kind not in "iub":
        return not values.size
    cdef const int64_t[::1] flat = in_order(values, I64).ravel()
    cdef Py_ssize_t place
    for place in range(flat.shape[0]):
        if not low <= flat[place] < high:
            return False
    return True


cdef bint cuts(const Offset[::1] bounds, int64_t n_entries, int shortest) noexcept:
    """Whether they cut so many entries into rows, of which none is too short."""
    cdef Py_ssize_t last = bounds.shape[0] - 1, row
    for row in range(last):
        if bounds[row + 1] < <int64_t>bounds[row] + shortest:
            return False
    return last >= 0 and bounds[0] == 0 and bounds[last] == n_entries


def are_offsets(offsets, n_rows, n_entries):
    """Whether they cut so many entries into so many rows."""
    if offsets.dtype.kind not in "iu" or offsets.shape != (n_rows + 1,):
        return False
    return cuts[int64_t](whole_numbers(offsets), n_entries, 0)


cdef int check_sentences(const int[::1] offsets, Py_ssize_t n_words) except -1:
    if offsets is None or not cuts[int](offsets, n_words, 1):
        check(False, "sentences")
    return 0


def are_cells(const int32_t[::1] offsets not None, starts, ends, wanted=None):
    """Whether the spans are sorted, of two words or more, and within the wanted sentences.

    Each of those must be one of the spans, unless it has one word. The offsets are sound.
    """
    cdef const int64_t[::1] first = in_order(starts, I64), stop = in_order(ends, I64)
    cdef Py_ssize_t n_sentences = offsets.shape[0] - 1, sentence, cell = 0
    cdef const uint8_t[::1] is_wanted = None if wanted is None else wanted.view(np.uint8)
    cdef int64_t low, high, start = -1, end = 0
    cdef bint has_whole
    if first.shape[0] != stop.shape[0] or wanted is not None and len(wanted) != n_sentences:
        return False
    for sentence in range(n_sentences):
        if wanted is not None and not is_wanted[sentence]:
            continue
        low, high = offsets[sentence], offsets[sentence + 1]
        has_whole = high - low < 2
        while cell < first.shape[0] and first[cell] < high:
            if first[cell] < start or first[cell] == start and stop[cell] <= end:
                return False
            start, end = first[cell], stop[cell]
            if start < low or not start + 1 < end <= high:
                return False
            has_whole |= end - start == high - low
            cell += 1
        if not has_whole:
            return False
    return cell == first.shape[0]


cdef class Numbering:
    """Numbers for 64-bit keys, from 0 in the order in which they come. It is a hash table."""

    def __cinit__(self, Py_ssize_t most_keys):
        self.shift = 62
        while (<int64_t>1 << (64 - self.shift)) < 2 * most_keys:
            self.shift -= 1
        self.slots.assign(<int64_t>1 << (64 - self.shift), 0)
        self.keys.reserve(most_keys)

    cdef inline int32_t* slot_of(self, int64_t key) noexcept:
        cdef uint64_t place = (<uint64_t>key * 0x9E3779B97F4A7C15ULL) >> self.shift
        while self.slots[place] and self.keys[self.slots[place] - 1] != key:
            place = (place + 1) & (self.slots.size() - 1)
        return &self.slots[place]

    cdef int find(self, int64_t key) noexcept:
        """An unknown key has -1."""
        return self.slot_of(key)[0] - 1

    cdef int add(self, int64_t key) noexcept:
        """The key's number, which is new if the key is."""
        cdef int32_t* slot = self.slot_of(key)
        if not slot[0]:
            self.keys.push_back(key)
            slot[0] = self.keys.size()
        return slot[0] - 1
