#include "results/outline.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "job/plan.h"
#include "results/axes.h"

typedef struct {
    const job_spec *job;
    bool (*is_cancelled)(void);
    axis_list axes; /* that change the boundary */
    size_t shape_count;
    plan_problem problem;
} shape_list;

/* The boundary at a flat index into the axes that change it; NULL if it is invalid. */
static const rcip_boundary *shape_load(shape_list *shapes, size_t shape) {
    const job_spec *job = shapes->job;
    size_t case_index = 0;
    size_t stride = 1;
    for (size_t a = job->axis_count; a-- > 0;) {
        if (job->axes[a].changes_boundary) {
            case_index += shape % job->axes[a].count * stride;
            shape /= job->axes[a].count;
        }
        stride *= job->axes[a].count;
    }
    const size_t op = plan_case_place(job, case_index).op;
    const bool is_valid = plan_problem_load(job, op, &shapes->problem, NULL) == RCIP_SUCCESS;
    return is_valid ? shapes->problem.boundary : NULL;
}

static size_t longest_outline(shape_list *shapes) {
    size_t longest = 1;
    for (size_t shape = 0; shape < shapes->shape_count && !shapes->is_cancelled(); shape++) {
        const rcip_boundary *boundary = shape_load(shapes, shape);
        if (boundary) {
            longest = size_max(longest, rcip_boundary_outline(boundary, NULL, 0));
        }
    }
    return longest;
}

/* `points` and `numbers` are work space of `length` elements. */
static bool write_shapes(shape_list *shapes, const h5_array coordinates[2], size_t length,
                         rcip_complex *points, double *numbers) {
    bool is_written = true;
    for (size_t shape = 0; shape < shapes->shape_count && is_written; shape++) {
        const rcip_boundary *boundary = shape_load(shapes, shape);
        const size_t count =
            boundary ? size_min(length, rcip_boundary_outline(boundary, points, length)) : 0;
        for (int part = 0; part < 2 && is_written; part++) {
            for (size_t j = 0; j < count; j++) {
                const bool is_gap = !complex_is_finite(points[j]);
                numbers[j] = is_gap ? NAN : part == 0 ? creal(points[j]) : cimag(points[j]);
            }
            is_written = h5_array_write(&coordinates[part], shape * length, count, numbers);
        }
        is_written = is_written && !shapes->is_cancelled();
    }
    return is_written;
}

static bool write_arrays(hid_t file, shape_list *shapes, size_t length, rcip_complex *points,
                         double *numbers) {
    for (size_t j = 0; j < length; j++) {
        numbers[j] = (double)(j + 1);
    }
    const job_axis along = {
        .count = length,
        .scale = {.name = "boundary_point", .kind = VALUES_REAL, .reals = numbers}};
    axis_list axes = shapes->axes;
    axes_append(&axes, &along, 1);
    h5_array coordinates[2] = {0};
    const bool is_written =
        axes_write(file, &along, 1) &&
        axes_create_array(file, "boundary_x", H5_REAL, &axes, true, &coordinates[0]) &&
        axes_create_array(file, "boundary_y", H5_REAL, &axes, true, &coordinates[1]) &&
        write_shapes(shapes, coordinates, length, points, numbers);
    h5_array_close(&coordinates[0]);
    h5_array_close(&coordinates[1]);
    return is_written;
}

bool outline_write(hid_t file, const job_spec *job, bool (*is_cancelled)(void)) {
    shape_list shapes = {.job = job, .is_cancelled = is_cancelled, .shape_count = 1};
    for (size_t a = 0; a < job->axis_count; a++) {
        if (job->axes[a].changes_boundary) {
            axes_append(&shapes.axes, &job->axes[a], 1);
            shapes.shape_count *= job->axes[a].count;
        }
    }
    const size_t length = longest_outline(&shapes);
    rcip_complex *points = calloc(length, sizeof *points);
    double *numbers = calloc(length, sizeof *numbers);
    const bool is_written =
        points && numbers && write_arrays(file, &shapes, length, points, numbers);
    free(points);
    free(numbers);
    plan_problem_clear(&shapes.problem);
    return is_written;
}
