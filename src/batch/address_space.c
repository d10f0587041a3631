#include "batch/address_space.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define BYTES_PER_THREAD (140 * 1048576.0) /* a buffer of 128 MiB and a stack */
#define MOST_BLAS_THREADS 64

static double mapped_bytes(void) {
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file) {
        return 0;
    }
    char line[64];
    const double pages = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    fclose(file);
    return pages * (double)sysconf(_SC_PAGESIZE);
}

double address_space_left(int threads) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return INFINITY;
    }
    return (double)limit.rlim_cur - mapped_bytes() - threads * BYTES_PER_THREAD;
}

bool address_space_fits_blas(char *const *environment) {
    static const char setting[] = "OMP_NUM_THREADS=";
    cpu_set_t cores;
    long threads = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    for (; *environment; environment++) {
        if (strncmp(*environment, setting, sizeof setting - 1) == 0) {
            const long chosen = strtol(*environment + sizeof setting - 1, NULL, 10);
            threads = chosen > 0 && chosen < threads ? chosen : threads;
        }
    }
    return address_space_left(threads < MOST_BLAS_THREADS ? (int)threads : MOST_BLAS_THREADS) >= 0;
}
