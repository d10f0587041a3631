/* Laying out a new result file. */
#ifndef RCIP_RESULTS_CREATE_H
#define RCIP_RESULTS_CREATE_H

#include "job/job.h"

/* Creates or replaces `path` with a file whose cases are all pending and whose space is reserved.
 * Whenever the process dies, `path` is either as it was or complete. Hold the file's lock.
 * Returns 0 or an errno value, which is ECANCELED if `is_cancelled` has returned true. */
int result_file_create(const char *path, const job_spec *job, bool (*is_cancelled)(void));

#endif
