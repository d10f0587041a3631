#include "quadrature/product.h"

#include "base/simd.h"

/* weights[j] = Σ_n moments[n] × (coefficient of P_n in the Lagrange polynomial of node j). */
SIMD_INLINE void from_moments_body(const legendre_rule *gauss, const double *moments,
                                   double *weights) {
    double sums[PANEL_NODES] = {0};
    for (size_t n = 0; n < PANEL_NODES; n++) {
#pragma omp simd
        for (size_t j = 0; j < PANEL_NODES; j++) {
            sums[j] += moments[n] * gauss->to_coefficients[n][j];
        }
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
        weights[j] = sums[j];
    }
}
SIMD_DISPATCH(from_moments, from_moments_body,
              (const legendre_rule *gauss, const double *moments, double *weights),
              (gauss, moments, weights))

/* m_n = ∫ P_n/(t − root) dt obeys Legendre's recurrence. Run upwards, its rounding errors grow
 * like P_n(root), and so amount to a rounding of p(root): harmless for resolved p. */
void product_weights(const panel_singularity *singularity, double *log_weights,
                     double complex *cauchy_weights) {
    const legendre_rule *gauss = legendre();
    const double complex root = singularity->root;
    double complex m[PANEL_NODES + 1];
    m[0] = CMPLX(singularity->log_to_end - singularity->log_to_start, singularity->angle);
    m[1] = 2 + root * m[0];
    UNROLLED
    for (int n = 1; n < (int)PANEL_NODES; n++) {
        m[n + 1] = (2.0 * n + 1) / (n + 1) * root * m[n] - n / (n + 1.0) * m[n - 1];
    }
    double moments[PANEL_NODES];
    if (log_weights) {
        moments[0] = singularity->log_to_end + singularity->log_to_start - creal(m[1]);
        UNROLLED
        for (int n = 1; n < (int)PANEL_NODES; n++) {
            moments[n] = creal(m[n - 1] - m[n + 1]) * (1 / (2.0 * n + 1));
        }
        from_moments(gauss, moments, log_weights);
    }
    if (cauchy_weights) {
        double parts[2][PANEL_NODES];
        for (size_t part = 0; part < 2; part++) {
            for (size_t n = 0; n < PANEL_NODES; n++) {
                moments[n] = part ? cimag(m[n]) : creal(m[n]);
            }
            from_moments(gauss, moments, parts[part]);
        }
        for (size_t j = 0; j < PANEL_NODES; j++) {
            cauchy_weights[j] = CMPLX(parts[0][j], parts[1][j]);
        }
    }
}

void product_log_weights(double root, double weights[PANEL_NODES]) {
    /* At an end, the logarithm of the distance to it has the factor zero. */
    const panel_singularity singularity = {root, root == 1 ? 0 : log(fabs(1 - root)),
                                           root == -1 ? 0 : log(fabs(1 + root)), 0};
    product_weights(&singularity, weights, NULL);
}
