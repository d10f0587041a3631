/* Abramowitz functions J_n(x) = ∫₀^∞ tⁿ exp(−t² − x/t) dt for real x ≥ 0 on arrays, to a few
 * roundings times their condition number. Any other x gives NaN. `values` may be `x`. */
#ifndef RCIP_SPECIAL_ABRAMOWITZ_H
#define RCIP_SPECIAL_ABRAMOWITZ_H

#include <stddef.h>

/* Orders −1 to 2. */
void abramowitz_evaluate(int order, size_t count, const double *x, double *values);

#define ABRAMOWITZ_ORDERS 4
#define ABRAMOWITZ_SERIES_TERMS 16
#define ABRAMOWITZ_SERIES_LIMIT 0.5

/* constant + Σ weights[n + 1] J_n(x), which costs little more than one order. Up to
 * ABRAMOWITZ_SERIES_LIMIT it is evaluated as Σ (log_series[j] ln x + plain_series[j]) x^j, so a
 * sum that vanishes at zero keeps its relative accuracy. */
typedef struct {
    double constant, weights[ABRAMOWITZ_ORDERS];
    double log_series[ABRAMOWITZ_SERIES_TERMS], plain_series[ABRAMOWITZ_SERIES_TERMS];
} abramowitz_sum;

abramowitz_sum abramowitz_sum_make(double constant, const double weights[ABRAMOWITZ_ORDERS]);
void abramowitz_sum_evaluate(const abramowitz_sum *sum, size_t count, const double *x,
                             double *values);
/* The smooth factor of ln x, up to ABRAMOWITZ_SERIES_LIMIT. */
void abramowitz_sum_log_factor(const abramowitz_sum *sum, size_t count, const double *x,
                               double *values);

#endif
