// The kernel for any processor: C++ that names no instruction set, and BLAS for the products.
#pragma once
#include "kernel.h"

namespace plain {

// GCC and clang have vector types, which they map to whatever registers a processor has.
#if defined(__GNUC__) || defined(__clang__)
#define SEVERAL(type) type __attribute__((vector_size(4 * sizeof(type))))
#define CONVERTED(values, type) __builtin_convertvector(values, type)
#else
#define SEVERAL(type) type
#define CONVERTED(values, type) type(values)
#endif

typedef SEVERAL(float) Native;
typedef SEVERAL(double) Doubles;
typedef SEVERAL(int32_t) Integers;

template <typename Values>
INLINE Values values_at(const void* place) {
    Values values;
    std::memcpy(&values, place, sizeof values);
    return values;
}

INLINE Native native_all(float value) { return value - Native{}; }
INLINE Native native_add(Native a, Native b) { return a + b; }
INLINE Native native_subtract(Native a, Native b) { return a - b; }
INLINE Native native_multiply(Native a, Native b) { return a * b; }
INLINE Native native_divide(Native a, Native b) { return a / b; }
INLINE Native native_larger(Native a, Native b) { return a > b ? a : b; }
INLINE Native native_smaller(Native a, Native b) { return a < b ? a : b; }
INLINE Native native_if_positive(Native a, Native b) { return a > Native{} ? b : Native{}; }
INLINE Native native_load(const float* values) { return values_at<Native>(values); }
INLINE Native native_difference(const int32_t* a, const int32_t* b) {
    return CONVERTED(values_at<Integers>(a) - values_at<Integers>(b), Native);
}
INLINE void native_store(float* out, Native a) { std::memcpy(out, &a, sizeof a); }
INLINE Native native_root(Native a) {
    float values[sizeof a / sizeof(float)];
    native_store(values, a);
    for (float& value : values) value = std::sqrt(value);
    return native_load(values);
}
INLINE void native_store_bytes(uint8_t* out, const Native* parts) {
    float values[16];
    std::memcpy(values, parts, sizeof values);
    for (int i = 0; i < 16; i++) out[i] = uint8_t(int32_t(values[i]));
}

#ifdef FP_FAST_FMAF
INLINE Native native_fused(Native a, Native b, Native c) {
    float values[3][sizeof a / sizeof(float)];
    native_store(values[0], a), native_store(values[1], b), native_store(values[2], c);
    for (size_t i = 0; i < sizeof a / sizeof(float); i++) values[0][i] = std::fma(values[0][i], values[1][i], values[2][i]);
    return native_load(values[0]);
}
#else
// Without the instruction, std::fma is a hundred times slower than this. The product is exact in a
// double, but the sum is rounded twice, which changes the last bit about once in 2^29 times.
INLINE Native native_fused(Native a, Native b, Native c) {
    return CONVERTED(CONVERTED(a, Doubles) * CONVERTED(b, Doubles) + CONVERTED(c, Doubles), Native);
}
#endif

#undef SEVERAL
#undef CONVERTED

#include "row_loops.h"

static const Kernel KERNEL = {"portable", &ROW_LOOPS, 0, 0, nullptr, {}};

}  // namespace plain
