/* What a user would write instead of rcip: Nyström's method on a dyadically refined mesh, and one
 * LAPACK solve. It shares no code with the library.
 *
 * Usage: bench_baseline ALPHA LEVELS
 *
 * Solves ρ + 2λ ∫ (∂G/∂ν) ρ dℓ′ = |z|^-α + log|z| with λ = 1/2 on the one-corner contour of opening
 * π/2, and prints `baseline seconds moment`, with the moment against x. */
#include <complex.h>
#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "stopwatch.h"

enum {
    NODES = 16,
    PANELS_PER_SIDE = 5,
    MOST_LEVELS = 400
};

static const double lambda = 0.5, theta = M_PI / 2;

typedef struct {
    double complex z, normal;
    double weight, curvature;
} node;

/* Newton's method on the Legendre polynomial. */
static void gauss_rule(double *nodes, double *weights) {
    for (int j = 0; j < NODES; j++) {
        long double x = -cos(M_PI * (j + 0.75) / (NODES + 0.5)), slope = 1;
        for (int step = 0; step < 6; step++) {
            long double previous = 1, value = x;
            for (int n = 2; n <= NODES; n++) {
                const long double next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
                previous = value;
                value = next;
            }
            slope = NODES * (x * value - previous) / (x * x - 1);
            x -= value / slope;
        }
        nodes[j] = (double)x;
        weights[j] = (double)(2 / ((1 - x * x) * slope * slope));
    }
}

/* On the lower half, which leaves the corner at s = 0. */
static node node_at(double s, double weight) {
    const double complex turn = cexp(I * (s - 0.5) * theta);
    const double sine = sin(M_PI * s), cosine = cos(M_PI * s);
    const double complex first = CMPLX(M_PI * cosine, theta * sine) * turn;
    const double complex second =
        CMPLX(-(M_PI * M_PI + theta * theta) * sine, 2 * M_PI * theta * cosine) * turn;
    const double speed = cabs(first);
    return (node){sine * turn, -I * first / speed, weight * speed, cimag(second / first) / speed};
}

/* The upper half mirrors the lower one, which keeps its nodes accurate near the corner. */
static void make_mesh(int levels, node *mesh) {
    double nodes[NODES], weights[NODES];
    gauss_rule(nodes, weights);
    const double coarse = 0.5 / PANELS_PER_SIDE;
    double start = 0;
    for (int panel = 0; panel < levels + PANELS_PER_SIDE; panel++) {
        const double end =
            panel < levels ? ldexp(coarse, panel - levels) : coarse * (panel - levels + 1);
        const double half = (end - start) / 2;
        for (int j = 0; j < NODES; j++) {
            const node lower = node_at(start + half * (1 + nodes[j]), half * weights[j]);
            *mesh++ = lower;
            *mesh++ = (node){conj(lower.z), conj(lower.normal), lower.weight, lower.curvature};
        }
        start = end;
    }
}

/* The unknowns are ρ times the weights, which keeps the columns of the matrix bounded. */
static void assemble(const node *mesh, size_t count, double *a) {
    for (size_t j = 0; j < count; j++) {
        double *column = a + j * count;
        for (size_t i = 0; i < count; i++) {
            const double complex d = mesh[i].z - mesh[j].z;
            column[i] =
                -lambda / M_PI * mesh[i].weight * creal(mesh[i].normal * conj(d)) / complex_norm(d);
        }
        column[j] = 1 - lambda / (2 * M_PI) * mesh[j].weight * mesh[j].curvature;
    }
}

/* NaN on failure. */
static double solve_for_moment(double alpha, int levels) {
    const size_t count = (size_t)(levels + PANELS_PER_SIDE) * 2 * NODES;
    node *mesh = calloc(count, sizeof *mesh);
    double *a = malloc(count * count * sizeof *a);
    double *b = malloc(count * sizeof *b);
    lapack_int *pivots = malloc(count * sizeof *pivots);
    long double moment = NAN;
    if (mesh && a && b && pivots) {
        make_mesh(levels, mesh);
        assemble(mesh, count, a);
        for (size_t i = 0; i < count; i++) {
            b[i] = mesh[i].weight * (pow(cabs(mesh[i].z), -alpha) + log(cabs(mesh[i].z)));
        }
        const lapack_int n = (lapack_int)count;
        moment = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, 1, a, n, pivots, b, n) == 0 ? 0 : NAN;
        for (size_t i = 0; i < count; i++) {
            moment += creal(mesh[i].z) * b[i];
        }
    }
    free(mesh);
    free(a);
    free(b);
    free(pivots);
    return (double)moment;
}

int main(int argc, char **argv) {
    const long levels = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (levels < 1 || levels > MOST_LEVELS) {
        fprintf(stderr, "usage: bench_baseline ALPHA LEVELS, with 1 to %d levels\n", MOST_LEVELS);
        return 2;
    }
    const double start = stopwatch_seconds();
    const double moment = solve_for_moment(strtod(argv[1], NULL), (int)levels);
    printf("baseline %.3e %.17g\n", stopwatch_seconds() - start, moment);
    return isnan(moment) ? EXIT_FAILURE : EXIT_SUCCESS;
}
