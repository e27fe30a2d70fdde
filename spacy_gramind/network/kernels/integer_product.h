// Matrix products in 8-bit integers. They are exact, so a row's result depends
// neither on the other rows in its batch nor on the instruction set.
#pragma once
#include <cmath>
#include <cstdint>
#include <cstring>

#include "vectorise.h"
#ifdef GRAMIND_X86
#include <immintrin.h>
#endif

// Weights lie in blocks of BLOCK outputs, as [inputs / 4][BLOCK][4], between -63
// and 63: AVX2 adds two products in 16 bits. Inputs are stored plus 128.
// For the portable kernel a block is [BLOCK][inputs], which compilers vectorise.
enum { BLOCK = 64, TILE_ROWS = 6 };
enum InstructionSet { PORTABLE, AVX2, AVX512_VNNI };

struct Matrix {
    const int8_t* weights;
    const float* scales;     // by output
    const int32_t* offsets;  // by output: 128 times the sum of its weights
    int inputs;              // a multiple of 4
    int outputs;             // a multiple of BLOCK
};

typedef void (*Tile)(const uint8_t* const* rows, const int8_t* block, int inputs, int32_t* sums);

template <int ROWS>
static void tile_portable(const uint8_t* const* rows, const int8_t* block, int inputs, int32_t* sums) {
    for (int out = 0; out < BLOCK; out++, block += inputs) {
        int32_t totals[ROWS] = {};
        for (int k = 0; k < inputs; k++)
            for (int row = 0; row < ROWS; row++) totals[row] += int16_t(rows[row][k]) * int16_t(block[k]);
        for (int row = 0; row < ROWS; row++) sums[row * BLOCK + out] = totals[row];
    }
}

#ifdef GRAMIND_X86
static inline int32_t four_inputs(const uint8_t* inputs) {
    int32_t packed;
    std::memcpy(&packed, inputs, 4);
    return packed;
}

template <int ROWS>
__attribute__((target("avx2")))
static void tile_avx2(const uint8_t* const* rows, const int8_t* block, int inputs, int32_t* sums) {
    const __m256i ones = _mm256_set1_epi16(1);
    for (int out = 0; out < BLOCK; out += 16) {
        __m256i totals[ROWS][2] = {};
        for (int k = 0; k < inputs; k += 4) {
            const __m256i* weights = (const __m256i*)(block + k * BLOCK + 4 * out);
#pragma GCC unroll 6
            for (int row = 0; row < ROWS; row++) {
                const __m256i input = _mm256_set1_epi32(four_inputs(rows[row] + k));
#pragma GCC unroll 2
                for (int half = 0; half < 2; half++) {
                    const __m256i pairs = _mm256_maddubs_epi16(input, _mm256_loadu_si256(weights + half));
                    totals[row][half] = _mm256_add_epi32(totals[row][half], _mm256_madd_epi16(pairs, ones));
                }
            }
        }
#pragma GCC unroll 6
        for (int row = 0; row < ROWS; row++) {
            _mm256_storeu_si256((__m256i*)(sums + row * BLOCK + out), totals[row][0]);
            _mm256_storeu_si256((__m256i*)(sums + row * BLOCK + out + 8), totals[row][1]);
        }
    }
}

template <int ROWS>
__attribute__((target("avx512f,avx512vnni")))
static void tile_vnni(const uint8_t* const* rows, const int8_t* block, int inputs, int32_t* sums) {
    __m512i totals[ROWS][4] = {};
    for (int k = 0; k < inputs; k += 4, block += 4 * BLOCK) {
        __m512i weights[4];
#pragma GCC unroll 4
        for (int part = 0; part < 4; part++) weights[part] = _mm512_loadu_si512(block + 64 * part);
#pragma GCC unroll 6
        for (int row = 0; row < ROWS; row++) {
            const __m512i input = _mm512_set1_epi32(four_inputs(rows[row] + k));
#pragma GCC unroll 4
            for (int part = 0; part < 4; part++)
                // As an intrinsic, GCC 12 copies each total to another register and back.
                asm("vpdpbusd %2, %1, %0" : "+v"(totals[row][part]) : "v"(input), "v"(weights[part]));
        }
    }
#pragma GCC unroll 6
    for (int row = 0; row < ROWS; row++)
#pragma GCC unroll 4
        for (int part = 0; part < 4; part++)
            _mm512_storeu_si512(sums + row * BLOCK + 16 * part, totals[row][part]);
}
#endif

static int best_instruction_set() {
#ifdef GRAMIND_X86
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512vnni")) return AVX512_VNNI;
    if (__builtin_cpu_supports("avx2")) return AVX2;
#endif
    return PORTABLE;
}

#define TILES_OF(tile) {tile<1>, tile<2>, tile<3>, tile<4>, tile<5>, tile<6>}
static const Tile TILES[][TILE_ROWS] = {
    TILES_OF(tile_portable),
#ifdef GRAMIND_X86
    TILES_OF(tile_avx2),
    TILES_OF(tile_vnni),
#endif
};

// Write a row as bytes, and return the value of one step.
VECTORISED static float quantise(const float* __restrict values, int size, uint8_t* __restrict bytes) {
    // The bits of non-negative floats sort as the floats do, and integers vectorise.
    int32_t largest_bits = 0x0DA24260;  // 1e-30
    for (int i = 0; i < size; i++) {
        int32_t bits;
        std::memcpy(&bits, values + i, 4);
        bits &= 0x7FFFFFFF;
        largest_bits = bits > largest_bits ? bits : largest_bits;
    }
    float largest;
    std::memcpy(&largest, &largest_bits, 4);
    const float factor = 127.0f / largest;
    for (int i = 0; i < size; i++) bytes[i] = uint8_t(int32_t(values[i] * factor + 128.5f));
    return largest / 127.0f;
}

VECTORISED static void rescale(const int32_t* __restrict sums, float step, const float* __restrict scales,
                               const int32_t* __restrict offsets, const float* addend, float* out) {
#pragma omp simd
    for (int i = 0; i < BLOCK; i++) out[i] = addend[i] + float(sums[i] - offsets[i]) * (step * scales[i]);
}

// out[r] = matrix · input[picks ? picks[r] : r] + (bias ? bias : out[r])
static void multiply(int instructions, const Matrix& matrix, const uint8_t* input, const float* steps,
                     const int* picks, int n_rows, const float* bias, float* out) {
    alignas(64) int32_t sums[TILE_ROWS * BLOCK];
    const uint8_t* rows[TILE_ROWS];
    for (int column = 0; column < matrix.outputs; column += BLOCK)
        for (int first = 0; first < n_rows; first += TILE_ROWS) {
            const int count = n_rows - first < TILE_ROWS ? n_rows - first : TILE_ROWS;
            for (int r = 0; r < count; r++)
                rows[r] = input + size_t(picks ? picks[first + r] : first + r) * matrix.inputs;
            TILES[instructions][count - 1](rows, matrix.weights + size_t(column) * matrix.inputs, matrix.inputs, sums);
            for (int r = 0; r < count; r++) {
                float* target = out + size_t(first + r) * matrix.outputs + column;
                rescale(sums + r * BLOCK, steps[picks ? picks[first + r] : first + r], matrix.scales + column,
                        matrix.offsets + column, bias ? bias + column : target, target);
            }
        }
}
