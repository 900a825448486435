/* How far a level's flow is from meeting its own equations: what one more step would add to it. */
#ifndef CURVLB_KERNELS_MULTIGRID_RESIDUAL_H
#define CURVLB_KERNELS_MULTIGRID_RESIDUAL_H

#include "kernels/multigrid/smoother.h"

/* In lattice units. */
typedef struct {
    double change;    /* of the velocity, and of the pressure over the speed of sound: the r.m.s. */
    double mass_gain; /* of all cells together, which is the inflow less the outflow */
} Residual;

/* A step carries the flow on at a `pace`: the lattice speed plus diffusion's tau - 1/2. Where both
 * are small, the same error leaves a smaller residual, which is therefore scaled up. */
static inline double residual_weight(double pace)
{
    const double usual_pace = 0.15;
    return pace < usual_pace ? usual_pace / pace : 1;
}

/* Collective. It also leaves each cell's in the level. `fastest` is the flow's lattice speed.
 * `row_sums` has room for each of the rank's rows. Sums go by rows, in order, so threads do not
 * change a bit. */
Residual residual_measure(const Smoother *smoother, double fastest, Residual *row_sums);

#endif
