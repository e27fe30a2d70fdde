"""The inside-outside algorithm for a small binary grammar over tags (Lari & Young 1990).

A rule's children are two symbols, a tag and a symbol, or two tags. Each of the four kinds has a
table, whose last axis is the parent. Every span's score is multiplied by a factor of its own.
"""

from libc.string cimport memset
from libcpp.vector cimport vector

import numpy as np

from ..checks import check
from ..ragged import within

cdef enum:
    N = 16

N_SYMBOLS = N
#: Smaller numbers are dropped, since denormal ones would make all products crawl.
cdef float TINY = 1e-18


cdef inline void add_scaled(float* target, const float* row, float factor) noexcept nogil:
    cdef float[N] sums
    cdef int i
    for i in range(N):
        sums[i] = target[i] + factor * row[i]
    for i in range(N):
        target[i] = sums[i]


cdef inline void add_product(float* target, const float* rows, const float* factors, int size) noexcept nogil:
    """`target` gains the sum of (size, N) rows, each times its factor."""
    cdef float[N] sums
    cdef int i, row
    for i in range(N):
        sums[i] = target[i]
    for row in range(size):
        if factors[row] > TINY:
            for i in range(N):
                sums[i] += factors[row] * rows[row * N + i]
    for i in range(N):
        target[i] = sums[i]


cdef inline void add_outer(float* rows, const float* factors, const float* row, int size) noexcept nogil:
    cdef int number
    for number in range(size):
        if factors[number] > TINY:
            add_scaled(&rows[number * N], row, factors[number])


