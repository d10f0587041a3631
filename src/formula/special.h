/* OP_BESSEL_J and OP_BESSEL_Y of any order ≥ 0 and OP_ABRAMOWITZ of orders −1 to 2, for every real
 * argument: NaN where the function is not real. */
#ifndef RCIP_FORMULA_SPECIAL_H
#define RCIP_FORMULA_SPECIAL_H

#include "formula/operation.h"
#include "special/hankel.h"

enum {
    FORMULA_BLOCK = 256 /* the most points that an array operation takes at once */
};

/* Orders 0 and 1 at |x|, from which formula_bessel forms the others. */
void formula_bessel_prepare(size_t count, const double *x, hankel_values low_orders);
void formula_bessel(formula_op op, int order, size_t count, const double *x,
                    hankel_values low_orders, double *values);

void formula_abramowitz(int order, size_t count, const double *x, double *values);

double formula_special_value(formula_op op, int order, double x);

/* f(x + steps[j]) − f(x) as the integral of f′, which holds where f varies little. */
void formula_special_changes(formula_op op, int order, double x, size_t count, const double *steps,
                             double *changes);

#endif
