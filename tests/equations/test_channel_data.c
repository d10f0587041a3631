/* Right-hand sides of the user's own, against closed forms. */
#include "equations/channel_case.h"

#include <omp.h>
#include <string.h>

/* (I − K) applied to 1, to x and to x². */
#define IMAGE_OF_1 "((" J_UPPER(0) " + " J_LOWER(0) ")/sqrt(pi))"
#define IMAGE_OF_X                                                                                 \
    "((" J_UPPER(0) "/2 + k*" J_UPPER(1) " - " J_LOWER(0) "/2 - k*" J_LOWER(1) ")/sqrt(pi))"
#define IMAGE_OF_X2                                                                                \
    "(" IMAGE_OF_1 "/4 - k^2 + k*(" J_UPPER(1) " + " J_LOWER(1) " + 2*k*(" J_UPPER(                \
        2) " + " J_LOWER(2) "))/sqrt(pi))"

static void a_complex_polynomial_comes_back_at_every_point(void **state) {
    (void)state;
    const double knudsen[] = {2e-4, 0.02, 2};
    uint64_t seed = 3;
    for (int j = 0; j < 3; j++) {
        const channel_case c =
            case_of_formula(knudsen[j], IMAGE_OF_1 " + i*" IMAGE_OF_X " + " IMAGE_OF_X2);
        for (int point = 0; point < 40; point++) {
            const double distance =
                point < 2 ? 0 : pow(10, random_uniform(&seed, -0.3 * point, -0.31));
            const double x = point % 2 ? 0.5 - distance : distance - 0.5;
            assert_relative(case_velocity(c, x), 1 + I * x + x * x, 5e-14);
        }
        const channel_result result = case_results(c);
        assert_relative(result.values[FLOW_RATE], 0.5 + I / 8 + 1.0 / 24, 1e-14);
        assert_int_equal(result.report.status, RCIP_OK);
    }
}

/* The operator is symmetric, so the moment of u against the image of 1 is ∫ f dx. */
static void singular_and_sharp_data_obeys_reciprocity(void **state) {
    (void)state;
    const struct {
        const char *text;
        double complex integral;
    } cases[] = {
        {"(0.5 - x)^-0.5", 2},
        {"(0.5 + x)^-0.99 + 3*(0.5 - x)^-0.9", 130},
        {"(0.5 - x)^(-1 - 0.3i)", I / 0.3},
        {"log(0.5 + x)", -1},
        {"1/(0.5 - x + 1e-27)", 27 * log(10)},
        {"exp(40i*x)", sin(20) / 20},
        {"exp(-((x - 0.1)/0.002)^2)", 0.002 * sqrt(M_PI)},
        {"1 + 1e-9*cos(300*x)", 1 + 1e-9 * sin(150) / 150},
        {"abs(x)", 0.25},
    };
    for (size_t j = 0; j < 2 * sizeof cases / sizeof *cases; j++) {
        const double k = j % 2 ? 0.7 : 0.002;
        const channel_case c = case_of_formula(k, cases[j / 2].text);
        rcip_formula *weight = formula_of(IMAGE_OF_1, k);
        rcip_complex moment = NAN;
        assert_int_equal(rcip_solution_moment(c.solution, &(rcip_data){.formula = weight}, 1, false,
                                              &moment, NULL),
                         RCIP_SUCCESS);
        const rcip_report report = case_close(c);
        assert_int_equal(report.status, RCIP_OK);
        assert_relative(moment, cases[j / 2].integral, fmin(1e-12, 3 * report.error_estimate));
        rcip_formula_destroy(weight);
    }
}

static void root_at_upper_wall(void *context, const rcip_points *points, rcip_complex *values) {
    (void)context;
    for (size_t j = 0; j < points->count; j++) {
        values[j] = 1 / sqrt(creal((0.5 - points->singular_point) - points->offset[j]));
    }
}

static void a_callback_matches_its_formula_and_one_wall_may_be_singular(void **state) {
    (void)state;
    const channel_case called =
        case_solve(0.1, NULL, NULL, (rcip_data){.callback = root_at_upper_wall});
    const channel_case mirrored = case_of_formula(0.1, "(0.5 + x)^-0.5");
    const double points[] = {-0.5, -0.1, 0.3, 0.5 - 1e-15};
    for (int j = 0; j < 4; j++) {
        assert_relative(case_velocity(called, points[j]), case_velocity(mirrored, -points[j]),
                        1e-14);
    }
    assert_int_equal(case_close(mirrored).status, RCIP_OK);
    assert_true(isnan(creal(case_velocity(called, 0.5))));
    const rcip_report report = case_close(called);
    assert_int_equal(report.status, RCIP_INACCURATE);
    assert_non_null(strstr(report.message, "x = 0.5"));
}

