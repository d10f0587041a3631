/* A solver_team over an MPI communicator, with dense solves by ScaLAPACK. */
#ifndef RCIP_BATCH_SCALAPACK_H
#define RCIP_BATCH_SCALAPACK_H

#include <mpi.h>

#include "linalg/team.h"

/* Collective over `communicator` alone, which is duplicated: disjoint groups may each have a team.
 * Every member gets the same code. Use the team from one thread at a time. */
rcip_code scalapack_team_create(MPI_Comm communicator, solver_team *team, rcip_error *error);

/* Collective. Release the team's factors first. A zeroed team is left alone. */
void scalapack_team_destroy(solver_team *team);

#endif
