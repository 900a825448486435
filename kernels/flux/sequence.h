/* Where Newton's method starts: a guess, solved on coarser grids first. */
#ifndef CURVLB_KERNELS_FLUX_SEQUENCE_H
#define CURVLB_KERNELS_FLUX_SEQUENCE_H

#include "kernels/flux/newton.h"
#include "mesh/coarsen.h"

/* The CFL numbers to begin with, from a guess and from a flow that is nearly right. */
static const double cold_cfl = 5, warm_cfl = 100;

/* Replaces the flow, and restarts. Returns how many grids it used, or 0 without memory. */
int newton_start_cold(Newton *newton);
void flux_guess_flow(const FluxGrid *grid, double *field);
/* Replaces only chi, by that of a thin turbulent layer on each wall. */
void flux_guess_chi(const FluxGrid *grid, double *field);

/* Bilinear in the indices, from a field whose ghosts are filled. `coarsening` made the domain of
 * one grid from that of the other. */
void flux_interpolate(const Coarsening *coarsening, const FluxGrid *from, const double *source,
                      const FluxGrid *to, double *target);

#endif
