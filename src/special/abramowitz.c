/* Small arguments take the series at zero. The others take J_n = zⁿ exp(−3z²) p_n(t), where
 * z = (x/2)^(1/3) and p_n is a polynomial in t = FIT_SCALE/(z + FIT_POLE) − FIT_SHIFT. */
#include "special/abramowitz.h"

#include "base/numbers.h"
#include "base/simd.h"
#include "special/abramowitz_tables.h"
#include "special/elementary.h"

#include <string.h>

/* Arguments that go through the vector registers together. */
#define BLOCK 32

_Static_assert(sizeof log_series_table[0] == ABRAMOWITZ_SERIES_TERMS * sizeof(double),
               "the generator and the header must agree on the length of the series");

SIMD_INLINE void polynomial(const double *coefficients, int terms, const double *restrict x,
                            double *restrict values) {
#pragma omp simd
    for (int j = 0; j < BLOCK; j++) {
        double value = coefficients[terms - 1];
#pragma GCC unroll 32
        for (int term = terms - 2; term >= 0; term--) {
            value = value * x[j] + coefficients[term];
        }
        values[j] = value;
    }
}

SIMD_INLINE void evaluate_small(const abramowitz_sum *sum, const double *x, const double *logs,
                                double *values) {
    double factor[BLOCK];
    polynomial(sum->log_series, ABRAMOWITZ_SERIES_TERMS, x, factor);
    polynomial(sum->plain_series, ABRAMOWITZ_SERIES_TERMS, x, values);
    for (int j = 0; j < BLOCK; j++) {
        values[j] += factor[j] == 0 ? 0 : factor[j] * logs[j];
    }
}

SIMD_INLINE void evaluate_large(const abramowitz_sum *sum, const double *x, const double *logs,
                                double *values) {
    double z[BLOCK];
    double t[BLOCK];
    double decay[BLOCK];
    for (int j = 0; j < BLOCK; j++) {
        z[j] = (logs[j] - M_LN2) * (1.0 / 3);
    }
    array_exp(BLOCK, z, z);
    for (int j = 0; j < BLOCK; j++) {
        /* A Newton step removes the rounding of the logarithm. */
        z[j] += (0.5 * x[j] / (z[j] * z[j]) - z[j]) * (1.0 / 3);
        t[j] = FIT_SCALE / (z[j] + FIT_POLE) - FIT_SHIFT;
        decay[j] = -3 * z[j] * z[j];
        values[j] = 0;
    }
    array_exp(BLOCK, decay, decay);
    for (int index = ABRAMOWITZ_ORDERS - 1; index >= 0; index--) {
        double fit[BLOCK] = {0};
        if (sum->weights[index] != 0) {
            polynomial(fit_table[index], FIT_TERMS, t, fit);
        }
        for (int j = 0; j < BLOCK; j++) {
            values[j] = values[j] * z[j] + sum->weights[index] * fit[j];
        }
    }
    for (int j = 0; j < BLOCK; j++) {
        values[j] = sum->constant + (x[j] > FIT_LIMIT ? 0 : values[j] / z[j] * decay[j]);
    }
}

SIMD_INLINE void evaluate_block_body(const abramowitz_sum *sum, double *x) {
    double logs[BLOCK];
    double small[BLOCK] = {0};
    double large[BLOCK] = {0};
    long small_count = 0;
    for (int j = 0; j < BLOCK; j++) {
        small_count += x[j] <= ABRAMOWITZ_SERIES_LIMIT;
    }
    array_log(BLOCK, x, logs);
    if (small_count > 0) {
        evaluate_small(sum, x, logs, small);
    }
    if (small_count < BLOCK) {
        evaluate_large(sum, x, logs, large);
    }
    for (int j = 0; j < BLOCK; j++) {
        const double value = x[j] <= ABRAMOWITZ_SERIES_LIMIT ? small[j] : large[j];
        x[j] = x[j] >= 0 ? value : NAN;
    }
}

SIMD_DISPATCH(evaluate_block, evaluate_block_body, (const abramowitz_sum *sum, double *x), (sum, x))

SIMD_INLINE void log_factor_block_body(const abramowitz_sum *sum, double *x) {
    double factor[BLOCK];
    polynomial(sum->log_series, ABRAMOWITZ_SERIES_TERMS, x, factor);
    memcpy(x, factor, sizeof factor);
}

SIMD_DISPATCH(log_factor_block, log_factor_block_body, (const abramowitz_sum *sum, double *x),
              (sum, x))

/* A short last block is padded, so a value does not depend on its place in the array. */
static void apply_in_blocks(void (*apply)(const abramowitz_sum *, double *),
                            const abramowitz_sum *sum, size_t count, const double *x,
                            double *values) {
    for (size_t start = 0; start < count; start += BLOCK) {
        const size_t length = size_min(BLOCK, count - start);
        double block[BLOCK];
        memcpy(block, x + start, length * sizeof *block);
        for (size_t j = length; j < BLOCK; j++) {
            block[j] = x[start];
        }
        apply(sum, block);
        memcpy(values + start, block, length * sizeof *block);
    }
}

abramowitz_sum abramowitz_sum_make(double constant, const double weights[ABRAMOWITZ_ORDERS]) {
    abramowitz_sum sum = {.constant = constant};
    for (int index = 0; index < ABRAMOWITZ_ORDERS; index++) {
        sum.weights[index] = weights[index];
        for (int term = 0; term < ABRAMOWITZ_SERIES_TERMS; term++) {
            sum.log_series[term] += weights[index] * log_series_table[index][term];
            sum.plain_series[term] += weights[index] * plain_series_table[index][term];
        }
    }
    sum.plain_series[0] += constant;
    return sum;
}

void abramowitz_sum_evaluate(const abramowitz_sum *sum, size_t count, const double *x,
                             double *values) {
    apply_in_blocks(evaluate_block, sum, count, x, values);
}

void abramowitz_sum_log_factor(const abramowitz_sum *sum, size_t count, const double *x,
                               double *values) {
    apply_in_blocks(log_factor_block, sum, count, x, values);
}

void abramowitz_evaluate(int order, size_t count, const double *x, double *values) {
    abramowitz_sum sum;
    sum.constant = 0;
    for (int index = 0; index < ABRAMOWITZ_ORDERS; index++) {
        sum.weights[index] = index == order + 1;
    }
    memcpy(sum.log_series, log_series_table[order + 1], sizeof sum.log_series);
    memcpy(sum.plain_series, plain_series_table[order + 1], sizeof sum.plain_series);
    abramowitz_sum_evaluate(&sum, count, x, values);
}
