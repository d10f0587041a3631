#include "solver/block.h"

#include "base/error.h"
#include "geometry/meshing.h"
#include "quadrature/graded.h"

#include <stdlib.h>

enum {
    DEEPEST_SHRINK = 60 /* levels that coarse panels may take over from a Γ* */
};

/* Γ* has the same shape on every level, so halving it mends only errors well above its own. */
static const double starred_allowance = 100;

static bool load_smooth_part(const solved_block *block) {
    const mesh *m = &block->on->m;
    const size_t size = setting_panel_size(block->on->setting);
    bool has_memory = true;
#pragma omp parallel for reduction(&& : has_memory) if (block->count > 1)
    for (size_t column = 0; column < block->count; column++) {
        double complex *values = malloc(block->density.rows * sizeof *values);
        const bool is_sampled = values && data_on_panels(block->data[column], m->plan.boundary,
                                                         m->panels, m->count, values);
        for (size_t slot = m->corner_slot[mesh_corners(m)]; is_sampled && slot < m->count; slot++) {
            for (size_t k = 0; k < size; k++) {
                matrix_complex_row(block->density, slot * size + k)[column] =
                    values[m->panel_at[slot] * size + k];
            }
        }
        has_memory = has_memory && is_sampled;
        free(values);
    }
    return has_memory;
}

static rcip_code load_singular_part(const solved_block *block, data_record *records,
                                    rcip_error *error) {
    const discretization *d = block->on;
    const size_t size = setting_panel_size(d->setting);
    rcip_code code = RCIP_SUCCESS;
#pragma omp parallel for schedule(dynamic) if (d->corners.count > block->count)
    for (size_t c = 0; c < d->corners.count; c++) {
        const matrix r =
            matrix_rows(block->density, d->m.corner_slot[c] * size, d->corners.classes[c]->r.rows);
        if (corner_set_forward(&d->corners, c, block->data, r, records + c * block->count, NULL)) {
#pragma omp atomic write
            code = RCIP_NO_MEMORY;
        }
    }
    return code ? error_no_memory(error) : code;
}

/* A faulty column is solved as zero, so that it cannot spoil the others. */
static void check_data(const solved_block *block, size_t column, const data_record *records) {
    rcip_report *error = &block->columns[column].error;
    for (size_t c = 0; c < block->on->corners.count; c++) {
        const data_record *record = &records[c * block->count + column];
        const corner *at = &block->on->corners.corners[c];
        if (record->fault == DATA_NOT_FINITE) {
            report_fail(error, "the right-hand side is NaN or infinite %.1e from " POINT_FORMAT,
                        ldexp(at->arms[0].length, -record->level),
                        POINT_ARGUMENTS(corner_vertex(at)));
        } else if (record->fault == DATA_NOT_INTEGRABLE) {
            report_fail(error,
                        "the right-hand side is not integrable at " POINT_FORMAT
                        ": it grows like r^-%.4g",
                        POINT_ARGUMENTS(corner_vertex(at)), record->exponent);
        }
    }
    const matrix values = matrix_columns(block->density, column, 1);
    if (!isfinite(matrix_largest(values))) {
        report_fail(error, "the right-hand side is NaN or infinite");
    }
    if (error->status == RCIP_FAILED) {
        matrix_zero(values);
    }
}

/* Of the worst component, on a coarse panel other than a stub. */
static panel_truncation block_truncation(const solved_block *block, size_t index, size_t column) {
    const mesh *m = &block->on->m;
    const size_t size = setting_panel_size(block->on->setting);
    panel_truncation worst = {.size = 0};
    for (size_t row = m->slot[index] * size; row < (m->slot[index] + 1) * size;
         row += PANEL_NODES) {
        const double complex *values = matrix_complex_row(block->density, row) + column;
        panel_truncation part = mesh_is_starred(m, index)
                                    ? graded_truncation(values, block->density.stride)
                                    : legendre_truncation(values, block->density.stride);
        part.size = larger(part.size, worst.size);
        worst.size = part.size;
        worst = part.pointwise > worst.pointwise ? part : worst;
    }
    return worst;
}

static double mean_size(const solved_block *block, size_t column) {
    const discretization *d = block->on;
    const size_t size = setting_panel_size(d->setting);
    double sum = 0;
    for (size_t slot = 0; slot < d->m.count; slot++) {
        const panel *p = &d->m.panels[d->m.panel_at[slot]];
        for (size_t k = 0; k < size; k++) {
            sum += p->weight[k % PANEL_NODES] *
                   complex_size(matrix_complex_row(block->density, slot * size + k)[column]);
        }
    }
    return sum / d->setting->boundary->perimeter;
}

