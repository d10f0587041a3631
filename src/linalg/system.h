/* The linear system (I + A) x = b, solved by LU, by GMRES or by a team. */
#ifndef RCIP_LINALG_SYSTEM_H
#define RCIP_LINALG_SYSTEM_H

#include "linalg/gmres.h"
#include "linalg/team.h"

typedef struct linear_system linear_system;

/* Assembles A, with threads where it is large. A team, which is borrowed and may be NULL, always
 * factors. RCIP_UNSOLVABLE if a pivot is zero. */
rcip_code system_create(const tiled_matrix *a, bool use_gmres, const solver_team *team,
                        linear_system **system, rcip_error *error);
/* LU of I + a, for an A that is already assembled. Takes the matrix over, even on failure. */
rcip_code system_create_factored(matrix a, linear_system **system, rcip_error *error);
/* GMRES on a map whose context is borrowed. */
rcip_code system_create_matrix_free(linear_map a, linear_system **system, rcip_error *error);
void system_destroy(linear_system *system);

/* GMRES leaves an error of about `tolerance` times the largest entry in every entry. Where that is
 * too much for the small ones, this solves once more for the true residual, and adds to `x`. It
 * overwrites `b`, and does nothing for a factored system. */
rcip_code system_improve(const linear_system *system, matrix b, matrix x, double tolerance,
                         solve_record *records, rcip_error *error);

/* Replaces the complex columns of `b`, with a record for each. Safe from several threads. */
rcip_code system_solve(const linear_system *system, matrix b, double tolerance,
                       solve_record *records, rcip_error *error);

#endif
