/* Interpolation on a dyadic panel [h, 2h] next to a singular point at 0.
 *
 * A polynomial in t misses r^−α by up to 4e-12 there, but a polynomial in log r through the same
 * nodes does not miss it at all. Each function uses whichever of the two resolves the values
 * better. */
#ifndef RCIP_QUADRATURE_GRADED_H
#define RCIP_QUADRATURE_GRADED_H

#include "linalg/legendre.h"

panel_truncation graded_truncation(const double complex *values, size_t stride);

/* Writes the value at t, and returns its error. */
double graded_interpolate(const double complex *values, size_t stride, double t,
                          double complex *result);

/* The same at the nodes of the panel's two halves. */
double graded_halve(const double complex *values, size_t stride,
                    double complex results[2 * PANEL_NODES]);

#endif
