/* The linearised BGKW equation for flow in the channel −½ ≤ x ≤ ½ (docs/channel-flows.md). */
#ifndef RCIP_EQUATIONS_BGKW_BGKW_H
#define RCIP_EQUATIONS_BGKW_BGKW_H

#include "equations/equation.h"

extern const equation_type bgkw_equation;

#endif
