"""The network's loops in floating point: embeddings, LSTM cells, span scores and Adam."""

from libc.math cimport fabsf

from .choice cimport AdamStep, RowLoops, chosen

import numpy as np

from ...checks import check, check_sentences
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


def summed_rows(
    const float[:, ::1] table not None, const int[:, ::1] rows not None,
    const int[::1] slots not None, int n_slots,
):
    """(words, n_slots * width). A word's `rows[word, i]` of the table adds to its `slots[i]`."""
    cdef Py_ssize_t word, i, width = table.shape[1]
    check(rows.shape[1] == slots.shape[0] and width, "embeddings")
    vectors = np.zeros((rows.shape[0], n_slots * width), "f")
    cdef float[:, ::1] out = vectors
    cdef const RowLoops* loops = chosen().rows
    for word in range(rows.shape[0]):
        for i in range(slots.shape[0]):
            if not (0 <= rows[word, i] < table.shape[0] and 0 <= slots[i] < n_slots):
                check(False, "embeddings")
            loops.add_row(&out[word, slots[i] * width], &table[rows[word, i], 0], width)
    return vectors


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


cdef class SpanTable:
    """All spans' vectors, relu(left[start] + right[end - 1] + length[end - start]), unbuilt.

    Scores come in the order of `all_spans`. The longest spans share the last length.
    """

    cdef const float[:, ::1] left, right, length
    cdef const int[::1] offsets
    cdef Py_ssize_t n_spans
    cdef int size

    def __cinit__(self, left, right, length, offsets):
        check_sentences(offsets, len(left))
        check(left.shape == right.shape and left.shape[1:] == length.shape[1:], "layers")
        check(length.size, "layers")
        self.left, self.right, self.length, self.offsets = left, right, length, offsets
        self.size = left.shape[1]
        cdef Py_ssize_t sentence, size
        for sentence in range(self.offsets.shape[0] - 1):
            size = self.offsets[sentence + 1] - self.offsets[sentence]
            self.n_spans += size * (size - 1) // 2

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
        n_words = self.left.shape[0]
        sound = within(starts, 0, n_words) and within(ends, 1, n_words + 1)
        check(len(starts) == len(ends) and sound and (ends > starts).all(), "spans")
        cdef const int[::1] start = np.ascontiguousarray(starts, "i4")
        cdef const int[::1] end = np.ascontiguousarray(ends, "i4")
        vectors = np.empty((len(starts), self.size), "f")
        cdef float[:, ::1] out = vectors
        cdef int i
        cdef const RowLoops* loops = chosen().rows
        with nogil:
            for i in range(start.shape[0]):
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
