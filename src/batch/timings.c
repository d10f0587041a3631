#include "batch/timings.h"

#include <mpi.h>
#include <string.h>
#include <time.h>

double timings_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double timings_charge(timings *record, timing_phase phase, double start) {
    const double now = timings_now();
    record->seconds[phase] += now - start;
    return now;
}

void timings_add(timings *total, const timings *part) {
    for (int phase = 0; phase < PHASE_COUNT; phase++) {
        total->seconds[phase] += part->seconds[phase];
    }
    total->cases += part->cases;
    total->tasks += part->tasks;
}

void timings_print(const timings *record, int threads, double wall, FILE *stream) {
    static const char *const names[PHASE_COUNT] = {"start",   "read",  "setup", "solve",
                                                   "outputs", "write", "wait"};
    enum {
        CASES = PHASE_COUNT,
        TASKS,
        COUNT
    };
    double own[COUNT] = {[CASES] = (double)record->cases, [TASKS] = (double)record->tasks};
    memcpy(own, record->seconds, sizeof record->seconds);
    double sum[COUNT];
    double least[COUNT];
    double most[COUNT];
    MPI_Reduce(own, sum, COUNT, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(own, least, COUNT, MPI_DOUBLE, MPI_MIN, 0, MPI_COMM_WORLD);
    MPI_Reduce(own, most, COUNT, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    int rank = 0;
    int ranks = 1;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank != 0) {
        return;
    }
    fprintf(stream,
            "timing ranks=%d threads=%d cases=%.0f tasks=%.0f fewest_cases=%.0f most_cases=%.0f "
            "wall=%.6f\n",
            ranks, threads, sum[CASES], sum[TASKS], least[CASES], most[CASES], wall);
    for (int phase = 0; phase < PHASE_COUNT; phase++) {
        fprintf(stream, "timing phase=%s mean=%.6f min=%.6f max=%.6f\n", names[phase],
                sum[phase] / ranks, least[phase], most[phase]);
    }
}
