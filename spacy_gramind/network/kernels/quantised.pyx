"""Dense and recurrent layers for prediction, in 8-bit integers.

A weight is a signed level times its column's scale. An input is its row's step times a byte less
128. So output j of a row is step · scale[j] · (Σᵢ byte[i] · level[i, j] − offset[j]) + bias[j],
where offset[j] is 128 · Σᵢ level[i, j]. The sum is exact, so no result depends on its batch.
"""

from libc.stdint cimport int8_t, int32_t, uint8_t
from libc.string cimport memcpy

from .choice cimport Kernel, RowLoops, chosen

import numpy as np

from ...arrays import aligned
from ...checks import check, check_sentences, require, within

cdef extern from "integer_product.h" nogil:
    enum: BLOCK, INPUT_STEP, LARGEST_WEIGHT
    cdef cppclass Matrix:
        const Kernel* kernel
        const int8_t* blocks
        const float* scales
        const int32_t* offsets
        int inputs
        int outputs
    size_t block_bytes(const Matrix& matrix)
    void pack_matrix(const Matrix& matrix, const int8_t* weights, int8_t* blocks)
    void multiply(
        const Matrix& matrix, const uint8_t* rows, const float* steps, const int* picks,
        int n_rows, const float* bias, float* out,
    )

cdef enum:
    #: So many rows' outputs stay in the cache.
    ROWS_AT_ONCE = 96
    #: So many products of a byte and a weight sum to less than 2^24, which a float holds exactly.
    EXACT_INPUTS = 1024


cdef class Levels:
    """Rows as bytes, each row with the value of one step. There is one row to spare."""

    cdef uint8_t[:, ::1] bytes
    cdef float[::1] steps

    def __cinit__(self, int n_rows, int width):
        self.bytes = np.zeros((n_rows + 1, width), np.uint8)
        self.steps = np.zeros(n_rows + 1, "f")