/* How much of an error on this panel reaches the rest of the boundary. Next to a corner it is more
 * than the panel's share of the length. */
static double influence(const discretization *d, const panel *p) {
    const double distance = p->arc_start + p->length;
    const double exponent = -log2(d->corners.classes[p->arm / 2]->decay);
    return p->length / distance * pow(distance / d->setting->boundary->perimeter, exponent);
}

static void assess_panels(const solved_block *block, size_t column) {
    const discretization *d = block->on;
    block_column *state = &block->columns[column];
    const double allowed = fmax(d->setting->resolution, d->error.error_estimate);
    double total = 0;
    double rounding = 0;
    double largest = 0;
    size_t worst = 0;
    for (size_t index = 0; index < d->m.count; index++) {
        if (mesh_ring(&d->m, index) == 0) {
            continue;
        }
        const panel_truncation truncation = block_truncation(block, index, column);
        /* Product integration sees a little of the interpolation error. */
        const double error =
            (truncation.integrated + 0.003 * truncation.pointwise) * d->m.panels[index].length;
        total += error;
        worst = error > largest ? index : worst;
        largest = fmax(largest, error);
        const double scale = fmax(truncation.size, state->mean);
        const double relative = truncation.pointwise / scale;
        rounding +=
            mesh_is_starred(&d->m, index) ? 0 : truncation.size * influence(d, &d->m.panels[index]);
        if (truncation_exceeds(truncation,
                               scale * allowed *
                                   (mesh_is_starred(&d->m, index) ? starred_allowance : 1),
                               state->mean * setting_negligible(d->setting, &d->m.panels[index])) &&
            meshing_can_split(&d->m, index)) {
            block->marks[index] = true;
            state->roughness = fmax(state->roughness, relative);
        }
    }
    report_raise(&state->error, DBL_EPSILON * rounding / state->mean,
                 "a peak of the solution next to a corner magnifies rounding");
    report_raise(&state->error, total / d->setting->boundary->perimeter / state->mean,
                 "the panels do not resolve the solution near " POINT_FORMAT,
                 POINT_ARGUMENTS(panel_middle(&d->m.panels[worst])));
}

static void assess_corner(const solved_block *block, size_t column, size_t c,
                          const data_record *record) {
    const discretization *d = block->on;
    block_column *state = &block->columns[column];
    const corner *at = &d->corners.corners[c];
    const double complex vertex = corner_vertex(at);
    const double scale =
        at->arms[0].length / d->setting->boundary->perimeter / state->mean * sqrt(d->magnification);
    report_raise(&state->error, scale * record->rounding_error,
                 "the singularity at " POINT_FORMAT " is so strong that it magnifies rounding",
                 POINT_ARGUMENTS(vertex));
    report_raise(&state->error, scale * record->tail_error,
                 "the right-hand side is no sum of powers and logarithms at " POINT_FORMAT
                 ", and falls too slowly to be cut off",
                 POINT_ARGUMENTS(vertex));
    if (record->rough_level < 0) {
        return;
    }
    const double error = scale * record->resolution_error;
    if (record->rough_level > DEEPEST_SHRINK) {
        report_raise(&state->error, error,
                     "the right-hand side oscillates too fast on the way to " POINT_FORMAT,
                     POINT_ARGUMENTS(vertex));
        return;
    }
    report_raise(&state->error, error,
                 "the right-hand side is singular or rough about %.1e from " POINT_FORMAT
                 "; list the place in singular_points",
                 ldexp(1.5 * at->arms[0].length, -corner_panel_of_level(at, record->rough_level)),
                 POINT_ARGUMENTS(vertex));
    if (error > 0.1 * d->setting->resolution) {
        block->shrinks[c] = (int)fmax(block->shrinks[c], record->rough_level + 1);
        state->roughness = fmax(state->roughness, error);
    }
}

