"""Dense and recurrent layers for prediction, in 8-bit integers."""

from libc.stdint cimport int8_t, int32_t, uint8_t

import numpy as np

from ...checks import check, check_sentences, require
from ...arrays import aligned

cdef extern from "integer_product.h" nogil:
    enum: BLOCK
    cdef cppclass Matrix:
        const int8_t* weights
        const float* scales
        const int32_t* offsets
        int inputs
        int outputs
    int best_instruction_set()
    float quantise(const float* values, int size, uint8_t* out)
    void multiply(
        int instructions, const Matrix& matrix, const uint8_t* rows, const float* steps,
        const int* picks, int n_rows, const float* bias, float* out,
    )

cdef extern from "row_kernels.h" nogil:
    void lstm_cell(float* gates, const float* before, float* cell, float* hidden, int size)

INSTRUCTION_SETS = ("portable", "avx2", "avx512-vnni")[: best_instruction_set() + 1]
BEST = INSTRUCTION_SETS[best_instruction_set()]
cdef int LARGEST_WEIGHT = 63


cdef class Dense:
    """`rows @ weights + bias`. Threads may share it."""

    cdef Matrix matrix
    cdef const int8_t[:, ::1] packed
    cdef const float[::1] scales, bias
    cdef const int32_t[::1] offsets
    cdef int instructions
    cdef readonly int n_inputs, n_outputs

    def __cinit__(self, weights, bias=None, instructions=BEST):
        require(weights.ndim == 2 and weights.size and np.isfinite(weights).all(), "weights")
        require(bias is None or bias.shape == weights.shape[1:], "weights")
        self.instructions = INSTRUCTION_SETS.index(instructions)
        self.n_inputs, self.n_outputs = weights.shape
        inputs = (self.n_inputs + 3) // 4 * 4
        outputs = (self.n_outputs + BLOCK - 1) // BLOCK * BLOCK
        padded, padded_bias = np.zeros((inputs, outputs), "f"), np.zeros(outputs, "f")
        padded[: self.n_inputs, : self.n_outputs] = weights
        padded_bias[: self.n_outputs] = 0 if bias is None else bias
        scales = (np.maximum(np.abs(padded).max(axis=0), 1e-20) / LARGEST_WEIGHT).astype("f")
        levels = np.rint(padded / scales).astype(np.int8)
        packed = aligned((outputs // BLOCK, inputs * BLOCK), np.int8)
        blocks = levels.reshape(inputs // 4, 4, outputs // BLOCK, BLOCK).transpose(2, 0, 3, 1)
        packed[:] = (levels.T if instructions == "portable" else blocks).reshape(packed.shape)
        self.packed, self.scales, self.bias = packed, scales, padded_bias
        self.offsets = 128 * levels.sum(axis=0, dtype=np.int32)
        self.matrix.weights, self.matrix.scales = &self.packed[0, 0], &self.scales[0]
        self.matrix.offsets = &self.offsets[0]
        self.matrix.inputs, self.matrix.outputs = inputs, outputs

    cdef tuple quantised(self, const float[:, ::1] rows):
        check(rows.shape[1] == self.n_inputs, "layers")
        levels = np.zeros((rows.shape[0] + 1, self.matrix.inputs), np.uint8)
        steps = np.zeros(rows.shape[0] + 1, "f")
        cdef uint8_t[:, ::1] level_of = levels
        cdef float[::1] step_of = steps
        cdef int row
        with nogil:
            for row in range(rows.shape[0]):
                step_of[row] = quantise(&rows[row, 0], self.n_inputs, &level_of[row, 0])
        return levels, steps

    def __call__(self, const float[:, ::1] rows not None):
        cdef const uint8_t[:, ::1] levels
        cdef const float[::1] steps
        levels, steps = self.quantised(rows)
        result = aligned((rows.shape[0] + 1, self.matrix.outputs), "f")
        cdef float[:, ::1] out = result
        cdef int first = 0, count
        with nogil:
            # A few rows at a time, so that their outputs stay in the cache.
            while first < rows.shape[0]:
                count = min(rows.shape[0] - first, 96)
                multiply(
                    self.instructions, self.matrix, &levels[first, 0], &steps[first],
                    NULL, count, &self.bias[0], &out[first, 0],
                )
                first += count
        return result[: rows.shape[0], : self.n_outputs]


cdef class BiLSTM:
    """One layer, from each direction's `(from input, from hidden)` pair of Dense layers."""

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

    def __call__(self, const float[:, ::1] rows not None, offsets):
        """(words, 2 * size) for sequences that run from each offset to the next."""
        check_sentences(offsets, rows.shape[0])
        result = np.empty((rows.shape[0], 2 * self.size), "f")
        if rows.shape[0]:
            lengths = np.diff(offsets)
            order = np.argsort(-lengths, kind="stable")
            levels, steps = (<Dense>self.directions[0][0]).quantised(rows)
            self.run(0, levels, steps, offsets[order], lengths[order], result)
            self.run(1, levels, steps, offsets[order + 1] - 1, lengths[order], result)
        return result

    cdef int run(
        self, int backwards, const uint8_t[:, ::1] levels, const float[::1] steps,
        int[::1] positions, const int[::1] lengths, float[:, ::1] out,
    ) except -1:
        """Step all sequences, longest first, from `positions` to their other ends."""
        cdef Dense from_input = self.directions[backwards][0]
        cdef Dense from_hidden = self.directions[backwards][1]
        cdef int active = lengths.shape[0], size = self.size, time, row
        cdef float[:, ::1] gates = aligned((active, from_input.matrix.outputs), "f")
        cdef float[:, ::1] cells = np.zeros((active, size), "f")
        cdef uint8_t[:, ::1] state = np.zeros((active, from_hidden.matrix.inputs), np.uint8)
        cdef float[::1] state_steps = np.zeros(active, "f")
        cdef float* hidden
        with nogil:
            for time in range(lengths[0]):
                while lengths[active - 1] <= time:
                    active -= 1
                multiply(
                    from_input.instructions, from_input.matrix, &levels[0, 0], &steps[0],
                    &positions[0], active, &from_input.bias[0], &gates[0, 0],
                )
                if time:
                    multiply(
                        from_hidden.instructions, from_hidden.matrix, &state[0, 0],
                        &state_steps[0], NULL, active, NULL, &gates[0, 0],
                    )
                for row in range(active):
                    hidden = &out[positions[row], backwards * size]
                    lstm_cell(&gates[row, 0], &cells[row, 0], &cells[row, 0], hidden, size)
                    state_steps[row] = quantise(hidden, size, &state[row, 0])
                    positions[row] += 1 - 2 * backwards
        return 0
