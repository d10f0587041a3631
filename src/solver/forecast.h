/* The time and memory that each method takes, and the choice among them. */
#ifndef RCIP_SOLVER_FORECAST_H
#define RCIP_SOLVER_FORECAST_H

#include "solver/setting.h"

typedef struct {
    rcip_method method; /* never RCIP_METHOD_AUTO */
    rcip_size size;
} forecast;

/* The quickest method that is allowed and fits in memory; else RCIP_TOO_LARGE with the way out.
 * `shortest` is the length of the shortest panel. */
rcip_code forecast_choose(const solver_setting *setting, double panels, double shortest,
                          forecast *choice, rcip_error *error);

#endif
