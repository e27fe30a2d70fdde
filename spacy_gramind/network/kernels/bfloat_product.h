// Matrix products for training on 16-bit "brain floats", summed in 32 bits.
#pragma once
#include <cstdint>
#include <cstring>

#include "processor.h"

// Weights lie in blocks of COLUMNS outputs, as [inputs / 2][COLUMNS] pairs.
enum { COLUMNS = 64, BFLOAT_ROWS = 6 };

#if defined(GRAMIND_X86) && (__GNUC__ >= 11 || __clang_major__ >= 12)
#include <immintrin.h>
#define BFLOAT __attribute__((target("avx512f,avx512bw,avx512vl,avx512bf16")))

static bool has_bfloat() { return has_avx512_bfloat(); }

static inline uint32_t rounded(float value) {
    uint32_t bits;
    std::memcpy(&bits, &value, 4);
    return (bits + 0x8000u) >> 16;
}

BFLOAT static void pack_pairs(const float* first, const float* second, int size, uint32_t* pairs) {
    for (int i = 0; i < size; i++) pairs[i] = rounded(first[i]) | (second ? rounded(second[i]) << 16 : 0);
}

BFLOAT static void narrow(const float* values, int size, uint16_t* out) {
    for (int i = 0; i < size; i++) out[i] = uint16_t(rounded(values[i]));
}

template <int ROWS>
BFLOAT static void bfloat_tile(const uint32_t* rows, const uint32_t* block, int pairs, float* out,
                               int stride, uint64_t wanted, bool add) {
    __m512 totals[ROWS][4] = {};
    for (int k = 0; k < pairs; k++, block += COLUMNS) {
        __m512i weights[4];
        UNROLLED for (int part = 0; part < 4; part++) weights[part] = _mm512_loadu_si512(block + 16 * part);
        UNROLLED for (int row = 0; row < ROWS; row++) {
            const __m512i input = _mm512_set1_epi32(rows[row * pairs + k]);
            UNROLLED for (int part = 0; part < 4; part++)
                asm("vdpbf16ps %2, %1, %0" : "+v"(totals[row][part]) : "v"(input), "v"(weights[part]));
        }
    }
    UNROLLED for (int row = 0; row < ROWS; row++)
        UNROLLED for (int part = 0; part < 4; part++) {
            const __mmask16 mask = __mmask16(wanted >> 16 * part);
            float* target = out + size_t(row) * stride + 16 * part;
            const __m512 earlier = _mm512_maskz_loadu_ps(add ? mask : 0, target);
            _mm512_mask_storeu_ps(target, mask, _mm512_add_ps(totals[row][part], earlier));
        }
}

static void bfloat_multiply(const uint32_t* rows, int n_rows, const uint32_t* weights, int pairs,
                            int outputs, float* out, bool add) {
    static const decltype(&bfloat_tile<1>) tiles[] = {bfloat_tile<1>, bfloat_tile<2>, bfloat_tile<3>,
                                                      bfloat_tile<4>, bfloat_tile<5>, bfloat_tile<6>};
    for (int column = 0; column < outputs; column += COLUMNS) {
        const uint64_t wanted = outputs - column < COLUMNS ? (1ULL << (outputs - column)) - 1 : ~0ULL;
        for (int first = 0; first < n_rows; first += BFLOAT_ROWS) {
            const int count = n_rows - first < BFLOAT_ROWS ? n_rows - first : BFLOAT_ROWS;
            tiles[count - 1](rows + size_t(first) * pairs, weights + size_t(column) * pairs, pairs,
                             out + size_t(first) * outputs + column, outputs, wanted, add);
        }
    }
}
#else
static bool has_bfloat() { return false; }
static void pack_pairs(const float*, const float*, int, uint32_t*) {}
static void narrow(const float*, int, uint16_t*) {}
static void bfloat_multiply(const uint32_t*, int, const uint32_t*, int, int, float*, bool) {}
#endif
