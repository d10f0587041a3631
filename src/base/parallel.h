/* A threaded loop for bodies that may use threads themselves. */
#ifndef RCIP_BASE_PARALLEL_H
#define RCIP_BASE_PARALLEL_H

#include <stdbool.h>
#include <stddef.h>

/* Runs every task, and returns whether all returned true. OpenMP's own `if` clause will not do:
 * inside the one-thread region that it makes, each inner region starts new threads. */
static inline bool parallel_for(size_t count, bool is_threaded,
                                bool (*task)(const void *context, size_t index),
                                const void *context) {
    bool all = true;
    if (is_threaded && count > 1) {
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
