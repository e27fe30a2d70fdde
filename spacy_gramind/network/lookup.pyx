"""From words and tags to their vectors, for prediction."""

from libc.stdint cimport int32_t, int64_t, uint16_t
from libcpp.vector cimport vector

from ..ragged cimport Numbering, whole_numbers
from .features cimport N_FEATURES, tag_key, write_keys
from .kernels.choice cimport RowLoops, chosen
from .kernels.scratch cimport empty_rows

import numpy as np

from ..checks import check, require

cdef enum:
    #: A word has a row for each feature, and one for its tag.
    N_ROWS = N_FEATURES + 1
    NO_KEY = -1


cdef class Lookup:
    """`table` has a float16 or float32 row for each of `keys`, and row 0 stands for all others.

    A word's rows add to the parts of its vector that `slots` names. A word that is unknown as it
    is written is looked up as `plain(word)`: a model of format 1 has words as its treebank did.
    """

    cdef Numbering numbers
    cdef const float[:, ::1] singles
    cdef const uint16_t[:, ::1] halves
    cdef const int[::1] slots
    cdef object plain
    cdef int width, n_slots

    def __cinit__(self, keys, table, slots, plain):
        check(0 < len(keys) <= len(table), "embeddings")
        check(len(slots) == N_ROWS and min(slots) >= 0, "embeddings")
        cdef const int64_t[::1] values = whole_numbers(keys)
        cdef int row
        self.numbers = Numbering(len(keys))
        for row in range(values.shape[0]):
            self.numbers.add(values[row])
        require(self.numbers.keys.size() == len(keys), "embeddings")
        self.halves = table.view(np.uint16) if table.dtype == np.float16 else None
        self.singles = table if self.halves is None else None
        self.slots, self.plain = slots, plain
        self.width, self.n_slots = table.shape[1], max(slots) + 1

    cdef inline int row_of(self, int64_t key) noexcept:
        return max(self.numbers.find(key), 0)

    cdef int write_features(self, str word, int64_t* keys) except -1:
        write_keys(word, keys)
        if not word.isascii() and not self.row_of(keys[0]):
            write_keys(self.plain(word), keys)
        return 0

    def __call__(self, words, tags):
        """float32 (kinds, width) for the distinct words or pairs, and int32 (words,): which."""
        texts, names = words.values, [None] if tags is None else tags.values
        cdef Py_ssize_t n_texts = len(texts), n_names = len(names)
        cdef const int64_t[::1] word_ids = whole_numbers(words.ids), tag_ids
        cdef Py_ssize_t size = word_ids.shape[0], word, first
        cdef int64_t text, tag = 0
        if tags is not None:
            tag_ids = whole_numbers(tags.ids)
            check(tag_ids.shape[0] == size, "embeddings")
        picks = np.empty(size, np.int32)
        cdef int32_t[::1] kind_of = picks
        cdef Numbering kinds = Numbering(size)
        cdef vector[int64_t] keys, tag_keys
        cdef int64_t key
        for name in names:
            key = NO_KEY if name is None else tag_key(str(name))
            tag_keys.push_back(key)
        for word in range(size):
            text = word_ids[word]
            if tags is not None:
                tag = tag_ids[word]
            if not (0 <= text < n_texts and 0 <= tag < n_names):
                check(False, "embeddings")
            kind_of[word], first = kinds.add(text * n_names + tag), keys.size()
            if kind_of[word] * N_ROWS == first:
                keys.resize(first + N_ROWS, tag_keys[tag])
                self.write_features(str(texts[text]), &keys[first])
        return self.summed(keys), picks

    cdef object summed(self, const vector[int64_t]& keys):
        """In a loop of their own, the searches wait for memory side by side."""
        vectors = empty_rows(keys.size() // N_ROWS, self.n_slots * self.width)
        vectors.fill(0)
        cdef float[:, ::1] out = vectors
        cdef const RowLoops* loops = chosen().rows
        cdef vector[int] rows = vector[int](keys.size())
        cdef size_t place
        cdef float* total
        for place in range(keys.size()):
            rows[place] = self.row_of(keys[place])
        for place in range(keys.size()):
            total = &out[place // N_ROWS, self.slots[place % N_ROWS] * self.width]
            if self.halves is not None:
                loops.add_halves(total, &self.halves[rows[place], 0], self.width)
            else:
                loops.add_row(total, &self.singles[rows[place], 0], self.width)
        return vectors
