#include "formula/special.h"

#include "base/numbers.h"
#include "special/abramowitz.h"

#include <string.h>

static bool is_positive_number(double x) {
    return x > 0 && x <= DBL_MAX;
}

/* Puts 1 in place of what is not a positive number. */
static void copy_positive(size_t count, const double *x, bool reflect, double *positive) {
    for (size_t j = 0; j < count; j++) {
        const double argument = reflect ? fabs(x[j]) : x[j];
        positive[j] = is_positive_number(argument) ? argument : 1;
    }
}

void formula_bessel_prepare(size_t count, const double *x, hankel_values low_orders) {
    double positive[FORMULA_BLOCK];
    if (count > 0) {
        copy_positive(count, x, true, positive);
        hankel_evaluate(count, positive, low_orders);
    }
}

/* C_{n+1} = (2n/x) C_n − C_{n−1}, which is stable for Y, and for J while n < x. */
static double recur_upwards(int order, double x, double previous, double current) {
    for (int n = 1; n < order && isfinite(current); n++) {
        const double next = 2 * n / x * current - previous;
        previous = current;
        current = next;
    }
    return current;
}

void formula_bessel(formula_op op, int order, size_t count, const double *x,
                    hankel_values low_orders, double *values) {
    const bool first_kind = op == OP_BESSEL_J;
    const double *zeroth = first_kind ? low_orders.j0 : low_orders.y0;
    const double *first = first_kind ? low_orders.j1 : low_orders.y1;
    memcpy(values, order == 0 ? zeroth : first, count * sizeof *values);
    const double stable_above = first_kind && order > 1 ? order : 0;
    for (size_t j = 0; j < count; j++) {
        if (!(x[j] > stable_above && x[j] <= DBL_MAX)) {
            values[j] = first_kind ? jn(order, x[j]) : yn(order, x[j]);
        } else if (order > 1) {
            values[j] = recur_upwards(order, x[j], zeroth[j], first[j]);
        }
    }
}

/* J_n(0) = Γ((n + 1)/2)/2. */
static double abramowitz_limit(int order, double x) {
    if (x == 0) {
        return tgamma((order + 1) / 2.0) / 2;
    }
    return x > 0 ? 0 : NAN;
}

void formula_abramowitz(int order, size_t count, const double *x, double *values) {
    double positive[FORMULA_BLOCK];
    if (count > 0) {
        copy_positive(count, x, false, positive);
        abramowitz_evaluate(order, count, positive, values);
    }
    for (size_t j = 0; j < count; j++) {
        if (!is_positive_number(x[j])) {
            values[j] = abramowitz_limit(order, x[j]);
        }
    }
}

static void special_values(formula_op op, int order, size_t count, const double *x,
                           double *values) {
    if (op == OP_ABRAMOWITZ) {
        formula_abramowitz(order, count, x, values);
        return;
    }
    double rows[4][FORMULA_BLOCK];
    const hankel_values low_orders = {rows[0], rows[1], rows[2], rows[3]};
    formula_bessel_prepare(count, x, low_orders);
    formula_bessel(op, order, count, x, low_orders, values);
}

double formula_special_value(formula_op op, int order, double x) {
    double value = NAN;
    special_values(op, order, 1, &x, &value);
    return value;
}

/* Bessel: C_n′ = (n/x) C_n − C_{n+1}. Abramowitz: J_n′ = −J_{n−1}, with J₋₂ = 2J₁/x. */
static void special_slopes(formula_op op, int order, size_t count, const double *x,
                           double *slopes) {
    double own[FORMULA_BLOCK];
    const bool bessel = op != OP_ABRAMOWITZ;
    const int lower = order < 0 ? 1 : order - 1;
    special_values(op, bessel ? order + 1 : lower, count, x, slopes);
    for (size_t j = 0; j < count; j++) {
        slopes[j] *= order < 0 ? -2 / x[j] : -1;
    }
    if (bessel && order > 0) {
        special_values(op, order, count, x, own);
        for (size_t j = 0; j < count; j++) {
            slopes[j] += order * (own[j] / x[j]);
        }
    }
}

/* The tanh-sinh rule, since J₋₁ has a logarithm at 0. */
void formula_special_changes(formula_op op, int order, double x, size_t count, const double *steps,
                             double *changes) {
    const int reach = 27;
    const double spacing = 0.125;
    double nodes[FORMULA_BLOCK];
    double slopes[FORMULA_BLOCK];
    memset(changes, 0, count * sizeof *changes);
    for (int k = -reach; count > 0 && k <= reach; k++) {
        const double odds = exp(M_PI * sinh(k * spacing));
        const double t = 1 / (1 + odds);
        const double weight = spacing * M_PI * cosh(k * spacing) * odds * t * t;
        for (size_t j = 0; j < count; j++) {
            nodes[j] = x + steps[j] * t;
        }
        special_slopes(op, order, count, nodes, slopes);
        for (size_t j = 0; j < count; j++) {
            changes[j] += nodes[j] != 0 ? weight * slopes[j] : 0;
        }
    }
    for (size_t j = 0; j < count; j++) {
        changes[j] *= steps[j];
    }
}
