// The element-wise loops of the network, each over one row.
#pragma once
#include <cmath>

#include "vectorise.h"

// The [7/6] Padé approximant, which is within 1e-4 of tanh.
static inline float fast_tanh(float x) {
    x = x < -4.97f ? -4.97f : x;
    x = x > 4.97f ? 4.97f : x;
    const float s = x * x;
    return x * (135135.0f + s * (17325.0f + s * (378.0f + s))) /
           (135135.0f + s * (62370.0f + s * (3150.0f + s * 28.0f)));
}

static inline float fast_sigmoid(float x) { return 0.5f + 0.5f * fast_tanh(0.5f * x); }

// `gates` is [input, forget, output, candidate], and is left activated.
VECTORISED static void lstm_cell(float* gates, const float* cell_before, float* cell, float* hidden, int size) {
#pragma omp simd
    for (int i = 0; i < 3 * size; i++) gates[i] = fast_sigmoid(gates[i]);
#pragma omp simd
    for (int i = 0; i < size; i++) {
        const float candidate = fast_tanh(gates[3 * size + i]);
        const float memory = gates[size + i] * cell_before[i] + gates[i] * candidate;
        gates[3 * size + i] = candidate;
        cell[i] = memory;
        hidden[i] = gates[2 * size + i] * fast_tanh(memory);
    }
}

// Replaces `gates` by their gradient, and steps `d_cell` back in time.
VECTORISED static void lstm_cell_gradient(float* gates, const float* cell_before, const float* cell,
                                          const float* d_hidden, float* d_cell, int size) {
#pragma omp simd
    for (int i = 0; i < size; i++) {
        const float input = gates[i], forget = gates[size + i];
        const float output = gates[2 * size + i], candidate = gates[3 * size + i];
        const float squashed = fast_tanh(cell[i]);
        const float d_memory = d_cell[i] + d_hidden[i] * output * (1 - squashed * squashed);
        gates[i] = d_memory * candidate * input * (1 - input);
        gates[size + i] = d_memory * cell_before[i] * forget * (1 - forget);
        gates[2 * size + i] = d_hidden[i] * squashed * output * (1 - output);
        gates[3 * size + i] = d_memory * input * (1 - candidate * candidate);
        d_cell[i] = d_memory * forget;
    }
}

// weights · relu(left + right + length)
VECTORISED static float span_score(const float* left, const float* right, const float* length,
                                   const float* weights, int size) {
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < size; i++) {
        const float sum = left[i] + right[i] + length[i];
        total += weights[i] * (sum > 0 ? sum : 0);
    }
    return total;
}

VECTORISED static void span_score_gradient(const float* left, const float* right, const float* length,
                                           const float* weights, float d_score, float* d_left, float* d_right,
                                           float* d_length, float* d_weights, int size) {
#pragma omp simd
    for (int i = 0; i < size; i++) {
        const float sum = left[i] + right[i] + length[i];
        const float active = sum > 0 ? d_score : 0;
        const float d_sum = active * weights[i];
        d_weights[i] += active * sum;
        d_left[i] += d_sum;
        d_right[i] += d_sum;
        d_length[i] += d_sum;
    }
}

VECTORISED static void span_vector(const float* left, const float* right, const float* length, float* out, int size) {
#pragma omp simd
    for (int i = 0; i < size; i++) {
        const float sum = left[i] + right[i] + length[i];
        out[i] = sum > 0 ? sum : 0;
    }
}

VECTORISED static void add_row(float* __restrict total, const float* __restrict row, int size) {
    for (int i = 0; i < size; i++) total[i] += row[i];
}

struct AdamStep {
    float rate, beta1, beta2, epsilon, decay, gradient_scale;
};

// Leaves the gradient at zero. A row that has none, such as an unused word's, is skipped.
VECTORISED static void adam_row(float* weights, float* gradient, float* mean, float* square, int size, AdamStep step) {
    int touched = 0;
    for (int i = 0; i < size; i++) touched |= gradient[i] != 0;
    if (!touched) return;
#pragma omp simd
    for (int i = 0; i < size; i++) {
        const float slope = gradient[i] * step.gradient_scale;
        mean[i] = step.beta1 * mean[i] + (1 - step.beta1) * slope;
        square[i] = step.beta2 * square[i] + (1 - step.beta2) * slope * slope;
        weights[i] = weights[i] * step.decay - step.rate * mean[i] / (std::sqrt(square[i]) + step.epsilon);
        gradient[i] = 0;
    }
}
