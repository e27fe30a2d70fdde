"""The exchange algorithm (Kneser & Ney 1993): move each word to the class that suits its neighbours.

It raises the likelihood of a bigram model over the classes.
"""

from libc.math cimport log
from libcpp.vector cimport vector

import numpy as np

from ..checks import check
from ..ragged import are_offsets, within

cdef enum:
    TABLE_SIZE = 65536


cdef class Exchange:
    """`pairs` is a sparse (words, words) matrix of how often one word follows another.

    The first `n_fixed` words have the first `n_fixed` classes to themselves.
    """

    cdef const int[::1] after_offsets, after_words, before_offsets, before_words
    cdef const long long[::1] after_counts, before_counts
    cdef int[::1] classes
    cdef long long[:, ::1] table
    cdef long long[::1] sizes
    cdef vector[long long] after, before  # of the current word, by class
    cdef vector[int] met                  # the classes that either of those has
    cdef vector[double] known
    cdef int n_fixed

    def __cinit__(self, pairs, classes, int n_classes, int n_fixed):
        rows, columns = pairs.tocsr(), pairs.tocsc()
        check(rows.shape == (len(classes),) * 2 and within(classes, 0, n_classes), "classes")
        check(0 <= n_fixed < n_classes, "classes")
        for side in (rows, columns):
            check(are_offsets(side.indptr, len(classes), len(side.indices)), "pairs")
            check(within(side.indices, 0, len(classes)) and (side.data >= 0).all(), "pairs")
        self.after_offsets, self.after_words = rows.indptr.astype("i4"), rows.indices.astype("i4")
        self.before_offsets = columns.indptr.astype("i4")
        self.before_words = columns.indices.astype("i4")
        self.after_counts = rows.data.astype(np.longlong)
        self.before_counts = columns.data.astype(np.longlong)
        table, entries = np.zeros((n_classes, n_classes), np.longlong), pairs.tocoo()
        np.add.at(table, (classes[entries.row], classes[entries.col]), entries.data)
        self.classes, self.table, self.sizes = classes, table, table.sum(axis=1)
        self.n_fixed = n_fixed
        self.after.assign(n_classes, 0)
        self.before.assign(n_classes, 0)
        self.known.push_back(0)
        for count in range(1, TABLE_SIZE):
            self.known.push_back(count * log(count))

    def sweep(self):
        """Try every word once, in place. Return how many moved."""
        cdef int word, moved = 0
        with nogil:
            for word in range(self.n_fixed, self.classes.shape[0]):
                moved += self.move(word)
        return moved

    cdef inline double weight(self, long long count) noexcept nogil:
        return self.known[count] if count < TABLE_SIZE else count * log(count)

    cdef int move(self, int word) except -1 nogil:
        cdef int entry, other, old = self.classes[word], best = old
        cdef long long size = 0, repeats = 0
        cdef double gain, best_gain
        for entry in range(self.after_offsets[word], self.after_offsets[word + 1]):
            size += self.after_counts[entry]
            if self.after_words[entry] == word:
                repeats = self.after_counts[entry]
            else:
                self.after[self.classes[self.after_words[entry]]] += self.after_counts[entry]
        for entry in range(self.before_offsets[word], self.before_offsets[word + 1]):
            if self.before_words[entry] != word:
                self.before[self.classes[self.before_words[entry]]] += self.before_counts[entry]
        self.met.clear()
        for other in range(self.sizes.shape[0]):
            if self.after[other] or self.before[other]:
                self.met.push_back(other)
        self.add(old, -1, size, repeats)
        best_gain = self.gain(old, size, repeats) + 1e-6
        for other in range(self.n_fixed, self.sizes.shape[0]):
            gain = self.gain(other, size, repeats)
            if gain > best_gain:
                best, best_gain = other, gain
        self.add(best, 1, size, repeats)
        self.classes[word] = best
        for other in self.met:
            self.after[other] = self.before[other] = 0
        return best != old

    cdef void add(self, int owner, int sign, long long size, long long repeats) noexcept nogil:
        cdef int other
        for other in self.met:
            self.table[owner, other] += sign * self.after[other]
            self.table[other, owner] += sign * self.before[other]
        self.table[owner, owner] += sign * repeats
        self.sizes[owner] += sign * size

    cdef double gain(self, int owner, long long size, long long repeats) noexcept nogil:
        """What the log likelihood gains if the current word joins a class."""
        cdef long long count = self.table[owner, owner]
        cdef double gain = self.weight(count + self.after[owner] + self.before[owner] + repeats)
        cdef int other
        gain -= self.weight(count)
        for other in self.met:
            if other != owner:
                count = self.table[owner, other]
                gain += self.weight(count + self.after[other]) - self.weight(count)
                count = self.table[other, owner]
                gain += self.weight(count + self.before[other]) - self.weight(count)
        return gain - 2 * (self.weight(self.sizes[owner] + size) - self.weight(self.sizes[owner]))
