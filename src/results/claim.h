/* Deciding whether a run may write a path, and getting the file ready. One rank does this. */
#ifndef RCIP_RESULTS_CLAIM_H
#define RCIP_RESULTS_CLAIM_H

#include <stdint.h>

#include "job/job.h"
#include "results/lock.h"

typedef enum {
    CLAIM_CREATED,
    CLAIM_RESUMED,
    CLAIM_REFUSED, /* the path holds something else */
    CLAIM_UNWRITABLE,
    CLAIM_CANCELLED
} claim_outcome;

typedef struct {
    const job_spec *job;
    const char *path; /* from result_path_resolve */
    bool overwrite;
    bool (*is_cancelled)(void);
} claim_request;

/* An absolute path without links, so that every name of a file leads to one lock. A path that
 * cannot be resolved is copied, and fails when it is used. */
void result_path_resolve(const char *path, char resolved[PATH_MAX]);

/* Takes the lock, then creates the file, or checks that it is this job's and copies its statuses to
 * `status`. On success the lock is shared. Otherwise the path is untouched, and the message
 * continues a sentence that starts with its name. Release the lock either way. */
claim_outcome result_claim(const claim_request *request, result_lock *lock, int8_t *status,
                           rcip_error *error);

#endif
