/* The small real matrix product on which every step of a sum rests. BLAS would pack its operands
 * on each call, which for one or a few columns costs more than the product. */
#ifndef RCIP_SUMMATION_TILE_H
#define RCIP_SUMMATION_TILE_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LANES = 8 /* doubles in the widest vector */
};

static inline size_t whole_lanes(size_t count) {
    return (count + LANES - 1) & ~(size_t)(LANES - 1);
}

/* Entry (output i, input k) is data[k * stride + i], times the imaginary unit if `imaginary`.
 * Outputs are padded to whole lanes. */
typedef struct {
    const double *data;
    size_t outputs, inputs, stride;
    bool imaginary;
} tile;

/* `count` real vectors, `stride` apart: the real, then the imaginary part of each column. */
typedef struct {
    double *data;
    size_t count, stride;
} planes;

static inline planes planes_from(planes whole, size_t first_entry) {
    return (planes){whole.data + first_entry, whole.count, whole.stride};
}

/* out += a in, for a tile with at least one input. */
void tile_multiply(const tile *a, const planes *in, const planes *out);

#endif
