cdef class Scratch:
    cdef void* memory
    cdef float* floats
    cdef size_t size
    #: The memory has room for 2 to this power of floats. It is 0 for memory that is not reused.
    cdef int power


cdef object empty_rows(size_t n_rows, size_t width)
