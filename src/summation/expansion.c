#include "summation/expansion.h"

#include <string.h>

#include "special/inline_math.h"

/* The basis at a patch of points, with room for derivatives and for one transposed table. */
typedef struct {
    bool singular;
    size_t terms[2]; /* in the real and the imaginary part */
    harmonics values[2], derivatives;
    double *spare;
} sampled_basis;

static size_t table_length(size_t terms) {
    return whole_lanes(terms + 1) * PATCH_POINTS;
}

size_t expansion_scratch_length(size_t terms) {
    return 7 * table_length(terms);
}

static sampled_basis sample(const expansion *series, const point_patch *patch, bool singular,
                            double *scratch) {
    const box_basis *basis = series->basis;
    displacements at;
    at.width = whole_lanes(patch->count);
    for (size_t i = 0; i < at.width; i++) {
        at.x[i] = coordinate_difference(coordinate_of_sum(patch->base[0][i], patch->offset[0][i]),
                                        series->centre[0]);
        at.y[i] = coordinate_difference(coordinate_of_sum(patch->base[1][i], patch->offset[1][i]),
                                        series->centre[1]);
    }
    const size_t length = whole_lanes(basis->terms + 1) * at.width;
    const sampled_basis sampled = {
        .singular = singular,
        .terms = {basis->terms, singular ? basis->wave_terms : 0},
        .values = {{scratch, scratch + length}, {scratch + 2 * length, scratch + 3 * length}},
        .derivatives = {scratch + 4 * length, scratch + 5 * length},
        .spare = scratch + 6 * length};
    if (singular) {
        basis_singular(basis, &at, sampled.terms, sampled.values);
    } else {
        basis_regular(basis, &at, basis->terms, sampled.values[0]);
    }
    return sampled;
}

/* Turns a table of `terms` rows, padded with zero rows, into one with a row per point. */
SIMD_INLINE void transpose(double *table, size_t terms, size_t points, double *transposed) {
    const size_t width = whole_lanes(points);
    const size_t height = whole_lanes(terms);
    for (size_t i = terms * width; i < height * width; i++) {
        table[i] = 0;
    }
    for (size_t n = 0; n < height; n += LANES) {
        /* Into a contiguous strip first, which a compiler can do with shuffles. */
        _Alignas(64) double strip[PATCH_POINTS][LANES];
        for (size_t i = 0; i < width; i++) {
            UNROLLED
            for (size_t k = 0; k < LANES; k++) {
                strip[i][k] = table[(n + k) * width + i];
            }
        }
        for (size_t i = 0; i < points; i++) {
            memcpy(transposed + i * height + n, strip[i], sizeof strip[i]);
        }
    }
}

SIMD_DISPATCH(run_transpose, transpose,
              (double *table, size_t terms, size_t points, double *transposed),
              (table, terms, points, transposed))

/* Spoils the rows of `tables` beyond the terms in use. */
static void project(const expansion *series, const sampled_basis *sampled, int part,
                    harmonics tables, size_t points, const planes *density) {
    const size_t terms = sampled->terms[part];
    const tile transposed = {sampled->spare, terms, points, whole_lanes(terms), part == 1};
    const planes sines = planes_from(series->coefficients, basis_length(series->basis) / 2);
    run_transpose(tables.cosines, terms, points, sampled->spare);
    tile_multiply(&transposed, density, &series->coefficients);
    run_transpose(tables.sines, terms, points, sampled->spare);
    tile_multiply(&transposed, density, &sines);
}

void expansion_add_sources(const expansion *series, const sum_point *sources, size_t count,
                           point_values densities, double *scratch) {
    for (size_t first = 0; first < count; first += PATCH_POINTS) {
        point_patch patch;
        patch_load(sources + first, count - first, &patch);
        const point_values here = point_values_from(densities, first);
        const sampled_basis sampled = sample(series, &patch, !series->is_multipole, scratch);
        for (int part = 0; part < 2 && sampled.terms[part] > 0; part++) {
            if (here.normal.data) {
                basis_differentiate(series->basis, sampled.singular, &patch, sampled.terms[part],
                                    sampled.values[part], sampled.derivatives);
                project(series, &sampled, part, sampled.derivatives, patch.count, &here.normal);
            }
            if (here.plain.data) {
                project(series, &sampled, part, sampled.values[part], patch.count, &here.plain);
            }
        }
    }
}

/* Halves the row of order 0 in `tables`. */
static void sum_series(const expansion *series, const sampled_basis *sampled, int part,
                       harmonics tables, size_t points, const planes *sums) {
    const size_t width = whole_lanes(points);
    for (size_t i = 0; i < width; i++) {
        tables.cosines[i] /= 2;
    }
    tile table = {tables.cosines, width, sampled->terms[part], width, part == 1};
    tile_multiply(&table, &series->coefficients, sums);
    const planes sines = planes_from(series->coefficients, basis_length(series->basis) / 2);
    table.data = tables.sines;
    tile_multiply(&table, &sines, sums);
}

void expansion_evaluate(const expansion *series, const point_patch *targets, point_values sums,
                        double *scratch) {
    const sampled_basis sampled = sample(series, targets, series->is_multipole, scratch);
    for (int part = 0; part < 2 && sampled.terms[part] > 0; part++) {
        if (sums.normal.data) {
            basis_differentiate(series->basis, sampled.singular, targets, sampled.terms[part],
                                sampled.values[part], sampled.derivatives);
            sum_series(series, &sampled, part, sampled.derivatives, targets->count, &sums.normal);
        }
        if (sums.plain.data) {
            sum_series(series, &sampled, part, sampled.values[part], targets->count, &sums.plain);
        }
    }
}
