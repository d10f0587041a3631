#include "batch/groups.h"

#include <stdint.h>

#include "base/error.h"
#include "batch/scalapack.h"

rcip_code group_create(int team_size, rank_group *group, size_t *memory, rcip_error *error) {
    *group = (rank_group){.is_leader = true};
    MPI_Comm_rank(MPI_COMM_WORLD, &group->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &group->ranks);
    group->index = group->rank;
    group->count = group->ranks;
    if (team_size == 0) {
        return RCIP_SUCCESS;
    }
    int thread_support = 0;
    MPI_Query_thread(&thread_support);
    if (thread_support != MPI_THREAD_MULTIPLE) {
        return error_set(error, RCIP_INVALID_INPUT,
                         "method: scalapack needs an MPI library with MPI_THREAD_MULTIPLE");
    }
    group->count = team_size < group->ranks ? group->ranks / team_size : 1;
    group->index = (int)((int64_t)group->rank * group->count / group->ranks);

    MPI_Comm members = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, group->index, group->rank, &members);
    uint64_t least = *memory;
    MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_UINT64_T, MPI_MIN, members);
    *memory = least;
    const rcip_code code = scalapack_team_create(members, &group->team, error);
    MPI_Comm_free(&members);
    group->has_team = code == RCIP_SUCCESS;
    group->is_leader = group->team.rank == 0;
    return code;
}

void group_destroy(rank_group *group) {
    if (group->has_team) {
        scalapack_team_destroy(&group->team);
    }
}
