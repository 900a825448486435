/* The schemes in plain scalar C, written as in docs/method.md. The tuned kernels share no
 * arithmetic with this, and are tested against it. Boundaries and initial states use it too. */
#ifndef CURVLB_KERNELS_SCHEMES_REFERENCE_H
#define CURVLB_KERNELS_SCHEMES_REFERENCE_H

#include "kernels/schemes/site.h"

/* The equilibrium state at density 1 + `excess` and contravariant velocity `U`. */
void corrected_equilibrium(const Site *site, bool damped, double excess, const double U[AXES],
                           double *state);

/* The incompressible form that multigrid uses, whose state is the one after streaming. */
void corrected_stream_steady(const Site *site, const Arrivals *in, double tau, const double a[AXES],
                             double *streamed);
void corrected_collide_steady(const Site *site, const double *streamed, double tau, double *state);
void corrected_equilibrium_steady(const Site *site, double excess, const double U[AXES],
                                  double *state);

RowUpdate *reference_update_for(Model model);

#endif
