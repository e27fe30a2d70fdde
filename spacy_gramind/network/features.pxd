from libc.stdint cimport int64_t

cdef enum:
    N_FEATURES = 7

cdef int write_keys(str word, int64_t* keys) except -1
cdef int64_t tag_key(str tag) except -1
