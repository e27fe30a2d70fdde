// Runs every kernel that this processor has against plain loops, and prints the names of those
// that agree to the bit. It needs no Python, so it runs under an emulator too.
#include <cstdio>
#include <random>

#include "integer_product.h"
#include "kernels.h"

typedef std::vector<float> Floats;

static float random_between(std::mt19937& random, float low, float high) {
    return low + (high - low) * float(random() % 65536) / 65535;
}

static Floats random_floats(std::mt19937& random, int size, float low = -6, float high = 6) {
    Floats values(size);
    for (float& value : values) value = random_between(random, low, high);
    return values;
}

// In the extreme case, every product of a sum is as large as it can be, and has the same sign.
static bool product_is_right(const Kernel* kernel, int n_rows, int inputs, int most, bool extreme, int pruned_thirds) {
    const int outputs = 2 * BLOCK;
    std::mt19937 random(n_rows * inputs);
    std::vector<int8_t> weights(inputs * outputs);
    std::vector<uint8_t> rows(n_rows * inputs);
    std::vector<int32_t> offsets(outputs);
    for (size_t i = 0; i < weights.size(); i++) {
        const int sign = i % 2 ? 1 : -1;
        weights[i] = int8_t(extreme ? sign * most : int(random() % (2 * most + 1)) - most);
        if (int(i / outputs / 8 + i % outputs / 16) % 3 < pruned_thirds) weights[i] = 0;
        offsets[i % outputs] += 128 * weights[i];
    }
    for (size_t i = 0; i < rows.size(); i++) rows[i] = uint8_t(extreme ? (i / inputs % 2 ? 1 : 255) : 1 + random() % 255);
    std::vector<const uint8_t*> starts;
    for (int row = 0; row < n_rows; row++) starts.push_back(&rows[row * inputs]);
    std::vector<int32_t> sums(n_rows * outputs);
    Matrix matrix = {kernel, nullptr, nullptr, offsets.data(), inputs, outputs};
    std::vector<int8_t> blocks(2 * block_bytes(matrix));
    pack_matrix(matrix, weights.data(), blocks.data());
    matrix.blocks = blocks.data();
    multiply(matrix, starts.data(), n_rows, sums.data());
    for (int row = 0; row < n_rows; row++)
        for (int column = 0; column < outputs; column++) {
            int sum = 0;
            for (int k = 0; k < inputs; k++) sum += (rows[row * inputs + k] - 128) * weights[k * outputs + column];
            if (sums[row * outputs + column] - offsets[column] != sum) return false;
        }
    return true;
}

// Everything that the row loops write, from the same random rows.
static Floats row_results(const RowLoops& loops, int size) {
    std::mt19937 random(size);
    Floats state = random_floats(random, 16 * size), squares = random_floats(random, size, 0, 1);
    auto row = [&](int number) { return state.data() + number * size; };
    std::vector<uint8_t> bytes(size);
    loops.lstm_cell(row(0), row(4), row(5), row(6), size);
    const float step = loops.quantise(row(6), size, bytes.data());
    loops.lstm_cell_gradient(row(0), row(4), row(5), row(6), row(7), size);
    const float score = loops.span_score(row(7), row(8), row(9), row(10), size);
    loops.span_score_gradient(row(7), row(8), row(9), row(10), 0.3f, row(11), row(12), row(13), row(14), size);
    loops.span_vector(row(7), row(8), row(9), row(15), size);
    loops.add_row(row(8), row(15), size);
    std::vector<uint16_t> halves(size);
    for (uint16_t& half : halves) half = uint16_t(random() & 0x87FF);
    loops.add_halves(row(8), halves.data(), size);
    loops.adam_row(row(9), row(10), row(4), squares.data(), size, {0.1f, 0.9f, 0.98f, 1e-8f, 0.99f, 0.5f});
    const int padded = (4 * size + BLOCK - 1) / BLOCK * BLOCK;
    std::vector<int32_t> sums(2 * padded);
    for (int32_t& sum : sums) sum = int32_t(random() % 2000);
    Floats scales = random_floats(random, padded, 0, 0.01f), gates = random_floats(random, padded);
    const RowSums product = {sums.data(), sums.data() + padded, 0.7f, scales.data(), gates.data()};
    loops.lstm_cell_of_sums(product, row(0), row(5), row(6), size);
    loops.rescale(product, gates.data(), padded);
    state.insert(state.end(), gates.begin(), gates.end());
    state.insert(state.end(), squares.begin(), squares.end());
    state.insert(state.end(), bytes.begin(), bytes.end());
    state.insert(state.end(), {step, score});
    return state;
}

int main() {
    uint32_t digest = 0;
    for (const Kernel* kernel : usable_kernels()) {
        bool right = true;
        for (int size : {1, 15, 16, 37, 160}) right &= row_results(*kernel->rows, size) == row_results(plain::ROW_LOOPS, size);
        for (int n_rows = 1; n_rows <= 13 && kernel->tile_rows; n_rows++)
            for (int inputs : {16, 48, 320})
                for (int pruned_thirds = 0; pruned_thirds <= 3; pruned_thirds++)
                    for (int most : {1, 21, 22, int(LARGEST_WEIGHT)})  // `avx2` groups small weights
                        for (bool extreme : {false, true})
                            right &= product_is_right(kernel, n_rows, inputs, most, extreme, pruned_thirds);
        std::printf("%s%s ", kernel->name, right ? "" : ":WRONG");
    }
    // For comparing processors of different kinds.
    for (float value : row_results(plain::ROW_LOOPS, 160)) {
        uint32_t bits;
        std::memcpy(&bits, &value, 4);
        digest = digest * 31 + (value == 0 ? 0 : bits);
    }
    std::printf("%08x\n", digest);
}
