/* Solving one channel flow through the public API. */
#ifndef RCIP_TESTS_EQUATIONS_CHANNEL_CASE_H
#define RCIP_TESTS_EQUATIONS_CHANNEL_CASE_H

#include "rcip/rcip.h"
#include "support/check.h"

/* J_n at the distance from each wall, as formulas of k. */
#define J_UPPER(n) "abramowitz(" #n ", (0.5 - x)/k)"
#define J_LOWER(n) "abramowitz(" #n ", (0.5 + x)/k)"

/* Three velocities, the flow rate and the stress, as in channel_values.h. */
enum {
    FLOW_RATE = 3,
    STRESS = 4,
    OUTPUTS = 5
};

typedef struct {
    rcip_complex values[OUTPUTS];
    rcip_report report;
} channel_result;

typedef struct {
    rcip_operator *op;
    rcip_formula *formula;
    rcip_solution *solution;
} channel_case;

static inline rcip_formula *formula_of(const char *text, double k) {
    rcip_formula *formula = NULL;
    assert_int_equal(rcip_formula_create(text, &(rcip_parameter){"k", k, NULL}, 1, &formula, NULL),
                     RCIP_SUCCESS);
    return formula;
}

static inline rcip_code channel_create(double k, const rcip_options *options, rcip_operator **op) {
    const rcip_equation equation = {"bgkw", &(rcip_parameter){"knudsen", k, NULL}, 1};
    return rcip_operator_create(NULL, &equation, options, op, NULL);
}

/* `text` is a formula, or NULL to solve for `data`. */
static inline channel_case case_solve(double k, const rcip_options *options, const char *text,
                                      rcip_data data) {
    channel_case c = {.formula = text ? formula_of(text, k) : NULL};
    data.formula = c.formula;
    assert_int_equal(channel_create(k, options, &c.op), RCIP_SUCCESS);
    assert_int_equal(rcip_solve(c.op, &data, 1, &c.solution, NULL), RCIP_SUCCESS);
    return c;
}

static inline channel_case case_of_formula(double k, const char *text) {
    return case_solve(k, NULL, text, (rcip_data){0});
}

static inline channel_case case_of_flow(double k, const rcip_options *options, const char *name) {
    return case_solve(k, options, NULL, (rcip_data){.name = name});
}

static inline rcip_complex case_velocity(channel_case c, double x) {
    rcip_complex u = NAN;
    assert_int_equal(rcip_solution_velocity(c.solution, &x, 1, &u, NULL), RCIP_SUCCESS);
    return u;
}

/* Returns the report and frees the case. */
static inline rcip_report case_close(channel_case c) {
    const rcip_report report = rcip_solution_report(c.solution, 0);
    rcip_solution_destroy(c.solution);
    rcip_operator_destroy(c.op);
    rcip_formula_destroy(c.formula);
    return report;
}

/* Takes the outputs and frees the case. */
static inline channel_result case_results(channel_case c) {
    channel_result result = {
        .values = {case_velocity(c, 0.5), case_velocity(c, 0.25), case_velocity(c, 0.499)}};
    assert_int_equal(rcip_solution_flow_rate(c.solution, result.values + FLOW_RATE, NULL), 0);
    assert_int_equal(rcip_solution_stress(c.solution, result.values + STRESS, NULL), 0);
    result.report = case_close(c);
    return result;
}

#endif
