// The kernel for x86 processors with AVX-512 and its instructions for neural networks (VNNI).
#pragma once
#include <immintrin.h>

#include "kernel.h"

BEGIN_TARGET("avx512f,avx512vnni")
namespace avx512 {

typedef __m512 Native;
INLINE Native native_all(float value) { return _mm512_set1_ps(value); }
INLINE Native native_add(Native a, Native b) { return _mm512_add_ps(a, b); }
INLINE Native native_subtract(Native a, Native b) { return _mm512_sub_ps(a, b); }
INLINE Native native_multiply(Native a, Native b) { return _mm512_mul_ps(a, b); }
INLINE Native native_divide(Native a, Native b) { return _mm512_div_ps(a, b); }
INLINE Native native_larger(Native a, Native b) { return _mm512_max_ps(a, b); }
INLINE Native native_smaller(Native a, Native b) { return _mm512_min_ps(a, b); }
INLINE Native native_root(Native a) { return _mm512_sqrt_ps(a); }
INLINE Native native_fused(Native a, Native b, Native c) { return _mm512_fmadd_ps(a, b, c); }
INLINE Native native_if_positive(Native a, Native b) {
    return _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, _mm512_setzero_ps(), _CMP_GT_OQ), b);
}
INLINE Native native_load(const float* values) { return _mm512_loadu_ps(values); }
INLINE Native native_difference(const int32_t* a, const int32_t* b) {
    return _mm512_cvtepi32_ps(_mm512_sub_epi32(_mm512_loadu_si512(a), _mm512_loadu_si512(b)));
}
INLINE void native_store(float* out, Native a) { _mm512_storeu_ps(out, a); }
INLINE void native_store_bytes(uint8_t* out, const Native* parts) {
    _mm_storeu_si128((__m128i*)out, _mm512_cvtepi32_epi8(_mm512_cvttps_epi32(parts[0])));
}

#include "row_loops.h"

INLINE void add_products(__m512i& totals, __m512i inputs, __m512i weights) {
#if defined(__GNUC__) && !defined(__clang__)
    // With the intrinsic, GCC 12 copies each total to another register and back.
    asm("vpdpbusd %2, %1, %0" : "+v"(totals) : "v"(inputs), "v"(weights));
#else
    totals = _mm512_dpbusd_epi32(totals, inputs, weights);
#endif
}

template <int ROWS>
static void tile(const uint8_t* const* rows, const int8_t* block, const int32_t*, int inputs, int32_t* sums,
                 size_t stride) {
    __m512i totals[ROWS][4] = {};
    for (int k = 0; k < inputs; k += 4, block += 4 * BLOCK) {
        __m512i weights[4];
        UNROLLED for (int part = 0; part < 4; part++) weights[part] = _mm512_loadu_si512(block + 64 * part);
        UNROLLED for (int row = 0; row < ROWS; row++) {
            const __m512i input = _mm512_set1_epi32(four_inputs(rows[row] + k));
            UNROLLED for (int part = 0; part < 4; part++) add_products(totals[row][part], input, weights[part]);
        }
    }
    UNROLLED for (int row = 0; row < ROWS; row++)
        UNROLLED for (int part = 0; part < 4; part++)
            _mm512_storeu_si512(sums + row * stride + 16 * part, totals[row][part]);
}

static const Kernel KERNEL = {
    "avx512-vnni", &ROW_LOOPS, 6, BLOCK, pack_by_four, {tile<1>, tile<2>, tile<3>, tile<4>, tile<5>, tile<6>}};

}  // namespace avx512
END_TARGET
