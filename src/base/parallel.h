/* When and how to use threads. */
#ifndef RCIP_BASE_PARALLEL_H
#define RCIP_BASE_PARALLEL_H

#include <omp.h>
#include <stdbool.h>
#include <stddef.h>

/* Keeps the calling thread, and its BLAS, to itself if `operations` take only a few milliseconds:
 * barriers would eat the gain, and far more on a busy machine. Returns what to restore. */
static inline int parallel_limit(double operations) {
    const int threads = omp_get_max_threads();
    if (operations < 2e8) {
        omp_set_num_threads(1);
    }
    return threads;
}

static inline void parallel_restore(int threads) {
    omp_set_num_threads(threads);
}

/* Runs every task, and returns whether all returned true. OpenMP's own `if` clause will not do:
 * inside the one-thread region that it makes, each inner region starts new threads. */
static inline bool parallel_for(size_t count, bool is_threaded,
                                bool (*task)(const void *context, size_t index),
                                const void *context) {
    bool all = true;
    if (is_threaded && count > 1 && omp_get_max_threads() > 1) {
#pragma omp parallel for schedule(dynamic) reduction(&& : all)
        for (size_t index = 0; index < count; index++) {
            all = task(context, index) && all;
        }
        return all;
    }
    for (size_t index = 0; index < count; index++) {
        all = task(context, index) && all;
    }
    return all;
}

#endif
