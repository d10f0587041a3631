/* A kernel of one's own: ρ − ∫ log|r − r′| ρ dℓ′ = f on the unit circle.
 *
 * There ∫ log|r − r′| cos nθ′ dθ′ = −(π/n) cos nθ. The data f = −log|r − 1| = Σ cos(nθ)/n is
 * singular at θ = 0, so ρ = Σ cos(nθ)/(n + π), and ∫ ρ cos nθ dθ = π/(n + π). */
#include <rcip/rcip.h>

#include <complex.h>
#include <math.h>
#include <stdio.h>

/* A = −1 and B = 0. */
static void minus_log(void *context, const rcip_pairs *pairs, rcip_complex *values,
                      rcip_complex *log_factors) {
    (void)context;
    for (size_t j = 0; j < pairs->count; j++) {
        const double distance = cabs(pairs->difference[j]);
        values[j] = distance > 0 ? -log(distance) : 0;
        if (log_factors) {
            log_factors[j] = -1;
        }
    }
}

int main(void) {
    const rcip_kernel kernel = {.evaluate = minus_log, .has_log = true};
    const rcip_parameter n = {.name = "n", .value = 3};
    rcip_formula *circle = NULL;
    rcip_formula *data = NULL;
    rcip_formula *weight = NULL;
    rcip_boundary *boundary = NULL;
    rcip_operator *op = NULL;
    rcip_solution *solution = NULL;
    rcip_complex moment = 0;
    rcip_error error;
    const bool has_failed =
        rcip_formula_create("exp(2*pi*i*s)", NULL, 0, &circle, &error) ||
        rcip_formula_create("-log(abs(z - 1))", NULL, 0, &data, &error) ||
        rcip_formula_create("cos(n*arc)", &n, 1, &weight, &error) ||
        rcip_boundary_create(&boundary, &error) ||
        rcip_boundary_add_curves(boundary, (const rcip_formula *[]){circle}, 1, &error) ||
        rcip_boundary_finish(boundary, &error) ||
        rcip_operator_create_custom(boundary, &kernel, NULL, &op, &error) ||
        rcip_solve(op, &(rcip_data){.formula = data}, 1, &solution, &error) ||
        rcip_solution_moment(solution, &(rcip_data){.formula = weight}, 1, false, &moment, &error);

    const double pi = acos(-1);
    const double miss = cabs(moment * (n.value + pi) / pi - 1);
    if (has_failed) {
        (void)fprintf(stderr, "%s\n", error.message);
    } else {
        printf("moment %.16f, error %.1e\n", creal(moment), miss);
    }
    const bool is_right =
        !has_failed && miss < 1e-13 && rcip_solution_report(solution, 0).status == RCIP_OK;
    rcip_solution_destroy(solution);
    rcip_operator_destroy(op);
    rcip_boundary_destroy(boundary);
    rcip_formula_destroy(circle);
    rcip_formula_destroy(data);
    rcip_formula_destroy(weight);
    return !is_right;
}
