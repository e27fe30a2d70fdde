// The kernel for any processor: plain C++, which compilers vectorise, and BLAS for the products.
#pragma once
#include "kernel.h"

namespace plain {

typedef float Native;
INLINE Native native_all(float value) { return value; }
INLINE Native native_add(Native a, Native b) { return a + b; }
INLINE Native native_subtract(Native a, Native b) { return a - b; }
INLINE Native native_multiply(Native a, Native b) { return a * b; }
INLINE Native native_divide(Native a, Native b) { return a / b; }
INLINE Native native_larger(Native a, Native b) { return a > b ? a : b; }
INLINE Native native_smaller(Native a, Native b) { return a < b ? a : b; }
INLINE Native native_root(Native a) { return std::sqrt(a); }
INLINE Native native_if_positive(Native a, Native b) { return a > 0 ? b : 0; }
INLINE Native native_load(const float* values) { return *values; }
INLINE Native native_difference(const int32_t* a, const int32_t* b) { return float(*a - *b); }
INLINE void native_store(float* out, Native a) { *out = a; }
INLINE void native_store_bytes(uint8_t* out, const Native* parts) {
    for (int i = 0; i < 16; i++) out[i] = uint8_t(int32_t(parts[i]));
}

// Without the instruction, std::fma is a hundred times slower than this. The product is exact in a
// double, but the sum is rounded twice, which changes the last bit about once in 2^29 times.
INLINE Native native_fused(Native a, Native b, Native c) { return float(double(a) * b + c); }

#include "row_loops.h"

static const Kernel KERNEL = {"portable", &ROW_LOOPS, 0, 0, nullptr, {}};

}  // namespace plain
