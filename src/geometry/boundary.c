/* Building a boundary from polygons and curves. */
#include "base/error.h"
#include "formula/formula.h"
#include "geometry/outline.h"

#include <stdlib.h>

static void curve_destroy(curve *path) {
    for (size_t k = 0; path && k < 3; k++) {
        rcip_formula_destroy(path->derivative[k]);
    }
    free(path);
}

static curve *curve_create(const rcip_formula *formula) {
    curve *path = calloc(1, sizeof *path);
    for (size_t k = 0; path && k < 3; k++) {
        path->derivative[k] =
            k ? formula_derivative(path->derivative[k - 1], VARIABLE_S) : formula_copy(formula);
        if (!path->derivative[k]) {
            curve_destroy(path);
            return NULL;
        }
    }
    return path;
}

rcip_code rcip_boundary_create(rcip_boundary **boundary, rcip_error *error) {
    *boundary = calloc(1, sizeof **boundary);
    return *boundary ? RCIP_SUCCESS : error_no_memory(error);
}

void rcip_boundary_destroy(rcip_boundary *boundary) {
    if (!boundary) {
        return;
    }
    for (size_t k = 0; k < boundary->segment_count; k++) {
        if (boundary->segments[k].from == 0) {
            curve_destroy(boundary->segments[k].path);
        }
    }
    outline_clear(boundary);
    free(boundary->segments);
    free(boundary->marks);
    free(boundary);
}

static rcip_code check_open(const rcip_boundary *boundary, rcip_error *error) {
    return boundary->is_finished
               ? error_set(error, RCIP_INVALID_INPUT, "the boundary is already finished")
               : RCIP_SUCCESS;
}

static rcip_code reserve_segments(rcip_boundary *boundary, size_t count, rcip_error *error) {
    segment *grown = realloc(boundary->segments, (boundary->segment_count + count) * sizeof *grown);
    if (!grown) {
        return error_no_memory(error);
    }
    boundary->segments = grown;
    return RCIP_SUCCESS;
}

static bool coincide(double complex a, double complex b, double size) {
    return cabs(a - b) <= 4 * DBL_EPSILON * cabs(a) + 1e-14 * size;
}

rcip_code rcip_boundary_add_polygon(rcip_boundary *boundary, const rcip_complex *vertices,
                                    size_t count, rcip_error *error) {
    const size_t number = boundary->component_count + 1;
    double size = 0;
    for (size_t k = 0; k < count; k++) {
        if (!complex_is_finite(vertices[k])) {
            return error_set(error, RCIP_INVALID_INPUT, "vertex %zu of component %zu is not finite",
                             k + 1, number);
        }
        size = fmax(size, cabs(vertices[k] - vertices[0]));
    }
    if (count > 1 && coincide(vertices[0], vertices[count - 1], size)) {
        count--;
    }
    if (count < 3) {
        return error_set(error, RCIP_INVALID_INPUT,
                         "component %zu: a polygon needs at least 3 different vertices", number);
    }
    for (size_t k = 0; k < count; k++) {
        if (coincide(vertices[k], vertices[(k + 1) % count], size)) {
            return error_set(error, RCIP_INVALID_INPUT,
                             "component %zu has an edge of zero length at " POINT_FORMAT
                             ", after vertex %zu; remove the repeated vertex",
                             number, POINT_ARGUMENTS(vertices[k]), k + 1);
        }
    }
    rcip_code code = check_open(boundary, error);
    code = code ? code : reserve_segments(boundary, count, error);
    for (size_t k = 0; k < count && !code; k++) {
        boundary->segments[boundary->segment_count++] =
            (segment){vertices[k], NULL, 0, 1, boundary->component_count};
    }
    boundary->component_count += !code;
    return code;
}

/* z(s), with what cancels to rounding there made zero. */
static double complex curve_point(const rcip_formula *formula, double s) {
    const formula_points at = {.count = 1, .anchor = {[VARIABLE_S] = s}};
    double complex value = NAN;
    double complex change = 0;
    return formula_evaluate_change(formula, &at, &value, &change) ? value : NAN;
}

static rcip_code check_chain(const rcip_formula *const *curves, size_t count, size_t number,
                             rcip_error *error) {
    double size = 0;
    for (size_t k = 0; k < count; k++) {
        for (formula_variable v = VARIABLE_X; v < VARIABLE_COUNT; v++) {
            if (formula_uses(curves[k], v)) {
                return error_set(error, RCIP_INVALID_INPUT,
                                 "curve %zu of component %zu may depend on s only", k + 1, number);
            }
        }
        for (int step = 1; step < 7; step++) {
            size = fmax(size, cabs(curve_point(curves[k], step / 7.0) - curve_point(curves[0], 0)));
        }
    }
    for (size_t k = 0; k < count; k++) {
        const double complex end = curve_point(curves[k], 1);
        const double complex next = curve_point(curves[(k + 1) % count], 0);
        if (!complex_is_finite(end) || !complex_is_finite(next)) {
            return error_set(error, RCIP_INVALID_INPUT,
                             "component %zu is not finite where curve %zu ends", number, k + 1);
        }
        if (cabs(end - next) > 16 * DBL_EPSILON * cabs(end) + 1e-13 * size) {
            return error_set(error, RCIP_INVALID_INPUT,
                             "component %zu does not close: curve %zu ends at " POINT_FORMAT
                             " and curve %zu starts at " POINT_FORMAT ", %.2g away",
                             number, k + 1, POINT_ARGUMENTS(end), (k + 1) % count + 1,
                             POINT_ARGUMENTS(next), cabs(end - next));
        }
    }
    return RCIP_SUCCESS;
}

