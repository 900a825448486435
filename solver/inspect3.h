/* What benchmarks ask of a solver that marches on a 3D mesh. */
#ifndef CURVLB_SOLVER_INSPECT3_H
#define CURVLB_SOLVER_INSPECT3_H

#include "curvlb.h"
#include "kernels/d3q19/engine.h"

const Engine3 *solver_engine3(const clb_solver *solver);

/* As solver_state_difference, per unit of volume, for two solvers on equal meshes. */
double solver_state_difference3(clb_solver *a, clb_solver *b);
/* As solver_roughen. */
void solver_roughen3(clb_solver *solver, double size);

#endif
