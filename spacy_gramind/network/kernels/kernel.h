// A kernel is the network's inner loops for one instruction set.
//
// All kernels give the same bits. The matrix products are exact sums of integers. The row loops
// are one source, which says where a product and a sum are fused and in which order sums run.
// The one exception is in plain_kernel.h.
#pragma once
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "processor.h"

// A matrix is cut into blocks of BLOCK outputs, and its inputs are a multiple of INPUT_STEP.
// Weights lie between -LARGEST_WEIGHT and LARGEST_WEIGHT. Inputs are stored plus 128.
enum { BLOCK = 64, INPUT_STEP = 16, LARGEST_WEIGHT = 63, MAX_TILE_ROWS = 6 };

struct AdamStep {
    float rate, beta1, beta2, epsilon, decay, gradient_scale;
};

// One row of a product in integers, and what turns it into floats.
struct RowSums {
    const int32_t *sums, *offsets;
    float step;
    const float *scales, *addend;
};

// row_loops.h describes each.
struct RowLoops {
    void (*lstm_cell)(float* gates, const float* before, float* cell, float* hidden, int size);
    void (*lstm_cell_of_sums)(RowSums row, float* gates, float* cell, float* hidden, int size);
    void (*lstm_cell_gradient)(float* gates, const float* before, const float* cell, const float* d_hidden,
                               float* d_cell, int size);
    float (*span_score)(const float* left, const float* right, const float* length, const float* weights, int size);
    void (*span_score_gradient)(const float* left, const float* right, const float* length, const float* weights,
                                float d_score, float* d_left, float* d_right, float* d_length, float* d_weights,
                                int size);
    void (*span_vector)(const float* left, const float* right, const float* length, float* out, int size);
    void (*add_row)(float* total, const float* row, int size);
    void (*add_halves)(float* total, const uint16_t* row, int size);
    void (*adam_row)(float* weights, float* gradient, float* mean, float* square, int size, AdamStep step);
    float (*quantise)(const float* values, int size, uint8_t* bytes);
    void (*rescale)(RowSums row, float* out, int size);
};

// Writes BLOCK sums of stored inputs times one block's weights, into rows that are `stride` apart.
// `offsets` is the part of each sum that comes from the 128.
typedef void (*Tile)(const uint8_t* const* rows, const int8_t* block, const int32_t* offsets, int inputs,
                     int32_t* sums, size_t stride);

struct Kernel {
    const char* name;
    const RowLoops* rows;
    // The most rows of a tile. It is 0 in a kernel that leaves the products to BLAS.
    int tile_rows;
    int block_bytes_an_input;
    // Lays out a block, from weights that are [inputs][stride].
    void (*pack)(const int8_t* weights, int inputs, int stride, int8_t* block);
    Tile tiles[MAX_TILE_ROWS];  // for 1, 2, ... rows
};

// [inputs / 4][BLOCK][4], for instructions that sum four products at once.
static void pack_by_four(const int8_t* weights, int inputs, int stride, int8_t* block) {
    for (int k = 0; k < inputs; k += 4)
        for (int out = 0; out < BLOCK; out++)
            for (int i = 0; i < 4; i++) *block++ = weights[size_t(k + i) * stride + out];
}

INLINE int32_t four_inputs(const uint8_t* inputs) {
    int32_t packed;
    std::memcpy(&packed, inputs, 4);
    return packed;
}