rcip_code rcip_boundary_add_curves(rcip_boundary *boundary, const rcip_formula *const *curves,
                                   size_t count, rcip_error *error) {
    if (count == 0) {
        return error_set(error, RCIP_INVALID_INPUT, "a component needs at least one curve");
    }
    rcip_code code = check_open(boundary, error);
    code = code ? code : check_chain(curves, count, boundary->component_count + 1, error);
    code = code ? code : reserve_segments(boundary, count, error);
    if (code) {
        return code;
    }
    segment *added = boundary->segments + boundary->segment_count;
    for (size_t k = 0; k < count; k++) {
        added[k] = (segment){curve_point(curves[k], 0), curve_create(curves[k]), 0, 1,
                             boundary->component_count};
        if (!added[k].path) {
            while (k-- > 0) {
                curve_destroy(added[k].path);
            }
            return error_no_memory(error);
        }
    }
    boundary->segment_count += count;
    boundary->component_count++;
    return RCIP_SUCCESS;
}

rcip_code rcip_boundary_add_singular_point(rcip_boundary *boundary, rcip_complex point,
                                           rcip_error *error) {
    if (!complex_is_finite(point)) {
        return error_set(error, RCIP_INVALID_INPUT, "singular point %zu is not finite",
                         boundary->mark_count + 1);
    }
    const rcip_code code = check_open(boundary, error);
    if (code) {
        return code;
    }
    double complex *grown = realloc(boundary->marks, (boundary->mark_count + 1) * sizeof *grown);
    if (!grown) {
        return error_no_memory(error);
    }
    boundary->marks = grown;
    grown[boundary->mark_count++] = point;
    return RCIP_SUCCESS;
}

rcip_code rcip_boundary_finish(rcip_boundary *boundary, rcip_error *error) {
    if (boundary->is_finished) {
        return RCIP_SUCCESS;
    }
    if (boundary->component_count == 0) {
        return error_set(error, RCIP_INVALID_INPUT, "the boundary has no component");
    }
    rcip_code code = outline_build(boundary, error);
    code = code ? code : crossing_check(boundary, error);
    if (!code && boundary->mark_count) {
        code = marks_apply(boundary, error);
        code = code ? code : outline_build(boundary, error);
    }
    boundary->is_nested = !code && locate_nesting(boundary);
    boundary->is_finished = !code;
    return code;
}

void arm_evaluate(const arm *a, size_t count, const double *d, double complex *offset,
                  double complex *velocity, double complex *acceleration) {
    double complex *outputs[] = {offset, velocity, acceleration};
    double *change = a->path ? malloc(count * sizeof *change) : NULL;
    for (size_t j = 0; change && j < count; j++) {
        change[j] = a->direction * d[j];
    }
    const formula_points at = {count, {[VARIABLE_S] = a->s}, {[VARIABLE_S] = change}};
    for (size_t k = 0; k < 3; k++) {
        double complex *values = outputs[k];
        double complex start = 0;
        const bool is_evaluated =
            values && change &&
            (k ? formula_evaluate(a->path->derivative[k], &at, values)
               : formula_evaluate_change(a->path->derivative[0], &at, &start, values));
        for (size_t j = 0; values && j < count; j++) {
            const double linear = k ? (double)(k == 1) : d[j]; /* derivative k of d */
            if (a->path) {
                values[j] = is_evaluated
                                ? (k == 1 ? a->direction : 1) * values[j] + a->drift * linear
                                : NAN;
            } else {
                values[j] = a->velocity * linear;
            }
        }
    }
    free(change);
}

double complex boundary_corner_turn(const rcip_boundary *boundary, size_t corner) {
    const double complex ratio =
        boundary->arms[2 * corner + 1].velocity / boundary->arms[2 * corner].velocity;
    const double complex turn = ratio / cabs(ratio);
    /* A kink of rounding size would couple the arms far more than curvature does deep down. */
    return cabs(turn + 1) < 32 * DBL_EPSILON ? -1 : turn;
}

size_t rcip_boundary_outline(const rcip_boundary *boundary, rcip_complex *points, size_t capacity) {
    size_t count = 0;
    for (size_t k = 0; boundary->is_finished && k < boundary->piece_count; k++) {
        const outline_piece *piece = &boundary->pieces[k];
        const size_t component = boundary->arms[piece->arm].component;
        const bool is_last = k + 1 == boundary->piece_count;
        const bool ends_component = is_last || boundary->arms[piece[1].arm].component != component;
        const double complex added[] = {split_sum(piece->end[piece->arm % 2]),
                                        split_sum(piece->end[1 - piece->arm % 2]), CMPLX(NAN, NAN)};
        for (int j = 0; j < 1 + ends_component + (ends_component && !is_last); j++, count++) {
            if (count < capacity) {
                points[count] = added[j];
            }
        }
    }
    return count;
}
