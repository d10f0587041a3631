/* Groups of ranks that take a task together: single ranks, or teams for ScaLAPACK. */
#ifndef RCIP_BATCH_GROUPS_H
#define RCIP_BATCH_GROUPS_H

#include "linalg/team.h"

typedef struct {
    int rank, ranks; /* in MPI_COMM_WORLD */
    int index, count;
    bool is_leader; /* asks for the group's tasks and writes its results */
    bool has_team;
    solver_team team;
} rank_group;

/* Collective. With `team_size` 0 each rank is alone. Otherwise neighbouring ranks form as many
 * teams of at least that size as they can, or one team of all, and each rank's `memory` becomes
 * the least in its team. Destroy the group either way. */
rcip_code group_create(int team_size, rank_group *group, size_t *memory, rcip_error *error);

/* Collective. */
void group_destroy(rank_group *group);

#endif
