/* Requests for tasks, and rank 0's answers, as messages that are polled. Two-sided messages move
 * on every transport while the ranks compute, which one-sided operations over TCP do not. */
#ifndef RCIP_BATCH_DISPATCH_H
#define RCIP_BATCH_DISPATCH_H

#include <mpi.h>

#include "batch/groups.h"
#include "batch/queue.h"

typedef struct {
    int group;
    double pace;
} task_request;

/* Must not be moved between start and end. */
typedef struct {
    task_queue *queue; /* borrowed; on rank 0 only */
    int group;
    bool is_waiting; /* for a task */
    queue_task answer;
    task_request request;
    MPI_Request answer_receive, request_receive;
} dispatcher;

void dispatch_start(dispatcher *dispatch, task_queue *queue, const rank_group *group);
/* Once no rank is waiting. */
void dispatch_end(dispatcher *dispatch);

/* Asks for the group's next task; `pace` is that of queue_next. One request at a time. */
void dispatch_ask(dispatcher *dispatch, double pace);
/* Returns whether the task that was asked for has come. */
bool dispatch_receive(dispatcher *dispatch, queue_task *task);

/* Whether this rank answers the requests of others. */
bool dispatch_is_server(const dispatcher *dispatch);
/* Answers the requests that have arrived, and returns whether there were any. */
bool dispatch_serve(dispatcher *dispatch);

#endif
