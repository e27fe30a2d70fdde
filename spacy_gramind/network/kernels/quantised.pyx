"""Dense and recurrent layers for prediction, in 8-bit integers.

A weight is a signed level times its column's scale. An input is its row's step times a byte less
128. So output j of a row is step · scale[j] · (Σᵢ byte[i] · level[i, j] − offset[j]) + bias[j],
where offset[j] is 128 · Σᵢ level[i, j]. The sum is exact, so no result depends on its batch.
"""

from libc.stdint cimport int8_t, int32_t, uint8_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from .choice cimport Kernel, RowLoops, chosen

import numpy as np

from ...arrays import aligned
from ...checks import check, check_sentences, require
from ...ragged import within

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


cdef class Scratch:
    """Memory that starts on a cache line. An array would take longer to make than to use."""

    cdef void* memory
    cdef float* floats

    def __cinit__(self, size_t size, bint is_cleared=False):
        self.memory = calloc(size + 16, sizeof(float)) if is_cleared else malloc(4 * size + 64)
        if not self.memory:
            raise MemoryError
        self.floats = <float*>((<size_t>self.memory + 63) // 64 * 64)

    def __dealloc__(self):
        free(self.memory)


cdef class Levels:
    """Rows as bytes, each row with the value of one step."""

    cdef Scratch scratch
    cdef uint8_t* bytes
    cdef float* steps
    cdef size_t n_rows, width

    def __cinit__(self, size_t n_rows, size_t width):
        cdef size_t floats = (n_rows * width + 63) // 4
        self.scratch, self.n_rows, self.width = Scratch(floats + n_rows, True), n_rows, width
        self.bytes, self.steps = <uint8_t*>self.scratch.floats, self.scratch.floats + floats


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
                    &rows[row, 0], self.n_inputs, levels.bytes + row * levels.width
                )
        return levels

    cdef int product(
        self, Levels levels, int first, int count, const float* bias, float* out
    ) except -1 nogil:
        """Write some rows' products plus `bias`, or if that is NULL add them to `out`."""
        if self.matrix.kernel.tile_rows:
            multiply(
                self.matrix, levels.bytes + first * levels.width, levels.steps + first, NULL,
                count, bias, out,
            )
            return 0
        with gil:
            return self.product_by_blas(levels, first, count, bias, out)

    cdef int product_by_blas(
        self, Levels levels, int first, int count, const float* bias, float* out
    ) except -1:
        data = levels.bytes[first * levels.width : (first + count) * levels.width]
        rows, total = np.frombuffer(data, np.uint8).reshape(count, -1).astype("f"), None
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

    cdef int write(self, Levels levels, float* out) except -1:
        """All rows' outputs, with the padding."""
        cdef int first = 0, count, n_rows = levels.n_rows
        cdef int at_once = ROWS_AT_ONCE if self.matrix.kernel.tile_rows else 8 * ROWS_AT_ONCE
        cdef size_t size = self.matrix.outputs
        with nogil:
            while first < n_rows:
                count = min(n_rows - first, at_once)
                self.product(levels, first, count, &self.bias[0], out + first * size)
                first += count
        return 0

    def __call__(self, const float[:, ::1] rows not None):
        result = np.empty((rows.shape[0], self.matrix.outputs), "f")
        cdef float[:, ::1] out = result
        if rows.shape[0]:
            self.write(self.quantised(rows), &out[0, 0])
        return result[:, : self.n_outputs]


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
        cdef int tile_rows = from_input.matrix.kernel.tile_rows
        # BLAS is far faster on all rows at once. So are we, if one step would not fill a tile.
        if picks is None and (not tile_rows or len(offsets) <= tile_rows):
            picks = np.arange(n_words)
        cdef const int[::1] picked = None if picks is None else np.ascontiguousarray(picks, "i4")
        cdef const int[::1] bounds = offsets
        cdef Levels levels = from_input.quantised(rows)
        cdef float[:, ::1] out = result
        # Each sequence's length, negated so that the longest sorts first, and its first word.
        cdef vector[pair[int, int]] order
        cdef int number, backwards
        for number in range(bounds.shape[0] - 1):
            order.push_back(pair[int, int](bounds[number] - bounds[number + 1], bounds[number]))
        sort(order.begin(), order.end())
        cdef const int* first_pick = NULL
        if picks is not None:
            first_pick = &picked[0]
        for backwards in range(2):
            self.run(backwards, levels, first_pick, order, out)
        return result

    cdef int run(
        self, int backwards, Levels levels, const int* picks, vector[pair[int, int]]& order,
        float[:, ::1] out,
    ) except -1:
        """Step all sequences at once, from one end to the other."""
        cdef Dense from_input = self.directions[backwards][0]
        cdef Dense from_hidden = self.directions[backwards][1]
        cdef const RowLoops* loops = from_hidden.matrix.kernel.rows
        cdef int active = order.size(), size = self.size, time, row
        cdef size_t width = from_input.matrix.outputs
        cdef Scratch gate_rows = Scratch(active * width), cell_rows = Scratch(active * size, True)
        cdef Scratch by_row = Scratch(levels.n_rows * width if picks else 0)
        cdef Levels state = Levels(active, from_hidden.matrix.inputs)
        cdef float* gates = gate_rows.floats
        cdef float* cell
        cdef float* hidden
        cdef vector[int] positions
        for row in range(active):
            positions.push_back(order[row].second + backwards * (-order[row].first - 1))
        if picks:
            from_input.write(levels, by_row.floats)
        with nogil:
            for time in range(-order[0].first):
                while -order[active - 1].first <= time:
                    active -= 1
                if picks:
                    for row in range(active):
                        memcpy(
                            gates + row * width, by_row.floats + picks[positions[row]] * width,
                            width * sizeof(float),
                        )
                else:
                    multiply(
                        from_input.matrix, levels.bytes, levels.steps, positions.data(), active,
                        &from_input.bias[0], gates,
                    )
                if time:
                    from_hidden.product(state, 0, active, NULL, gates)
                for row in range(active):
                    hidden = &out[positions[row], backwards * size]
                    cell = cell_rows.floats + row * size
                    loops.lstm_cell(gates + row * width, cell, cell, hidden, size)
                    state.steps[row] = loops.quantise(hidden, size, state.bytes + row * state.width)
                    positions[row] += 1 - 2 * backwards
        return 0
