/* The unit of the speed table: LAPACK's zgetrf of order 896. Prints `lu seconds residual`. */
#include <complex.h>
#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "stopwatch.h"

enum {
    ORDER = 896,
    ENTRIES = ORDER * ORDER,
    REPEATS = 9
};

static double complex a[ENTRIES], factors[ENTRIES], x[ORDER];
static lapack_int pivots[ORDER];

/* Of a x = (1, ..., 1). */
static double largest_residual(void) {
    for (int i = 0; i < ORDER; i++) {
        x[i] = 1;
    }
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', ORDER, 1, factors, ORDER, pivots, x, ORDER);
    double largest = 0;
    for (int i = 0; i < ORDER; i++) {
        double complex residual = -1;
        for (int j = 0; j < ORDER; j++) {
            residual += a[i + j * ORDER] * x[j];
        }
        largest = larger(largest, cabs(residual));
    }
    return largest;
}

int main(void) {
    lapack_int seed[] = {1, 2, 3, 5};
    LAPACKE_zlarnv_work(2, seed, ENTRIES, a);
    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        memcpy(factors, a, sizeof a);
        const double start = stopwatch_seconds();
        if (LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, ORDER, ORDER, factors, ORDER, pivots) != 0) {
            return EXIT_FAILURE;
        }
        best = fmin(best, stopwatch_seconds() - start);
    }
    printf("lu %.3e %.1e\n", best, largest_residual());
    return EXIT_SUCCESS;
}
