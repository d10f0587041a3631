/* A boundary problem with its options turned into numbers. */
#ifndef RCIP_SOLVER_SETTING_H
#define RCIP_SOLVER_SETTING_H

#include "equations/boundary_equation.h"
#include "geometry/panel.h"

typedef struct {
    const problem_spec *problem;
    const rcip_boundary *boundary;
    boundary_equation equation;
    double resolution; /* the relative error allowed in interpolation on a panel */
    double precision;  /* and in the recursions, iterations and sums */
} solver_setting;

/* Unknowns per panel. */
static inline size_t setting_panel_size(const solver_setting *setting) {
    return setting->equation.k.columns * PANEL_NODES;
}

#endif
