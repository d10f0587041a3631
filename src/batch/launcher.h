/* Starting MPI, with or without mpirun or srun. */
#ifndef RCIP_BATCH_LAUNCHER_H
#define RCIP_BATCH_LAUNCHER_H

#include <stdbool.h>
#include <stddef.h>

/* The rank that the launcher has announced, known without starting MPI; -1 without a launcher. */
int launcher_rank(void);

/* Whether standard error ends on a terminal, through mpirun's pipe if need be. */
bool launcher_has_terminal(void);

/* Starts MPI for use from the main thread, and from a second one where the library allows. */
void launcher_start(void);

/* Collective. Returns the `code` of the first rank where it is not 0, and copies that rank's
 * `message` to all; or returns 0. */
int launcher_agree(int code, char *message, size_t size);

#endif
