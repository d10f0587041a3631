/* Layer potentials in terms of S = G and g = −G′(r)/r − 1/(2πr²):
 *
 *   ∂G/∂ν′ = ∂G₀/∂ν′ + g d·ν′,    ∂G/∂ν = ∂G₀/∂ν − g d·ν,
 *   ∂²G/∂ν∂ν′ = ∂²G₀/∂ν∂ν′ + g ν·ν′ + (ω²S − 2g)(d·ν)(d·ν′)/r².
 *
 * g comes from H₁ without its pole, so differences of kernels do not cancel at small r. */
#include "quadrature/kernel.h"

#include "base/simd.h"
#include "special/elementary.h"
#include "special/hankel.h"

/* An entry's share of G, ∂G/∂ν′, ∂G/∂ν and ∂²G/∂ν∂ν′. */
typedef struct {
    double complex single, dipole, adjoint, hypersingular;
} layer_mix;

static layer_mix mix_of(const kernel *k, const layer_potential *p, size_t entry) {
    const size_t row = entry / k->columns;
    const size_t column = entry % k->columns;
    return (layer_mix){p->value[row] * p->charge[column], p->value[row] * p->dipole[column],
                       p->flux[row] * p->charge[column], p->flux[row] * p->dipole[column]};
}

void kernel_finish(kernel *k) {
    k->is_complex = k->has_remainder = k->custom != NULL;
    k->has_log = k->custom && k->custom->has_log;
    k->wavenumber = k->custom ? k->custom->wavenumber : 0;
    k->has_cauchy = false;
    for (size_t e = 0; e < k->rows * k->columns; e++) {
        k->double_layer[e] = k->adjoint[e] = k->quadratic[e] = 0;
        for (size_t n = 0; n < k->potential_count; n++) {
            const double omega = k->potential[n].wavenumber;
            const layer_mix mix = mix_of(k, &k->potential[n], e);
            k->double_layer[e] += mix.dipole;
            k->adjoint[e] += mix.adjoint;
            k->quadratic[e] -= mix.hypersingular * omega * omega / (4 * M_PI);
            k->has_cauchy |= mix.dipole != 0 || mix.adjoint != 0 || mix.hypersingular != 0;
            k->has_log |= omega > 0 || mix.single != 0;
            k->is_complex |= omega > 0 || cimag(mix.single) != 0 || cimag(mix.dipole) != 0 ||
                             cimag(mix.adjoint) != 0;
            k->wavenumber = fmax(k->wavenumber, omega);
        }
    }
    k->has_remainder |= k->has_log;
}

kernel kernel_of_potential(const layer_potential *potential, size_t columns) {
    kernel k = {.rows = 1, .columns = columns, .potential_count = 1, .potential = {*potential}};
    k.potential[0].value[0] = 1;
    k.potential[0].flux[0] = 0;
    kernel_finish(&k);
    return k;
}

/* S and g, and the factors of log r in them, which are real. */
typedef struct {
    pair_values s, g;
    double s_log[PAIR_CAPACITY], g_log[PAIR_CAPACITY];
} radial_parts;

static void laplace_parts(const kernel_pairs *pairs, radial_parts *parts) {
    for (size_t n = 0; n < pairs->count; n++) {
        parts->s.re[n] = pairs->squared[n] > 0 ? pairs->squared[n] : 1;
    }
    array_log(pairs->count, parts->s.re, parts->s.re);
    for (size_t n = 0; n < pairs->count; n++) {
        parts->s.re[n] *= -1 / (4 * M_PI);
        parts->s.im[n] = parts->g.re[n] = parts->g.im[n] = parts->g_log[n] = 0;
        parts->s_log[n] = -1 / (2 * M_PI);
    }
}

