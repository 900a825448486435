/* The members of a MethodType that multigrid and implicit steps have in either dimension. */
#ifndef CURVLB_SOLVER_METHODS_MULTIGRID_H
#define CURVLB_SOLVER_METHODS_MULTIGRID_H

#include "kernels/multigrid/multigrid.h"
#include "solver/methods/method.h"

const char *smoother_obstacle(const clb_solver *solver);
const char *multigrid_obstacle(const clb_solver *solver);
clb_status multigrid_choose_units(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                                  clb_error *error);
clb_status multigrid_unsteadiness(clb_solver *solver, double *distance, clb_error *error);
void multigrid_restart_at(clb_solver *solver, int64_t steps);

/* The end of a method's `cycle`: it judges the cycle, and tells the solver. */
CycleOutcome multigrid_conclude(clb_solver *solver, const char **failure);

#endif
