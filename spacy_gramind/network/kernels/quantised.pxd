from libc.stdint cimport int8_t, int32_t, uint8_t

from .choice cimport Kernel
from .scratch cimport Scratch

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


cdef class Levels:
    cdef Scratch scratch
    cdef uint8_t* bytes
    cdef float* steps
    cdef size_t n_rows, width


cdef class Dense:
    cdef Matrix matrix
    cdef int8_t[:, ::1] blocks
    #: The same integers as floats, if the kernel leaves the product to BLAS.
    cdef object for_blas
    cdef const float[::1] scales, bias
    cdef const int32_t[::1] offsets
    cdef readonly int n_inputs, n_outputs
    cdef int at_once

    cdef int pack(self, const int8_t[:, ::1] levels) except -1
    cdef Levels quantised(self, const float[:, ::1] rows)
    cdef int sums_of(self, Levels levels, const int* rows, int count, int32_t* sums) except -1 nogil
    cdef int sums_by_blas(self, const uint8_t** inputs, int count, int32_t* sums) except -1
    cdef int product(
        self, Levels levels, const int* rows, int count, int32_t* sums, float* out
    ) except -1 nogil
    cdef int write(self, Levels levels, float* out) except -1
