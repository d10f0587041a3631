/* Grouping cases by operator, and the solver's inputs for each. */
#include "job/load.h"

#include "formula/formula.h"

static rcip_complex value_at(const rcip_data *data, double x) {
    const formula_points point = {.count = 1, .change[VARIABLE_X] = &x};
    rcip_complex value = NAN;
    assert_true(formula_evaluate(data->formula, &point, &value));
    return value;
}

static void test_every_case_gets_its_own_values(void **state) {
    (void)state;
    job_spec *job = load("sweep: {a: [1, 2], lam: [0.1, 0.2, 0.3], b: [10, 20], n: [30, 40]}\n"
                         "define: {twice: 2*lam}" SQUARE "\n"
                         "equation: {type: laplace-transmission, lambda: twice}\n"
                         "solver: {levels: n}\n"
                         "rhs: [a*x, a + lam]\n"
                         "outputs: {p: {moment: n*x}, q: {moment: b + x, grid: fine}}");
    assert_int_equal(job->operator_count, 6);
    assert_int_equal(job->member_count, 8);
    assert_string_equal(job->axes[4].scale.texts[1], "a + lam");
    static const size_t members[] = {7, 0, 1, 2, 3, 4, 5, 6};
    bool is_seen[48] = {false};
    plan_problem problem = {0};
    for (size_t op = 0; op < job->operator_count; op++) {
        plan_block *block = NULL;
        assert_int_equal(plan_problem_load(job, op, &problem, NULL), RCIP_SUCCESS);
        assert_int_equal(plan_block_create(job, op, members, 8, &block, NULL), RCIP_SUCCESS);
        assert_int_equal(block->requests[0].weight_count, 1);
        assert_true(block->requests[1].on_fine_grid);
        for (size_t j = 0; j < 8; j++) {
            const size_t index = plan_case_index(job, op, members[j]);
            assert_false(is_seen[index]);
            is_seen[index] = true;
            assert_int_equal(plan_case_place(job, index).op, op);
            assert_int_equal(plan_case_place(job, index).member, members[j]);
            const double a = job->axes[0].scale.reals[index / 24];
            const double lam = job->axes[1].scale.reals[index / 8 % 3];
            const double b = job->axes[2].scale.reals[index / 4 % 2];
            const double n = job->axes[3].scale.reals[index / 2 % 2];
            assert_absolute(problem.equation.parameters[0].value, 2 * lam, 0);
            assert_absolute(problem.options.levels, n, 0);
            assert_absolute(value_at(&block->rhs[j], 3), index % 2 ? a + lam : 3 * a, 0);
            assert_absolute(value_at(&block->requests[0].weights[0], 3), 3 * n, 0);
            assert_absolute(value_at(&block->requests[1].weights[j], 3), b + 3, 0);
        }
        plan_block_destroy(block);
    }
    plan_problem_clear(&problem);
    job_destroy(job);
}

static void test_words_follow_their_axes(void **state) {
    (void)state;
    job_spec *job = load("sweep: {start: [auto, none], how: [gmres, scalapack],"
                         "        flow: [Couette, thermal_creep]}\n"
                         "equation: {type: bgkw, knudsen: 1}\n"
                         "solver: {initializer: start, method: how, ranks_per_case: 2}\n"
                         "rhs: flow\noutputs: {Q: flow_rate}");
    assert_int_equal(job->operator_count, 4);
    assert_true(job->uses_scalapack);
    assert_int_equal(job->ranks_per_case, 2);
    for (size_t op = 0; op < 4; op++) {
        plan_problem problem = {0};
        assert_int_equal(plan_problem_load(job, op, &problem, NULL), RCIP_SUCCESS);
        assert_int_equal(problem.options.no_initializer, op / 2);
        assert_int_equal(problem.uses_scalapack, op % 2);
        assert_int_equal(problem.options.method, op % 2 ? RCIP_METHOD_LU : RCIP_METHOD_GMRES);
    }
    plan_block *block = NULL;
    assert_int_equal(plan_block_create(job, 0, (size_t[]){0, 1}, 2, &block, NULL), RCIP_SUCCESS);
    assert_string_equal(block->rhs[0].name, "couette");
    assert_string_equal(block->rhs[1].name, "thermal-creep");
    plan_block_destroy(block);
    job_destroy(job);
}

