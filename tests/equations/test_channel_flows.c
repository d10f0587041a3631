/* The named flows against analytical discrete ordinates. */
#include "equations/channel_case.h"
#include "equations/channel_values.h"
#include "special/abramowitz.h"

#include <string.h>

#define ROWS (sizeof channel_values / sizeof *channel_values)

static const char *const names[] = {"couette", "poiseuille", "thermal-creep"};
static const char *const typed[] = {
    "(" J_UPPER(0) " - " J_LOWER(0) ")/(2*sqrt(pi))",
    "k/2*(1 - (" J_UPPER(0) " + " J_LOWER(0) ")/sqrt(pi))",
};

/* The largest relative error of the first `count` outputs; zeros must be exact. */
static double error_of(const channel_result *result, const double *expected, int count) {
    double error = DBL_EPSILON / 2;
    for (int j = 0; j < count; j++) {
        assert_true(complex_is_finite(result->values[j]));
        error = larger(error, cabs(result->values[j] - expected[j]) / fabs(expected[j]));
    }
    return error;
}

static const double *expected_at(double k, int flow) {
    size_t row = 0;
    while (row + 1 < ROWS && channel_values[row].knudsen != k) {
        row++;
    }
    assert_true(channel_values[row].knudsen == k);
    return channel_values[row].flows[flow];
}

static void all_flows_have_their_digits_and_a_fair_estimate(void **state) {
    (void)state;
    for (size_t row = 0; row < ROWS; row++) {
        const double k = channel_values[row].knudsen;
        for (int flow = 0; flow < 3; flow++) {
            const channel_result result = case_results(case_of_flow(k, NULL, names[flow]));
            const double error = error_of(&result, channel_values[row].flows[flow], OUTPUTS);
            assert_absolute(error, 0, flow == 0 ? 1e-14 : 2e-13);
            assert_int_equal(result.report.status, RCIP_OK);
            assert_int_equal(result.report.unknowns, 64);
            assert_true(error <= 2 * result.report.error_estimate);
            assert_true(result.report.error_estimate <= 100 * error);
        }
    }
}

static void a_typed_formula_gives_the_named_flow_or_is_flagged(void **state) {
    (void)state;
    const double knudsen[] = {1e-6, 0.01, 1, 100, 1e4, 1e6};
    for (size_t j = 0; j < sizeof knudsen / sizeof *knudsen; j++) {
        for (int flow = 0; flow < 2; flow++) {
            const channel_result result = case_results(case_of_formula(knudsen[j], typed[flow]));
            const double error = error_of(&result, expected_at(knudsen[j], flow), STRESS);
            assert_true(error <= 2 * result.report.error_estimate);
            assert_true(result.report.error_estimate <= 100 * error);
            assert_true(result.report.status == RCIP_OK ||
                        (knudsen[j] == 1e6 && strstr(result.report.message, "cancellation")));
        }
    }
}

static void the_stress_of_a_formula_is_that_between_walls_at_rest(void **state) {
    (void)state;
    /* The stress is computed one way below k = 1 and another above. */
    const double knudsen[] = {0.3, 3};
    for (int j = 0; j < 2; j++) {
        const double k = knudsen[j];
        double from_walls = 0.5 / k;
        abramowitz_evaluate(1, 1, &from_walls, &from_walls);
        const channel_result gas = case_results(case_of_formula(k, typed[0]));
        assert_relative(gas.values[STRESS] - from_walls / sqrt(M_PI), expected_at(k, 0)[STRESS],
                        1e-14);
    }
}

