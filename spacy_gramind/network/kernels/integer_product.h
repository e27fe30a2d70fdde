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

// out[r] = matrix · input[picks ? picks[r] : r] + (bias ? bias : out[r])
static void multiply(const Matrix& matrix, const uint8_t* input, const float* steps, const int* picks, int n_rows,
                     const float* bias, float* out) {
    const Kernel& kernel = *matrix.kernel;
    alignas(64) int32_t sums[MAX_TILE_ROWS * BLOCK];
    const uint8_t* rows[MAX_TILE_ROWS];
    const int8_t* block = matrix.blocks;
    for (int column = 0; column < matrix.outputs; column += BLOCK, block += block_bytes(matrix))
        for (int first = 0; first < n_rows; first += kernel.tile_rows) {
            const int count = n_rows - first < kernel.tile_rows ? n_rows - first : kernel.tile_rows;
            for (int r = 0; r < count; r++)
                rows[r] = input + size_t(picks ? picks[first + r] : first + r) * matrix.inputs;
            kernel.tiles[count - 1](rows, block, matrix.offsets + column, matrix.inputs, sums);
            for (int r = 0; r < count; r++) {
                float* target = out + size_t(first + r) * matrix.outputs + column;
                kernel.rows->rescale(sums + r * BLOCK, matrix.offsets + column,
                                     steps[picks ? picks[first + r] : first + r], matrix.scales + column,
                                     bias ? bias + column : target, target, BLOCK);
            }
        }
}
