#include "summation/tile.h"

#include "base/simd.h"
#include "special/inline_math.h"

enum {
    MOST_GROUPS = 3, /* of LANES outputs */
    MOST_PLANES = 4
};

typedef double block_sums[MOST_PLANES][MOST_GROUPS][LANES];

/* The term of one input. The first overwrites the sums, which spares clearing them in memory. */
SIMD_INLINE void add_input(const double *entries, const double *factors, size_t stride,
                           size_t groups, size_t count, bool is_first, block_sums sums) {
    UNROLLED
    for (size_t p = 0; p < count; p++) {
        const double factor = factors[p * stride];
        UNROLLED
        for (size_t g = 0; g < groups; g++) {
#pragma omp simd
            for (size_t i = 0; i < LANES; i++) {
                const double term = entries[g * LANES + i] * factor;
                sums[p][g][i] = is_first ? term : sums[p][g][i] + term;
            }
        }
    }
}

/* One block of the product, of a constant shape so that its sums stay in registers. */
SIMD_INLINE void multiply_block(const tile *a, const planes *in, const planes *out, size_t row,
                                size_t plane, size_t groups, size_t count) {
    block_sums sums;
    const double *entries = a->data + row;
    const double *factors = in->data + plane * in->stride;
    add_input(entries, factors, in->stride, groups, count, true, sums);
    for (size_t k = 1; k < a->inputs; k++) {
        add_input(entries + k * a->stride, factors + k, in->stride, groups, count, false, sums);
    }
    const size_t swap = a->imaginary;
    UNROLLED
    for (size_t p = 0; p < count; p++) {
        double *result = out->data + (plane + (p ^ swap)) * out->stride + row;
        const double sign = p & swap ? -1 : 1;
        UNROLLED
        for (size_t g = 0; g < groups; g++) {
#pragma omp simd
            for (size_t i = 0; i < LANES; i++) {
                result[g * LANES + i] += sign * sums[p][g][i];
            }
        }
    }
}

SIMD_INLINE void multiply_strip(const tile *a, const planes *in, const planes *out, size_t row,
                                size_t groups) {
    size_t plane = 0;
    if (groups == 1 || simd_selected() == SIMD_AVX512) { /* else the registers run out */
        for (; plane + MOST_PLANES <= in->count; plane += MOST_PLANES) {
            multiply_block(a, in, out, row, plane, groups, MOST_PLANES);
        }
    }
    for (; plane < in->count; plane += 2) {
        multiply_block(a, in, out, row, plane, groups, 2);
    }
}

SIMD_INLINE void multiply_strips(const tile *a, const planes *in, const planes *out) {
    for (size_t row = 0; row < a->outputs;) {
        const size_t left = whole_lanes(a->outputs - row) / LANES;
        if (left == 1) {
            multiply_strip(a, in, out, row, 1);
            row += LANES;
        } else if (left == 2 || left == 4) {
            multiply_strip(a, in, out, row, 2);
            row += (size_t)2 * LANES;
        } else {
            multiply_strip(a, in, out, row, MOST_GROUPS);
            row += (size_t)MOST_GROUPS * LANES;
        }
    }
}

SIMD_DISPATCH(multiply, multiply_strips, (const tile *a, const planes *in, const planes *out),
              (a, in, out))

void tile_multiply(const tile *a, const planes *in, const planes *out) {
    multiply(a, in, out);
}
