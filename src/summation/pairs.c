#include "summation/pairs.h"

#include "base/numbers.h"
#include "special/hankel.h"
#include "special/inline_math.h"

SIMD_INLINE void radial_laplace(size_t count, const double *squares, radial_values *values) {
#pragma omp simd
    for (size_t i = 0; i < whole_lanes(count); i++) {
        const double square = squares[i] > 0 ? squares[i] : 1;
        const double inverse = (squares[i] > 0 ? 1.0 : 0.0) / square;
        values->inverse_square[i] = inverse;
        values->g[0][i] = -0.25 * M_1_PI * inline_log(square);
        values->f[0][i] = 0.5 * M_1_PI * inverse;
    }
}

/* G = (i/4) H₀(ωr) and F = (iω/4) H₁(ωr)/r. */
SIMD_INLINE void radial_helmholtz(double wavenumber, size_t count, const double *squares,
                                  radial_values *values) {
#pragma omp simd
    for (size_t i = 0; i < whole_lanes(count); i++) {
        const double distance = sqrt(squares[i]);
        values->phase[i] = squares[i] > 0 ? wavenumber * distance : 0.1;
        values->inverse_square[i] = squares[i] > 0 ? 1 / distance : 0;
    }
    hankel_evaluate(count, values->phase,
                    (hankel_values){values->g[1], values->g[0], values->f[1], values->f[0]});
#pragma omp simd
    for (size_t i = 0; i < whole_lanes(count); i++) {
        const double inverse = values->inverse_square[i];
        const double quarter = inverse > 0 ? 0.25 : 0;
        values->g[0][i] *= -quarter;
        values->g[1][i] *= quarter;
        values->f[0][i] *= -0.25 * wavenumber * inverse;
        values->f[1][i] *= 0.25 * wavenumber * inverse;
        values->inverse_square[i] = inverse * inverse;
    }
}

SIMD_INLINE void radial(double wavenumber, size_t count, const double *squares,
                        radial_values *values) {
    if (wavenumber > 0) {
        radial_helmholtz(wavenumber, count, squares, values);
    } else {
        radial_laplace(count, squares, values);
    }
}

SIMD_DISPATCH(run_radial, radial,
              (double wavenumber, size_t count, const double *squares, radial_values *values),
              (wavenumber, count, squares, values))

void pairs_radial(double wavenumber, size_t count, const double *squares, radial_values *values) {
    run_radial(wavenumber, count, squares, values);
}

/* Source j and target i are at j * width + i; d is the target minus the source. */
typedef struct {
    _Alignas(64) double squares[MOST_PAIRS];
    double along_source[MOST_PAIRS]; /* d·ν′ */
    double along_target[MOST_PAIRS]; /* d·ν */
    double normals[MOST_PAIRS];      /* ν·ν′ */
} pair_geometry;

SIMD_INLINE void measure(const sum_point *sources, size_t count, const point_patch *targets,
                         bool for_flux, pair_geometry *pairs) {
    const size_t width = whole_lanes(targets->count);
    for (size_t j = 0; j < count; j++) {
        const sum_point source = sources[j];
#pragma omp simd
        for (size_t i = 0; i < width; i++) {
            const double x =
                (targets->base[0][i] - source.base[0]) + (targets->offset[0][i] - source.offset[0]);
            const double y =
                (targets->base[1][i] - source.base[1]) + (targets->offset[1][i] - source.offset[1]);
            pairs->squares[j * width + i] = x * x + y * y;
            pairs->along_source[j * width + i] = x * source.normal[0] + y * source.normal[1];
            if (for_flux) {
                pairs->along_target[j * width + i] =
                    x * targets->normal[0][i] + y * targets->normal[1][i];
                pairs->normals[j * width + i] = source.normal[0] * targets->normal[0][i] +
                                                source.normal[1] * targets->normal[1][i];
            }
        }
    }
}

SIMD_INLINE void scale(size_t count, double sign, const double *a, const double *b,
                       double *products) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        products[i] = sign * a[i] * b[i];
    }
}

/* Adds the real or the imaginary part of the four kernels: G, F d·ν′, −F d·ν, and
 * F ν·ν′ + (ω²G − 2F)(d·ν)(d·ν′)/r². */
SIMD_INLINE void add_part(double wavenumber, tile shape, const pair_geometry *pairs,
                          const radial_values *values, const point_values *densities,
                          const point_values *sums) {
    const size_t count = shape.inputs * whole_lanes(shape.outputs);
    const double *g = values->g[shape.imaginary];
    const double *f = values->f[shape.imaginary];
    if (densities->plain.data && sums->plain.data) {
        shape.data = g;
        tile_multiply(&shape, &densities->plain, &sums->plain);
    }
    _Alignas(64) double entries[MOST_PAIRS];
    shape.data = entries;
    if (densities->normal.data && sums->plain.data) {
        scale(count, 1, f, pairs->along_source, entries);
        tile_multiply(&shape, &densities->normal, &sums->plain);
    }
    if (densities->plain.data && sums->normal.data) {
        scale(count, -1, f, pairs->along_target, entries);
        tile_multiply(&shape, &densities->plain, &sums->normal);
    }
    if (densities->normal.data && sums->normal.data) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            const double cosines =
                pairs->along_source[i] * pairs->along_target[i] * values->inverse_square[i];
            entries[i] =
                f[i] * pairs->normals[i] + (wavenumber * wavenumber * g[i] - 2 * f[i]) * cosines;
        }
        tile_multiply(&shape, &densities->normal, &sums->normal);
    }
}

SIMD_INLINE void add_few(double wavenumber, const sum_point *sources, size_t count,
                         const point_values *densities, const point_patch *targets,
                         const point_values *sums) {
    pair_geometry pairs;
    if (sums->normal.data) {
        measure(sources, count, targets, true, &pairs);
    } else {
        measure(sources, count, targets, false, &pairs);
    }
    const size_t width = whole_lanes(targets->count);
    radial_values values;
    pairs_radial(wavenumber, count * width, pairs.squares, &values);
    for (int part = 0; part < (wavenumber > 0 ? 2 : 1); part++) {
        add_part(wavenumber, (tile){NULL, width, count, width, part == 1}, &pairs, &values,
                 densities, sums);
    }
}

SIMD_DISPATCH(run_few, add_few,
              (double wavenumber, const sum_point *sources, size_t count,
               const point_values *densities, const point_patch *targets, const point_values *sums),
              (wavenumber, sources, count, densities, targets, sums))

void pairs_add(double wavenumber, const sum_point *sources, size_t count, point_values densities,
               const point_patch *targets, point_values sums) {
    /* An even number of sources fills the blocks of hankel_evaluate. */
    const size_t step = MOST_PAIRS / whole_lanes(targets->count) / 2 * 2;
    for (size_t first = 0; first < count; first += step) {
        const point_values part = point_values_from(densities, first);
        run_few(wavenumber, sources + first, size_min(step, count - first), &part, targets, &sums);
    }
}
