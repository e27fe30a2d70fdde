from libcpp.vector cimport vector


cdef class Fences:
    cdef const int[::1] ends, first_cells
    cdef const unsigned char[::1] required
    #: By cell: whether it is required, and crosses no earlier one that is.
    cdef vector[char] is_kept
    #: By position in the sentence: where the smallest such cell around it starts, or 0.
    #: A node that starts before that has no two children that meet at the position.
    cdef vector[int] last_start
    cdef vector[int] open_starts, open_ends

    cdef int set_up(self, int first_word, int length) except -1 nogil
