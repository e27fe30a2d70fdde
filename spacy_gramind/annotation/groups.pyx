# cython: boundscheck=True
"""The loops that write spans."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..ragged cimport Numbering, whole_numbers

import numpy as np

cdef list CONFIDENCES = [f"{thousandths / 1000:.3f}" for thousandths in range(1001)]


cdef class Keys:
    """The hashes of a batch's strings. Few differ, so each is known by a number, and added once."""

    cdef Numbering numbers
    cdef vector[uint64_t] hashes
    cdef list stores
    cdef size_t last

    def __cinit__(self, size, list stores):
        self.numbers, self.stores = Numbering(size), stores

    cdef inline bint is_new(self, int64_t number) noexcept:
        """`last` becomes its place in `hashes`. If it is new, `add` must follow."""
        self.last = self.numbers.add(number)
        return self.last == self.hashes.size()

    cdef int add(self, text) except -1:
        self.hashes.push_back([store.add(text) for store in self.stores][0])
        return 0


def span_table(parses, list stores, note_text):
    """uint64 (5, brackets): start and end among the words, label, kb_id and id.

    `note_text(category, status, score, functions)` has a score in hundredths, and -1 for none.
    """
    cdef Py_ssize_t size = len(parses.starts), bracket, sentence = 0
    cdef const int64_t[::1] labels = whole_numbers(parses.labels)
    cdef const int64_t[::1] categories = whole_numbers(parses.categories)
    cdef const int64_t[::1] functions = whole_numbers(parses.functions)
    cdef const int64_t[::1] levels = whole_numbers(np.rint(1000 * parses.confidence))
    cdef const int64_t[::1] scores = whole_numbers(np.rint(100 * parses.hypotheses))
    cdef const int64_t[::1] statuses = whole_numbers(parses.statuses)
    cdef const int64_t[::1] roots = whole_numbers(parses.offsets)
    table = np.empty((5, size), np.uint64)
    table[0], table[1] = parses.starts, parses.ends
    cdef uint64_t[:, ::1] out = table
    cdef Keys names = Keys(size, stores), notes = Keys(size, stores), ids = Keys(size, stores)
    cdef int64_t category, status, score, key, n_sets = len(parses.function_sets)
    for bracket in range(size):
        category, status, score = categories[bracket], -1, max(scores[bracket], -1)
        if sentence < statuses.shape[0] and bracket == roots[sentence]:
            status, sentence = statuses[sentence], sentence + 1
        if names.is_new(labels[bracket]):
            names.add(parses.label_names[labels[bracket]])
        key = (((category + 1) << 3 | (status + 1)) << 7 | (score + 1)) * n_sets
        if notes.is_new(key + functions[bracket]):
            name = parses.category_names[category] if category >= 0 else None
            notes.add(note_text(name, status, score, parses.function_sets[functions[bracket]]))
        if ids.is_new(levels[bracket]):
            ids.add(CONFIDENCES[levels[bracket]] if 0 <= levels[bracket] <= 1000 else "")
        out[2, bracket], out[3, bracket] = names.hashes[names.last], notes.hashes[notes.last]
        out[4, bracket] = ids.hashes[ids.last]
    return table


def fill(group, const uint64_t[:, :] table not None, const int64_t[:, :] places not None):
    """Add the spans of a table. `places` has each word's token, first character and end.

    A group copies what it is given. To change one Span is far quicker than to make many.
    """
    span, append = group.doc[:], group.append
    cdef Py_ssize_t row
    cdef uint64_t start, last
    for row in range(table.shape[1]):
        start, last = table[0, row], table[1, row] - 1
        if not row or start != table[0, row - 1]:
            span.start, span.start_char = places[0, start], places[1, start]
        if not row or table[1, row] != table[1, row - 1]:
            span.end, span.end_char = places[0, last] + 1, places[2, last]
        span.label, span.kb_id, span.id = table[2, row], table[3, row], table[4, row]
        append(span)