static void every_setting_is_honoured(void **state) {
    (void)state;
    const struct {
        rcip_options options;
        size_t unknowns;
        double least_error, most_error;
        rcip_status status;
    } settings[] = {
        {{.panels = 4, .levels = 41, .method = RCIP_METHOD_GMRES}, 64, 0, 1e-14, RCIP_OK},
        {{.panels = 11, .method = RCIP_METHOD_LU}, 192, 0, 1e-14, RCIP_OK},
        {{.panels = 1, .no_initializer = true, .method = RCIP_METHOD_FMM}, 64, 0, 1e-14, RCIP_OK},
        {{.levels = 5}, 64, 1e-9, 1e-4, RCIP_INACCURATE},
        {{.tolerance = 1e-5}, 64, 1e-13, 1e-5, RCIP_OK},
        {{.tolerance = 1e-17}, 64, 0, 1e-14, RCIP_INACCURATE},
    };
    for (size_t j = 0; j < sizeof settings / sizeof *settings; j++) {
        const rcip_options *options = &settings[j].options;
        const channel_result result = case_results(case_of_flow(0.003, options, "couette"));
        const double error = error_of(&result, expected_at(0.003, 0), OUTPUTS);
        assert_true(settings[j].least_error <= error && error <= settings[j].most_error);
        assert_true(error <= 2 * result.report.error_estimate);
        assert_int_equal(result.report.status, settings[j].status);
        assert_int_equal(result.report.unknowns, settings[j].unknowns);
        const bool iterates =
            options->method == RCIP_METHOD_GMRES || options->method == RCIP_METHOD_FMM;
        assert_in_range(result.report.iterations, iterates, iterates ? 8 : 0);
    }
}

static void profiles_have_their_symmetry_and_zeros_are_not_flagged(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 12; trial++) {
        const bool is_odd = trial % 3 == 0;
        const channel_case c =
            case_of_flow(pow(10, random_uniform(&seed, -6, 6)), NULL, names[trial % 3]);
        const double x = random_uniform(&seed, 0.01, 0.5);
        assert_relative(case_velocity(c, -x), (is_odd ? -1 : 1) * case_velocity(c, x), 1e-15);
        assert_true((case_velocity(c, 0) == 0) == is_odd);
        assert_int_equal(case_results(c).report.status, RCIP_OK);
    }
}

static void extreme_knudsen_numbers_reach_the_limits(void **state) {
    (void)state;
    const channel_result dense = case_results(case_of_flow(1e-30, NULL, "couette"));
    assert_relative(dense.values[1], 0.25, 1e-14);
    assert_relative(dense.values[STRESS], -0.5e-30, 1e-14);
    const channel_result rare = case_results(case_of_flow(1e100, NULL, "couette"));
    assert_relative(rare.values[STRESS], -0.5 / sqrt(M_PI), 1e-14);
    assert_true(dense.report.status == RCIP_OK && rare.report.status == RCIP_OK);
}

static void bad_requests_are_refused(void **state) {
    (void)state;
    rcip_operator *op = NULL;
    assert_int_equal(channel_create(1e-101, NULL, &op), RCIP_INVALID_INPUT);
    assert_int_equal(channel_create(1, &(rcip_options){.panels = 1000000}, &op), RCIP_TOO_LARGE);

    const channel_case c = case_of_flow(1, NULL, "couette");
    rcip_complex u = 0;
    rcip_error error;
    assert_int_equal(rcip_solution_velocity(c.solution, &(double){0.5001}, 1, &u, &error),
                     RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "outside the channel"));
    rcip_formula *of_y = formula_of("x + y", 1);
    rcip_solution *solution = NULL;
    assert_int_equal(rcip_solve(c.op, &(rcip_data){.formula = of_y}, 1, &solution, &error),
                     RCIP_INVALID_INPUT);
    assert_non_null(strstr(error.message, "x only"));
    rcip_formula_destroy(of_y);
    case_close(c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_flows_have_their_digits_and_a_fair_estimate),
        cmocka_unit_test(a_typed_formula_gives_the_named_flow_or_is_flagged),
        cmocka_unit_test(the_stress_of_a_formula_is_that_between_walls_at_rest),
        cmocka_unit_test(every_setting_is_honoured),
        cmocka_unit_test(profiles_have_their_symmetry_and_zeros_are_not_flagged),
        cmocka_unit_test(extreme_knudsen_numbers_reach_the_limits),
        cmocka_unit_test(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
