/* Wall time, and where a rank spent it. */
#ifndef RCIP_BATCH_TIMINGS_H
#define RCIP_BATCH_TIMINGS_H

#include <stddef.h>
#include <stdio.h>

typedef enum {
    PHASE_START,   /* of MPI */
    PHASE_READ,    /* the job */
    PHASE_SETUP,   /* boundaries, meshes and formulas */
    PHASE_SOLVE,   /* matrices, factors and solves */
    PHASE_OUTPUTS, /* moments, fields and the like */
    PHASE_WRITE,   /* the result file, mostly beside the computing */
    PHASE_WAIT,    /* for a task, for the writer, and for the last rank */
    PHASE_COUNT
} timing_phase;

typedef struct {
    double seconds[PHASE_COUNT];
    size_t cases, tasks;
} timings;

/* Seconds on a monotonic clock. */
double timings_now(void);

/* Adds the time since `start` to a phase, and returns the time now. */
double timings_charge(timings *record, timing_phase phase, double start);

void timings_add(timings *total, const timings *part);

/* Collective. Rank 0 prints the totals and each phase's mean, minimum and maximum. */
void timings_print(const timings *record, int threads, double wall, FILE *stream);

#endif
