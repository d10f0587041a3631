/* The kernel that the solver discretises, and its matrices on the levels at a wall.
 *
 * The equation u − K u = f has a condition number of order 1/k². But I − K = −d²/dx² K₁, where K₁
 * has the kernel k J₁/√π. Adding 2/k² times the equation integrated twice gives
 *
 *     u + ∫ κ(|x − y|/k) u(y) dy/k = f + (2/k²) G f + a line,      κ = (2J₁ − J₋₁)/√π,
 *
 * where G inverts −d²/dx² with zero at the walls, and the line takes the values of (2/k²) K₁ u
 * there. This has the same solution, and a condition number of order one for every k. */
#ifndef RCIP_EQUATIONS_BGKW_CHANNEL_KERNEL_H
#define RCIP_EQUATIONS_BGKW_CHANNEL_KERNEL_H

#include "linalg/matrix.h"
#include "special/abramowitz.h"

/* κ. */
abramowitz_sum channel_kernel(void);
/* factor J_order/√π. */
abramowitz_sum channel_single_kernel(int order, double factor);

/* The `assemble` of a local_operator. `context` points to the width of the coarse panel at the
 * wall, in mean free paths. */
void channel_kernel_level(const void *context, int level, bool whole, matrix k);

#endif
