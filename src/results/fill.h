/* Giving a draft its initial values and outlines, on all ranks at once. One rank would take as long
 * over it as a few hundred take over the sweep. */
#ifndef RCIP_RESULTS_FILL_H
#define RCIP_RESULTS_FILL_H

#include <mpi.h>

#include "results/outline.h"

/* Whether result_draft_create leaves the job's per-case datasets to result_draft_fill. */
bool result_draft_needs_fill(const job_spec *job);

/* Collective. Returns this rank's errno value, which is 0 once its share is on disk, and ECANCELED
 * if it was cancelled. */
int result_draft_fill(MPI_Comm ranks, const char *draft, const job_spec *job,
                      const rank_share *share);

#endif