static void test_a_shape_that_some_cases_lack_fails_only_them(void **state) {
    (void)state;
    job_spec *job = load("sweep: {h: [0, 1], lam: [0.1, 0.2]}\n"
                         "boundary: [polygon: [[0, 0], [1, 0], [0, h]]]\n"
                         "equation: {type: laplace-transmission, lambda: lam}\nrhs: 1" MOMENT);
    assert_int_equal(job->boundary_count, 2);
    assert_true(job->axes[0].changes_boundary);
    assert_false(job->axes[1].changes_boundary);
    plan_problem problem = {0};
    assert_int_equal(plan_problem_load(job, 2, &problem, NULL), RCIP_SUCCESS);
    const rcip_boundary *kept = problem.boundary;
    assert_int_equal(plan_problem_load(job, 3, &problem, NULL), RCIP_SUCCESS);
    assert_ptr_equal(problem.boundary, kept);
    assert_int_equal(plan_problem_load(job, 0, &problem, NULL), RCIP_INVALID_INPUT);
    assert_int_equal(plan_problem_load(job, 1, &problem, NULL), RCIP_INVALID_INPUT);
    plan_problem_clear(&problem);
    job_destroy(job);
}

static void test_a_grid_has_x_fastest(void **state) {
    (void)state;
    job_spec *job =
        load("rhs: 1" SQUARE LAPLACE "\noutputs: {U: {field: {x: [1, 2, 3], y: [5, 6]}}}");
    assert_int_equal(job->axis_count, 0);
    assert_int_equal(job->case_count, 1);
    assert_string_equal(job->outputs[0].axes[0].scale.name, "U_y");
    plan_block *block = NULL;
    assert_int_equal(plan_block_create(job, 0, (size_t[]){0}, 1, &block, NULL), RCIP_SUCCESS);
    assert_int_equal(block->requests[0].count, 6);
    assert_absolute(block->requests[0].points[1], CMPLX(2, 5), 0);
    assert_absolute(block->requests[0].points[3], CMPLX(1, 6), 0);
    plan_block_destroy(block);
    job_destroy(job);
}

static void test_outputs_are_real_only_if_every_case_is(void **state) {
    (void)state;
    static const struct {
        const char *values, *lambda, *rhs, *output;
        bool is_complex;
    } cases[] = {
        {"0.5, 0.9", "a", "abs(z)^-a + log(abs(z))", "moment: x", false},
        {"0.5, 1+0.3i", "0.5", "abs(z)^-a", "moment: 1", true},
        {"0.5, 0.5i", "a", "1", "moment: 1", true},
        {"0.5, 0.5i", "a^2", "re(z*a)", "moment: 1", false},
        {"0.5", "a", "1", "moment: z", true},
        {"0.5", "a", "1", "moment: 1, complex: true", true},
        {"1, 2", "0.5", "sqrt(x + a)", "field: 2", false},
        {"1, -0.5, 2", "0.5", "sqrt(x + a)", "field: 2", true},
        {"1, -0.5", "0.5", "[1, x]", "moment: log(y + a)", true},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        char text[512];
        (void)snprintf(text, sizeof text,
                       "sweep: {a: [%s]}" SQUARE "\nequation: {type: laplace-transmission, "
                       "lambda: %s}\nrhs: %s\noutputs: {q: {%s}}",
                       cases[k].values, cases[k].lambda, cases[k].rhs, cases[k].output);
        job_spec *job = load(text);
        if (job->outputs[0].is_complex != cases[k].is_complex) {
            fail_msg("%s", text);
        }
        job_destroy(job);
    }
}

static void test_cost_grows_with_wavenumber_and_size(void **state) {
    (void)state;
    job_spec *job = load("sweep: {r: [1, 4], w: [1, 100]}\nboundary: [curve: r*exp(2i*pi*s)]\n"
                         "equation: {type: helmholtz-dirichlet, wavenumber: w}\n"
                         "rhs: 1\noutputs: {F: {far_field: 0}}");
    assert_true(job->outputs[0].is_complex);
    assert_true(plan_operator_cost(job, 0) > 0);
    assert_true(plan_operator_cost(job, 1) > 4 * plan_operator_cost(job, 2));
    assert_true(plan_operator_cost(job, 3) > 4 * plan_operator_cost(job, 1));
    job_destroy(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_case_gets_its_own_values),
        cmocka_unit_test(test_words_follow_their_axes),
        cmocka_unit_test(test_a_shape_that_some_cases_lack_fails_only_them),
        cmocka_unit_test(test_a_grid_has_x_fastest),
        cmocka_unit_test(test_outputs_are_real_only_if_every_case_is),
        cmocka_unit_test(test_cost_grows_with_wavenumber_and_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
