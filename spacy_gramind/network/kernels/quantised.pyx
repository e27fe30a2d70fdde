"""A dense layer for prediction, in 8-bit integers.

A weight is a signed level times its column's scale. An input is its row's step times a byte less
128. So output j of a row is step · scale[j] · (Σᵢ byte[i] · level[i, j] − offset[j]) + bias[j],
where offset[j] is 128 · Σᵢ level[i, j]. The sum is exact, so no result depends on its batch.
"""

from libc.stdint cimport int8_t, int32_t, uint8_t
from libc.string cimport memcpy

from .choice cimport RowSums, chosen
from .scratch cimport Scratch, empty_rows

import numpy as np

from ...arrays import aligned
from ...checks import check, require

cdef enum:
    #: The sums of so many tiles stay in the cache, beside the weights. BLAS wants more rows.
    TILES_AT_ONCE = 6
    ROWS_FOR_BLAS = 768
    #: So many products of a byte and a weight sum to less than 2^24, which a float holds exactly.
    EXACT_INPUTS = 1024


cdef class Levels:
    """Rows as bytes, each row with the value of one step."""

    def __cinit__(self, size_t n_rows, size_t width):
        cdef size_t floats = (n_rows * width + 63) // 4
        self.scratch, self.n_rows, self.width = Scratch(floats + n_rows), n_rows, width
        self.bytes, self.steps = <uint8_t*>self.scratch.floats, self.scratch.floats + floats


cdef class Dense:
    """`rows @ weights + bias`, for float32 (inputs, outputs) weights. Threads may share it."""

    def __cinit__(self, weights, bias=None):
        require(weights.ndim == 2 and weights.size and np.isfinite(weights).all(), "weights")
        require(bias is None or bias.shape == weights.shape[1:], "weights")
        self.n_inputs, self.n_outputs = weights.shape
        self.matrix.kernel = chosen()
        self.at_once = TILES_AT_ONCE * self.matrix.kernel.tile_rows or ROWS_FOR_BLAS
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
                    &rows[row, 0], self.n_inputs, levels.bytes + row * levels.width
                )
        return levels

    cdef int sums_of(
        self, Levels levels, const int* rows, int count, int32_t* sums
    ) except -1 nogil:
        """Write the integer sums of some rows, `at_once` at most."""
        cdef const uint8_t* inputs[ROWS_FOR_BLAS]
        cdef int row
        for row in range(count):
            inputs[row] = levels.bytes + rows[row] * levels.width
        if self.matrix.kernel.tile_rows:
            multiply(self.matrix, inputs, count, sums)
            return 0
        with gil:
            return self.sums_by_blas(inputs, count, sums)

    cdef int sums_by_blas(self, const uint8_t** inputs, int count, int32_t* sums) except -1:
        rows, total = np.empty((count, self.matrix.inputs), "f"), None
        cdef float[:, ::1] values = rows
        cdef int row, place
        for row in range(count):
            for place in range(self.matrix.inputs):
                values[row, place] = inputs[row][place]
        for start in range(0, self.matrix.inputs, EXACT_INPUTS):
            part = slice(start, start + EXACT_INPUTS)
            more = (rows[:, part] @ self.for_blas[part]).astype(np.int32)
            total = more if total is None else total + more
        cdef const int32_t[:, ::1] found = total
        memcpy(sums, &found[0, 0], total.nbytes)
        return 0

    cdef int product(
        self, Levels levels, const int* rows, int count, int32_t* sums, float* out
    ) except -1 nogil:
        """Write some rows' outputs, with the padding. `sums` is room to work in."""
        cdef size_t size = self.matrix.outputs
        cdef RowSums found = RowSums(
            sums, self.matrix.offsets, 0, self.matrix.scales, &self.bias[0]
        )
        cdef int row
        self.sums_of(levels, rows, count, sums)
        for row in range(count):
            found.sums, found.step = sums + row * size, levels.steps[rows[row]]
            self.matrix.kernel.rows.rescale(found, out + row * size, size)
        return 0

    cdef int write(self, Levels levels, float* out) except -1:
        """All rows' outputs."""
        cdef int first = 0, count, row, n_rows = levels.n_rows
        cdef int rows[ROWS_FOR_BLAS]
        cdef size_t size = self.matrix.outputs
        cdef Scratch sums = Scratch(self.at_once * size)
        with nogil:
            while first < n_rows:
                count = min(n_rows - first, self.at_once)
                for row in range(count):
                    rows[row] = first + row
                self.product(levels, rows, count, <int32_t*>sums.floats, out + first * size)
                first += count
        return 0

    def __call__(self, const float[:, ::1] rows not None):
        result = empty_rows(rows.shape[0], self.matrix.outputs)
        cdef float[:, ::1] out = result
        if rows.shape[0]:
            self.write(self.quantised(rows), &out[0, 0])
        return result[:, : self.n_outputs]
