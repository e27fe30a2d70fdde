// Matrix products in 8-bit integers. They are exact, so a row's result does not depend on the
// other rows in its batch.
#pragma once
#include "kernel.h"

struct Matrix {
    const Kernel* kernel;
    const int8_t* blocks;    // as the kernel packs them
    const float* scales;     // by output
    const int32_t* offsets;  // by output: 128 times the sum of its weights
    int inputs;              // a multiple of INPUT_STEP
    int outputs;             // a multiple of BLOCK
};

static size_t block_bytes(const Matrix& matrix) { return size_t(matrix.kernel->block_bytes_an_input) * matrix.inputs; }

// From weights that are [inputs][outputs].
static void pack_matrix(const Matrix& matrix, const int8_t* weights, int8_t* blocks) {
    for (int column = 0; column < matrix.outputs; column += BLOCK, blocks += block_bytes(matrix))
        matrix.kernel->pack(weights + column, matrix.inputs, matrix.outputs, blocks);
}

// sums[r] = matrix · rows[r], with the offsets still in it.
static void multiply(const Matrix& matrix, const uint8_t* const* rows, int n_rows, int32_t* sums) {
    const Kernel& kernel = *matrix.kernel;
    const int8_t* block = matrix.blocks;
    const size_t stride = matrix.outputs;
    for (int column = 0; column < matrix.outputs; column += BLOCK, block += block_bytes(matrix))
        for (int first = 0; first < n_rows; first += kernel.tile_rows) {
            const int count = n_rows - first < kernel.tile_rows ? n_rows - first : kernel.tile_rows;
            kernel.tiles[count - 1](rows + first, block, matrix.offsets + column, matrix.inputs,
                                    sums + first * stride + column, stride);
        }
}

// Asks for a row that will be needed soon, and that the processor could not foresee.
static void fetch_soon(const float* row, int size) {
#if defined(__GNUC__) || defined(__clang__)
    for (int i = 0; i < size; i += 16) __builtin_prefetch(row + i);
#endif
}
