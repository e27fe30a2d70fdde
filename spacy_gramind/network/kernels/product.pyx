"""Matrix products for training: in bfloat16 where the processor has it, else by NumPy."""

from libc.stdint cimport uint16_t, uint32_t

import numpy as np

from ...checks import check
from ...arrays import aligned

cdef extern from "bfloat_product.h" nogil:
    enum: COLUMNS
    bint has_bfloat()
    void pack_pairs(const float* first, const float* second, int size, uint32_t* pairs)
    void narrow(const float* values, int size, uint16_t* out)
    void bfloat_multiply(
        const uint32_t* rows, int n_rows, const uint32_t* weights, int pairs, int outputs,
        float* out, bint add,
    )

HAS_BFLOAT = has_bfloat()
cdef int ROWS_AT_ONCE = 96


cdef class Product:
    """Multiplies rows by one matrix, which is laid out once for many calls."""

    cdef object weights
    cdef uint32_t[:, ::1] packed
    cdef uint16_t[:, ::1] narrowed
    cdef int inputs, outputs, pairs
    cdef bint exact

    def __cinit__(self, weights, bint exact=False):
        self.weights = np.ascontiguousarray(weights, "f")
        self.inputs, self.outputs = weights.shape
        self.exact = exact or not HAS_BFLOAT or not weights.size
        if not self.exact:
            self.pack(self.weights)

    cdef int pack(self, const float[:, ::1] weights) except -1:
        cdef int block, k, column, blocks = (self.outputs + COLUMNS - 1) // COLUMNS
        self.pairs = (self.inputs + 1) // 2
        self.packed = aligned((blocks, self.pairs * COLUMNS), np.uint32)
        self.narrowed = np.zeros((ROWS_AT_ONCE, 2 * self.pairs), np.uint16)
        for k in range(0, self.inputs, 2):
            for block in range(blocks):
                column = block * COLUMNS
                pack_pairs(
                    &weights[k, column],
                    &weights[k + 1, column] if k + 1 < self.inputs else NULL,
                    min(<int>COLUMNS, self.outputs - column),
                    &self.packed[block, k // 2 * COLUMNS],
                )
        return 0

    def __call__(self, rows, add_to=None):
        """`rows @ weights`, added in place to `add_to` if there is one."""
        cdef bint add = add_to is not None
        if self.exact:
            return np.add(add_to, rows @ self.weights, out=add_to) if add else rows @ self.weights
        result = add_to if add else aligned((len(rows), self.outputs), "f")
        cdef const float[:, ::1] values = np.ascontiguousarray(rows, "f")
        cdef float[:, ::1] out = result
        cdef int first = 0, count, row
        if (values.shape[1], out.shape[0], out.shape[1]) != (self.inputs, len(rows), self.outputs):
            check(False, "layers")
        with nogil:
            while first < values.shape[0]:
                count = min(values.shape[0] - first, ROWS_AT_ONCE)
                for row in range(count):
                    narrow(&values[first + row, 0], self.inputs, &self.narrowed[row, 0])
                bfloat_multiply(
                    <uint32_t*>&self.narrowed[0, 0], count, &self.packed[0, 0], self.pairs,
                    self.outputs, &out[first, 0], add,
                )
                first += count
        return result
