/* What code in this tree may ask of a solver beyond the public header. */
#ifndef CURVLB_SOLVER_INSPECT_H
#define CURVLB_SOLVER_INSPECT_H

#include "kernels/march/variants.h"
#include "mesh/metric.h"
#include "solver/setup.h"

/* Of the first block: centres and basis vectors, the latter in units of dx. */
const Metric *solver_metric(const clb_solver *solver);
/* Of a solver that marches. */
KernelCost solver_cost(const clb_solver *solver);
bool solver_stores_coefficients(const clb_solver *solver);

/* The largest difference between two solvers' states, in lattice units per unit of cell area.
 * NaN if either holds one, or if they differ in size or model. */
double solver_state_difference(clb_solver *a, clb_solver *b);

/* Adds noise of up to `size` to every value of the state. */
void solver_roughen(clb_solver *solver, double size);

/* The steps a pass that a march starts from, on one block of `cells` each way. */
int solver_depth_for(const clb_setup *setup, Model model, Geometry geometry, int cells);

/* Refuses a size whose mesh and solver cannot fit in memory, before either is allocated. */
clb_status solver_check_size(clb_team *team, const clb_setup *setup, int cells_i, int cells_j,
                             clb_error *error);

#endif
