#include "equations/bgkw/channel_coarse.h"

#include "base/error.h"
#include "equations/bgkw/channel_kernel.h"
#include "equations/bgkw/channel_weights.h"

#include <stdlib.h>

typedef struct {
    abramowitz_sum kernel;
    double knudsen;
    const double *ends; /* of the coarse panels */
    double mirror_sign;
    matrix star_columns; /* of K° R */
} coarse_part;

/* Adds the action of a panel on this side and of its mirror image, times the two factors. */
static void add_panel(const coarse_part *part, size_t first_row, size_t panel, double direct,
                      double mirrored, matrix block) {
    weight_queue queue = {.kernel = &part->kernel, .knudsen = part->knudsen};
    for (size_t i = 0; i < block.rows; i++) {
        const channel_target target = channel_target_at_node(part->ends, first_row + i);
        const bool is_compressed = first_row + i < STAR_NODES && panel * PANEL_NODES < STAR_NODES;
        if (direct != 0 && !is_compressed) {
            weight_queue_add(&queue, target, part->ends + panel, direct, matrix_row(block, i));
        }
        if (mirrored != 0) {
            weight_queue_add(&queue, channel_target_mirrored(target), part->ends + panel, mirrored,
                             matrix_row(block, i));
        }
    }
    weight_queue_flush(&queue);
}

static bool fill_tile(const void *context, size_t row, size_t column, matrix tile) {
    const coarse_part *part = context;
    matrix block = matrix_create(tile.rows, PANEL_NODES, false);
    for (size_t done = 0; block.data && done < tile.columns;) {
        const size_t panel = (column + done) / PANEL_NODES;
        const size_t skipped = (column + done) % PANEL_NODES;
        const size_t count = size_min(PANEL_NODES - skipped, tile.columns - done);
        if (column + done < STAR_NODES) {
            matrix_copy(
                matrix_block(part->star_columns, row, panel * PANEL_NODES, tile.rows, PANEL_NODES),
                block);
        } else {
            matrix_zero(block);
            add_panel(part, row, panel, 1, part->mirror_sign, block);
        }
        matrix_copy(matrix_columns(block, skipped, count), matrix_columns(tile, done, count));
        done += count;
    }
    const bool has_memory = block.data != NULL;
    matrix_destroy(&block);
    return has_memory;
}

/* (a, b) = scale (a + b, a − b): from the two sides to the two parities, or back. */
static void butterfly(double scale, matrix a, matrix b) {
    for (size_t i = 0; i < a.rows; i++) {
        double *first = matrix_row(a, i);
        double *second = matrix_row(b, i);
        for (size_t j = 0; j < a.columns * matrix_width(a); j++) {
            const double sum = first[j] + second[j];
            second[j] = scale * (first[j] - second[j]);
            first[j] = scale * sum;
        }
    }
}

static rcip_code build_parts(const problem_spec *problem, coarse_part *part, matrix r,
                             channel_coarse *coarse, rcip_error *error) {
    const matrix *star = coarse->from_star;
    for (size_t column = 0; column < STAR_NODES; column += PANEL_NODES) {
        add_panel(part, 0, column / PANEL_NODES, 1, 0,
                  matrix_columns(star[0], column, PANEL_NODES));
        add_panel(part, 0, column / PANEL_NODES, 0, 1,
                  matrix_columns(star[1], column, PANEL_NODES));
    }
    butterfly(1, star[0], star[1]);
    const rcip_method method = problem->options.method;
    const bool use_gmres = method == RCIP_METHOD_GMRES || method == RCIP_METHOD_FMM;
    const tiled_matrix tiles = {star[0].rows, false, fill_tile, part};
    rcip_code code = RCIP_SUCCESS;
    for (size_t parity = 0; parity < PARITIES && !code; parity++) {
        part->mirror_sign = parity == PARITY_EVEN ? 1 : -1;
        matrix_multiply(1, star[parity], r, 0, part->star_columns);
        code = system_create(&tiles, use_gmres, problem->team, &coarse->systems[parity], error);
    }
    return code;
}

rcip_code channel_coarse_build(const problem_spec *problem, const channel_mesh *mesh, matrix r,
                               channel_coarse *coarse, rcip_error *error) {
    const size_t panels = channel_mesh_coarse_panels(mesh);
    const size_t order = panels * PANEL_NODES;
    double *ends = malloc((panels + 1) * sizeof *ends);
    coarse_part part = {channel_kernel(), creal(problem->parameters[0]), ends, 0,
                        matrix_create(order, STAR_NODES, false)};
    *coarse = (channel_coarse){.from_star = {matrix_create(order, STAR_NODES, false),
                                             matrix_create(order, STAR_NODES, false)}};
    for (size_t j = 0; ends && j <= panels; j++) {
        ends[j] = j ? mesh->ends[(size_t)mesh->levels + j] : 0;
    }
    const bool has_memory =
        ends && part.star_columns.data && coarse->from_star[0].data && coarse->from_star[1].data;
    const rcip_code code =
        has_memory ? build_parts(problem, &part, r, coarse, error) : error_no_memory(error);
    matrix_destroy(&part.star_columns);
    free(ends);
    return code;
}

void channel_coarse_clear(channel_coarse *coarse) {
    for (size_t parity = 0; parity < PARITIES; parity++) {
        matrix_destroy(&coarse->from_star[parity]);
        system_destroy(coarse->systems[parity]);
        coarse->systems[parity] = NULL;
    }
}

rcip_code channel_coarse_solve(const channel_coarse *coarse, matrix r, matrix values,
                               solve_record *record, rcip_error *error) {
    butterfly(0.5, matrix_columns(r, 0, 1), matrix_columns(r, 1, 1));
    butterfly(0.5, matrix_columns(values, 0, 1), matrix_columns(values, 1, 1));
    *record = (solve_record){0};
    for (size_t parity = 0; parity < PARITIES; parity++) {
        const matrix part = matrix_columns(values, parity, 1);
        matrix_multiply(-1, coarse->from_star[parity], matrix_columns(r, parity, 1), 1, part);
        solve_record own;
        const rcip_code code =
            system_solve(coarse->systems[parity], part, DBL_EPSILON, &own, error);
        if (code) {
            return code;
        }
        record->iterations =
            own.iterations > record->iterations ? own.iterations : record->iterations;
        record->residual = larger(record->residual, own.residual);
    }
    butterfly(1, matrix_columns(values, 0, 1), matrix_columns(values, 1, 1));
    return RCIP_SUCCESS;
}
