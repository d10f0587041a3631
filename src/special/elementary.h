/* Elementary functions on arrays, vectorised, to about one unit of rounding. An output may be the
 * input array. */
#ifndef RCIP_SPECIAL_ELEMENTARY_H
#define RCIP_SPECIAL_ELEMENTARY_H

#include <stddef.h>

void array_log(size_t count, const double *x, double *values);
void array_exp(size_t count, const double *x, double *values);
void array_sincos(size_t count, const double *x, double *sines, double *cosines);
/* x^exponent for x ≥ 0. */
void array_power(size_t count, const double *x, double exponent, double *values);

#endif
