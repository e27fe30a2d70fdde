// The kernels for 64-bit ARM: one for all, and one for those with dot-product instructions.
#pragma once
#include <arm_neon.h>

#include "kernel.h"

namespace neon {

typedef float32x4_t Native;
INLINE Native native_all(float value) { return vdupq_n_f32(value); }
INLINE Native native_add(Native a, Native b) { return vaddq_f32(a, b); }
INLINE Native native_subtract(Native a, Native b) { return vsubq_f32(a, b); }
INLINE Native native_multiply(Native a, Native b) { return vmulq_f32(a, b); }
INLINE Native native_divide(Native a, Native b) { return vdivq_f32(a, b); }
INLINE Native native_larger(Native a, Native b) { return vmaxq_f32(a, b); }
INLINE Native native_smaller(Native a, Native b) { return vminq_f32(a, b); }
INLINE Native native_root(Native a) { return vsqrtq_f32(a); }
INLINE Native native_fused(Native a, Native b, Native c) { return vfmaq_f32(c, a, b); }
INLINE Native native_if_positive(Native a, Native b) { return vbslq_f32(vcgtzq_f32(a), b, vdupq_n_f32(0)); }
INLINE Native native_load(const float* values) { return vld1q_f32(values); }
INLINE Native native_difference(const int32_t* a, const int32_t* b) {
    return vcvtq_f32_s32(vsubq_s32(vld1q_s32(a), vld1q_s32(b)));
}
INLINE void native_store(float* out, Native a) { vst1q_f32(out, a); }
INLINE uint8x8_t eight_bytes(const Native* parts) {
    return vmovn_u16(vcombine_u16(vmovn_u32(vcvtq_u32_f32(parts[0])), vmovn_u32(vcvtq_u32_f32(parts[1]))));
}
INLINE void native_store_bytes(uint8_t* out, const Native* parts) {
    vst1q_u8(out, vcombine_u8(eight_bytes(parts), eight_bytes(parts + 2)));
}

#include "row_loops.h"

static const Kernel KERNEL = {"neon", &ROW_LOOPS, 0, 0, nullptr, {}};

#ifdef __ARM_FEATURE_DOTPROD
#define BEGIN_DOT
#define END_DOT
#elif defined(__clang__)
#define BEGIN_DOT BEGIN_TARGET("dotprod")
#define END_DOT END_TARGET
#else
#define BEGIN_DOT BEGIN_TARGET("arch=armv8.2-a+dotprod")
#define END_DOT END_TARGET
#endif

BEGIN_DOT

// Adds, for four outputs, the products with four of the sixteen inputs.
template <int FOUR>
INLINE void add_products(int32x4_t& totals, int8x16_t weights, int8x16_t inputs) {
#if defined(__clang__) && !defined(__ARM_FEATURE_DOTPROD)
    // Before version 16, clang has the intrinsic only if the whole build may use it.
    asm("sdot %0.4s, %1.16b, %2.4b[%3]" : "+w"(totals) : "w"(weights), "w"(inputs), "i"(FOUR));
#else
    totals = vdotq_laneq_s32(totals, weights, inputs, FOUR);
#endif
}

template <int FOUR, int ROWS>
INLINE void add_four_inputs(int32x4_t (&totals)[ROWS][4], const int8_t* weights, const int8x16_t (&inputs)[ROWS]) {
    UNROLLED for (int part = 0; part < 4; part++) {
        const int8x16_t own = vld1q_s8(weights + 4 * FOUR * BLOCK + 16 * part);
        UNROLLED for (int row = 0; row < ROWS; row++) add_products<FOUR>(totals[row][part], own, inputs[row]);
    }
}

// The instruction wants signed inputs. So their 128 is taken off, and the sums start at its part.
template <int ROWS>
static void tile(const uint8_t* const* rows, const int8_t* block, const int32_t* offsets, int inputs, int32_t* sums,
                 size_t stride) {
    for (int strip = 0; strip < BLOCK; strip += 16) {
        int32x4_t totals[ROWS][4];
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int part = 0; part < 4; part++) totals[row][part] = vld1q_s32(offsets + strip + 4 * part);
        for (int k = 0; k < inputs; k += 16) {
            int8x16_t centred[ROWS];
            UNROLLED for (int row = 0; row < ROWS; row++)
                centred[row] = vreinterpretq_s8_u8(veorq_u8(vld1q_u8(rows[row] + k), vdupq_n_u8(128)));
            const int8_t* weights = block + k * BLOCK + 4 * strip;
            add_four_inputs<0, ROWS>(totals, weights, centred);
            add_four_inputs<1, ROWS>(totals, weights, centred);
            add_four_inputs<2, ROWS>(totals, weights, centred);
            add_four_inputs<3, ROWS>(totals, weights, centred);
        }
        UNROLLED for (int row = 0; row < ROWS; row++)
            UNROLLED for (int part = 0; part < 4; part++)
                vst1q_s32(sums + row * stride + strip + 4 * part, totals[row][part]);
    }
}

END_DOT

static const Kernel DOT_KERNEL = {"neon-dot", &ROW_LOOPS, 4, BLOCK, pack_by_four, {tile<1>, tile<2>, tile<3>, tile<4>}};

}  // namespace neon
