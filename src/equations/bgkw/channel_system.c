#include "equations/bgkw/channel_system.h"

#include "base/error.h"
#include "equations/bgkw/channel_coarse.h"
#include "equations/bgkw/channel_kernel.h"
#include "equations/bgkw/channel_weights.h"

#include <stdlib.h>
#include <string.h>

static const compression_shape wall_shape = {.arms = 1, .block = 1, .rings = 2};

struct channel_system {
    double knudsen;
    channel_mesh mesh;
    compression *wall;
    channel_coarse coarse;
    /* (2/k²) K₁ u at a wall, as weights on its own side and then on the other. */
    double *wall_weights;
    /* The u that answers the line which is 1 at the upper wall and 0 at the lower. */
    double complex (*ramp)[WALLS];
    double complex ramp_at_wall[WALLS];
};

/* The right-hand side, with a wall for each column of the compression. */
typedef struct {
    const channel_mesh *mesh;
    double complex (*values)[WALLS];
    const channel_data *data; /* below the mesh; NULL for the ramp */
} wall_samples;

static bool sample_below_mesh(const wall_samples *samples, size_t wall, int level,
                              double complex *ring) {
    const double low = ldexp(channel_mesh_wall_width(samples->mesh), -level);
    double distances[PANEL_NODES];
    double complex both[PANEL_NODES][WALLS];
    channel_mesh_nodes((double[]){low, 2 * low}, 1, distances);
    /* G f has died out by here. */
    if (samples->data && !channel_data_sample(samples->data, PANEL_NODES, distances, both)) {
        return false;
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
        ring[j] = samples->data ? both[j][wall] : wall == WALL_UPPER;
    }
    return true;
}

static bool sample_levels(const void *context, size_t wall, const int *levels, size_t level_count,
                          bool innermost, double complex *rings) {
    const wall_samples *samples = context;
    const int last = samples->mesh->levels;
    for (size_t k = 0; k < level_count; k++, rings += PANEL_NODES) {
        if (levels[k] > last) {
            if (!sample_below_mesh(samples, wall, levels[k], rings)) {
                return false;
            }
            continue;
        }
        const size_t panel = innermost ? 0 : (size_t)(last + 1 - levels[k]);
        for (size_t j = 0; j < PANEL_NODES; j++) {
            rings[j] = samples->values[panel * PANEL_NODES + j][wall];
        }
    }
    return true;
}

static matrix panel_rows(double complex (*values)[WALLS], size_t panel, size_t count) {
    return matrix_view(values + panel * PANEL_NODES, count * PANEL_NODES, WALLS, true);
}

static void store_density(const fine_density *density, size_t levels,
                          double complex (*values)[WALLS]) {
    for (size_t level = 0; level <= levels; level++) {
        const matrix ring = panel_rows(values, levels + 1 - level, 1);
        matrix_copy(matrix_rows(density->data, level * PANEL_NODES, PANEL_NODES), ring);
        matrix_add(1, matrix_rows(density->correction, level * PANEL_NODES, PANEL_NODES), 1, ring);
    }
    matrix_copy(matrix_rows(density->innermost, levels * PANEL_NODES, PANEL_NODES),
                panel_rows(values, 0, 1));
}

/* Solves in place without the line: forward recursion, coarse system, backward recursion. */
static rcip_code solve_compressed(const channel_system *system, const channel_data *data,
                                  double complex (*values)[WALLS], channel_solve_record *record,
                                  rcip_error *error) {
    const channel_mesh *mesh = &system->mesh;
    const size_t levels = (size_t)mesh->levels;
    const size_t panels = channel_mesh_coarse_panels(mesh);
    const wall_samples samples = {mesh, values, data};
    const singular_data source = {
        WALLS, channel_mesh_deepest_level(channel_mesh_wall_width(mesh), system->knudsen),
        sample_levels, &samples};
    matrix room = matrix_create(STAR_NODES + panels * PANEL_NODES, WALLS, true);
    if (!room.data) {
        return error_no_memory(error);
    }
    const matrix r = matrix_rows(room, 0, STAR_NODES);
    const matrix coarse = matrix_rows(room, STAR_NODES, panels * PANEL_NODES);
    const matrix outside = matrix_rows(coarse, STAR_NODES, coarse.rows - STAR_NODES);
    matrix_copy(panel_rows(values, levels + 2, panels - 2), outside);
    fine_density density = {0};
    solve_record solved = {0};
    rcip_code code = compression_forward(system->wall, &source, r, record->walls, error);
    if (!code) {
        code = channel_coarse_solve(&system->coarse, r, coarse, &solved, error);
    }
    if (!code) {
        code = compression_backward(system->wall, &source, matrix_rows(coarse, 0, STAR_NODES),
                                    mesh->levels + 1, &density, record->walls, error);
    }
    if (!code) {
        store_density(&density, levels, values);
        matrix_copy(outside, panel_rows(values, levels + 2, panels - 2));
    }
    record->iterations = solved.iterations;
    record->residual = solved.residual;
    fine_density_clear(&density);
    matrix_destroy(&room);
    return code;
}

