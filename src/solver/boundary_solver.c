/* Sorting right-hand sides into those that the operator's own mesh resolves and those that share a
 * finer one, and gathering the outputs of both. */
#include "solver/boundary_solver.h"

#include "base/error.h"
#include "solver/adaptation.h"
#include "solver/boundary_operator.h"
#include "solver/fine_mesh.h"
#include "solver/outputs.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
    ROUTE_NONE, /* failed, or solved */
    ROUTE_BASE,
    ROUTE_STUCK, /* no mesh resolves it, so the base mesh will do */
    ROUTE_FINER
} data_route;

typedef struct {
    boundary_operator *op;
    size_t count;
    rcip_report *reports;
    boundary_data *data;
    data_route *routes;
    solved_block blocks[2];
} boundary_solution;

/* Leaves in `finer` a mesh for all those that need one. */
static bool route_by_data(const boundary_solution *s, mesh *finer) {
    const solver_setting *setting = &s->op->setting;
    for (size_t index = 0; index < s->count; index++) {
        data_survey survey;
        if (!adaptation_survey(setting, &s->op->base, &s->data[index], NULL, &survey)) {
            return false;
        }
        const double error = survey.error;
        s->routes[index] = ROUTE_BASE;
        if (survey.is_finite && !survey.is_resolved && !setting->problem->options.panels) {
            if ((!finer->count && !mesh_init(finer, &s->op->base.plan)) ||
                !adaptation_follow_data(setting, finer, &s->data[index], &survey)) {
                return false;
            }
            s->routes[index] = survey.is_resolved ? ROUTE_FINER : ROUTE_STUCK;
        }
        /* A singularity hides more between the nodes than the coefficients show. */
        adaptation_report(setting, &survey,
                          s->routes[index] == ROUTE_STUCK ? fmax(error, 1e-9) : error,
                          &s->reports[index]);
        s->routes[index] = survey.is_finite ? s->routes[index] : ROUTE_NONE;
    }
    return true;
}

static rcip_code solve_route(boundary_solution *s, bool is_finer, const layout *plan,
                             rcip_error *error) {
    size_t *indices = malloc(s->count * sizeof *indices);
    if (!indices) {
        return error_no_memory(error);
    }
    size_t count = 0;
    for (size_t index = 0; index < s->count; index++) {
        if (s->routes[index] != ROUTE_NONE && (s->routes[index] == ROUTE_FINER) == is_finer) {
            indices[count++] = index;
        }
    }
    discretization *on = NULL;
    rcip_code code = count ? boundary_operator_acquire(s->op, plan, &on, error) : RCIP_SUCCESS;
    if (on) {
        code = block_solve(&s->blocks[is_finer], on, s->data, indices, count, error);
    }
    discretization_release(on);
    free(indices);
    return code;
}

/* Hands the columns that this block settles to the caller's reports. */
static void accept_columns(boundary_solution *s, solved_block *block, bool may_refine) {
    for (size_t k = 0; k < block->count; k++) {
        block_column *column = &block->columns[k];
        if (may_refine && column->roughness > 0 && s->routes[column->index] == ROUTE_BASE) {
            s->routes[column->index] = ROUTE_FINER;
            continue;
        }
        rcip_report *report = column->report = &s->reports[column->index];
        report->iterations = column->error.iterations;
        report->unknowns = column->error.unknowns;
        if (column->error.status == RCIP_FAILED) {
            report_fail(report, "%s", column->error.message);
        } else if (s->routes[column->index] == ROUTE_STUCK) {
            /* The undeclared singularity stays the cause, whatever it leads to. */
            report->error_estimate = fmax(report->error_estimate, column->error.error_estimate);
            column->error = *report;
        }
        report_raise(report, column->error.error_estimate, "%s", column->error.message);
        s->routes[column->index] = ROUTE_NONE;
    }
}

static bool has_route(const boundary_solution *s, data_route route) {
    for (size_t index = 0; index < s->count; index++) {
        if (s->routes[index] == route) {
            return true;
        }
    }
    return false;
}

static rcip_code solve_routes(boundary_solution *s, mesh *finer, rcip_error *error) {
    rcip_code code = boundary_operator_prepare(s->op, error);
    if (code) {
        return code;
    }
    if (!route_by_data(s, finer)) {
        return error_no_memory(error);
    }
    const bool data_needs_finer = has_route(s, ROUTE_FINER);
    code = solve_route(s, false, &s->op->base.plan, error);
    if (code) {
        return code;
    }
    accept_columns(s, &s->blocks[0], !s->op->setting.problem->options.panels);
    code = solve_route(s, true, data_needs_finer ? &finer->plan : &s->op->base.plan, error);
    if (!code && s->blocks[1].count) {
        code = boundary_operator_refine(s->op, s->data, &s->blocks[1], error);
    }
    if (!code) {
        accept_columns(s, &s->blocks[1], false);
    }
    return code;
}

static void release(void *solution) {
    boundary_solution *s = solution;
    block_clear(&s->blocks[0]);
    block_clear(&s->blocks[1]);
    for (size_t index = 0; s->data && index < s->count; index++) {
        data_clear(&s->data[index]);
    }
    free(s->data);
    free(s->routes);
    free(s);
}

