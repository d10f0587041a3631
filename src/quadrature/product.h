/* Product integration on [−1, 1]: weights at the 16 nodes that are exact for polynomials times a
 * singular factor. Use them within the Bernstein ellipse of radius NEAR_RADIUS, and Gauss's
 * weights outside it. */
#ifndef RCIP_QUADRATURE_PRODUCT_H
#define RCIP_QUADRATURE_PRODUCT_H

#include "linalg/legendre.h"

#define NEAR_RADIUS 3.2

/* A singularity at `root`. Its distances from the ends are given apart, since root ∓ 1 cancels. */
typedef struct {
    double complex root;
    double log_to_end, log_to_start; /* log|1 − root| and log|1 + root| */
    double angle;                    /* that the panel subtends: Im ∫ dt/(t − root) */
} panel_singularity;

/* Weights for ∫ p(t) log|t − root| dt and ∫ p(t)/(t − root) dt; either may be NULL. */
void product_weights(const panel_singularity *singularity, double *log_weights,
                     double complex *cauchy_weights);

/* The log weights for a real root, which may be an end of the panel. */
void product_log_weights(double root, double weights[PANEL_NODES]);

#endif
