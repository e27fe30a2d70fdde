"""The network's loops in floating point: embeddings, LSTM cells, span scores and Adam."""

from libc.math cimport fabsf

from ...ragged cimport check_sentences
from .choice cimport AdamStep, RowLoops, chosen
from .scratch cimport empty_rows

import numpy as np

from ...checks import check
from ...ragged import within

# A span whose gradient is smaller than this, as nearly all are, is not worth the work.
cdef float NEGLIGIBLE = 1e-5


def add_rows(float[:, ::1] totals not None, targets, const float[:, ::1] rows not None, sources):
    """`totals[targets[i]] += rows[sources[i]]` for each i, repeats included."""
    check(
        totals.shape[1] == rows.shape[1]
        and len(targets) == len(sources)
        and within(targets, 0, totals.shape[0])
        and within(sources, 0, rows.shape[0]),
        "embeddings",
    )
    cdef const int[::1] target = np.ascontiguousarray(targets, "i4")
    cdef const int[::1] source = np.ascontiguousarray(sources, "i4")
    cdef Py_ssize_t i
    cdef const RowLoops* loops = chosen().rows
    with nogil:
        for i in range(target.shape[0]):
            loops.add_row(&totals[target[i], 0], &rows[source[i], 0], rows.shape[1])


cdef int check_step(const float[:, ::1] gates, tuple states) except -1:
    for state in states:
        if state.shape[0] < gates.shape[0] or 4 * state.shape[1] != gates.shape[1]:
            check(False, "recurrent weights")
    return 0


def lstm_step(
    float[:, ::1] gates not None, const float[:, ::1] before not None,
    float[:, ::1] cells not None, float[:, ::1] hidden not None,
):
    """Activate one time step's `gates` in place, and fill `cells` and `hidden`."""
    check_step(gates, (before.base, cells.base, hidden.base))
    cdef int row
    cdef const RowLoops* loops = chosen().rows
    with nogil:
        for row in range(gates.shape[0]):
            loops.lstm_cell(
                &gates[row, 0], &before[row, 0], &cells[row, 0], &hidden[row, 0], cells.shape[1]
            )


def lstm_step_gradient(
    float[:, ::1] gates not None, const float[:, ::1] before not None,
    const float[:, ::1] cells not None, const float[:, ::1] d_hidden not None,
    float[:, ::1] d_cells not None,
):
    """Replace one time step's `gates` by their gradient, and step `d_cells` back."""
    check_step(gates, (before.base, cells.base, d_hidden.base, d_cells.base))
    cdef int row
    cdef const RowLoops* loops = chosen().rows
    with nogil:
        for row in range(gates.shape[0]):
            loops.lstm_cell_gradient(
                &gates[row, 0], &before[row, 0], &cells[row, 0], &d_hidden[row, 0],
                &d_cells[row, 0], cells.shape[1],
            )


cdef inline void write_sum(float* out, const float* one, const float* other, int size) noexcept:
    cdef int i
    for i in range(size):
        out[i] = one[i] + other[i]


