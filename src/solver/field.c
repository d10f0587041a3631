/* The field at any points: which side each is on, and how fine a mesh it needs. */
#include "base/error.h"
#include "solver/outputs.h"
#include "solver/potential.h"

#include <stdlib.h>
#include <string.h>

enum {
    SUMMED_DEPTH = 46, /* targets that need more levels are summed directly, corner by corner */
    NO_FIELD = 2,
    THREADED_POINTS = 256
};

/* Where one point stands. */
typedef struct {
    unsigned char side; /* a boundary_side, or NO_FIELD */
    bool is_deep;
    bool is_vertex;
    unsigned corner; /* if deep */
} field_site;

typedef struct {
    const solved_block *block;
    size_t count;
    field_site *sites;
    target_point *targets;  /* of the sites */
    int *depths;            /* of each corner, for the points that are not deep */
    box_tree corner_reach;  /* boxes within which a Γ* must be refined */
    double complex *values; /* of the first site, for the first column */
    size_t stride;          /* from one column to the next */
    potential_errors *errors;
} field_task;

/* Weight-corrected stubs are exact to rounding three lengths away, and a third ring is near up to
 * five. */
static double corner_range(const corner *at) {
    return (at->shape.rings > 2 ? 5.5 : 3.3) *
           fmax(at->arms[0].coarse->length, at->arms[1].coarse->length);
}

static int depth_for(const corner *at, split_point position) {
    const double distance = cabs(split_difference(position, (split_point){corner_vertex(at), 0}));
    if (distance >= corner_range(at)) {
        return -1;
    }
    const double length = fmax(at->arms[0].coarse->length, at->arms[1].coarse->length);
    return (int)fmin(1000, fmax(0, ceil(log2(3.3 * length / distance))));
}

static box box_of_corner(const void *corners, size_t index) {
    const corner *at = (const corner *)corners + index;
    return box_around(corner_vertex(at), corner_range(at));
}

/* The limit on the boundary is taken from outside if there is a field there. */
static target_point target_on_arm(const solver_setting *setting, size_t index,
                                  double complex offset) {
    const arm *a = &setting->boundary->arms[index];

    return (target_point){.position = {a->vertex, offset},
                          .side = setting->equation.has_field[SIDE_OUTSIDE] ? 1 : -1,
                          .segment = a->segment,
                          .uncertainty = 4 * DBL_EPSILON * cabs(offset)};
}

static void raise_depths(const field_task *task, split_point position, int *depths) {
    box_search search = box_search_start(&task->corner_reach, box_around(split_sum(position), 0));
    for (size_t c = 0; box_search_next(&search, &c);) {
        const int depth = depth_for(&task->block->on->corners.corners[c], position);
        depths[c] = depth > depths[c] ? depth : depths[c];
    }
}

static field_site locate_site(const field_task *task, double complex point, target_point *target) {
    const solver_setting *setting = task->block->on->setting;
    const place found = boundary_locate(setting->boundary, point);
    field_site site = {.side = found.kind == PLACE_INSIDE ? SIDE_INSIDE : SIDE_OUTSIDE};
    *target = (target_point){.position = {point, 0}};
    if (found.kind == PLACE_ON_ARM || found.kind == PLACE_AT_VERTEX) {
        *target = target_on_arm(setting, found.arm, found.offset);
        site.side = target->side > 0 ? SIDE_OUTSIDE : SIDE_INSIDE;
    }
    if (!setting->equation.has_field[site.side]) {
        site.side = NO_FIELD;
        return site;
    }
    box_search search = box_search_start(&task->corner_reach, box_around(point, 0));
    for (size_t c = 0; box_search_next(&search, &c);) {
        const int depth = depth_for(&task->block->on->corners.corners[c], target->position);
        if (depth > SUMMED_DEPTH) {
            site.is_deep = true;
            site.is_vertex = depth > FINE_MAX_DEPTH;
            site.corner = (unsigned)c;
        }
    }
    return site;
}

static bool locate_sites(const field_task *task, const double complex *points) {
    const size_t corners = task->block->on->corners.count;
    bool has_memory = true;
#pragma omp parallel reduction(&& : has_memory) if (task->count > THREADED_POINTS)
    {
        int *depths = malloc(corners * sizeof *depths);
        has_memory = depths != NULL;
        for (size_t c = 0; depths && c < corners; c++) {
            depths[c] = -1;
        }
#pragma omp for schedule(dynamic, THREADED_POINTS)
        for (size_t n = 0; n < task->count; n++) {
            task->sites[n] = locate_site(task, points[n], &task->targets[n]);
            for (size_t column = 0; task->sites[n].side == NO_FIELD && column < task->block->count;
                 column++) {
                task->values[column * task->stride + n] = CMPLX(NAN, NAN);
            }
            if (depths && task->sites[n].side != NO_FIELD && !task->sites[n].is_deep) {
                raise_depths(task, task->targets[n].position, depths);
            }
        }
#pragma omp critical(rcip_field_depths)
        for (size_t c = 0; depths && c < corners; c++) {
            task->depths[c] = depths[c] > task->depths[c] ? depths[c] : task->depths[c];
        }
        free(depths);
    }
    return has_memory;
}

