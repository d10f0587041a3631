/* Forecast times of the steps of a sum, in nanoseconds, as measured on one AVX-512 core. Only their
 * ratios matter, and only for speed. */
#ifndef RCIP_SUMMATION_COSTS_H
#define RCIP_SUMMATION_COSTS_H

#include "base/numbers.h"

typedef struct {
    double columns;
    bool has_waves, repeated;
} cost_model;

static inline double cost_of_pair(cost_model model) {
    return model.has_waves ? 2.0 + 0.15 * model.columns : 0.8 + 0.08 * model.columns;
}

/* One point into or out of an expansion, with this many real and imaginary terms in all. */
static inline double cost_of_point(cost_model model, size_t terms) {
    return (double)terms * (0.5 + 0.08 * model.columns);
}

static inline double cost_of_translation(cost_model model, size_t terms, size_t wave_terms) {
    const double entries = (double)(terms * terms + wave_terms * wave_terms);
    return entries * (0.05 + 0.08 * model.columns);
}

/* Balances the pairs in neighbouring leaves against the translations that a leaf brings. */
static inline size_t cost_leaf_points(cost_model model) {
    return (size_t)(4.5 * sqrt(cost_of_translation(model, 48, 0) / cost_of_pair(model)));
}

static inline bool cost_favours_direct(cost_model model, size_t sources, size_t targets) {
    const double pairs = (double)sources * (double)targets;
    const double making = model.repeated ? 0 : 2e5 + 30 * (double)(sources + targets);
    const double near = (double)cost_leaf_points(model) * (double)size_min(sources, targets) * 4;
    return (pairs - near) * cost_of_pair(model) <
           making + (double)(sources + targets) * cost_of_point(model, 48);
}

#endif
