/* Which blocks each group of ranks computes next. Lives on rank 0 and needs no MPI.
 *
 * Expensive operators go first. A group that starts an operator keeps all its blocks, until groups
 * with nothing else to do take over half of them. A task holds as many blocks as the group's
 * measured pace gets through in a tenth of a second, and fewer towards the end. */
#ifndef RCIP_BATCH_QUEUE_H
#define RCIP_BATCH_QUEUE_H

#include "batch/blocks.h"

typedef struct {
    size_t first, end;
} block_range;

typedef struct {
    block_range blocks; /* empty once no work is left */
    bool is_short;      /* so the next task may be fetched while this one runs */
} queue_task;

typedef struct task_queue task_queue;

/* Borrows `layout`. NULL if memory runs out. */
task_queue *queue_create(const block_layout *layout, int groups);
/* Takes NULL. */
void queue_destroy(task_queue *queue);

/* The blocks_work of all that has not been handed out. */
double queue_work_left(const task_queue *queue);

/* `pace` is the group's seconds per unit of work in its last task, or 0 at first. */
queue_task queue_next(task_queue *queue, int group, double pace);

#endif
