#include "batch/resources.h"

#include <limits.h>
#include <math.h>
#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "batch/address_space.h"

#define MEBIBYTE 1048576.0

/* A positive number, divided by a second one if that follows; infinite for anything else. */
static double parse_limit(const char *text) {
    if (!text) {
        return INFINITY;
    }
    char *end = NULL;
    const double limit = strtod(text, &end);
    const double divisor = strtod(end, NULL);
    return limit > 0 ? limit / (divisor > 0 ? divisor : 1) : INFINITY;
}

/* The least limit in `name` from a control group up to the root. Cuts `group` short. */
static double least_limit(const char *mount, char *group, const char *name) {
    double least = INFINITY;
    for (char *end = strchr(group, '\0'); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_MAX + 64];
        snprintf(path, sizeof path, "/sys/fs/cgroup%s%s/%s", mount, group, name);
        FILE *file = fopen(path, "re");
        if (file) {
            char line[64];
            least = fmin(least, parse_limit(fgets(line, sizeof line, file)));
            fclose(file);
        }
    }
    return least;
}

/* `entry` marks the hierarchy's line in /proc/self/cgroup. */
static double cgroup_limit(const char *entry, const char *mount, const char *name) {
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file) {
        return INFINITY;
    }
    double limit = INFINITY;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *found = strstr(line, entry);
        if (found) {
            limit = least_limit(mount, found + strlen(entry), name);
        }
    }
    fclose(file);
    return limit;
}

size_t resources_memory(int ranks) {
    double node = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    node = fmin(node, cgroup_limit("0::", "", "memory.max"));
    node = fmin(node, cgroup_limit(":memory:", "/memory", "memory.limit_in_bytes"));
    node = fmin(node, MEBIBYTE * parse_limit(getenv("SLURM_MEM_PER_NODE")));
    node = fmin(node, MEBIBYTE * parse_limit(getenv("SLURM_MEM_PER_CPU")) *
                          parse_limit(getenv("SLURM_CPUS_ON_NODE")));
    double share = node / ranks;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) {
        share = fmin(share, (double)limit.rlim_cur);
    }
    return (size_t)share;
}

/* With OMP_PLACES or OMP_PROC_BIND, OpenMP has already narrowed this thread to its first place. */
static cpu_set_t allowed_cores(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    (void)sched_getaffinity(0, sizeof cores, &cores);
    for (int place = 0; place < omp_get_num_places(); place++) {
        const int count = omp_get_place_num_procs(place);
        if (count <= CPU_SETSIZE) {
            int numbers[CPU_SETSIZE];
            omp_get_place_proc_ids(place, numbers);
            for (int c = 0; c < count; c++) {
                CPU_SET(numbers[c], &cores);
            }
        }
    }
    return cores;
}

/* A core that n ranks may use counts 1/n for each. */
static double share_of_cores(MPI_Comm node, const cpu_set_t *cores) {
    int users[CPU_SETSIZE];
    for (int core = 0; core < CPU_SETSIZE; core++) {
        users[core] = CPU_ISSET(core, cores) != 0;
    }
    MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    double share = 0;
    for (int core = 0; core < CPU_SETSIZE; core++) {
        share += CPU_ISSET(core, cores) ? 1.0 / users[core] : 0;
    }
    return share;
}

rank_resources resources_share(void) {
    MPI_Comm node = MPI_COMM_NULL;
    int ranks = 1;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks);
    const cpu_set_t cores = allowed_cores();
    double share = share_of_cores(node, &cores);
    MPI_Comm_free(&node);
    share = fmin(share, cgroup_limit("0::", "", "cpu.max") / ranks);
    share = fmin(share, parse_limit(getenv("SLURM_CPUS_PER_TASK")));

    const bool is_chosen = isfinite(parse_limit(getenv("OMP_NUM_THREADS")));
    int threads = is_chosen ? omp_get_max_threads() : (int)fmax(1, share + 1e-6);
    while (!is_chosen && threads > 1 && address_space_left(2 * threads) < 0) {
        threads--; /* leaves the cases as much room as the threads take */
    }
    const double memory = fmin((double)resources_memory(ranks), address_space_left(threads));
    return (rank_resources){
        .threads = threads, .cores = CPU_COUNT(&cores), .memory = (size_t)fmax(0, memory)};
}
