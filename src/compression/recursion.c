/* The forward recursion for R. */
#include "base/error.h"
#include "base/parallel.h"
#include "compression/levels.h"

#include <stdlib.h>

enum {
    MAX_SETTLED_LEVEL = 200,
    THREADED_ENTRIES = 50000 /* in all the levels' U and V */
};

static matrix create_local_matrix(compression_shape shape) {
    const size_t order = compression_order(shape) + compression_ring_size(shape);
    return matrix_create(order, order, shape.is_complex);
}

/* A sector's part of the block of `k` that starts at the given rings: K(0, 0) ± K(0, 1) by arm. */
static void take_block(const compression *c, matrix k, size_t sector, size_t first_row,
                       size_t first_column, matrix target) {
    const size_t ring = c->ring;
    const size_t step = ring * c->sectors;
    for (size_t i = 0; i * ring < target.rows; i++) {
        for (size_t j = 0; j * ring < target.columns; j++) {
            const matrix tile = matrix_block(target, i * ring, j * ring, ring, ring);
            const matrix both =
                matrix_block(k, (first_row + i) * step, (first_column + j) * step, ring, step);
            matrix_copy(matrix_columns(both, 0, ring), tile);
            if (c->sectors == 2) {
                matrix_add(sector ? -1 : 1, matrix_columns(both, ring, ring), 1, tile);
            }
        }
    }
}

/* Assembles one level into its u, v and D. Without the initializer, the last level also gives the
 * K* that R₀ inverts. */
static void load_level(const compression *c, const local_operator *k, int level, matrix scratch) {
    const size_t rings = c->shape.rings;
    const bool whole = !c->has_initializer && level == c->levels - 1;
    k->assemble(k->context, level < c->levels ? level : COMPRESSION_LIMIT, whole, scratch);
    for (size_t sector = 0; sector < c->sectors; sector++) {
        const level_factors factors = compression_level(c, sector, level);
        take_block(c, scratch, sector, 0, rings, factors.u);
        take_block(c, scratch, sector, rings, 0, factors.v);
        take_block(c, scratch, sector, rings, rings,
                   matrix_columns(factors.coupled, c->inner, c->ring));
        if (whole) {
            take_block(c, scratch, sector, 0, 0, compression_bottom(c, sector));
        }
    }
}

static bool is_worth_threads(const compression *c) {
    return (size_t)c->levels * c->sectors * 2 * c->order * c->ring > THREADED_ENTRIES;
}

static bool load_levels(const compression *c, const local_operator *k) {
    bool has_memory = true;
#pragma omp parallel reduction(&& : has_memory) if (is_worth_threads(c))
    {
        matrix scratch = create_local_matrix(c->shape);
        has_memory = scratch.data != NULL;
#pragma omp for schedule(dynamic)
        for (int level = 0; level < c->levels + c->has_initializer; level++) {
            if (scratch.data) {
                load_level(c, k, level, scratch);
            }
        }
        matrix_destroy(&scratch);
    }
    return has_memory;
}

/* The map r ↦ [P_Wᵀ r + G E V r; −E V r]. */
static void build_limit_map(const compression *c, level_factors limit, matrix map) {
    const matrix upper = matrix_rows(map, 0, c->inner);
    const matrix lower = matrix_rows(map, c->inner, c->ring);
    matrix_multiply(-1, limit.inverse, limit.v, 0, lower);
    matrix_copy(c->merge, upper);
    matrix_multiply(-1, matrix_columns(limit.merged, c->inner, c->ring), lower, 1, upper);
}

/* Each component's spectral radius, from the map's 32nd and 64th powers. */
static void measure_decay(const compression *c, matrix map, double *work, double *decay) {
    matrix powers[2];
    powers[0] = matrix_take(&work, c->order, c->order, map.is_complex);
    powers[1] = matrix_take(&work, c->order, c->order, map.is_complex);
    matrix_copy(map, powers[0]);
    for (int step = 0; step < 6; step++) {
        matrix_multiply(1, powers[step % 2], powers[step % 2], 0, powers[1 - step % 2]);
    }
    for (size_t component = 0; component < c->shape.block; component++) {
        const size_t first = component * PANEL_NODES;
        decay[component] = pow(matrix_largest(matrix_rows(powers[0], first, PANEL_NODES)) /
                                   matrix_largest(matrix_rows(powers[1], first, PANEL_NODES)),
                               1.0 / 32);
    }
}