SIMD_INLINE void helmholtz_parts(double omega, const kernel_pairs *restrict pairs,
                                 radial_parts *restrict parts) {
    const size_t count = pairs->count;
    double x[PAIR_CAPACITY];
    for (size_t n = 0; n < count; n++) {
        x[n] = pairs->squared[n] > 0 ? omega * sqrt(pairs->squared[n]) : 1;
    }
    hankel_evaluate_without_pole(
        count, x, (hankel_values){parts->s.im, parts->s.re, parts->g.im, parts->g.re});
    const double square = omega * omega;
    const double log_scale = log(omega / 2) + EULER_GAMMA;
    for (size_t n = 0; n < count; n++) {
        const bool is_apart = pairs->squared[n] > 0;
        const double factor = square / (4 * x[n]);
        const double s_re = -parts->s.re[n] / 4;
        const double s_im = parts->s.im[n] / 4;
        const double g_re = -parts->g.re[n] * factor;
        const double g_im = parts->g.im[n] * factor;
        parts->s.re[n] = is_apart ? s_re : -log_scale / (2 * M_PI);
        parts->s.im[n] = is_apart ? s_im : 0.25;
        parts->g.re[n] = is_apart ? g_re : -square * (log_scale - 0.5) / (4 * M_PI);
        parts->g.im[n] = is_apart ? g_im : square / 8;
        parts->s_log[n] = -M_2_PI * parts->s.im[n];
        parts->g_log[n] = -M_2_PI * parts->g.im[n];
    }
}

/* values += a S + b g, where a and b hold the geometry. */
SIMD_INLINE void accumulate(layer_mix mix, double omega, const kernel_pairs *restrict pairs,
                            const radial_parts *restrict parts, bool of_logs, bool is_first,
                            pair_values *restrict values) {
    const double complex curved = mix.hypersingular * omega * omega;
    for (size_t n = 0; n < pairs->count; n++) {
        const double oblique = pairs->obliqueness[n];
        const double bend = pairs->alignment[n] - 2 * oblique;
        const double a_re = creal(mix.single) + creal(curved) * oblique;
        const double a_im = cimag(mix.single) + cimag(curved) * oblique;
        const double b_re = creal(mix.dipole) * pairs->at_source[n] -
                            creal(mix.adjoint) * pairs->at_target[n] +
                            creal(mix.hypersingular) * bend;
        const double b_im = cimag(mix.dipole) * pairs->at_source[n] -
                            cimag(mix.adjoint) * pairs->at_target[n] +
                            cimag(mix.hypersingular) * bend;
        const double s_re = of_logs ? parts->s_log[n] : parts->s.re[n];
        const double s_im = of_logs ? 0 : parts->s.im[n];
        const double g_re = of_logs ? parts->g_log[n] : parts->g.re[n];
        const double g_im = of_logs ? 0 : parts->g.im[n];
        const double re = a_re * s_re - a_im * s_im + b_re * g_re - b_im * g_im;
        const double im = a_re * s_im + a_im * s_re + b_re * g_im + b_im * g_re;
        values->re[n] = is_first ? re : values->re[n] + re;
        values->im[n] = is_first ? im : values->im[n] + im;
    }
}

SIMD_INLINE void remainder_body(const kernel *k, const kernel_pairs *pairs, pair_values *values,
                                pair_values *log_factors) {
    for (size_t n = 0; n < k->potential_count; n++) {
        const double omega = k->potential[n].wavenumber;
        radial_parts parts;
        if (omega > 0) {
            helmholtz_parts(omega, pairs, &parts);
        } else {
            laplace_parts(pairs, &parts);
        }
        for (size_t e = 0; e < k->rows * k->columns; e++) {
            const layer_mix mix = mix_of(k, &k->potential[n], e);
            if (n == 0) {
                accumulate(mix, omega, pairs, &parts, false, true, &values[e]);
            } else {
                accumulate(mix, omega, pairs, &parts, false, false, &values[e]);
            }
            if (log_factors) {
                accumulate(mix, omega, pairs, &parts, true, n == 0, &log_factors[e]);
            }
        }
    }
}
SIMD_DISPATCH(remainder_dispatch, remainder_body,
              (const kernel *k, const kernel_pairs *pairs, pair_values *values,
               pair_values *log_factors),
              (k, pairs, values, log_factors))

void kernel_remainder(const kernel *k, const kernel_pairs *pairs, pair_values *values,
                      pair_values *log_factors) {
    remainder_dispatch(k, pairs, values, log_factors);
}
