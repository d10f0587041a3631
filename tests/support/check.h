/* cmocka, comparisons that print both numbers, and seeded random numbers. */
#ifndef RCIP_TESTS_SUPPORT_CHECK_H
#define RCIP_TESTS_SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/numbers.h"

static inline void check_distance(double complex actual, double complex expected, double bound,
                                  const char *file, int line) {
    if (!(cabs(actual - expected) <= bound)) {
        print_error("%.17g%+.17gi is %.3g from %.17g%+.17gi; at most %.3g is allowed\n",
                    creal(actual), cimag(actual), cabs(actual - expected), creal(expected),
                    cimag(expected), bound);
        _fail(file, line);
    }
}

#define assert_absolute(actual, expected, bound)                                                   \
    check_distance(actual, expected, bound, __FILE__, __LINE__)
#define assert_relative(actual, expected, bound)                                                   \
    check_distance(actual, expected, cabs((double complex)(expected)) * (bound), __FILE__, __LINE__)

/* Uniform on [low, high), from Knuth's 64-bit linear congruential generator. */
static inline double random_uniform(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

#endif