/* Finds R∗ and the factors of its level. Near the essential spectrum, doubling passes nearly
 * singular stacks and loses digits, which a Newton step wins back. */
static rcip_code find_fixed_point(const compression *c, size_t sector, matrix defect, double *work,
                                  compression_summary *summary, rcip_error *error) {
    const level_factors limit = compression_level(c, sector, c->levels);
    const matrix r = compression_bottom(c, sector);
    const matrix map = compression_limit_map(c, sector);
    const matrix schur = matrix_columns(limit.coupled, c->inner, c->ring);
    matrix d = matrix_create(c->ring, c->ring, r.is_complex);
    rcip_code code = d.data ? fixed_point_solve(c, limit, r, error) : error_no_memory(error);
    if (!code) {
        matrix_copy(schur, d); /* each elimination turns D into S */
    }
    for (int step = 0; !code; step++) {
        matrix_copy(d, schur);
        matrix_copy(r, defect);
        if (!level_eliminate(c, limit, defect, work)) {
            code = error_set(error, RCIP_UNSOLVABLE, "the innermost level is singular");
            break;
        }
        matrix_add(-1, r, 1, defect);
        summary->fixed_point_error = matrix_largest(defect) / matrix_largest(r);
        build_limit_map(c, limit, map);
        if (step > 0 || summary->fixed_point_error < 10 * DBL_EPSILON) {
            measure_decay(c, map, work, summary->decay);
            break;
        }
        code = fixed_point_polish(c, limit, map, defect, r) ? code : error_no_memory(error);
    }
    matrix_destroy(&d);
    return code;
}

/* Leaves the R below the last level in `r`. */
static rcip_code initialize(const compression *c, size_t sector, matrix r, double *work,
                            compression_summary *summary, rcip_error *error) {
    const matrix bottom = compression_bottom(c, sector);
    rcip_code code = RCIP_SUCCESS;
    if (c->has_initializer) {
        code = find_fixed_point(c, sector, r, work, summary, error);
    } else {
        matrix_add_identity(bottom);
        code = matrix_invert(bottom)
                   ? code
                   : error_set(error, RCIP_UNSOLVABLE, "the innermost level is singular");
    }
    matrix_copy(bottom, r);
    return code;
}

/* One sector's recursion, with room for its R and twice as much to work in. */
typedef struct {
    matrix r;
    compression_summary summary;
    rcip_error error;
} sector_run;

typedef struct {
    const compression *c;
    sector_run *runs;
} sector_work;

static bool run_sector(const void *context, size_t sector) {
    const sector_work *all = context;
    const compression *c = all->c;
    sector_run *run = &all->runs[sector];
    double *work = matrix_row(run->r, c->order);
    rcip_code code = initialize(c, sector, run->r, work, &run->summary, &run->error);
    for (int level = c->levels - 1; level >= 0 && !code; level--) {
        if (!level_eliminate(c, compression_level(c, sector, level), run->r, work)) {
            code = error_set(&run->error, RCIP_UNSOLVABLE, "level %d of the recursion is singular",
                             level);
        }
    }
    return !code;
}

/* Blocks within an arm are (even + odd)/2, and blocks across arms (even − odd)/2. */
static void join_matrices(const compression *c, const matrix parts[2]) {
    const matrix whole = compression_matrix(c);
    if (c->sectors == 1) {
        matrix_copy(parts[0], whole);
        return;
    }
    const size_t ring = c->ring;
    for (size_t i = 0; i < 2 * c->shape.rings; i++) {
        for (size_t j = 0; j < 2 * c->shape.rings; j++) {
            const matrix tile = matrix_block(whole, i * ring, j * ring, ring, ring);
            matrix_add(0.5, matrix_block(parts[0], i / 2 * ring, j / 2 * ring, ring, ring), 0,
                       tile);
            matrix_add((i + j) % 2 ? -0.5 : 0.5,
                       matrix_block(parts[1], i / 2 * ring, j / 2 * ring, ring, ring), 1, tile);
        }
    }
}