static void take_at_walls(const channel_system *system, double complex (*u)[WALLS],
                          double complex result[WALLS]) {
    const size_t nodes = system->mesh.panels * PANEL_NODES;
    for (size_t wall = 0; wall < WALLS; wall++) {
        result[wall] =
            channel_weights_apply(system->wall_weights, u[0] + wall, nodes).value +
            channel_weights_apply(system->wall_weights + nodes, u[0] + 1 - wall, nodes).value;
    }
}

static rcip_code build_ramp(channel_system *system, rcip_error *error) {
    const channel_mesh *mesh = &system->mesh;
    const size_t nodes = mesh->panels * PANEL_NODES;
    const abramowitz_sum kernel = channel_single_kernel(1, 2);
    const channel_target wall = {0, 0};
    channel_weights_row(&kernel, system->knudsen, wall, mesh->ends, mesh->panels,
                        system->wall_weights);
    channel_weights_row(&kernel, system->knudsen, channel_target_mirrored(wall), mesh->ends,
                        mesh->panels, system->wall_weights + nodes);
    for (size_t j = 0; j < nodes; j++) {
        const channel_target node = channel_target_at_node(mesh->ends, j);
        system->ramp[j][WALL_UPPER] = (1 - node.origin) - node.offset;
        system->ramp[j][WALL_LOWER] = node.origin + node.offset;
    }
    channel_solve_record record;
    const rcip_code code = solve_compressed(system, NULL, system->ramp, &record, error);
    take_at_walls(system, system->ramp, system->ramp_at_wall);
    return code;
}

static rcip_code build(const problem_spec *problem, const channel_mesh *mesh,
                       channel_system *system, rcip_error *error) {
    const size_t nodes = mesh->panels * PANEL_NODES;
    system->knudsen = creal(problem->parameters[0]);
    system->mesh = *mesh;
    system->mesh.ends = malloc((mesh->panels + 1) * sizeof *mesh->ends);
    system->wall = compression_create(wall_shape, mesh->levels, mesh->has_initializer);
    system->wall_weights = malloc(WALLS * nodes * sizeof *system->wall_weights);
    system->ramp = malloc(nodes * sizeof *system->ramp);
    if (!system->mesh.ends || !system->wall || !system->wall_weights || !system->ramp) {
        return error_no_memory(error);
    }
    memcpy(system->mesh.ends, mesh->ends, (mesh->panels + 1) * sizeof *mesh->ends);
    const double width = channel_mesh_wall_width(mesh) / system->knudsen;
    const local_operator local = {wall_shape, channel_kernel_level, &width};
    rcip_code code = compression_build(system->wall, &local, error);
    if (!code) {
        code = channel_coarse_build(problem, mesh, compression_matrix(system->wall),
                                    &system->coarse, error);
    }
    return code ? code : build_ramp(system, error);
}

size_t channel_system_bytes(const channel_mesh *mesh) {
    const double order = (double)(channel_mesh_coarse_panels(mesh) * PANEL_NODES);
    const double doubles = PARITIES * order * (order + STAR_NODES) +
                           3.0 * WALLS * (double)(mesh->panels * PANEL_NODES);
    return compression_bytes(wall_shape, mesh->levels) +
           (size_t)fmin(doubles * sizeof(double), 1e18);
}

rcip_code channel_system_create(const problem_spec *problem, const channel_mesh *mesh,
                                channel_system **system, rcip_error *error) {
    *system = calloc(1, sizeof **system);
    const rcip_code code = *system ? build(problem, mesh, *system, error) : error_no_memory(error);
    if (code) {
        channel_system_destroy(*system);
        *system = NULL;
    }
    return code;
}

void channel_system_destroy(channel_system *system) {
    if (system) {
        channel_coarse_clear(&system->coarse);
        compression_destroy(system->wall);
        channel_mesh_clear(&system->mesh);
        free(system->wall_weights);
        free(system->ramp);
        free(system);
    }
}

const channel_mesh *channel_system_mesh(const channel_system *system) {
    return &system->mesh;
}

rcip_code channel_system_solve(const channel_system *system, const channel_data *data,
                               double complex (*values)[WALLS], channel_solve_record *record,
                               rcip_error *error) {
    const rcip_code code = solve_compressed(system, data, values, record, error);
    if (code) {
        return code;
    }
    /* The line's even and odd parts must equal those of (2/k²) K₁ u at the walls, where u now
     * includes the line's own ramps. */
    double complex at_wall[WALLS];
    take_at_walls(system, values, at_wall);
    const double own = creal(system->ramp_at_wall[WALL_UPPER]);
    const double across = creal(system->ramp_at_wall[WALL_LOWER]);
    const double complex even = 0.5 * (at_wall[0] + at_wall[1]) / (1 - own - across);
    const double complex odd = 0.5 * (at_wall[0] - at_wall[1]) / (1 - own + across);
    record->line[WALL_UPPER] = even + odd;
    record->line[WALL_LOWER] = even - odd;
    for (size_t j = 0; j < system->mesh.panels * PANEL_NODES; j++) {
        for (size_t wall = 0; wall < WALLS; wall++) {
            values[j][wall] += record->line[wall] * creal(system->ramp[j][WALL_UPPER]) +
                               record->line[1 - wall] * creal(system->ramp[j][WALL_LOWER]);
        }
    }
    return RCIP_SUCCESS;
}
