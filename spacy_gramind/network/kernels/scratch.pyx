"""Working memory for prediction. On Windows, one batch hands it on to the next.

Windows' allocator gives each large block back to the system, which then clears it again page by
page, at the cost of a tenth of the time for parsing. Linux's allocator reuses such blocks itself,
and in less memory.
"""

from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdlib cimport free, malloc
from libcpp.vector cimport vector

import sys

import numpy as np

ctypedef void* Block

cdef enum:
    CACHE_LINE = 64
    #: Blocks of 2^16 to 2^23 floats are reused, which is from 256 kB to 32 MB.
    LOWEST_POWER = 16
    HIGHEST_POWER = 23
    #: The idle blocks have room for no more floats than this, which is 96 MB.
    MOST_IDLE = 24 << 20

cdef bint is_reusing = sys.platform == "win32"
# The idle blocks, by their power. The GIL guards them.
cdef vector[vector[Block]] idle = vector[vector[Block]](HIGHEST_POWER + 1)
cdef size_t idle_floats = 0


cdef int power_for(size_t size) noexcept:
    """Return the power of the smallest reusable block that holds `size` floats, or else 0."""
    if not is_reusing:
        return 0
    cdef int power
    for power in range(LOWEST_POWER, HIGHEST_POWER + 1):
        if <size_t>1 << (power - 1) < size <= <size_t>1 << power:
            return power
    return 0


cdef class Scratch:
    """Room for `size` floats, which starts on a cache line and holds any values."""

    def __cinit__(self, size_t size):
        global idle_floats
        self.size, self.power = size, power_for(size)
        if self.power:
            size = 1 << self.power
        if idle[self.power].empty():
            self.memory = malloc(sizeof(float) * size + CACHE_LINE)
            if not self.memory:
                raise MemoryError
        else:
            self.memory = idle[self.power].back()
            idle[self.power].pop_back()
            idle_floats -= size
        self.floats = <float*>((<size_t>self.memory + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE)

    def __dealloc__(self):
        global idle_floats
        cdef size_t room = 1 << self.power
        if self.memory != NULL and self.power != 0 and idle_floats + room <= MOST_IDLE:
            idle[self.power].push_back(self.memory)
            idle_floats += room
        else:
            free(self.memory)

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.floats, sizeof(float) * self.size, 0, flags)


cdef object empty_rows(size_t n_rows, size_t width):
    """Return float32 (n_rows, width), whose memory is reused once no array refers to it."""
    if not power_for(n_rows * width):
        return np.empty((n_rows, width), "f")
    return np.ndarray((n_rows, width), "f", Scratch(n_rows * width))
