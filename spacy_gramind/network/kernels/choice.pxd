from libc.stdint cimport int32_t, uint8_t, uint16_t

cdef extern from "kernel.h" nogil:
    cdef struct AdamStep:
        float rate, beta1, beta2, epsilon, decay, gradient_scale

    cdef struct RowSums:
        const int32_t* sums
        const int32_t* offsets
        float step
        const float* scales
        const float* addend

    cdef cppclass RowLoops:
        void lstm_cell(
            float* gates, const float* before, float* cell, float* hidden, int size
        ) const
        void lstm_cell_of_sums(
            RowSums row, float* gates, float* cell, float* hidden, int size
        ) const
        void lstm_cell_gradient(
            float* gates, const float* before, const float* cell, const float* d_hidden,
            float* d_cell, int size,
        ) const
        float span_score(
            const float* left, const float* right, const float* length, const float* weights,
            int size,
        ) const
        void span_score_gradient(
            const float* left, const float* right, const float* length, const float* weights,
            float d_score, float* d_left, float* d_right, float* d_length, float* d_weights,
            int size,
        ) const
        void span_vector(
            const float* left, const float* right, const float* length, float* out, int size
        ) const
        void add_row(float* sums, const float* row, int size) const
        void add_halves(float* sums, const uint16_t* row, int size) const
        void adam_row(
            float* weights, float* gradient, float* means, float* squares, int size, AdamStep step
        ) const
        float quantise(const float* values, int size, uint8_t* out) const
        void rescale(RowSums row, float* out, int size) const

    cdef cppclass Kernel:
        const char* name
        const RowLoops* rows
        int tile_rows

cdef const Kernel* chosen() noexcept nogil