/* A vertex is probed along both arms, so that a jump in the data shows as no limit. */
static target_point vertex_probe(const field_task *task, size_t c, size_t side) {
    const arm_expansion *e = &task->block->on->corners.corners[c].arms[side];
    const double distance = ldexp(1.3 * e->length, side ? -LIMIT_DEEP : -LIMIT_SHALLOW);
    return target_on_arm(task->block->on->setting, e->index, distance * e->tangent);
}

static bool is_selected(const field_site *site, int side, const size_t *deep_corner) {
    return site->side == side && site->is_deep == (deep_corner != NULL) &&
           (!deep_corner || site->corner == *deep_corner);
}

/* The sites that one sum serves, with a vertex listed once for each of its two probes. */
typedef struct {
    size_t count;
    size_t *sites;
    target_point *targets;
    bool has_vertex;
} site_selection;

static void select_sites(const field_task *task, int side, const size_t *deep_corner,
                         site_selection *chosen) {
    chosen->count = 0;
    chosen->has_vertex = false;
    for (size_t n = 0; n < task->count; n++) {
        const field_site *site = &task->sites[n];
        for (size_t k = 0; is_selected(site, side, deep_corner) && k <= site->is_vertex; k++) {
            chosen->sites[chosen->count++] = n;
            chosen->has_vertex = chosen->has_vertex || site->is_vertex;
        }
    }
#pragma omp parallel for if (chosen->count > THREADED_POINTS)
    for (size_t row = 0; row < chosen->count; row++) {
        const size_t n = chosen->sites[row];
        const bool is_second = row > 0 && chosen->sites[row - 1] == n;
        chosen->targets[row] = task->sites[n].is_vertex
                                   ? vertex_probe(task, task->sites[n].corner, is_second)
                                   : task->targets[n];
    }
}

static void store_values(const field_task *task, const site_selection *chosen, matrix values) {
#pragma omp parallel for if (chosen->count > THREADED_POINTS && !chosen->has_vertex)
    for (size_t row = 0; row < chosen->count; row++) {
        const size_t n = chosen->sites[row];
        const bool is_second = row > 0 && chosen->sites[row - 1] == n;
        for (size_t column = 0; column < values.columns; column++) {
            double complex *stored = &task->values[column * task->stride + n];
            const double complex value = matrix_complex_row(values, row)[column];
            *stored = is_second ? output_limit(*stored, value, task->block->columns[column].mean,
                                               &task->errors[column].error)
                                : value;
        }
    }
}

static rcip_code evaluate_selection(const field_task *task, const fine_mesh *fine, int side,
                                    bool is_deep, const site_selection *chosen, rcip_error *error) {
    const solver_setting *setting = task->block->on->setting;
    matrix values = matrix_create(chosen->count, task->block->count, true);
    /* The probes of a vertex where the field is infinite must not count against the rest. */
    potential_errors *ignored = calloc(values.columns, sizeof *ignored);
    const rcip_code code =
        values.data && ignored
            ? potential_evaluate(setting, &setting->equation.field[side], fine, chosen->targets,
                                 is_deep, values, chosen->has_vertex ? ignored : task->errors,
                                 error)
            : error_no_memory(error);
    if (!code) {
        store_values(task, chosen, values);
    }
    matrix_destroy(&values);
    free(ignored);
    return code;
}

/* Evaluates the sites that are deep at this corner, or not deep if it is NULL: at most `count`. */
static rcip_code evaluate_group(const field_task *task, const size_t *deep_corner, size_t count,
                                rcip_error *error) {
    fine_mesh fine;
    site_selection chosen = {.sites = malloc(count * sizeof(size_t)),
                             .targets = malloc(count * sizeof(target_point))};
    rcip_code code = fine_mesh_init(&fine, task->block, task->depths, true, error);
    code = code || (chosen.sites && chosen.targets) ? code : error_no_memory(error);
    for (int side = SIDE_OUTSIDE; side <= SIDE_INSIDE && !code; side++) {
        select_sites(task, side, deep_corner, &chosen);
        code = chosen.count
                   ? evaluate_selection(task, &fine, side, deep_corner != NULL, &chosen, error)
                   : code;
    }
    fine_mesh_clear(&fine);
    free(chosen.sites);
    free(chosen.targets);
    return code;
}

