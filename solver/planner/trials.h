/* Builds a solver's march, and times other plans if the run is long enough to pay for that. */
#ifndef CURVLB_SOLVER_PLANNER_TRIALS_H
#define CURVLB_SOLVER_PLANNER_TRIALS_H

#include "solver/solver.h"

/* Collective. The march starts at rest. */
clb_status trials_build_march(clb_solver *solver, clb_error *error);

#endif
