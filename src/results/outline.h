/* The boundary's outline in the result file, for plots of fields. Building a shape costs a tenth
 * of a cheap case, so the ranks share the shapes of a sweep. */
#ifndef RCIP_RESULTS_OUTLINE_H
#define RCIP_RESULTS_OUTLINE_H

#include "results/format.h"

/* One rank's turn: every `ranks`-th shape from `rank` on, until `is_cancelled` returns true. */
typedef struct {
    size_t rank, ranks;
    bool (*is_cancelled)(void);
} rank_share;

/* Whether the job's file holds outlines. */
bool outline_is_stored(const job_spec *job);

/* Bytes of all outlines, if the longest has `length` points. */
double outline_bytes(const job_spec *job, size_t length);

/* The most points of any outline in the share; at least 1. */
size_t outline_measure(const job_spec *job, const rank_share *share);

/* Creates the datasets, unfilled. The case axes are already in the file. */
bool outline_create(hid_t file, const job_spec *job, size_t length);

/* Collective over a file from h5_open_shared. Returns 0 or an errno value. */
int outline_write(hid_t file, const job_spec *job, const rank_share *share);

#endif
