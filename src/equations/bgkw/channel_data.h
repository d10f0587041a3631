/* Right-hand sides and weights in the channel.
 *
 * A point is a wall and the distance d from it, so that it keeps its digits near either wall.
 * Samples have a row per distance and a complex column per wall. */
#ifndef RCIP_EQUATIONS_BGKW_CHANNEL_DATA_H
#define RCIP_EQUATIONS_BGKW_CHANNEL_DATA_H

#include "base/numbers.h"
#include "rcip/rcip.h"

typedef enum {
    WALL_UPPER, /* x = ½ − d */
    WALL_LOWER, /* x = −½ + d */
    WALLS
} channel_wall;

/* The sign of x on a wall's side. */
static inline double wall_sign(size_t wall) {
    return wall == WALL_UPPER ? 1 : -1;
}

static inline double wall_position(size_t wall, double distance) {
    return wall_sign(wall) * (0.5 - distance);
}

/* In the order of channel_flow_names. */
typedef enum {
    DATA_COUETTE,
    DATA_POISEUILLE,
    DATA_THERMAL_CREEP,
    DATA_OF_USER
} channel_data_kind;

extern const char *const channel_flow_names[]; /* NULL-terminated */

typedef struct {
    channel_data_kind kind;
    double knudsen;
    const rcip_data *source; /* borrowed */
    double rounding;         /* mean error of the samples, where that has been measured */
} channel_data;

/* Refuses an unknown name and a formula of anything but x. */
rcip_code channel_data_make(const rcip_data *source, double knudsen, channel_data *data,
                            rcip_error *error);

/* Each returns false when memory runs out. */
bool channel_data_sample(const channel_data *data, size_t count, const double *distances,
                         double complex (*values)[WALLS]);
/* Sets `rounding`. A formula that cancels can be off by a constant, which no sample betrays. */
bool channel_data_measure_rounding(channel_data *data);
/* The limits at the walls; not finite where there is none. */
bool channel_data_at_walls(const channel_data *data, double complex values[WALLS]);

/* RCIP_UNSOLVABLE, with the place, if a sample is not finite. */
rcip_code channel_data_sample_finite(const channel_data *data, size_t count,
                                     const double *distances, double complex (*values)[WALLS],
                                     rcip_error *error);

#endif