cdef class Dense:
    """`rows @ weights + bias`, for float32 (inputs, outputs) weights. Threads may share it."""

    cdef Matrix matrix
    cdef int8_t[:, ::1] blocks
    #: The same integers as floats, if the kernel leaves the product to BLAS.
    cdef object for_blas
    cdef const float[::1] scales, bias
    cdef const int32_t[::1] offsets
    cdef readonly int n_inputs, n_outputs

    def __cinit__(self, weights, bias=None):
        require(weights.ndim == 2 and weights.size and np.isfinite(weights).all(), "weights")
        require(bias is None or bias.shape == weights.shape[1:], "weights")
        self.n_inputs, self.n_outputs = weights.shape
        self.matrix.kernel = chosen()
        self.matrix.inputs = (self.n_inputs + INPUT_STEP - 1) // INPUT_STEP * INPUT_STEP
        self.matrix.outputs = (self.n_outputs + BLOCK - 1) // BLOCK * BLOCK
        padded = np.zeros((self.matrix.inputs, self.matrix.outputs), "f")
        padded_bias = np.zeros(self.matrix.outputs, "f")
        padded[: self.n_inputs, : self.n_outputs] = weights
        padded_bias[: self.n_outputs] = 0 if bias is None else bias
        scales = (np.maximum(np.abs(padded).max(axis=0), 1e-20) / <int>LARGEST_WEIGHT).astype("f")
        levels = np.rint(padded / scales)
        self.scales, self.bias = scales, padded_bias
        self.offsets = 128 * levels.astype(np.int8).sum(axis=0, dtype=np.int32)
        self.matrix.scales, self.matrix.offsets = &self.scales[0], &self.offsets[0]
        if self.matrix.kernel.tile_rows:
            self.pack(levels.astype(np.int8))
        else:
            self.for_blas = levels

    cdef int pack(self, const int8_t[:, ::1] levels) except -1:
        self.blocks = aligned((self.matrix.outputs // BLOCK, block_bytes(self.matrix)), np.int8)
        self.matrix.blocks = &self.blocks[0, 0]
        pack_matrix(self.matrix, &levels[0, 0], &self.blocks[0, 0])
        return 0

    cdef Levels quantised(self, const float[:, ::1] rows):
        check(rows.shape[1] == self.n_inputs, "layers")
        cdef Levels levels = Levels(rows.shape[0], self.matrix.inputs)
        cdef int row
        with nogil:
            for row in range(rows.shape[0]):
                levels.steps[row] = self.matrix.kernel.rows.quantise(
                    &rows[row, 0], self.n_inputs, &levels.bytes[row, 0]
                )
        return levels

    cdef int product(
        self, Levels levels, int first, int count, const float* bias, float* out
    ) except -1 nogil:
        """Write some rows' products plus `bias`, or if that is NULL add them to `out`."""
        if self.matrix.kernel.tile_rows:
            multiply(
                self.matrix, &levels.bytes[first, 0], &levels.steps[first], NULL, count, bias, out
            )
            return 0
        with gil:
            return self.product_by_blas(levels, first, count, bias, out)

    cdef int product_by_blas(
        self, Levels levels, int first, int count, const float* bias, float* out
    ) except -1:
        rows, total = np.asarray(levels.bytes)[first : first + count].astype("f"), None
        for start in range(0, self.matrix.inputs, EXACT_INPUTS):
            part = slice(start, start + EXACT_INPUTS)
            more = (rows[:, part] @ self.for_blas[part]).astype(np.int32)
            total = more if total is None else total + more
        cdef const int32_t[:, ::1] sums = total
        cdef int row, size = self.matrix.outputs
        with nogil:
            for row in range(count):
                self.matrix.kernel.rows.rescale(
                    &sums[row, 0], self.matrix.offsets, levels.steps[first + row],
                    self.matrix.scales, bias if bias else <const float*>out, out, size,
                )
                out += size
        return 0

    cdef object outputs(self, Levels levels):
        """With the padding, and the row to spare."""
        result = aligned((levels.bytes.shape[0], self.matrix.outputs), "f")
        cdef float[:, ::1] out = result
        cdef int first = 0, count, n_rows = levels.bytes.shape[0] - 1
        cdef int at_once = ROWS_AT_ONCE if self.matrix.kernel.tile_rows else 8 * ROWS_AT_ONCE
        with nogil:
            while first < n_rows:
                count = min(n_rows - first, at_once)
                self.product(levels, first, count, &self.bias[0], &out[first, 0])
                first += count
        return result

    def __call__(self, const float[:, ::1] rows not None):
        return self.outputs(self.quantised(rows))[: rows.shape[0], : self.n_outputs]


cdef class BiLSTM:
    """One layer, from each direction's `(from input, from hidden)` pair of Dense layers.

    They are (inputs, 4 * size) and (size, 4 * size), and their sum holds the gates i, f, o and g.
    In floats, c ← σ(f) · c + σ(i) · tanh(g), and the output is h = σ(o) · tanh(c).
    """

    cdef tuple directions
    cdef int size

    def __cinit__(self, forward, backward):
        cdef Dense from_input, from_hidden
        self.directions = (tuple(forward), tuple(backward))
        self.size = forward[1].n_inputs
        for from_input, from_hidden in self.directions:
            require(
                from_input.n_inputs == forward[0].n_inputs
                and from_hidden.n_inputs == self.size
                and from_input.n_outputs == from_hidden.n_outputs == 4 * self.size,
                "recurrent weights",
            )

    def __call__(self, const float[:, ::1] rows not None, offsets, picks=None):
        """float32 (words, 2 * size) for sequences that run from each offset to the next.

        With `picks`, word `i` has the row `picks[i]`, and each row is multiplied only once.
        """
        n_words = rows.shape[0] if picks is None else len(picks)
        check_sentences(offsets, n_words)
        check(picks is None or within(picks, 0, rows.shape[0]), "layers")
        result = np.empty((n_words, 2 * self.size), "f")
        if not n_words:
            return result
        cdef Dense from_input = self.directions[0][0]
        if picks is None and not from_input.matrix.kernel.tile_rows:
            picks = np.arange(n_words)  # BLAS is far faster on all rows at once
        if picks is not None:
            picks = np.ascontiguousarray(picks, np.int32)
        levels, lengths = from_input.quantised(rows), np.diff(offsets)
        order = np.argsort(-lengths, kind="stable")
        self.run(0, levels, picks, offsets[order], lengths[order], result)
        self.run(1, levels, picks, offsets[order + 1] - 1, lengths[order], result)
        return result

    cdef int run(
        self, int backwards, Levels levels, const int[::1] picks, int[::1] positions,
        const int[::1] lengths, float[:, ::1] out,
    ) except -1:
        """Step all sequences, longest first, from `positions` to their other ends."""
        cdef Dense from_input = self.directions[backwards][0]
        cdef Dense from_hidden = self.directions[backwards][1]
        cdef const RowLoops* loops = from_hidden.matrix.kernel.rows
        cdef int active = lengths.shape[0], size = self.size, time, row
        cdef float[:, ::1] gates = aligned((active, from_input.matrix.outputs), "f")
        cdef float[:, ::1] cells = np.zeros((active, size), "f")
        cdef Levels state = Levels(active, from_hidden.matrix.inputs)
        cdef bint picking = picks is not None
        cdef const float[:, ::1] by_row = from_input.outputs(levels) if picking else None
        cdef float* hidden
        with nogil:
            for time in range(lengths[0]):
                while lengths[active - 1] <= time:
                    active -= 1
                if picking:
                    for row in range(active):
                        memcpy(
                            &gates[row, 0], &by_row[picks[positions[row]], 0],
                            gates.shape[1] * sizeof(float),
                        )
                else:
                    multiply(
                        from_input.matrix, &levels.bytes[0, 0], &levels.steps[0], &positions[0],
                        active, &from_input.bias[0], &gates[0, 0],
                    )
                if time:
                    from_hidden.product(state, 0, active, NULL, &gates[0, 0])
                for row in range(active):
                    hidden = &out[positions[row], backwards * size]
                    loops.lstm_cell(&gates[row, 0], &cells[row, 0], &cells[row, 0], hidden, size)
                    state.steps[row] = loops.quantise(hidden, size, &state.bytes[row, 0])
                    positions[row] += 1 - 2 * backwards
        return 0
