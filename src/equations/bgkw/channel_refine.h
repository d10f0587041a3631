/* Finding the coarse panels that a user's data needs, from samples alone. */
#ifndef RCIP_EQUATIONS_BGKW_CHANNEL_REFINE_H
#define RCIP_EQUATIONS_BGKW_CHANNEL_REFINE_H

#include "equations/bgkw/channel_data.h"

/* How a panel resolves the values in one wall's column. */
typedef struct {
    double size; /* the largest value */
    double tail; /* the last two Legendre coefficients */
    double next; /* a forecast of the two after them; about `tail` for noise */
} channel_resolution;

channel_resolution channel_resolution_of(const double complex *column);

typedef struct {
    double aim;             /* relative error */
    double mild_width;      /* of the innermost panel, if the data is mild at the walls */
    double singular_width;  /* and if it is not */
    bool are_panels_pinned; /* then only `is_singular` is found */
} refinement_goal;

typedef struct {
    size_t panels;
    double *ends; /* panels + 1 of them, from 0 to ½; the caller frees them */
    bool is_singular;
} refined_mesh;

/* The first two panels are equal, and halving the first towards the wall resolves the data there.
 * RCIP_UNSOLVABLE, with the place, for data that is not finite or cannot be resolved. */
rcip_code channel_refine(const channel_data *data, const refinement_goal *goal, refined_mesh *mesh,
                         rcip_error *error);

#endif