static rcip_code solve(void *state, const rcip_data *rhs, size_t count, rcip_report *reports,
                       void **solution, rcip_error *error) {
    boundary_solution *s = *solution = calloc(1, sizeof *s);
    if (!s) {
        return error_no_memory(error);
    }
    *s = (boundary_solution){state, count, reports, calloc(count, sizeof(boundary_data)),
                             .routes = malloc(count * sizeof(data_route))};
    rcip_code code = s->data && s->routes ? RCIP_SUCCESS : error_no_memory(error);
    for (size_t index = 0; index < count && !code; index++) {
        s->routes[index] = ROUTE_BASE;
        code = data_init(&s->data[index], &rhs[index], &s->op->setting.equation.data, error);
    }
    if (code) {
        return code;
    }
    mesh finer = {.count = 0};
    rcip_error failure;
    code = solve_routes(s, &finer, &failure);
    mesh_clear(&finer);
    if (code != RCIP_UNSOLVABLE && code != RCIP_TOO_LARGE) {
        return code ? error_set(error, code, "%s", failure.message) : code;
    }
    block_clear(&s->blocks[1]);
    for (size_t index = 0; index < count; index++) {
        if (s->routes[index] != ROUTE_NONE) {
            report_fail(&reports[index], "%s", failure.message);
        }
    }
    return RCIP_SUCCESS;
}

static rcip_code evaluate_block(const solved_block *block, const output_request *request,
                                double complex *values, rcip_error *error) {
    switch (request->kind) {
    case OUTPUT_MOMENT:
        return output_moment(block, request, values, error);
    case OUTPUT_DENSITY:
        return output_density(block, request, values, error);
    case OUTPUT_FIELD:
        return output_field(block, request, values, error);
    default:
        return output_far_field(block, request, values, error);
    }
}

static size_t accepted_columns(const solved_block *block) {
    size_t count = 0;
    for (size_t k = 0; k < block->count; k++) {
        count += block->columns[k].report != NULL;
    }
    return count;
}

static rcip_code evaluate(void *solution, const output_request *request, rcip_complex *values,
                          rcip_error *error) {
    const boundary_solution *s = solution;
    const size_t count = request->count;
    rcip_code code = RCIP_SUCCESS;
    for (const solved_block *block = s->blocks; block < s->blocks + 2 && !code; block++) {
        const size_t accepted = accepted_columns(block);
        if (accepted == s->count) {
            return evaluate_block(block, request, values, error);
        }
        if (accepted == 0) {
            continue;
        }
        double complex *own = malloc(block->count * count * sizeof *own);
        code = own ? evaluate_block(block, request, own, error) : error_no_memory(error);
        for (size_t k = 0; k < block->count && !code; k++) {
            if (block->columns[k].report) {
                memcpy(values + block->columns[k].index * count, own + k * count,
                       count * sizeof *own);
            }
        }
        free(own);
    }
    return code;
}

rcip_code boundary_fine_grid(void *solution, size_t index, int levels, rcip_node *nodes,
                             size_t capacity, size_t *count, rcip_error *error) {
    const boundary_solution *s = solution;
    for (const solved_block *block = s->blocks; block < s->blocks + 2; block++) {
        for (size_t k = 0; k < block->count; k++) {
            if (block->columns[k].report == &s->reports[index]) {
                return fine_mesh_export(block, k, levels, nodes, capacity, count, error);
            }
        }
    }
    return error_set(error, RCIP_UNSOLVABLE, "right-hand side %zu has no solution", index);
}

static rcip_code create(const problem_spec *problem, void **state, rcip_error *error) {
    boundary_operator *op = NULL;
    const rcip_code code = boundary_operator_create(problem, &op, error);
    *state = op;
    return code;
}

static void destroy(void *state) {
    boundary_operator_destroy(state);
}

static rcip_size size(const void *state) {
    return ((const boundary_operator *)state)->size;
}

static bool samples_are_real(const void *state, const rcip_data *given) {
    const mesh *m = &((const boundary_operator *)state)->base;
    const size_t nodes = m->count * PANEL_NODES;
    double complex *values = malloc(nodes * sizeof *values);
    boundary_data data;
    bool is_real = !data_init(&data, given, NULL, NULL) && values &&
                   data_on_panels(&data, m->plan.boundary, m->panels, m->count, values);
    for (size_t n = 0; is_real && n < nodes; n++) {
        is_real = !(fabs(cimag(values[n])) > 0);
    }
    data_clear(&data);
    free(values);
    return is_real;
}

static rcip_code check(const void *state, const output_request *request, rcip_error *error) {
    const solver_setting *setting = &((const boundary_operator *)state)->setting;
    if (request->kind == OUTPUT_FAR_FIELD && !setting->equation.has_field[SIDE_OUTSIDE]) {
        return error_set(error, RCIP_INVALID_INPUT, "an interior problem has no far field");
    }
    if (request->kind == OUTPUT_DENSITY &&
        request->component >= setting->boundary->component_count) {
        return error_set(error, RCIP_INVALID_INPUT, "the boundary has only %zu component(s)",
                         setting->boundary->component_count);
    }
    return RCIP_SUCCESS;
}

const solver_methods boundary_methods = {create, destroy,  size,    samples_are_real,
                                         solve,  evaluate, release, check};
