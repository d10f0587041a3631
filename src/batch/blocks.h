/* The sweep cut into blocks: members of one operator that are solved together.
 *
 * Blocks are numbered operator by operator. The cut does not depend on the number of ranks, unless
 * ranks would then go without work. */
#ifndef RCIP_BATCH_BLOCKS_H
#define RCIP_BATCH_BLOCKS_H

#include <stdint.h>

#include "job/job.h"

#define BLOCK_MOST_MEMBERS 64

typedef struct {
    const job_spec *job;
    const int8_t *status; /* of each case when the run began */
    size_t per_operator;
} block_layout;

typedef struct {
    size_t op;
    size_t count; /* of pending members, which may be 0 */
    size_t members[BLOCK_MOST_MEMBERS];
} block_members;

/* Borrows `job` and `status`. */
block_layout blocks_lay_out(const job_spec *job, const int8_t *status, int groups);

void blocks_find_pending(const block_layout *layout, size_t block, block_members *pending);

/* A guess at the cost of these members, in the units of plan_operator_cost. */
double blocks_work(const block_layout *layout, const block_members *pending);

/* Bytes that each right-hand side holds while its block is solved and written. */
size_t blocks_bytes_per_solve(const job_spec *job, const rcip_size *size);

/* How many right-hand sides to solve at once within `memory` bytes: 1 to BLOCK_MOST_MEMBERS. */
size_t blocks_width(const job_spec *job, const rcip_size *size, size_t memory);

#endif
