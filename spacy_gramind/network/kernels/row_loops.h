// The element-wise loops of the network, each over one row.
// Each kernel includes this in its own namespace.
#include "lanes.h"

// Runs its body on the lanes from `i`, of which `n` are in the row. It is written out twice, so
// that the compiler knows `n` in all but the last step.
#define FOR_LANES(size, ...)                 \
    {                                        \
        int i = 0;                           \
        for (; i + LANES <= (size); i += LANES) { \
            const int n = LANES;             \
            __VA_ARGS__                      \
        }                                    \
        if (const int n = (size) - i) {      \
            __VA_ARGS__                      \
        }                                    \
    }

// tanh(x / D) / D, by the [7/6] Padé approximant, which is within 1e-4 of tanh. D is a power of
// two, so it moves into the coefficients without changing a bit.
template <int D>
INLINE Lanes scaled_tanh(const Lanes& unbounded) {
    const float m = D * D, last = 135135 * m * m * m;
    const Lanes x = smaller(larger(unbounded, all(-4.97f * D)), all(4.97f * D)), s = x * x;
    return x * fused(s, fused(s, all(378 * m) + s, all(17325 * m * m)), all(last)) /
           fused(s, fused(s, fused(s, all(28 * m), all(3150 * m * m)), all(62370 * m * m * m)), all(last * m));
}

INLINE Lanes fast_tanh(const Lanes& x) { return scaled_tanh<1>(x); }
INLINE Lanes fast_sigmoid(const Lanes& x) { return all(0.5f) + scaled_tanh<2>(x); }

INLINE Lanes lanes_at(const float* row, int i, int n) { return load(row + i, n); }

// A product's rows are padded to whole blocks, so all lanes can be read.
INLINE Lanes lanes_at(const RowSums& row, int i, int) {
    const Lanes units = all(row.step) * load(row.scales + i);
    return fused(differences(row.sums + i, row.offsets + i), units, load(row.addend + i));
}

// `row` is [input, forget, output, candidate], and `gates` gets the same, activated.
template <typename Row>
INLINE void step_cell(const Row& row, float* gates, const float* before, float* cell, float* hidden, int size) {
    float *inputs = gates, *forgets = gates + size, *outputs = gates + 2 * size, *candidates = gates + 3 * size;
    FOR_LANES(3 * size, store(gates + i, fast_sigmoid(lanes_at(row, i, n)), n);)
    FOR_LANES(size,
        const Lanes candidate = fast_tanh(lanes_at(row, 3 * size + i, n));
        store(candidates + i, candidate, n);
        store(cell + i, fused(load(forgets + i, n), load(before + i, n), load(inputs + i, n) * candidate), n);
    )
    FOR_LANES(size, store(hidden + i, load(outputs + i, n) * fast_tanh(load(cell + i, n)), n);)
}

static void lstm_cell(float* gates, const float* before, float* cell, float* hidden, int size) {
    step_cell(gates, gates, before, cell, hidden, size);
}

static void lstm_cell_of_sums(RowSums row, float* gates, float* cell, float* hidden, int size) {
    step_cell(row, gates, cell, cell, hidden, size);
}

// Replaces `gates` by their gradient, and steps `d_cell` back in time.
static void lstm_cell_gradient(float* gates, const float* before, const float* cell, const float* d_hidden,
                               float* d_cell, int size) {
    float *inputs = gates, *forgets = gates + size, *outputs = gates + 2 * size, *candidates = gates + 3 * size;
    const Lanes one = all(1);
    FOR_LANES(size,
        const Lanes input = load(inputs + i, n), forget = load(forgets + i, n);
        const Lanes output = load(outputs + i, n), candidate = load(candidates + i, n);
        const Lanes squashed = fast_tanh(load(cell + i, n)), d_squashed = load(d_hidden + i, n) * output;
        const Lanes d_memory = load(d_cell + i, n) + d_squashed * (one - squashed * squashed);
        store(inputs + i, d_memory * candidate * input * (one - input), n);
        store(forgets + i, d_memory * load(before + i, n) * forget * (one - forget), n);
        store(outputs + i, d_squashed * squashed * (one - output), n);
        store(candidates + i, d_memory * input * (one - candidate * candidate), n);
        store(d_cell + i, d_memory * forget, n);
    )
}

