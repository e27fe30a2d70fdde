cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector


@cython.final
cdef class Numbering:
    #: By number.
    cdef vector[int64_t] keys
    #: One more than a key's number, or 0.
    cdef vector[int32_t] slots
    cdef int shift

    cdef inline int32_t* slot_of(self, int64_t key) noexcept
    cdef int find(self, int64_t key) noexcept
    cdef int add(self, int64_t key) noexcept


cdef int check_sentences(const int[::1] offsets, Py_ssize_t n_words) except -1
cdef const int64_t[::1] whole_numbers(values)
