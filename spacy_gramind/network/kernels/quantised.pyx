"""Dense and recurrent layers for prediction, in 8-bit integers.

A weight is a signed level times its column's scale. An input is its row's step times a byte less
128. So output j of a row is step · scale[j] · (Σᵢ byte[i] · level[i, j] − offset[j]) + bias[j],
where offset[j] is 128 · Σᵢ level[i, j]. The sum is exact, so no result depends on its batch.
"""

from libc.stdint cimport int8_t, int32_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from ...ragged cimport check_sentences
from .choice cimport Kernel, RowLoops, RowSums, chosen

import numpy as np

from ...arrays import aligned
from ...checks import check, require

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
    void multiply(const Matrix& matrix, const uint8_t** rows, int n_rows, int32_t* sums)
    void fetch_soon(const float* row, int size)

cdef enum:
    #: The sums of so many tiles stay in the cache, beside the weights. BLAS wants more rows.
    TILES_AT_ONCE = 6
    ROWS_FOR_BLAS = 768
    #: So many products of a byte and a weight sum to less than 2^24, which a float holds exactly.
    EXACT_INPUTS = 1024


cdef class Scratch:
    """Memory that starts on a cache line. An array would take longer to make than to use."""

    cdef void* memory
    cdef float* floats

    def __cinit__(self, size_t size):
        self.memory = malloc(4 * size + 64)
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
        self.scratch, self.n_rows, self.width = Scratch(floats + n_rows), n_rows, width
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
    cdef int at_once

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

    cdef int sums_of(self, Levels levels, const int* rows, int count, int32_t* sums) except -1 nogil:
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
        cdef RowSums found = RowSums(sums, self.matrix.offsets, 0, self.matrix.scales, &self.bias[0])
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
        result = np.empty((rows.shape[0], self.matrix.outputs), "f")
        cdef float[:, ::1] out = result
        if rows.shape[0]:
            self.write(self.quantised(rows), &out[0, 0])
        return result[:, : self.n_outputs]


cdef struct Schedule:  # the steps of one direction, by time and then lane
    int n_lanes  # a lane is a sequence, and the longest comes first
    vector[int] lanes, words


cdef Schedule schedule_of(const int[::1] offsets, const uint8_t[::1] wanted, int backwards) except *:
    """A sequence stops at its last wanted word."""
    # Each sequence's length, negated so that the longest sorts first, and its first word.
    cdef vector[pair[int, int]] order
    cdef int number, first, length, lane, time = 0, way = 1 - 2 * backwards
    for number in range(offsets.shape[0] - 1):
        first, length = offsets[number + backwards] - backwards, offsets[number + 1] - offsets[number]
        while length and wanted is not None and not wanted[first + way * (length - 1)]:
            length -= 1
        if length:
            order.push_back(pair[int, int](-length, first))
    sort(order.begin(), order.end())
    cdef Schedule schedule
    schedule.n_lanes = order.size()
    while order.size():
        for lane in range(order.size()):
            schedule.lanes.push_back(lane)
            schedule.words.push_back(order[lane].second + way * time)
        time += 1
        while order.size() and -order.back().first <= time:
            order.pop_back()
    return schedule