// relu(left + right + length)
INLINE Lanes span_lanes(const float* left, const float* right, const float* length, int n) {
    return larger(load(left, n) + load(right, n) + load(length, n), all(0));
}

static void span_vector(const float* left, const float* right, const float* length, float* out, int size) {
    FOR_LANES(size, store(out + i, span_lanes(left + i, right + i, length + i, n), n);)
}

// weights · the span's vector
static float span_score(const float* left, const float* right, const float* length, const float* weights, int size) {
    Lanes sums = all(0);
    FOR_LANES(size, sums = sums + load(weights + i, n) * span_lanes(left + i, right + i, length + i, n);)
    return total(sums);
}

INLINE void add_to(float* sums, const Lanes& more, int n) { store(sums, load(sums, n) + more, n); }

static void span_score_gradient(const float* left, const float* right, const float* length, const float* weights,
                                float d_score, float* d_left, float* d_right, float* d_length, float* d_weights,
                                int size) {
    FOR_LANES(size,
        const Lanes vector = span_lanes(left + i, right + i, length + i, n);
        const Lanes d_sum = if_positive(vector, all(d_score) * load(weights + i, n));
        add_to(d_weights + i, all(d_score) * vector, n);
        add_to(d_left + i, d_sum, n);
        add_to(d_right + i, d_sum, n);
        add_to(d_length + i, d_sum, n);
    )
}

static void add_row(float* sums, const float* row, int size) { FOR_LANES(size, add_to(sums + i, load(row + i, n), n);) }

INLINE float float_of(uint32_t bits) {
    float value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

// A finite float16 is a float32 with 13 fewer bits of fraction, and an exponent less by 112. The
// smallest have no leading 1, so theirs is taken off again. Compilers vectorise this loop.
static void add_halves(float* sums, const uint16_t* row, int size) {
    for (int i = 0; i < size; i++) {
        const uint32_t sign = uint32_t(row[i] & 0x8000) << 16, rest = uint32_t(row[i] & 0x7FFF) << 13;
        const uint32_t is_small = 0 - uint32_t(rest < 1 << 23);
        const float with_one = float_of(sign | (rest + (112 << 23) + (is_small & 1 << 23)));
        sums[i] += with_one - float_of(is_small & (sign | 113 << 23));
    }
}

INLINE float largest_size(const float* values, int size) {
    Lanes sizes = all(0);
    FOR_LANES(size, sizes = larger(sizes, larger(load(values + i, n), all(0) - load(values + i, n)));)
    return largest(sizes);
}

// Leaves the gradient at zero. A row that has none, such as an unused word's, is skipped.
static void adam_row(float* weights, float* gradient, float* means, float* squares, int size, AdamStep step) {
    if (largest_size(gradient, size) == 0) return;
    FOR_LANES(size,
        const Lanes slope = load(gradient + i, n) * all(step.gradient_scale);
        const Lanes mean = all(step.beta1) * load(means + i, n) + all(1 - step.beta1) * slope;
        const Lanes square = all(step.beta2) * load(squares + i, n) + all(1 - step.beta2) * slope * slope;
        const Lanes change = all(step.rate) * mean / (root(square) + all(step.epsilon));
        store(means + i, mean, n);
        store(squares + i, square, n);
        store(weights + i, load(weights + i, n) * all(step.decay) - change, n);
        store(gradient + i, all(0), n);
    )
}

// Writes a row as bytes, and returns the value of one step.
static float quantise(const float* values, int size, uint8_t* bytes) {
    const float found = largest_size(values, size), range = found > 1e-30f ? found : 1e-30f;
    const Lanes factor = all(127.0f / range);
    FOR_LANES(size, store_bytes(bytes + i, fused(load(values + i, n), factor, all(128.5f)), n);)
    return range / 127.0f;
}

// From a product's integer sums to floats. `size` is a multiple of LANES.
static void rescale(RowSums row, float* out, int size) {
    for (int i = 0; i < size; i += LANES) store(out + i, lanes_at(row, i, LANES));
}

#undef FOR_LANES

static const RowLoops ROW_LOOPS = {lstm_cell,           lstm_cell_of_sums, lstm_cell_gradient, span_score,
                                   span_score_gradient, span_vector,       add_row,            add_halves,
                                   adam_row,            quantise,          rescale};
