#include "quadrature/graded.h"

#include <pthread.h>

/* Interpolation in u = log(r/h); written once. */
static struct {
    long double node[PANEL_NODES], barycentric[PANEL_NODES];
    double to_gauss[PANEL_NODES][PANEL_NODES]; /* to the Gauss nodes in u */
    double halve[2 * PANEL_NODES][PANEL_NODES];
} logarithmic;
static pthread_once_t logarithmic_once = PTHREAD_ONCE_INIT;

static void weights_at(long double u, double weights[PANEL_NODES]) {
    long double terms[PANEL_NODES];
    long double sum = 0;
    for (size_t j = 0; j < PANEL_NODES; j++) {
        const long double gap = u - logarithmic.node[j];
        terms[j] = logarithmic.barycentric[j] / (gap == 0 ? 1e-100L : gap);
        sum += terms[j];
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
        weights[j] = (double)(terms[j] / sum);
    }
}

static void build_tables(void) {
    const legendre_rule *gauss = legendre();
    for (size_t j = 0; j < PANEL_NODES; j++) {
        logarithmic.node[j] = log1pl(gauss->fraction[j]);
    }
    for (size_t j = 0; j < PANEL_NODES; j++) {
        logarithmic.barycentric[j] = 1;
        for (size_t k = 0; k < PANEL_NODES; k++) {
            logarithmic.barycentric[j] /= k == j ? 1 : logarithmic.node[j] - logarithmic.node[k];
        }
    }
    for (size_t i = 0; i < PANEL_NODES; i++) {
        const long double fraction = gauss->fraction[i];
        weights_at(M_LN2 * fraction, logarithmic.to_gauss[i]);
        weights_at(log1pl(fraction / 2), logarithmic.halve[i]);
        weights_at(log1pl((1 + fraction) / 2), logarithmic.halve[PANEL_NODES + i]);
    }
}

static panel_truncation choose(const double complex *values, size_t stride, bool *use_log) {
    const panel_truncation plain = legendre_truncation(values, stride);
    *use_log = false;
    if (plain.pointwise <= 4 * DBL_EPSILON * plain.size) {
        return plain;
    }
    pthread_once(&logarithmic_once, build_tables);
    double complex resampled[PANEL_NODES];
    for (size_t i = 0; i < PANEL_NODES; i++) {
        resampled[i] = legendre_apply(logarithmic.to_gauss[i], values, stride);
    }
    const panel_truncation in_log = legendre_truncation(resampled, 1);
    *use_log = in_log.pointwise < plain.pointwise;
    return *use_log ? in_log : plain;
}

panel_truncation graded_truncation(const double complex *values, size_t stride) {
    bool use_log = false;
    return choose(values, stride, &use_log);
}

double graded_interpolate(const double complex *values, size_t stride, double t,
                          double complex *result) {
    bool use_log = false;
    const panel_truncation truncation = choose(values, stride, &use_log);
    double weights[PANEL_NODES];
    if (use_log) {
        weights_at(log1pl((1 + (long double)t) / 2), weights);
    } else {
        legendre_interpolation_weights(t, weights);
    }
    *result = legendre_apply(weights, values, stride);
    return truncation.pointwise;
}

double graded_halve(const double complex *values, size_t stride,
                    double complex results[2 * PANEL_NODES]) {
    bool use_log = false;
    const panel_truncation truncation = choose(values, stride, &use_log);
    for (size_t i = 0; i < 2 * PANEL_NODES; i++) {
        results[i] =
            legendre_apply(use_log ? logarithmic.halve[i] : legendre()->halve[i], values, stride);
    }
    return truncation.pointwise;
}
