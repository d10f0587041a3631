/* Laying out a new result file. It is built as a draft beside its path and then renamed, so that
 * whenever the process dies, the path is either as it was or complete. Hold the path's lock. */
#ifndef RCIP_RESULTS_CREATE_H
#define RCIP_RESULTS_CREATE_H

#include <limits.h>

#include "job/job.h"

/* False if the name is too long. */
bool result_draft_name(const char *path, char draft[PATH_MAX]);

/* Creates the draft, with all cases pending and its space reserved; see also results/fill.h.
 * Returns 0 or an errno value, which is ECANCELED if `is_cancelled` has returned true. */
int result_draft_create(const char *draft, const job_spec *job, bool (*is_cancelled)(void));

/* Puts the draft in place of `path`. Returns 0 or an errno value. */
int result_draft_publish(const char *draft, const char *path);

#endif