cdef int ready_until(const Schedule& schedule, int first, int at_once) noexcept nogil:
    """The end of the next steps to work on together. If it can be, it is the end of a time."""
    cdef int stop = first + at_once
    if stop >= <int>schedule.lanes.size():
        return schedule.lanes.size()
    return stop - schedule.lanes[stop] if schedule.lanes[stop] < at_once else stop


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

    def __call__(
        self, const float[:, ::1] kinds not None, const int[::1] offsets,
        const int[::1] picks not None,
    ):
        """float32 (words, 2 * size) for sequences that run from each offset to the next.

        Word `i` has the row `kinds[picks[i]]`, and each of those is multiplied only once.
        """
        check_sentences(offsets, picks.shape[0])
        cdef Py_ssize_t word
        for word in range(picks.shape[0]):
            if not 0 <= picks[word] < kinds.shape[0]:
                check(False, "layers")
        result = np.empty((picks.shape[0], 2 * self.size), "f")
        if picks.shape[0]:
            self.both_ways(kinds, &picks[0], offsets, None, result)
        return result

    def add_to(self, float[:, ::1] rows not None, const int[::1] offsets, wanted=None):
        """Add the outputs to the inputs. Only the `wanted` rows, if any are named, become right."""
        check_sentences(offsets, len(rows))
        check(rows.shape[1] == 2 * self.size, "layers")
        check(wanted is None or len(wanted) == len(rows), "layers")
        if len(rows):
            flags = None if wanted is None else wanted.view(np.uint8)
            self.both_ways(rows, NULL, offsets, flags, rows)

    cdef int both_ways(
        self, const float[:, ::1] rows, const int* picks, const int[::1] offsets,
        const uint8_t[::1] wanted, float[:, ::1] out,
    ) except -1:
        cdef Levels levels = (<Dense>self.directions[0][0]).quantised(rows)
        cdef int backwards
        for backwards in range(2):
            self.run(backwards, levels, picks, schedule_of(offsets, wanted, backwards), out)
        return 0

    cdef int run(
        self, int backwards, Levels levels, const int* picks, const Schedule& schedule,
        float[:, ::1] out,
    ) except -1:
        """Step all sequences at once, from one end to the other.

        With `picks` the states are written to `out`, and otherwise they are added to it.
        """
        cdef Dense from_input = self.directions[backwards][0]
        cdef Dense from_hidden = self.directions[backwards][1]
        cdef const RowLoops* loops = from_hidden.matrix.kernel.rows
        cdef int size = self.size, at_once = from_input.at_once, n_steps = schedule.words.size()
        cdef size_t width = from_input.matrix.outputs
        cdef Scratch addends = Scratch((levels.n_rows if picks else at_once) * width)
        cdef Scratch scratch = Scratch((at_once + 2) * width + schedule.n_lanes * size)
        cdef Levels state = Levels(schedule.n_lanes, from_hidden.matrix.inputs)
        cdef int32_t* sums = <int32_t*>scratch.floats
        cdef float* gates = scratch.floats + at_once * width
        cdef float* hidden = gates + width
        cdef float* cells = hidden + width
        cdef RowSums row = RowSums(
            NULL, from_hidden.matrix.offsets, 0, from_hidden.matrix.scales, NULL
        )
        cdef int first = 0, count, step, lane, word, first_ready = 0, stop_ready = 0
        memset(cells, 0, schedule.n_lanes * size * sizeof(float))
        if picks:
            from_input.write(levels, addends.floats)
        with nogil:
            while first < n_steps:
                if first == stop_ready:  # the inputs' part needs no state, so it can span times
                    first_ready, stop_ready = first, ready_until(schedule, first, at_once)
                    if not picks:
                        from_input.product(
                            levels, &schedule.words[first], stop_ready - first, sums, addends.floats
                        )
                count = 1
                while first + count < stop_ready and schedule.lanes[first + count]:
                    count += 1
                if first >= schedule.n_lanes:
                    from_hidden.sums_of(state, &schedule.lanes[first], count, sums)
                for step in range(first, first + count):
                    lane, word = schedule.lanes[step], schedule.words[step]
                    row.addend = addends.floats + (picks[word] if picks else step - first_ready) * width
                    if first >= schedule.n_lanes:
                        row.sums, row.step = sums + (step - first) * width, state.steps[lane]
                    else:
                        row.sums = row.offsets
                    fetch_soon(&out[word, backwards * size], size)
                    if picks and step + 1 < n_steps:
                        fetch_soon(addends.floats + picks[schedule.words[step + 1]] * width, width)
                    loops.lstm_cell_of_sums(row, gates, cells + lane * size, hidden, size)
                    if picks:
                        memcpy(&out[word, backwards * size], hidden, size * sizeof(float))
                    else:
                        loops.add_row(&out[word, backwards * size], hidden, size)
                    state.steps[lane] = loops.quantise(hidden, size, state.bytes + lane * state.width)
                first += count
        return 0
