/* Evaluating the text of a formula at one point. */
#ifndef RCIP_TESTS_FORMULA_SAMPLE_H
#define RCIP_TESTS_FORMULA_SAMPLE_H

#include "formula/formula.h"
#include "support/check.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline rcip_formula *compile(const char *text) {
    rcip_formula *formula = NULL;
    rcip_error error;
    if (rcip_formula_create(text, NULL, 0, &formula, &error)) {
        fail_msg("%s: %s", text, error.message);
    }
    return formula;
}

/* At z = anchor + offset, with s = arc = re z, perimeter 4 and the normal (0.6, 0.8). Gives the
 * change from the anchor if `at_anchor` is set. */
static inline double complex sample(const rcip_formula *formula, double complex anchor,
                                    double complex offset, double complex *at_anchor) {
    const double x = creal(anchor);
    const double dx = creal(offset);
    const double dy = cimag(offset);
    const formula_points points = {
        1, {x, x, cimag(anchor), 0.6, 0.8, x, 4}, {&dx, &dx, &dy, NULL, NULL, &dx, NULL}};
    double complex result = NAN;
    assert_true(at_anchor ? formula_evaluate_change(formula, &points, at_anchor, &result)
                          : formula_evaluate(formula, &points, &result));
    return result;
}

static inline double complex value_at(const char *text, double complex anchor,
                                      double complex offset) {
    rcip_formula *formula = compile(text);
    const double complex value = sample(formula, anchor, offset, NULL);
    rcip_formula_destroy(formula);
    return value;
}

/* A relative comparison that names the formula when it fails. */
static inline void assert_formula(const char *text, double complex actual, double complex expected,
                                  double bound) {
    if (!(cabs(actual - expected) <= bound * cabs(expected))) {
        print_error("in %s:\n", text);
    }
    assert_relative(actual, expected, bound);
}

#endif
