/* Filling a large draft with its initial values, on all ranks at once. One rank would take as long
 * over it as a few hundred take over the sweep. */
#ifndef RCIP_RESULTS_FILL_H
#define RCIP_RESULTS_FILL_H

#include <mpi.h>

#include "job/job.h"

/* Whether result_draft_create leaves the job's per-case datasets to result_draft_fill. */
bool result_draft_needs_fill(const job_spec *job);

/* Collective. Returns this rank's errno value, which is 0 once its part is on disk, and ECANCELED
 * if `is_cancelled` has returned true. */
int result_draft_fill(MPI_Comm ranks, const char *draft, const job_spec *job,
                      bool (*is_cancelled)(void));

#endif
