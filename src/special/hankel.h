/* Hankel functions of the first kind, H_n = J_n + i Y_n, for real x ≥ 1e-300 on arrays, to a few
 * units of rounding in |H_n|. The outputs must not overlap the arguments. Arrays whose neighbouring
 * arguments are alike, in lengths that are multiples of 16, are quickest. */
#ifndef RCIP_SPECIAL_HANKEL_H
#define RCIP_SPECIAL_HANKEL_H

#include <stddef.h>

typedef struct {
    double *j0, *y0, *j1, *y1;
} hankel_values;

void hankel_evaluate(size_t count, const double *x, hankel_values values);

/* The same, with y1 = Y₁(x) + 2/(πx), which keeps its relative accuracy as x → 0. The log split
 * is then H₀ = (2i/π) J₀ log x + smooth and H₁ + 2i/(πx) = (2i/π) J₁ log x + smooth. */
void hankel_evaluate_without_pole(size_t count, const double *x, hankel_values values);

#endif
