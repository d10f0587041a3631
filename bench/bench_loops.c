/* The hottest loops beside their ceilings. Prints `name seconds error`, with seconds per
 * floating-point operation, or per byte for the two that stream. All entries are 1, so a product's
 * first entry is its depth. */
#include <cblas.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "linalg/matrix.h"
#include "stopwatch.h"
#include "summation/tile.h"

enum {
    LARGE = 512,
    LEVEL = 32,
    TERMS = 48,
    PLANES = 8,
    UNKNOWNS = 896,
    DOUBLES = 2 * UNKNOWNS * UNKNOWNS
};

/* Each returns the relative error of its result. */
static double dgemm(double *ones, double *result) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, LARGE, LARGE, LARGE, 1, ones, LARGE,
                ones, LARGE, 0, result, LARGE);
    return result[0] / LARGE - 1;
}

static double level_product(double *ones, double *result) {
    const matrix a = matrix_view(ones, LEVEL, LEVEL, false);
    matrix_multiply(1, a, a, 0, matrix_view(result, LEVEL, LEVEL, false));
    return result[0] / LEVEL - 1;
}

static double translation(double *ones, double *result) {
    const double before = result[0];
    tile_multiply(&(tile){ones, TERMS, TERMS, TERMS, false}, &(planes){ones, PLANES, TERMS},
                  &(planes){result, PLANES, TERMS});
    return (result[0] - before) / TERMS - 1;
}

static double stream(double *ones, double *result) {
    result[0] = cblas_ddot(DOUBLES / 2, ones, 1, ones + DOUBLES / 2, 1);
    return 2 * result[0] / DOUBLES - 1;
}

static double gmres_product(double *ones, double *result) {
    matrix_multiply(1, matrix_view(ones, UNKNOWNS, UNKNOWNS, true),
                    matrix_view(ones, UNKNOWNS, 1, true), 0,
                    matrix_view(result, UNKNOWNS, 1, true));
    return result[1] / (2 * UNKNOWNS) - 1;
}

int main(void) {
    const struct {
        const char *name;
        double (*run)(double *ones, double *result);
        double work;
    } loops[] = {{"dgemm", dgemm, 2.0 * LARGE * LARGE * LARGE},
                 {"level_product", level_product, 2.0 * LEVEL * LEVEL * LEVEL},
                 {"translation", translation, 2.0 * TERMS * TERMS * PLANES},
                 {"stream", stream, 8.0 * DOUBLES},
                 {"gmres_product", gmres_product, 8.0 * DOUBLES}};
    double *ones = memory_allocate_doubles((size_t)2 * DOUBLES);
    if (!ones) {
        return EXIT_FAILURE;
    }
    for (size_t k = 0; k < (size_t)2 * DOUBLES; k++) {
        ones[k] = 1;
    }
    for (size_t n = 0; n < sizeof loops / sizeof *loops; n++) {
        const int repeats = 1 + (int)(1e8 / loops[n].work);
        double best = INFINITY;
        double error = 0;
        for (int round = 0; round < 20; round++) {
            const double start = stopwatch_seconds();
            for (int repeat = 0; repeat < repeats; repeat++) {
                error = loops[n].run(ones, ones + DOUBLES);
            }
            best = fmin(best, (stopwatch_seconds() - start) / repeats);
        }
        printf("%s %.3e %.1e\n", loops[n].name, best / loops[n].work, fabs(error));
    }
    free(ones);
    return EXIT_SUCCESS;
}
