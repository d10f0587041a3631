/* Laying out a new result file. It is built as a draft beside its path and then renamed, so that
 * whenever the process dies, the path is either as it was or complete. Hold the path's lock. */
#ifndef RCIP_RESULTS_CREATE_H
#define RCIP_RESULTS_CREATE_H

#include <limits.h>

#include "job/job.h"

/* False if the name is too long. */
bool result_draft_name(const char *path, char draft[PATH_MAX]);

/* Creates the draft with its space reserved; result_draft_fill may have to follow. `outline_length`
 * is 0 for a file without outlines. Returns 0 or an errno value. */
int result_draft_create(const char *draft, const job_spec *job, size_t outline_length);

/* Puts the draft in place of `path`. Returns 0 or an errno value. */
int result_draft_publish(const char *draft, const char *path);

#endif
