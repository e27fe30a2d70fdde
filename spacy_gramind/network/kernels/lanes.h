// Sixteen floats that are worked on together, in as many registers as that takes.
// Each kernel includes this in its own namespace, after it has defined `Native` and its operations.

enum { LANES = 16, PER_PART = sizeof(Native) / sizeof(float), PARTS = LANES / PER_PART };

struct Lanes {
    Native part[PARTS];
};

#define EACH_PART(value) \
    Lanes result;        \
    UNROLLED for (int p = 0; p < PARTS; p++) result.part[p] = value; \
    return result;

INLINE Lanes all(float value) { EACH_PART(native_all(value)) }
INLINE Lanes operator+(const Lanes& a, const Lanes& b) { EACH_PART(native_add(a.part[p], b.part[p])) }
INLINE Lanes operator-(const Lanes& a, const Lanes& b) { EACH_PART(native_subtract(a.part[p], b.part[p])) }
INLINE Lanes operator*(const Lanes& a, const Lanes& b) { EACH_PART(native_multiply(a.part[p], b.part[p])) }
INLINE Lanes operator/(const Lanes& a, const Lanes& b) { EACH_PART(native_divide(a.part[p], b.part[p])) }
INLINE Lanes larger(const Lanes& a, const Lanes& b) { EACH_PART(native_larger(a.part[p], b.part[p])) }
INLINE Lanes smaller(const Lanes& a, const Lanes& b) { EACH_PART(native_smaller(a.part[p], b.part[p])) }
INLINE Lanes root(const Lanes& a) { EACH_PART(native_root(a.part[p])) }
// `b` where `a` is positive, and else 0.
INLINE Lanes if_positive(const Lanes& a, const Lanes& b) { EACH_PART(native_if_positive(a.part[p], b.part[p])) }
// a * b + c, rounded once.
INLINE Lanes fused(const Lanes& a, const Lanes& b, const Lanes& c) {
    EACH_PART(native_fused(a.part[p], b.part[p], c.part[p]))
}
INLINE Lanes load(const float* values) { EACH_PART(native_load(values + p * PER_PART)) }
INLINE Lanes differences(const int32_t* a, const int32_t* b) {
    EACH_PART(native_difference(a + p * PER_PART, b + p * PER_PART))
}

#undef EACH_PART

INLINE void store(float* out, const Lanes& a) {
    UNROLLED for (int p = 0; p < PARTS; p++) native_store(out + p * PER_PART, a.part[p]);
}

// A row's last lanes, of which only `count` exist. The others read as 0.
INLINE Lanes load(const float* values, int count) {
    if (count >= LANES) return load(values);
    float padded[LANES] = {};
    std::memcpy(padded, values, count * sizeof(float));
    return load(padded);
}

INLINE void store(float* out, const Lanes& a, int count) {
    if (count >= LANES) return store(out, a);
    float padded[LANES];
    store(padded, a);
    std::memcpy(out, padded, count * sizeof(float));
}

// Values from 0 to 255, rounded down.
INLINE void store_bytes(uint8_t* out, const Lanes& a, int count) {
    if (count >= LANES) return native_store_bytes(out, a.part);
    uint8_t padded[LANES];
    native_store_bytes(padded, a.part);
    std::memcpy(out, padded, count);
}

// By halves, so that the order is the same in every kernel.
INLINE float total(const Lanes& a) {
    float values[LANES];
    store(values, a);
    UNROLLED for (int i = 0; i < 8; i++) values[i] += values[i + 8];
    UNROLLED for (int i = 0; i < 4; i++) values[i] += values[i + 4];
    return (values[0] + values[2]) + (values[1] + values[3]);
}

INLINE float largest(const Lanes& a) {
    Native folded = a.part[0];
    UNROLLED for (int p = 1; p < PARTS; p++) folded = native_larger(folded, a.part[p]);
    float values[PER_PART];
    native_store(values, folded);
    UNROLLED for (int i = PER_PART - 1; i > 0; i--)
        values[i / 2] = values[i / 2] > values[i] ? values[i / 2] : values[i];
    return values[0];
}