cdef class SpanTable:
    """All spans' vectors, relu(left[start] + right[end - 1] + length[end - start]), unbuilt.

    `shares` is (words, 4 * size): a word's share as the first of a span, just before it, last, and
    just after it. `outside` stands in before and after a sentence. Scores come in the order of
    `all_spans`. The longest spans share the last length.
    """

    cdef float[:, ::1] left, right
    cdef const float[:, ::1] length
    cdef const int[::1] offsets
    cdef Py_ssize_t n_spans
    cdef int size

    def __cinit__(
        self, const float[:, :] shares not None, const float[:, ::1] outside not None, length,
        const int[::1] offsets,
    ):
        check_sentences(offsets, shares.shape[0])
        self.length, self.offsets, self.size = length, offsets, outside.shape[1]
        cdef int size = self.size, sentence, first, stop, word
        check(
            length.size and outside.shape[0] == 2 and self.length.shape[1] == size
            and shares.shape[1] == 4 * size
            and (shares.strides[1] == sizeof(float) or not shares.shape[0]),
            "layers",
        )
        self.left = empty_rows(shares.shape[0], size)
        self.right = empty_rows(shares.shape[0], size)
        for sentence in range(self.offsets.shape[0] - 1):
            first, stop = self.offsets[sentence], self.offsets[sentence + 1]
            self.n_spans += <Py_ssize_t>(stop - first) * (stop - first - 1) // 2
            for word in range(first, stop):
                write_sum(
                    &self.left[word, 0], &shares[word, 0],
                    &shares[word - 1, size] if word > first else &outside[0, 0], size,
                )
                write_sum(
                    &self.right[word, 0], &shares[word, 2 * size],
                    &shares[word + 1, 3 * size] if word + 1 < stop else &outside[1, 0], size,
                )

    cdef inline int length_row(self, int start, int end) noexcept nogil:
        return min(end - start, <int>self.length.shape[0]) - 1

    def scores(self, const float[::1] weights not None):
        check(weights.shape[0] == self.size, "layers")
        scores = np.empty(self.n_spans, "f")
        cdef float[::1] out = scores
        cdef Py_ssize_t span = 0
        cdef int sentence, start, end
        cdef const RowLoops* loops = chosen().rows
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                for start in range(self.offsets[sentence], self.offsets[sentence + 1]):
                    for end in range(start + 2, self.offsets[sentence + 1] + 1):
                        out[span] = loops.span_score(
                            &self.left[start, 0], &self.right[end - 1, 0],
                            &self.length[self.length_row(start, end), 0], &weights[0], self.size,
                        )
                        span += 1
        return scores

    def score_gradients(
        self, const float[::1] weights not None, const float[::1] d_scores not None
    ):
        """The gradients of left, right, length and `weights`."""
        check(weights.shape[0] == self.size and d_scores.shape[0] == self.n_spans, "layers")
        shapes = [self.left.base.shape, self.right.base.shape, self.length.base.shape, self.size]
        gradients = [np.zeros(shape, "f") for shape in shapes]
        cdef float[:, ::1] d_left = gradients[0], d_right = gradients[1], d_length = gradients[2]
        cdef float[::1] d_weights = gradients[3]
        cdef Py_ssize_t span = 0
        cdef int sentence, start, end, row
        cdef const RowLoops* loops = chosen().rows
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                for start in range(self.offsets[sentence], self.offsets[sentence + 1]):
                    for end in range(start + 2, self.offsets[sentence + 1] + 1):
                        if fabsf(d_scores[span]) > NEGLIGIBLE:
                            row = self.length_row(start, end)
                            loops.span_score_gradient(
                                &self.left[start, 0], &self.right[end - 1, 0],
                                &self.length[row, 0], &weights[0], d_scores[span],
                                &d_left[start, 0], &d_right[end - 1, 0], &d_length[row, 0],
                                &d_weights[0], self.size,
                            )
                        span += 1
        return gradients

    def vectors(self, starts, ends):
        """The vectors of some spans, of one word or more."""
        check(len(starts) == len(ends), "spans")
        cdef const int[::1] start = np.ascontiguousarray(starts, "i4")
        cdef const int[::1] end = np.ascontiguousarray(ends, "i4")
        vectors = empty_rows(len(starts), self.size)
        cdef float[:, ::1] out = vectors
        cdef int i
        cdef const RowLoops* loops = chosen().rows
        with nogil:
            for i in range(start.shape[0]):
                if not 0 <= start[i] < end[i] <= self.left.shape[0]:
                    with gil:
                        check(False, "spans")
                loops.span_vector(
                    &self.left[start[i], 0], &self.right[end[i] - 1, 0],
                    &self.length[self.length_row(start[i], end[i]), 0], &out[i, 0], self.size,
                )
        return vectors


def adam_update(weights, gradient, mean, square, AdamStep step):
    """One AdamW step in place, on the rows that have a gradient."""
    check(weights.shape == gradient.shape == mean.shape == square.shape, "gradients")
    cdef float[:, ::1] values = weights, slopes = gradient, means = mean, squares = square
    cdef int row
    cdef const RowLoops* loops = chosen().rows
    with nogil:
        for row in range(values.shape[0]):
            loops.adam_row(
                &values[row, 0], &slopes[row, 0], &means[row, 0], &squares[row, 0],
                values.shape[1], step,
            )
