#include "special/abramowitz.h"
#include "special/abramowitz_values.h"
#include "support/check.h"

#define VALUE_COUNT (sizeof abramowitz_values / sizeof *abramowitz_values)

static double single(int order, double x) {
    abramowitz_evaluate(order, 1, &x, &x);
    return x;
}

static void matches_quadrature_of_the_definition(void **state) {
    (void)state;
    for (size_t j = 0; j < VALUE_COUNT; j++) {
        const double *row = abramowitz_values[j];
        for (int order = -1; order <= 2; order++) {
            const double condition = row[0] * row[order + 2] / row[order + 3];
            assert_relative(single(order, row[0]), row[order + 3],
                            3 * DBL_EPSILON * (1 + condition));
        }
    }
}

static void obeys_the_recurrence_wherever_a_point_stands_in_the_array(void **state) {
    (void)state;
    enum {
        COUNT = 1001
    };
    uint64_t seed = 1;
    double x[COUNT];
    double values[COUNT];
    for (int j = 0; j < COUNT; j++) {
        x[j] = exp(random_uniform(&seed, -6, 6));
    }
    abramowitz_evaluate(2, COUNT, x, values);
    for (int j = 0; j < COUNT; j++) {
        assert_true(values[j] == single(2, x[j]));
        assert_relative(2 * values[j], single(0, x[j]) + x[j] * single(-1, x[j]), 8 * DBL_EPSILON);
    }
}

static void takes_the_limits_at_both_ends_and_refuses_other_arguments(void **state) {
    (void)state;
    assert_true(single(-1, 0) == INFINITY);
    assert_relative(single(0, 0), sqrt(M_PI) / 2, DBL_EPSILON);
    assert_true(single(1, 0) == 0.5);
    for (int order = -1; order <= 2; order++) {
        assert_true(single(order, 1e4) == 0 && single(order, INFINITY) == 0);
        assert_true(isnan(single(order, -1e-300)) && isnan(single(order, NAN)));
    }
}

static void a_sum_that_vanishes_at_zero_keeps_its_digits(void **state) {
    (void)state;
    /* 2J₂ − J₀ = xJ₋₁. */
    const abramowitz_sum sum = abramowitz_sum_make(0, (double[]){0, -1, 0, 2});
    for (size_t j = 0; abramowitz_values[j][0] < 2; j++) {
        const double *row = abramowitz_values[j];
        double value = 0;
        abramowitz_sum_evaluate(&sum, 1, row, &value);
        assert_relative(value, row[0] * row[2], 8 * DBL_EPSILON);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_quadrature_of_the_definition),
        cmocka_unit_test(obeys_the_recurrence_wherever_a_point_stands_in_the_array),
        cmocka_unit_test(takes_the_limits_at_both_ends_and_refuses_other_arguments),
        cmocka_unit_test(a_sum_that_vanishes_at_zero_keeps_its_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