static void assess(const solved_block *block, size_t column, solve_record solve,
                   const data_record *records) {
    const discretization *d = block->on;
    block_column *state = &block->columns[column];
    state->error.iterations = solve.iterations;
    state->error.unknowns = d->coarse.order;
    state->mean = fmax(mean_size(block, column), DBL_MIN);
    if (!isfinite(matrix_largest(matrix_columns(block->density, column, 1)))) {
        report_fail(&state->error, "the solution overflows: %s",
                    d->setting->equation.near_singularity);
    }
    if (state->error.status == RCIP_FAILED) {
        matrix_zero(matrix_columns(block->density, column, 1));
        return;
    }
    report_raise(&state->error, d->error.error_estimate, "%s", d->error.message);
    report_raise(&state->error, solve.residual * d->magnification,
                 "GMRES stopped at residual %.1e after %d steps; try method: lu", solve.residual,
                 solve.iterations);
    assess_panels(block, column);
    for (size_t c = 0; c < d->corners.count; c++) {
        assess_corner(block, column, c, &records[c * block->count + column]);
    }
}

/* Data with a tall, narrow peak gets a second pass. `solves` has room for both. */
static rcip_code solve_system(const solved_block *block, solve_record *solves, rcip_error *error) {
    const discretization *d = block->on;
    double peak = 0;
    for (size_t column = 0; column < block->count; column++) {
        peak = larger(peak, matrix_largest(matrix_columns(block->density, column, 1)) /
                                mean_size(block, column));
    }
    const bool is_peaked = peak > 100;
    matrix b = matrix_create(is_peaked ? block->density.rows : 0, block->count, true);
    if (!b.data) {
        return error_no_memory(error);
    }
    matrix_copy(matrix_rows(block->density, 0, b.rows), b);
    rcip_code code =
        system_solve(d->coarse.system, block->density, d->setting->precision, solves, error);
    if (!code && is_peaked) {
        code = system_improve(d->coarse.system, b, block->density, fmax(1 / peak, DBL_EPSILON),
                              solves + block->count, error);
    }
    matrix_destroy(&b);
    return code;
}

static rcip_code solve_columns(const solved_block *block, data_record *records,
                               solve_record *solves, rcip_error *error) {
    rcip_code code = load_smooth_part(block) ? load_singular_part(block, records, error)
                                             : error_no_memory(error);
    for (size_t column = 0; column < block->count && !code; column++) {
        check_data(block, column, records);
    }
    code = code ? code : solve_system(block, solves, error);
    for (size_t column = 0; column < block->count && !code; column++) {
        assess(block, column, solves[column], records);
    }
    return code;
}

rcip_code block_solve(solved_block *block, discretization *on, const boundary_data *data,
                      const size_t *indices, size_t count, rcip_error *error) {
    *block = (solved_block){discretization_retain(on),
                            count,
                            malloc(count * sizeof(boundary_data *)),
                            malloc(count * sizeof(block_column)),
                            matrix_create(on->coarse.order, count, true),
                            calloc(on->m.count, sizeof(bool)),
                            calloc(on->corners.count, sizeof(int))};
    data_record *records = malloc(on->corners.count * count * sizeof *records);
    solve_record *solves = malloc(2 * count * sizeof *solves);
    const bool has_memory = block->data && block->columns && block->density.data && block->marks &&
                            block->shrinks && records && solves;
    for (size_t column = 0; has_memory && column < count; column++) {
        block->data[column] = &data[indices[column]];
        block->columns[column] = (block_column){indices[column], .error = {.status = RCIP_OK}};
    }
    const rcip_code code =
        has_memory ? solve_columns(block, records, solves, error) : error_no_memory(error);
    free(records);
    free(solves);
    return code;
}

void block_clear(solved_block *block) {
    discretization_release(block->on);
    free(block->data);
    free(block->columns);
    matrix_destroy(&block->density);
    free(block->marks);
    free(block->shrinks);
    *block = (solved_block){.count = 0};
}

void block_report_output(const solved_block *block, size_t column, double size, double magnitude,
                         const rcip_report *extra) {
    const block_column *state = &block->columns[column];
    const double inherited = state->error.error_estimate * magnitude;
    const double total = inherited + extra->error_estimate;
    if (total == 0 || !state->report) {
        return;
    }
    const double relative = total / (size > 10 * total ? size : magnitude);
    if (!(extra->error_estimate <= inherited)) {
        report_raise(state->report, relative, "%s", extra->message);
    } else if (relative > 100 * state->error.error_estimate) {
        report_raise(state->report, relative, "an output is %.1e times smaller than its terms",
                     magnitude / size);
    } else {
        report_raise(state->report, relative, "%s", state->error.message);
    }
}
