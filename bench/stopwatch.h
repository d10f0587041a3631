/* Processor time for the benchmark programs, which their driver runs on one thread. */
#ifndef RCIP_BENCH_STOPWATCH_H
#define RCIP_BENCH_STOPWATCH_H

#include <time.h>

static inline double stopwatch_seconds(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
