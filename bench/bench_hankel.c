/* Prints `name seconds error` for H₀ and H₁ together, per argument. The error is relative to |H|,
 * against the C library's long double Bessel functions. */
#include <stdio.h>

#include "base/numbers.h"
#include "special/hankel.h"
#include "stopwatch.h"

enum {
    COUNT = 512,
    CALLS = 200,
    REPEATS = 20
};

static double relative_error(double first_kind, double second_kind, int order, double x) {
    const long double j = jnl(order, x);
    const long double y = ynl(order, x);
    return (double)(hypotl(first_kind - j, second_kind - y) / hypotl(j, y));
}

/* Arguments run evenly over (low, high], taken `step` places apart. */
static void measure(const char *name, double low, double high, int step) {
    double x[COUNT];
    double h[4][COUNT];
    for (int i = 0; i < COUNT; i++) {
        x[i] = low + (high - low) * (i * step % COUNT + 1) / COUNT;
    }
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = stopwatch_seconds();
        for (int call = 0; call < CALLS; call++) {
            hankel_evaluate(COUNT, x, (hankel_values){h[0], h[1], h[2], h[3]});
        }
        best = fmin(best, stopwatch_seconds() - start);
    }
    double error = 0;
    for (int i = 0; i < COUNT; i++) {
        error = larger(error, relative_error(h[0][i], h[1][i], 0, x[i]));
        error = larger(error, relative_error(h[2][i], h[3][i], 1, x[i]));
    }
    printf("%s %.3e %.1e\n", name, best / (CALLS * COUNT), error);
}

int main(void) {
    measure("hankel", 0, 20, 1);
    measure("hankel_small", 0, 1, 1);
    measure("hankel_large", 30, 1000, 1);
    measure("hankel_shuffled", 0, 20, 197);
    return 0;
}
