#include "support/check.h"

#include "special/hankel.h"
#include "special/hankel_reference.h"

enum {
    ROWS = sizeof HANKEL_REFERENCE / sizeof HANKEL_REFERENCE[0],
    LONGEST = 200
};

static const double BOUND = 4 * DBL_EPSILON;

typedef struct {
    double j0[LONGEST], y0[LONGEST], j1[LONGEST], y1[LONGEST];
} storage;

static hankel_values view(storage *values) {
    return (hankel_values){values->j0, values->y0, values->j1, values->y1};
}

static void check_rows(size_t count, const size_t *rows) {
    double x[LONGEST] = {0};
    for (size_t i = 0; i < count; i++) {
        x[i] = HANKEL_REFERENCE[rows[i]][0];
    }
    storage whole;
    storage smooth;
    hankel_evaluate(count, x, view(&whole));
    hankel_evaluate_without_pole(count, x, view(&smooth));
    for (size_t i = 0; i < count; i++) {
        const double *exact = HANKEL_REFERENCE[rows[i]];
        assert_relative(CMPLX(whole.j0[i], whole.y0[i]), CMPLX(exact[1], exact[2]), BOUND);
        assert_relative(CMPLX(whole.j1[i], whole.y1[i]), CMPLX(exact[3], exact[4]), BOUND);
        assert_relative(CMPLX(smooth.j0[i], smooth.y0[i]), CMPLX(exact[1], exact[2]), BOUND);
        assert_relative(CMPLX(smooth.j1[i], smooth.y1[i]), CMPLX(exact[3], exact[5]), BOUND);
        if (x[i] < 1) {
            assert_absolute(smooth.j0[i], exact[1], BOUND * exact[1]);
            assert_absolute(smooth.j1[i], exact[3], BOUND * exact[3]);
        }
    }
}

static void single_arguments_match_mpmath(void **state) {
    (void)state;
    for (size_t row = 0; row < ROWS; row++) {
        check_rows(1, &row);
    }
}

/* The polynomials that serve an argument depend on its neighbours in the array. */
static void mixed_arrays_match_mpmath(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 2000; trial++) {
        const double first = random_uniform(&seed, 0, ROWS);
        const double last = random_uniform(&seed, first, ROWS);
        const size_t count = (size_t)random_uniform(&seed, 0, 50);
        size_t rows[LONGEST];
        for (size_t i = 0; i < count; i++) {
            rows[i] = (size_t)random_uniform(&seed, first, last);
        }
        check_rows(count, rows);
    }
}

/* J₁Y₀ − J₀Y₁ = 2/(πx), between the tabulated arguments. */
static void wronskian_holds(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 500; trial++) {
        const double scale = exp(random_uniform(&seed, -5, 16));
        double x[LONGEST];
        for (size_t i = 0; i < LONGEST; i++) {
            x[i] = scale * random_uniform(&seed, 1, 2);
        }
        storage h;
        hankel_evaluate(LONGEST, x, view(&h));
        for (size_t i = 0; i < LONGEST; i++) {
            assert_absolute((h.j1[i] * h.y0[i] - h.j0[i] * h.y1[i]) * x[i], M_2_PI, 2 * BOUND);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(single_arguments_match_mpmath),
                                       cmocka_unit_test(mixed_arrays_match_mpmath),
                                       cmocka_unit_test(wronskian_holds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
