// The kernel for x86 processors since about 2013.
#pragma once
#include <immintrin.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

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
// So a matrix is cut into pieces of eight inputs and STRIP outputs, and the 16-bit sums of a group
// of pieces are added first. That may wrap around. But each sum starts at minus the part that comes
// from the inputs' 128, and it ends in range if the sizes of its weights add up to ROOM at most.
enum { PIECE = 8, STRIP = 16, SUMS = 2 * STRIP, ROOM = INT16_MAX / 128 };
static_assert(4 * LARGEST_WEIGHT <= ROOM, "a piece must fit by itself");

// A block starts with a list: for each group how many pieces it has and the first input of each,
// and a 0 after each strip. Then come each group's SUMS starts and its weights.
enum { LIST_BYTES_AN_INPUT = 8, START_BYTES = 2 * SUMS, PIECE_BYTES = PIECE * STRIP };

struct Group {
    std::vector<int> firsts;
    int sizes[SUMS] = {};
};

INLINE int sum_of(int input, int output) { return 2 * output + input % 4 / 2; }

// Each piece joins the first group that has room. Pruning leaves pieces at zero, and those join none.
static std::vector<Group> groups_of(const int8_t* strip, int inputs, int stride) {
    std::vector<Group> groups;
    for (int k = 0; k < inputs; k += PIECE) {
        int sizes[SUMS] = {};
        for (int i = k; i < k + PIECE; i++)
            for (int out = 0; out < STRIP; out++) sizes[sum_of(i, out)] += std::abs(strip[size_t(i) * stride + out]);
        if (!*std::max_element(sizes, sizes + SUMS)) continue;
        size_t chosen = 0;
        for (; chosen < groups.size(); chosen++) {
            bool has_room = true;
            for (int sum = 0; sum < SUMS; sum++) has_room &= groups[chosen].sizes[sum] + sizes[sum] <= ROOM;
            if (has_room) break;
        }
        if (chosen == groups.size()) groups.emplace_back();
        groups[chosen].firsts.push_back(k);
        for (int sum = 0; sum < SUMS; sum++) groups[chosen].sizes[sum] += sizes[sum];
    }
    return groups;
}

static void pack(const int8_t* weights, int inputs, int stride, int8_t* block) {
    int32_t* list = (int32_t*)block;
    block += LIST_BYTES_AN_INPUT * inputs;
    for (const int8_t* strip = weights; strip < weights + BLOCK; strip += STRIP) {
        const std::vector<Group> groups = groups_of(strip, inputs, stride);
        // Groups of one size follow each other, so that the processor foresees their ends.
        for (size_t size = 1; size <= size_t(inputs / PIECE); size++)
            for (const Group& group : groups) {
                if (group.firsts.size() != size) continue;
                uint16_t starts[SUMS] = {};
                int8_t* place = block + START_BYTES;
                *list++ = int32_t(size);
                for (const int k : group.firsts) {
                    *list++ = k;
                    for (int four = k; four < k + PIECE; four += 4)
                        for (int out = 0; out < STRIP; out++)
                            for (int i = four; i < four + 4; i++)
                                starts[sum_of(i, out)] -= 128 * (*place++ = strip[size_t(i) * stride + out]);
                }
                std::memcpy(block, starts, START_BYTES);
                block = place;
            }
        *list++ = 0;
    }
}

INLINE void add_products(__m256i& shorts, __m256i inputs, __m256i weights) {
#if defined(__GNUC__) && !defined(__clang__)
    // With the intrinsics, GCC 12 loads the weights anew for each row, and runs out of registers.
    __m256i products;
    asm("vpmaddubsw %3, %2, %1; vpaddw %1, %0, %0" : "+x"(shorts), "=&x"(products) : "x"(inputs), "x"(weights));
#else
    shorts = _mm256_add_epi16(shorts, _mm256_maddubs_epi16(inputs, weights));
#endif
}

INLINE void keep_in_memory(const void* place) {
#if defined(__GNUC__)
    asm volatile("" : : "r"(place));
#endif
}

template <int ROWS>
INLINE void add_four_inputs(const uint8_t* const* rows, size_t k, const int8_t* weights, __m256i (&shorts)[ROWS][2]) {
    const __m256i halves[2] = {integers_at(weights), integers_at(weights + 32)};
    UNROLLED for (int row = 0; row < ROWS; row++) {
        const __m256i four = _mm256_set1_epi32(four_inputs(rows[row] + k));
        UNROLLED for (int half = 0; half < 2; half++) add_products(shorts[row][half], four, halves[half]);
    }
}

template <int ROWS>
static void tile(const uint8_t* const* given, const int8_t* block, const int32_t* offsets, int inputs, int32_t* sums,
                 size_t stride) {
    const uint8_t* rows[ROWS];
    UNROLLED for (int row = 0; row < ROWS; row++) rows[row] = given[row];
    const __m256i ones = _mm256_set1_epi16(1);
    const int32_t* list = (const int32_t*)block;
    block += LIST_BYTES_AN_INPUT * inputs;
    // The registers cannot hold the totals too. On Windows, GCC would spill them across cache lines.
    alignas(64) __m256i totals[ROWS][2];
    keep_in_memory(totals);
    for (int strip = 0; strip < BLOCK; strip += STRIP) {
        __m256i shorts[ROWS][2];
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int half = 0; half < 2; half++) totals[row][half] = integers_at(offsets + strip + 8 * half);
        while (int left = *list++) {
            UNROLLED for (int row = 0; row < ROWS; row++)
                UNROLLED for (int half = 0; half < 2; half++) shorts[row][half] = integers_at(block + 32 * half);
            block += START_BYTES;
            do {
                const size_t k = *list++;
                add_four_inputs(rows, k, block, shorts);
                add_four_inputs(rows, k + 4, block + PIECE_BYTES / 2, shorts);
                block += PIECE_BYTES;
            } while (--left);
            UNROLLED for (int row = 0; row < ROWS; row++)
                UNROLLED for (int half = 0; half < 2; half++)
                    totals[row][half] = _mm256_add_epi32(totals[row][half], _mm256_madd_epi16(shorts[row][half], ones));
        }
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int half = 0; half < 2; half++)
                _mm256_storeu_si256((__m256i*)(sums + row * stride + strip + 8 * half), totals[row][half]);
    }
}

// At worst, each piece is a group.
enum { BYTES_AN_INPUT = LIST_BYTES_AN_INPUT + (START_BYTES + PIECE_BYTES) * BLOCK / PIECE_BYTES };
static const Kernel KERNEL = {
    "avx2", &ROW_LOOPS, 5, BYTES_AN_INPUT, pack, {tile<1>, tile<2>, tile<3>, tile<4>, tile<5>}};

}  // namespace avx2
END_TARGET