static void reset_depths(const field_task *task) {
    for (size_t c = 0; c < task->block->on->corners.count; c++) {
        task->depths[c] = -1;
    }
}

/* Evaluates every deep site at the corner of site `first`, and crosses them off. */
static rcip_code evaluate_deep(const field_task *task, size_t first, rcip_error *error) {
    const size_t c = task->sites[first].corner;
    size_t count = 0;
    reset_depths(task);
    for (const field_site *site = task->sites + first; site < task->sites + task->count; site++) {
        if (site->side != NO_FIELD && site->is_deep && site->corner == c) {
            const target_point target =
                site->is_vertex ? vertex_probe(task, c, 1) : task->targets[site - task->sites];
            raise_depths(task, target.position, task->depths);
            count += 2;
        }
    }
    const rcip_code code = evaluate_group(task, &c, count + 1, error);
    for (field_site *site = task->sites + first; site < task->sites + task->count; site++) {
        site->side = site->is_deep && site->corner == c ? NO_FIELD : site->side;
    }
    return code;
}

static rcip_code evaluate_sites(field_task *task, const double complex *points, rcip_error *error) {
    const corner_set *corners = &task->block->on->corners;
    task->sites = malloc((task->count + 1) * sizeof(field_site));
    task->targets = malloc((task->count + 1) * sizeof(target_point));
    task->depths = malloc(corners->count * sizeof(int));
    if (!task->sites || !task->targets || !task->depths ||
        !box_tree_init(&task->corner_reach, corners->count, box_of_corner, corners->corners)) {
        return error_no_memory(error);
    }
    reset_depths(task);
    if (!locate_sites(task, points)) {
        return error_no_memory(error);
    }

    rcip_code code = evaluate_group(task, NULL, task->count + 1, error);
    for (size_t n = 0; n < task->count && !code; n++) {
        if (task->sites[n].side != NO_FIELD && task->sites[n].is_deep) {
            code = evaluate_deep(task, n, error);
        }
    }
    return code;
}

static void report_column(const solved_block *block, size_t column, const double complex *values,
                          size_t count, const potential_errors *errors, size_t members) {
    const solver_setting *setting = block->on->setting;
    const layer_potential *u = &setting->equation.field[setting->equation.has_field[SIDE_INSIDE]];
    const double unit = cabs(u->dipole[0]) +
                        (cabs(u->charge[0]) + cabs(u->charge[1])) * setting->boundary->perimeter;
    output_sizes sizes = {.unit = unit, .is_field = true, .extra = {.status = RCIP_OK}};
    double size = 0;
#pragma omp simd reduction(max : size)
    for (size_t n = 0; n < count; n++) {
        size = larger(size, complex_size(values[n]));
    }
    sizes.magnitude = sizes.size = size;
    for (size_t member = 0; member < members; member++) {
        const potential_errors *own = &errors[member * block->count + column];
        sizes.magnitude = fmax(sizes.magnitude, own->magnitude);
        report_raise(&sizes.extra, own->error, "the field loses digits near " POINT_FORMAT,
                     POINT_ARGUMENTS(own->where));
    }
    estimate_output(block, column, &sizes);
}

/* Each member of a team takes a run of the points and leaves the rest zero, so a sum gathers all.
 */
rcip_code output_field(const solved_block *block, const output_request *request,
                       double complex *values, rcip_error *error) {
    const solver_team *team = block->on->setting->problem->team;
    const size_t members = team ? (size_t)team->size : 1;
    const size_t rank = team ? (size_t)team->rank : 0;
    const size_t count = request->count;
    const size_t first = count * rank / members;
    potential_errors *errors = calloc(members * block->count, sizeof *errors);
    field_task task = {.block = block,
                       .count = count * (rank + 1) / members - first,
                       .values = values + first,
                       .stride = count,
                       .errors = errors ? errors + rank * block->count : NULL};
    if (team) {
        memset(values, 0, block->count * count * sizeof *values);
    }
    rcip_code code =
        errors ? evaluate_sites(&task, request->points + first, error) : error_no_memory(error);
    if (team) {
        double failures = code != RCIP_SUCCESS;
        team->sum(team->context, &failures, 1);
        code = failures > 0 && !code ? error_no_memory(error) : code;
    }
    if (team && !code) {
        team->sum(team->context, (double *)values, 2 * block->count * count);
        team->sum(team->context, (double *)errors,
                  members * block->count * sizeof *errors / sizeof(double));
    }
    for (size_t column = 0; column < block->count && !code; column++) {
        report_column(block, column, values + column * count, count, errors, members);
    }
    free(task.sites);
    free(task.targets);
    free(task.depths);
    box_tree_clear(&task.corner_reach);
    free(errors);
    return code;
}
