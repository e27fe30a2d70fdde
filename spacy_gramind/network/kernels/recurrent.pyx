"""A bidirectional LSTM for prediction, over the dense layers of `quantised`."""

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from ...ragged cimport check_sentences
from .choice cimport RowLoops, RowSums
from .quantised cimport Dense, Levels, fetch_soon
from .scratch cimport Scratch, empty_rows

import numpy as np

from ...checks import check, require

cdef struct Schedule:  # the steps of one direction, by time and then lane
    int n_lanes  # a lane is a sequence, and the longest comes first
    vector[int] lanes, words


cdef Schedule schedule_of(
    const int[::1] offsets, const uint8_t[::1] wanted, int backwards
) except *:
    """A sequence stops at its last wanted word."""
    # Each sequence's length, negated so that the longest sorts first, and its first word.
    cdef vector[pair[int, int]] order
    cdef int number, first, length, lane, time = 0, way = 1 - 2 * backwards
    for number in range(offsets.shape[0] - 1):
        first = offsets[number + backwards] - backwards
        length = offsets[number + 1] - offsets[number]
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


@cython.final
cdef class Pass:
    """All sequences step at once, from one end to the other.

    With `picks`, a word has that row of `levels`, and its state is written to the output. Without,
    it has its own row, and its state is added.
    """

    cdef Dense from_input, from_hidden
    cdef Levels levels, state
    cdef Schedule schedule
    cdef const int* picks
    cdef int size
    cdef size_t width
    cdef float* cells
    cdef float* gates
    cdef float* hidden

    def __cinit__(self, Dense from_input not None, Dense from_hidden not None, Levels levels):
        self.from_input, self.from_hidden, self.levels = from_input, from_hidden, levels
        self.size, self.width = from_hidden.n_inputs, from_input.matrix.outputs

    cdef int run(self, float* out) except -1:
        """A word's state goes to `out[2 * size * word]`."""
        cdef int at_once = self.from_input.at_once, n_lanes = self.schedule.n_lanes
        cdef int first = 0, stop
        cdef Scratch addends = Scratch((self.levels.n_rows if self.picks else at_once) * self.width)
        cdef Scratch scratch = Scratch((at_once + 2) * self.width + <size_t>n_lanes * self.size)
        cdef int32_t* sums = <int32_t*>scratch.floats
        self.gates = scratch.floats + at_once * self.width
        self.hidden, self.cells = self.gates + self.width, self.gates + 2 * self.width
        self.state = Levels(n_lanes, self.from_hidden.matrix.inputs)
        memset(self.cells, 0, sizeof(float) * n_lanes * self.size)
        if self.picks:
            self.from_input.write(self.levels, addends.floats)
        with nogil:
            while first < <int>self.schedule.words.size():
                stop = ready_until(self.schedule, first, at_once)
                if not self.picks:  # the inputs' part needs no state, so it can span times
                    self.from_input.product(
                        self.levels, &self.schedule.words[first], stop - first, sums, addends.floats
                    )
                self.take_steps(first, stop, addends.floats, sums, out)
                first = stop
        return 0

    cdef int take_steps(
        self, int first, int stop, const float* addends, int32_t* sums, float* out
    ) except -1 nogil:
        """`addends` has the inputs' part of the gates, by pick or else from the step `first` on."""
        cdef const int* lanes = self.schedule.lanes.data()
        cdef const int* words = self.schedule.words.data()
        cdef RowSums row = RowSums(
            NULL, self.from_hidden.matrix.offsets, 0, self.from_hidden.matrix.scales, NULL
        )
        cdef int step, time_start = first, time_stop = first
        for step in range(first, stop):
            if step == time_stop:
                time_start, time_stop = step, step + 1
                while time_stop < stop and lanes[time_stop]:
                    time_stop += 1
                if step >= self.schedule.n_lanes:
                    self.from_hidden.sums_of(self.state, lanes + step, time_stop - step, sums)
            if step < self.schedule.n_lanes:  # there is no state yet
                row.sums = row.offsets
            else:
                row.sums = sums + (step - time_start) * self.width
                row.step = self.state.steps[lanes[step]]
            row.addend = addends + (step - first) * self.width
            if self.picks:
                row.addend = addends + self.picks[words[step]] * self.width
                if step + 1 < stop:
                    fetch_soon(addends + self.picks[words[step + 1]] * self.width, self.width)
            self.step_cell(row, lanes[step], out + <size_t>words[step] * 2 * self.size)
        return 0

    cdef inline void step_cell(self, RowSums row, size_t lane, float* out) noexcept nogil:
        cdef const RowLoops* loops = self.from_hidden.matrix.kernel.rows
        cdef int size = self.size
        fetch_soon(out, size)
        loops.lstm_cell_of_sums(row, self.gates, self.cells + lane * size, self.hidden, size)
        if self.picks:
            memcpy(out, self.hidden, size * sizeof(float))
        else:
            loops.add_row(out, self.hidden, size)
        self.state.steps[lane] = loops.quantise(
            self.hidden, size, self.state.bytes + lane * self.state.width
        )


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
        result = empty_rows(picks.shape[0], 2 * self.size)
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
        cdef Pass one_way
        for backwards in range(2):
            one_way = Pass(*self.directions[backwards], levels)
            one_way.schedule, one_way.picks = schedule_of(offsets, wanted, backwards), picks
            one_way.run(&out[0, backwards * self.size])
        return 0
