/* One operator, several right-hand sides: point sources that approach a corner of a square from
 * inside. Outside, the solution is the source's own field. */
#include <rcip/rcip.h>

#include <complex.h>
#include <math.h>
#include <stdio.h>

enum {
    SOURCES = 4
};

static const double wavenumber = 10;

static rcip_complex hankel0(double x) {
    return j0(x) + I * y0(x);
}

/* The source is subtracted from the singular point first, so the distance keeps its digits. */
static void monopole(void *context, const rcip_points *points, rcip_complex *values) {
    const rcip_complex gap = points->singular_point - *(const rcip_complex *)context;
    for (size_t j = 0; j < points->count; j++) {
        values[j] = hankel0(wavenumber * cabs(gap + points->offset[j]));
    }
}

int main(void) {
    const rcip_complex square[] = {0, 1, 1 + I, I};
    const rcip_parameter parameter = {.name = "wavenumber", .value = wavenumber};
    const rcip_equation equation = {"helmholtz-dirichlet", &parameter, 1};
    const rcip_complex target = 1.001 + 1.002 * I;
    rcip_complex sources[SOURCES];
    rcip_data rhs[SOURCES];
    for (int k = 0; k < SOURCES; k++) {
        sources[k] = (1 + I) * (1 - pow(1e-3, k + 1));
        rhs[k] = (rcip_data){.callback = monopole, .context = &sources[k]};
    }

    rcip_boundary *boundary = NULL;
    rcip_operator *op = NULL;
    rcip_solution *solution = NULL;
    rcip_complex field[SOURCES];
    rcip_error error;
    const bool has_failed = rcip_boundary_create(&boundary, &error) ||
                            rcip_boundary_add_polygon(boundary, square, 4, &error) ||
                            rcip_boundary_finish(boundary, &error) ||
                            rcip_operator_create(boundary, &equation, NULL, &op, &error) ||
                            rcip_solve(op, rhs, SOURCES, &solution, &error) ||
                            rcip_solution_field(solution, &target, 1, field, &error);
    int wrong = has_failed;
    if (has_failed) {
        (void)fprintf(stderr, "%s\n", error.message);
    }
    for (size_t k = 0; k < SOURCES && !has_failed; k++) {
        const rcip_report report = rcip_solution_report(solution, k);
        const double miss = cabs(field[k] / hankel0(wavenumber * cabs(target - sources[k])) - 1);
        printf("source %zu: error %.1e, estimated %.1e\n", k + 1, miss, report.error_estimate);
        wrong += report.status != RCIP_OK || !(miss < 1e-12);
    }
    rcip_solution_destroy(solution);
    rcip_operator_destroy(op);
    rcip_boundary_destroy(boundary);
    return wrong;
}