static void data_without_a_value_at_the_wall_takes_its_limit(void **state) {
    (void)state;
    const channel_case c = case_of_formula(1, "1 + (0.5 - x)*log(0.5 - x)");
    assert_relative(case_velocity(c, 0.5), case_velocity(c, 0.5 - 1e-16), 2e-14);
    assert_int_equal(case_close(c).status, RCIP_OK);
}

static void what_cannot_be_resolved_is_flagged_with_its_place(void **state) {
    (void)state;
    const struct {
        const char *text, *message;
        int panels;
        rcip_status status;
    } cases[] = {
        {"abs(x + 0.123)^-0.5", "near x = -0.123000", 0, RCIP_FAILED},
        {"x/abs(x)", "near x = 0.000000", 0, RCIP_FAILED},
        {"1/(0.5 + x)", "not integrable at the wall x = -0.5", 0, RCIP_FAILED},
        {"exp(1e4*(x - 0.42))", "not finite at x = 0.49", 0, RCIP_FAILED},
        {"sin(1e5*x)", "too fast", 0, RCIP_FAILED},
        {"abs(x - 0.1)", "not resolved near x = 0.125", 4, RCIP_INACCURATE},
    };
    for (size_t j = 0; j < sizeof cases / sizeof *cases; j++) {
        const rcip_options options = {.panels = cases[j].panels};
        const rcip_report report =
            case_close(case_solve(1, &options, cases[j].text, (rcip_data){0}));
        assert_int_equal(report.status, cases[j].status);
        if (!strstr(report.message, cases[j].message)) {
            fail_msg("%s: %s", cases[j].text, report.message);
        }
    }
}

static void a_result_depends_neither_on_its_block_nor_on_the_threads(void **state) {
    (void)state;
    const char *const texts[] = {"x^2", "cos(25*x)", "1/x",       "(0.5 - x)^-0.3",
                                 "1",   "sin(25*x)", "cos(50*x)", "exp(-1e3*(x - 0.3)^2)"};
    enum {
        COUNT = sizeof texts / sizeof *texts,
        POINTS = 80
    };
    const double k = 0.05;
    rcip_formula *formulas[COUNT];
    rcip_data rhs[COUNT];
    double x[POINTS];
    rcip_complex together[COUNT][POINTS];
    for (int j = 0; j < COUNT; j++) {
        formulas[j] = formula_of(texts[j], k);
        rhs[j] = (rcip_data){.formula = formulas[j]};
    }
    for (int j = 0; j < POINTS; j++) {
        x[j] = -0.5 + (double)j / POINTS;
    }
    channel_case block = {0};
    const int threads = omp_get_max_threads();
    omp_set_num_threads(2);
    assert_int_equal(channel_create(k, NULL, &block.op), RCIP_SUCCESS);
    assert_int_equal(rcip_solve(block.op, rhs, COUNT, &block.solution, NULL), RCIP_SUCCESS);
    assert_int_equal(
        rcip_solution_velocity(block.solution, x, POINTS, (rcip_complex *)together, NULL), 0);
    omp_set_num_threads(1);
    for (int j = 0; j < COUNT; j++) {
        const channel_case alone = case_of_formula(k, texts[j]);
        const rcip_status status = rcip_solution_report(block.solution, (size_t)j).status;
        assert_int_equal(status, j == 2 ? RCIP_FAILED : RCIP_OK);
        for (int point = 0; status == RCIP_OK && point < POINTS; point += 13) {
            assert_relative(together[j][point], case_velocity(alone, x[point]), 1e-14);
        }
        assert_int_equal(case_close(alone).status, status);
    }
    omp_set_num_threads(threads);
    case_close(block);
    for (int j = 0; j < COUNT; j++) {
        rcip_formula_destroy(formulas[j]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_complex_polynomial_comes_back_at_every_point),
        cmocka_unit_test(singular_and_sharp_data_obeys_reciprocity),
        cmocka_unit_test(a_callback_matches_its_formula_and_one_wall_may_be_singular),
        cmocka_unit_test(data_without_a_value_at_the_wall_takes_its_limit),
        cmocka_unit_test(what_cannot_be_resolved_is_flagged_with_its_place),
        cmocka_unit_test(a_result_depends_neither_on_its_block_nor_on_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
