#include "batch/dispatch.h"

#define TAG_REQUEST 1
#define TAG_ANSWER 2

/* So that a flood of requests cannot keep rank 0 from its other duties. */
#define MOST_ANSWERS_AT_ONCE 256

static void listen_for_request(dispatcher *dispatch) {
    MPI_Irecv(&dispatch->request, sizeof dispatch->request, MPI_BYTE, MPI_ANY_SOURCE, TAG_REQUEST,
              MPI_COMM_WORLD, &dispatch->request_receive);
}

void dispatch_start(dispatcher *dispatch, task_queue *queue, const rank_group *group) {
    *dispatch = (dispatcher){.queue = queue,
                             .group = group->index,
                             .answer_receive = MPI_REQUEST_NULL,
                             .request_receive = MPI_REQUEST_NULL};
    if (queue && group->count > 1) {
        listen_for_request(dispatch);
    }
}

void dispatch_end(dispatcher *dispatch) {
    if (dispatch_is_server(dispatch)) {
        MPI_Cancel(&dispatch->request_receive);
        MPI_Wait(&dispatch->request_receive, MPI_STATUS_IGNORE);
    }
}

void dispatch_ask(dispatcher *dispatch, double pace) {
    dispatch->is_waiting = true;
    if (dispatch->queue) {
        dispatch->answer = queue_next(dispatch->queue, dispatch->group, pace);
        return;
    }
    const task_request request = {dispatch->group, pace};
    MPI_Irecv(&dispatch->answer, sizeof dispatch->answer, MPI_BYTE, 0, TAG_ANSWER, MPI_COMM_WORLD,
              &dispatch->answer_receive);
    MPI_Send(&request, sizeof request, MPI_BYTE, 0, TAG_REQUEST, MPI_COMM_WORLD);
}

bool dispatch_receive(dispatcher *dispatch, queue_task *task) {
    int has_come = 0;
    if (dispatch->is_waiting) {
        MPI_Test(&dispatch->answer_receive, &has_come, MPI_STATUS_IGNORE);
    }
    if (has_come) {
        dispatch->is_waiting = false;
        *task = dispatch->answer;
    }
    return has_come;
}

bool dispatch_is_server(const dispatcher *dispatch) {
    return dispatch->request_receive != MPI_REQUEST_NULL;
}

bool dispatch_serve(dispatcher *dispatch) {
    int answers = 0;
    for (; dispatch_is_server(dispatch) && answers < MOST_ANSWERS_AT_ONCE; answers++) {
        int has_come = 0;
        MPI_Status sender;
        MPI_Test(&dispatch->request_receive, &has_come, &sender);
        if (!has_come) {
            break;
        }
        const queue_task task =
            queue_next(dispatch->queue, dispatch->request.group, dispatch->request.pace);
        listen_for_request(dispatch);
        MPI_Send(&task, sizeof task, MPI_BYTE, sender.MPI_SOURCE, TAG_ANSWER, MPI_COMM_WORLD);
    }
    return answers > 0;
}
