"""The cells that every tree must have, as limits on where a node's children may meet."""

import numpy as np


cdef class Fences:
    def __cinit__(self, cells, first_cells):
        """The cells have been checked. `first_cells` has the first that starts at each word."""
        required = np.zeros(len(cells.ends), bool) if cells.required is None else cells.required
        self.ends, self.first_cells = cells.ends, first_cells
        self.required = np.ascontiguousarray(required, bool).view(np.uint8)
        self.is_kept.assign(len(required), False)

    cdef int set_up(self, int first_word, int length) except -1 nogil:
        """For one sentence."""
        cdef int position, cell, end
        self.last_start.assign(length + 1, 0)
        self.open_starts.assign(1, 0)
        self.open_ends.assign(1, length)
        for position in range(length):
            while self.open_ends.back() <= position:
                self.open_starts.pop_back()
                self.open_ends.pop_back()
            self.last_start[position] = self.open_starts.back()
            cell = self.first_cells[first_word + position + 1]
            while cell > self.first_cells[first_word + position]:
                cell -= 1
                end = self.ends[cell] - first_word
                self.is_kept[cell] = self.required[cell] and end <= self.open_ends.back()
                if self.is_kept[cell]:
                    self.open_starts.push_back(position)
                    self.open_ends.push_back(end)
        return 0
