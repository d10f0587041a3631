/* A kernel descriptor: all that quadrature, compression and summation know of an equation. */
#ifndef RCIP_QUADRATURE_KERNEL_H
#define RCIP_QUADRATURE_KERNEL_H

#include "base/numbers.h"
#include "rcip/rcip.h"

#define KERNEL_MAX_BLOCK 2
#define KERNEL_MAX_ENTRIES ((size_t)KERNEL_MAX_BLOCK * KERNEL_MAX_BLOCK)

/* u = Σ_c ∫ (charge[c] G + dipole[c] ∂G/∂ν′) ρ_c dℓ′, with Laplace's G at wavenumber 0 and
 * Helmholtz's otherwise. Row i of the kernel gets value[i] u + flux[i] ∂u/∂ν. */
typedef struct {
    double wavenumber;
    double complex charge[KERNEL_MAX_BLOCK], dipole[KERNEL_MAX_BLOCK];
    double complex value[KERNEL_MAX_BLOCK], flux[KERNEL_MAX_BLOCK];
} layer_potential;

typedef struct {
    size_t rows, columns;
    /* The 1/r² parts of the dipoles' fluxes must cancel between the potentials. */
    size_t potential_count;
    layer_potential potential[2];
    const rcip_kernel *custom; /* adds its A log r + B; borrowed */
    /* From kernel_finish. Entry e = row × columns + column splits into
     * double_layer[e] ∂G₀/∂ν′ + adjoint[e] ∂G₀/∂ν + quadratic[e] (d·ν)(d·ν′)/r² + A log r + B,
     * with Laplace's G₀, d = r − r′, and smooth A and B. */
    double complex double_layer[KERNEL_MAX_ENTRIES], adjoint[KERNEL_MAX_ENTRIES];
    double complex quadratic[KERNEL_MAX_ENTRIES];
    bool is_complex;
    bool has_cauchy;    /* one of the first three terms */
    bool has_remainder; /* one of the last three */
    bool has_log;
    double wavenumber; /* the largest */
} kernel;

void kernel_finish(kernel *k);

/* The 1 × columns kernel of a potential's value. */
kernel kernel_of_potential(const layer_potential *potential, size_t columns);

#define PAIR_CAPACITY 256

/* Pairs of a target and a source. */
typedef struct {
    size_t count;
    double dx[PAIR_CAPACITY], dy[PAIR_CAPACITY];
    double squared[PAIR_CAPACITY];                             /* r² */
    double at_source[PAIR_CAPACITY], at_target[PAIR_CAPACITY]; /* d·ν′ and d·ν */
    double alignment[PAIR_CAPACITY], obliqueness[PAIR_CAPACITY]; /* ν·ν′ and (d·ν)(d·ν′)/r² */
} kernel_pairs;

typedef struct {
    double re[PAIR_CAPACITY], im[PAIR_CAPACITY];
} pair_values;

/* The potentials' last three terms, and their A unless `log_factors` is NULL, for each entry.
 * Where r = 0 the value is B. */
void kernel_remainder(const kernel *k, const kernel_pairs *pairs, pair_values *values,
                      pair_values *log_factors);

#endif
