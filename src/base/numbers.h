/* Constants and one-line numerical helpers. */
#ifndef RCIP_BASE_NUMBERS_H
#define RCIP_BASE_NUMBERS_H

#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#ifndef CMPLX /* glibc hides it from clang */
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

#define EULER_GAMMA 0.57721566490153286061

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b) {
    return a > b ? a : b;
}

/* fmax without the library call; a NaN in `b` is passed over. */
static inline double larger(double a, double b) {
    return b > a ? b : a;
}

/* |re| + |im|: within √2 of the modulus, cheap, and safe from overflow. */
static inline double complex_size(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static inline double complex_norm(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline bool complex_is_finite(double complex z) {
    return isfinite(creal(z)) && isfinite(cimag(z));
}

#endif