cdef inline void add_dots(float* target, const float* rows, const float* row, int size) noexcept nogil:
    """`target` gains the product of `row` with each of (size, N) rows."""
    cdef float[4] sums
    cdef int i, lane, number
    for number in range(size):
        for lane in range(4):
            sums[lane] = rows[number * N + lane] * row[lane]
        for i in range(1, N // 4):
            for lane in range(4):
                sums[lane] += rows[number * N + 4 * i + lane] * row[4 * i + lane]
        target[number] += (sums[0] + sums[2]) + (sums[1] + sums[3])


cdef class InsideOutside:
    """`tables` are float32: both symbols (N, N, N), a tag first (tags, N, N), a tag last
    (tags, N, N), both tags (tags, tags, N), and the roots (N,).

    `gradients` has the same shapes. Each entry times its rule's weight is the rule's count.
    """

    cdef const float[:, :, ::1] both, tag_first, tag_last, tags
    cdef const float[::1] roots
    cdef float[:, :, ::1] d_both, d_tag_first, d_tag_last, d_tags
    cdef float[::1] d_roots
    cdef readonly list gradients
    cdef vector[float] inside, outside, pairs
    cdef int size

    def __cinit__(self, tables):
        n_tags = len(tables[1])
        shapes = [(N, N, N), (n_tags, N, N), (n_tags, N, N), (n_tags, n_tags, N), (N,)]
        check([table.shape for table in tables] == shapes, "rules")
        self.both, self.tag_first, self.tag_last, self.tags, self.roots = tables
        self.gradients = [np.zeros(shape, "f") for shape in shapes]
        self.d_both, self.d_tag_first, self.d_tag_last, self.d_tags, self.d_roots = self.gradients

    def add(self, words, const float[:, ::1] factors not None):
        """Count one sentence of two tags or more. `factors` is by start and last word.

        Return its probability, and each span's, laid out like `factors`. Where the numbers leave
        the range of floats, those are all 0.
        """
        check(len(words) > 1 and within(words, 0, self.tags.shape[0]), "tags")
        check(factors.shape[0] == factors.shape[1] == len(words), "factors")
        cdef const int[::1] tags = words
        self.size = len(words)
        result = np.zeros((self.size, self.size), "f")
        cdef float[:, ::1] spans = result
        cdef float total = 0
        cdef int symbol, width, start
        with nogil:
            self.inside.assign(self.size * self.size * N, 0)
            self.outside.assign(self.size * self.size * N, 0)
            self.pairs.resize(self.size * self.size * N * N)
            for width in range(1, self.size):
                for start in range(self.size - width):
                    self.fill(&tags[0], start, start + width, factors[start, start + width])
            for symbol in range(N):
                total += self.roots[symbol] * self.inside[self.cell(0, self.size - 1) + symbol]
            if TINY < total < 1 / TINY:
                for symbol in range(N):
                    self.d_roots[symbol] += self.inside[self.cell(0, self.size - 1) + symbol] / total
                    self.outside[self.cell(0, self.size - 1) + symbol] = self.roots[symbol] / total
                for width in range(self.size - 1, 0, -1):
                    for start in range(self.size - width):
                        spans[start, start + width] = self.share_out(
                            &tags[0], start, start + width, factors[start, start + width]
                        )
            else:
                total = 0
        return total, result

    cdef inline int cell(self, int start, int last) noexcept nogil:
        return (start * self.size + last) * N

    cdef void fill(self, const int* tags, int start, int last, float factor) noexcept nogil:
        cdef float* inside = &self.inside[self.cell(start, last)]
        cdef float* pairs = &self.pairs[self.cell(start, last) * N]
        cdef int cut
        if not factor:
            return
        if last == start + 1:
            add_scaled(inside, &self.tags[tags[start], tags[last], 0], 1)
        else:
            add_product(inside, &self.tag_first[tags[start], 0, 0], &self.inside[self.cell(start + 1, last)], N)
            add_product(inside, &self.tag_last[tags[last], 0, 0], &self.inside[self.cell(start, last - 1)], N)
        if last > start + 2:
            memset(pairs, 0, N * N * sizeof(float))
            for cut in range(start + 1, last - 1):
                add_outer(pairs, &self.inside[self.cell(start, cut)], &self.inside[self.cell(cut + 1, last)], N)
            add_product(inside, &self.both[0, 0, 0], pairs, N * N)
        for cut in range(N):
            inside[cut] = inside[cut] * factor if inside[cut] > TINY else 0

    cdef float share_out(self, const int* tags, int start, int last, float factor) noexcept nogil:
        """Pass a span's outside scores on to its children and rules. Return its probability."""
        cdef float* outside = &self.outside[self.cell(start, last)]
        cdef float[N * N] d_pairs
        cdef float probability = 0
        cdef int cut, left, right
        add_dots(&probability, outside, &self.inside[self.cell(start, last)], 1)
        if probability < 1e-4:
            return 0
        for cut in range(N):
            outside[cut] = outside[cut] * factor if outside[cut] > TINY else 0
        if last == start + 1:
            add_scaled(&self.d_tags[tags[start], tags[last], 0], outside, 1)
            return probability
        left, right = self.cell(start, last - 1), self.cell(start + 1, last)
        add_outer(&self.d_tag_first[tags[start], 0, 0], &self.inside[right], outside, N)
        add_dots(&self.outside[right], &self.tag_first[tags[start], 0, 0], outside, N)
        add_outer(&self.d_tag_last[tags[last], 0, 0], &self.inside[left], outside, N)
        add_dots(&self.outside[left], &self.tag_last[tags[last], 0, 0], outside, N)
        if last > start + 2:
            add_outer(&self.d_both[0, 0, 0], &self.pairs[self.cell(start, last) * N], outside, N * N)
            memset(d_pairs, 0, sizeof(d_pairs))
            add_dots(d_pairs, &self.both[0, 0, 0], outside, N * N)
            for cut in range(start + 1, last - 1):
                left, right = self.cell(start, cut), self.cell(cut + 1, last)
                add_dots(&self.outside[left], d_pairs, &self.inside[right], N)
                add_product(&self.outside[right], d_pairs, &self.inside[left], N)
        return probability
