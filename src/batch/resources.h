/* A rank's share of its node's cores and memory. */
#ifndef RCIP_BATCH_RESOURCES_H
#define RCIP_BATCH_RESOURCES_H

#include <stddef.h>

typedef struct {
    int threads;   /* OMP_NUM_THREADS, or else this rank's share of the cores that it may use */
    int cores;     /* that its binding allows */
    size_t memory; /* bytes for the cases; 0 if `ulimit -v` leaves no room for the threads */
} rank_resources;

/* Collective. */
rank_resources resources_share(void);

/* What the hardware, the control group and SLURM allow a node's ranks together, shared among
 * `ranks` and capped by the process's own limit. Needs no MPI. */
size_t resources_memory(int ranks);

#endif
