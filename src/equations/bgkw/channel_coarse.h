/* The compressed coarse system (I + K° R) ṽ = f° − K° r, for even and for odd data. */
#ifndef RCIP_EQUATIONS_BGKW_CHANNEL_COARSE_H
#define RCIP_EQUATIONS_BGKW_CHANNEL_COARSE_H

#include "equations/bgkw/channel_mesh.h"
#include "equations/equation.h"
#include "linalg/system.h"

/* The nodes of Γ*, the two coarse panels next to a wall. */
#define STAR_NODES (2 * PANEL_NODES)

enum {
    PARITY_EVEN,
    PARITY_ODD,
    PARITIES
};

typedef struct {
    matrix from_star[PARITIES]; /* the columns of K° that belong to Γ* */
    linear_system *systems[PARITIES];
} channel_coarse;

/* The caller clears `coarse`, after a failure too. */
rcip_code channel_coarse_build(const problem_spec *problem, const channel_mesh *mesh, matrix r,
                               channel_coarse *coarse, rcip_error *error);
void channel_coarse_clear(channel_coarse *coarse);

/* Replaces f° by ṽ. Both matrices have a complex column per wall, and `r` is overwritten. */
rcip_code channel_coarse_solve(const channel_coarse *coarse, matrix r, matrix values,
                               solve_record *record, rcip_error *error);

#endif
