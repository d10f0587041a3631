/* Abramowitz functions J_n(x) = ∫₀^∞ tⁿ exp(−t² − x/t) dt for real x ≥ 0 on arrays. */
#ifndef RCIP_SPECIAL_ABRAMOWITZ_H
#define RCIP_SPECIAL_ABRAMOWITZ_H

#include <stddef.h>

/* Orders −1 to 2. */
void abramowitz_evaluate(int order, size_t count, const double *x, double *values);

#endif
