// The kernel for x86 processors since about 2013.
#pragma once
#include <immintrin.h>

#include "kernel.h"

BEGIN_TARGET("avx2,fma")
namespace avx2 {

typedef __m256 Native;
INLINE __m256i integers_at(const void* place) { return _mm256_loadu_si256((const __m256i*)place); }
INLINE Native native_all(float value) { return _mm256_set1_ps(value); }
INLINE Native native_add(Native a, Native b) { return _mm256_add_ps(a, b); }
INLINE Native native_subtract(Native a, Native b) { return _mm256_sub_ps(a, b); }
INLINE Native native_multiply(Native a, Native b) { return _mm256_mul_ps(a, b); }
INLINE Native native_divide(Native a, Native b) { return _mm256_div_ps(a, b); }
INLINE Native native_larger(Native a, Native b) { return _mm256_max_ps(a, b); }
INLINE Native native_smaller(Native a, Native b) { return _mm256_min_ps(a, b); }
INLINE Native native_root(Native a) { return _mm256_sqrt_ps(a); }
INLINE Native native_fused(Native a, Native b, Native c) { return _mm256_fmadd_ps(a, b, c); }
INLINE Native native_if_positive(Native a, Native b) {
    return _mm256_and_ps(_mm256_cmp_ps(a, _mm256_setzero_ps(), _CMP_GT_OQ), b);
}
INLINE Native native_load(const float* values) { return _mm256_loadu_ps(values); }
INLINE Native native_difference(const int32_t* a, const int32_t* b) {
    return _mm256_cvtepi32_ps(_mm256_sub_epi32(integers_at(a), integers_at(b)));
}
INLINE void native_store(float* out, Native a) { _mm256_storeu_ps(out, a); }
INLINE void native_store_bytes(uint8_t* out, const Native* parts) {
    // Packing works within each half of a register, so the quarters are put back in order.
    const __m256i mixed = _mm256_packs_epi32(_mm256_cvttps_epi32(parts[0]), _mm256_cvttps_epi32(parts[1]));
    const __m256i shorts = _mm256_permute4x64_epi64(mixed, 0xD8);
    _mm_storeu_si128((__m128i*)out,
                     _mm_packus_epi16(_mm256_castsi256_si128(shorts), _mm256_extracti128_si256(shorts, 1)));
}

#include "row_loops.h"

// AVX2 multiplies bytes into 16-bit sums of two, and widening those costs a second multiplication.
// So two such sums are added first. That may wrap around, but once the part that comes from the
// inputs' 128 is taken off, four products fit: 4 * 127 * LARGEST_WEIGHT < 2^15.
struct Step {  // eight inputs and eight outputs
    int8_t weights[2][8][4];
    int16_t offsets[8][2];
};
enum { STRIP = 16 };  // the outputs in registers at once

// Pruning leaves whole pieces of eight inputs and one strip at zero, and those are skipped. So a
// block starts with a list for each strip: how many pieces it has, and the first input of each.
enum { LIST_BYTES_AN_INPUT = 4 };
INLINE size_t list_start(int strip, int inputs) { return size_t(strip / STRIP) * inputs / 4; }

static bool is_pruned(const int8_t* weights, int stride) {
    for (int i = 0; i < 8; i++)
        for (int out = 0; out < STRIP; out++)
            if (weights[size_t(i) * stride + out]) return false;
    return true;
}

static void pack(const int8_t* weights, int inputs, int stride, int8_t* block) {
    Step* step = (Step*)(block + LIST_BYTES_AN_INPUT * inputs);
    for (int strip = 0; strip < BLOCK; strip += STRIP) {
        int32_t* list = (int32_t*)block + list_start(strip, inputs);
        list[0] = 0;
        for (int k = 0; k < inputs; k += 8) {
            if (is_pruned(weights + size_t(k) * stride + strip, stride)) continue;
            list[++list[0]] = k;
            for (int first = strip; first < strip + STRIP; first += 8, step++) {
                std::memset(step->offsets, 0, sizeof step->offsets);
                for (int i = 0; i < 8; i++)
                    for (int out = 0; out < 8; out++) {
                        const int8_t weight = weights[size_t(k + i) * stride + first + out];
                        step->weights[i / 4][out][i % 4] = weight;
                        step->offsets[out][i % 4 / 2] += 128 * weight;
                    }
            }
        }
    }
}

template <int ROWS>
INLINE void add_piece(const uint8_t* const* rows, size_t k, const Step* steps, __m256i (&totals)[ROWS][2]) {
    const __m256i ones = _mm256_set1_epi16(1);
    UNROLLED for (int row = 0; row < ROWS; row++) {
        const __m256i first = _mm256_set1_epi32(four_inputs(rows[row] + k));
        const __m256i second = _mm256_set1_epi32(four_inputs(rows[row] + k + 4));
        UNROLLED for (int half = 0; half < 2; half++) {
            const Step& step = steps[half];
            const __m256i wrapped = _mm256_add_epi16(_mm256_maddubs_epi16(first, integers_at(step.weights[0])),
                                                     _mm256_maddubs_epi16(second, integers_at(step.weights[1])));
            const __m256i exact = _mm256_sub_epi16(wrapped, integers_at(step.offsets));
            totals[row][half] = _mm256_add_epi32(totals[row][half], _mm256_madd_epi16(exact, ones));
        }
    }
}

template <int ROWS>
static void tile(const uint8_t* const* rows, const int8_t* block, const int32_t* offsets, int inputs, int32_t* sums) {
    const Step* steps = (const Step*)(block + LIST_BYTES_AN_INPUT * inputs);
    for (int strip = 0; strip < BLOCK; strip += STRIP) {
        __m256i totals[ROWS][2];
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int half = 0; half < 2; half++) totals[row][half] = integers_at(offsets + strip + 8 * half);
        const int32_t* list = (const int32_t*)block + list_start(strip, inputs);
        if (8 * list[0] == inputs)  // a whole strip is a little faster without its list
            for (int k = 0; k < inputs; k += 8, steps += 2) add_piece(rows, k, steps, totals);
        else
            for (int piece = 1; piece <= list[0]; piece++, steps += 2) add_piece(rows, list[piece], steps, totals);
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int half = 0; half < 2; half++)
                _mm256_storeu_si256((__m256i*)(sums + row * BLOCK + strip + 8 * half), totals[row][half]);
    }
}

static const Kernel KERNEL = {
    "avx2", &ROW_LOOPS, 3, LIST_BYTES_AN_INPUT + sizeof(Step), pack, {tile<1>, tile<2>, tile<3>}};

}  // namespace avx2
END_TARGET
