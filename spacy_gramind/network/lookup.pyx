"""From words and tags to their vectors, for prediction."""

from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..ragged cimport Numbering
from .features cimport N_FEATURES, tag_key, write_keys

import numpy as np

from ..checks import check

cdef enum:
    #: A word has a row for each feature, and one for its tag.
    N_ROWS = N_FEATURES + 1


cdef class Lookup:
    """`table` has a float16 or float32 row for each of `keys`, and row 0 stands for all others.

    A word's rows add to the parts of its vector that `slots` names. A word that is unknown as it
    is written is looked up as `plain(word)`: a model of format 1 has words as its treebank did.
    """

    cdef Numbering numbers
    cdef vector[int] rows_by_number
    cdef const float[:, ::1] singles
    cdef const uint16_t[:, ::1] halves
    cdef const int[::1] slots
    cdef object plain
    cdef int width, n_slots

    def __cinit__(self, keys, table, slots, plain):
        check(0 < len(keys) <= len(table) and len(slots) == N_ROWS and min(slots) >= 0, "embeddings")
        cdef const int64_t[::1] values = np.ascontiguousarray(keys, np.int64)
        cdef int row
        self.numbers = Numbering(len(keys))
        for row in range(values.shape[0]):
            if self.numbers.add(values[row]) == self.rows_by_number.size():
                self.rows_by_number.push_back(row)
        self.halves = table.view(np.uint16) if table.dtype == np.float16 else None
        self.singles = table if self.halves is None else None
        self.slots, self.plain = slots, plain
        self.width, self.n_slots = table.shape[1], max(slots) + 1

    cdef inline int row_of(self, int64_t key) noexcept:
        cdef int number = self.numbers.find(key)
        if number < 0:
            return 0
        return self.rows_by_number[number]

    cdef int find_rows(self, str word, int* rows) except -1:
        cdef int64_t keys[N_FEATURES]
        cdef int feature
        write_keys(word, keys)
        if not self.row_of(keys[0]) and not word.isascii():
            write_keys(self.plain(word), keys)
        for feature in range(N_FEATURES):
            rows[feature] = self.row_of(keys[feature])
        return 0

    def __call__(self, words, tags):
        """float32 (kinds, width) for the distinct words or pairs, and int32 (words,): which."""
        texts, names = words.values, [None] if tags is None else tags.values
        cdef Py_ssize_t n_texts = len(texts), n_names = len(names)
        cdef const int64_t[::1] word_ids = np.ascontiguousarray(words.ids, np.int64), tag_ids
        cdef Py_ssize_t size = word_ids.shape[0], word, first
        cdef int64_t text, tag = 0
        if tags is not None:
            tag_ids = np.ascontiguousarray(tags.ids, np.int64)
            check(tag_ids.shape[0] == size, "embeddings")
        picks = np.empty(size, np.int32)
        cdef int32_t[::1] kind_of = picks
        cdef Numbering kinds = Numbering(size)
        cdef vector[int] rows, tag_rows
        cdef int row
        for name in names:
            row = 0 if name is None else self.row_of(tag_key(str(name)))
            tag_rows.push_back(row)
        for word in range(size):
            text = word_ids[word]
            if tags is not None:
                tag = tag_ids[word]
            if not (0 <= text < n_texts and 0 <= tag < n_names):
                check(False, "embeddings")
            kind_of[word], first = kinds.add(text * n_names + tag), rows.size()
            if kind_of[word] * N_ROWS == first:
                rows.resize(first + N_ROWS, tag_rows[tag])
                self.find_rows(str(texts[text]), &rows[first])
        return self.summed(rows), picks

    cdef object summed(self, const vector[int]& rows):
        vectors = np.zeros((rows.size() // N_ROWS, self.n_slots * self.width), "f")
        cdef float[:, ::1] out = vectors
        cdef Py_ssize_t place, i
        cdef float* total
        for place in range(rows.size()):
            total = &out[place // N_ROWS, self.slots[place % N_ROWS] * self.width]
            if self.halves is not None:
                add_halves(total, &self.halves[rows[place], 0], self.width)
            else:
                for i in range(self.width):
                    total[i] += self.singles[rows[place], i]
        return vectors


cdef inline float float_of(uint32_t bits) noexcept:
    cdef float value = 0
    memcpy(&value, &bits, sizeof(float))
    return value


cdef inline void add_halves(float* totals, const uint16_t* halves, int size) noexcept:
    """A finite float16 is a float32 with 13 fewer bits of fraction, and an exponent less by 112.

    The smallest have no leading 1, so theirs is taken off again.
    """
    cdef uint32_t sign, rest, is_small
    cdef int i
    for i in range(size):
        sign, rest = <uint32_t>(halves[i] & 0x8000) << 16, <uint32_t>(halves[i] & 0x7FFF) << 13
        is_small = -<uint32_t>(rest < 1U << 23)
        totals[i] += (
            float_of(sign | rest + (112U << 23) + (is_small & 1U << 23))
            - float_of(is_small & (sign | 113U << 23))
        )