rcip_code compression_build(compression *c, const local_operator *k, rcip_error *error) {
    matrix memory = matrix_create(c->sectors * 3 * c->order, c->order, c->shape.is_complex);
    if (!memory.data || !load_levels(c, k)) {
        matrix_destroy(&memory);
        return error_no_memory(error);
    }
    sector_run runs[2] = {0};
    for (size_t sector = 0; sector < c->sectors; sector++) {
        runs[sector].r = matrix_rows(memory, 3 * sector * c->order, c->order);
    }
    parallel_for(c->sectors, is_worth_threads(c), run_sector, &(sector_work){c, runs});
    join_matrices(c, (matrix[]){runs[0].r, runs[1].r});
    matrix_destroy(&memory);
    const rcip_error *failure = &runs[runs[0].error.code ? 0 : 1].error;
    if (failure->code) {
        return error_set(error, failure->code, "%s", failure->message);
    }
    compression_summary *summary = compression_summary_of(c);
    summary->fixed_point_error =
        fmax(runs[0].summary.fixed_point_error, runs[1].summary.fixed_point_error);
    for (size_t n = 0; n < COMPRESSION_MAX_BLOCK; n++) {
        summary->decay[n] =
            fmin(1, fmax(0.5, fmax(runs[0].summary.decay[n], runs[1].summary.decay[n])));
    }
    return RCIP_SUCCESS;
}

/* The largest change in what K° does to a constant on a panel. Single entries would not do:
 * product weights carry noise that smooth densities never see. */
static double distance_from_limit(const local_operator *k, int level, matrix limit,
                                  matrix scratch) {
    k->assemble(k->context, level, false, scratch);
    const size_t ring = compression_ring_size(k->shape);
    const size_t order = compression_order(k->shape);
    double distance = 0;
    for (size_t i = 0; i < order + ring; i++) {
        if (k->shape.is_mirrored && i % ring >= ring / 2) {
            continue;
        }
        for (size_t panel = i < order ? order : 0; panel < order + ring; panel += PANEL_NODES) {
            double complex sum = 0;
            for (size_t j = panel; j < panel + PANEL_NODES; j++) {
                sum += matrix_get(scratch, i, j) - matrix_get(limit, i, j);
            }
            distance = larger(distance, complex_size(sum));
        }
    }
    return distance;
}

/* The distance halves with each level, or nearly. It is measured well above rounding and then
 * extrapolated. */
static int extrapolate_level(const local_operator *k, double tolerance, matrix limit,
                             matrix scratch) {
    const int step = 12;
    const double noise = 1e-13;
    int level = 0;
    double rate = 1; /* halvings per level */
    double distance = distance_from_limit(k, 0, limit, scratch);
    while (distance > 1e-7 && level < MAX_SETTLED_LEVEL) {
        const double next = distance_from_limit(k, level + step, limit, scratch);
        if (next < noise) {
            break;
        }
        rate = fmin(1, fmax(0.25, log2(distance / next) / step));
        distance = next;
        level += step;
    }
    if (distance <= tolerance) {
        return level;
    }
    return (int)fmin(MAX_SETTLED_LEVEL, level + ceil(log2(distance / tolerance) / rate));
}

int compression_settled_level(const local_operator *k, double tolerance) {
    matrix limit = create_local_matrix(k->shape);
    matrix scratch = create_local_matrix(k->shape);
    int level = -1;
    if (limit.data && scratch.data) {
        k->assemble(k->context, COMPRESSION_LIMIT, false, limit);
        level = extrapolate_level(k, tolerance, limit, scratch);
    }
    matrix_destroy(&limit);
    matrix_destroy(&scratch);
    return level;
}
