/* The boundary's outline in the result file, for plots of fields. */
#ifndef RCIP_RESULTS_OUTLINE_H
#define RCIP_RESULTS_OUTLINE_H

#include "results/format.h"

/* Writes the outline of each of the job's shapes; the case axes are already in the file. Gives up
 * and fails once `is_cancelled` returns true. */
bool outline_write(hid_t file, const job_spec *job, bool (*is_cancelled)(void));

#endif
