#include "support/check.h"

#include "special/elementary.h"

enum {
    LONGEST = 37
};

static void assert_rounded(double actual, double expected) {
    assert_absolute(actual, expected, 1.5 * DBL_EPSILON * fabs(expected));
}

/* Every length, so that padded blocks are covered, against long double arithmetic. */
static void values_are_correct_to_rounding(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t count = 0; count <= LONGEST; count++) {
        double x[LONGEST];
        double values[5][LONGEST + 1] = {{0}};
        for (size_t i = 0; i < count; i++) {
            x[i] = exp(random_uniform(&seed, -30, 6));
        }
        array_log(count, x, values[0]);
        array_exp(count, x, values[1]);
        array_sincos(count, x, values[2], values[3]);
        array_power(count, x, -0.99, values[4]);
        for (size_t i = 0; i < count; i++) {
            assert_rounded(values[0][i], (double)logl(x[i]));
            assert_rounded(values[1][i], (double)expl(x[i]));
            assert_rounded(values[2][i], (double)sinl(x[i]));
            assert_rounded(values[3][i], (double)cosl(x[i]));
            assert_rounded(values[4][i], (double)powl(x[i], -0.99));
        }
        for (size_t f = 0; f < 5; f++) {
            assert_true(values[f][count] == 0);
        }
    }
}

static void output_may_be_the_input(void **state) {
    (void)state;
    double x[11];
    double sines[11];
    for (size_t i = 0; i < 11; i++) {
        x[i] = (double)i;
    }
    array_sincos(11, x, sines, x);
    for (size_t i = 0; i < 11; i++) {
        assert_rounded(sines[i], sin((double)i));
        assert_rounded(x[i], cos((double)i));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(values_are_correct_to_rounding),
                                       cmocka_unit_test(output_may_be_the_input)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
