/* What the 3D lattice methods share: each keeps its finest mesh's flow in solver->engine3. */
#ifndef CURVLB_SOLVER_METHODS_ENGINE_ACCESS_H
#define CURVLB_SOLVER_METHODS_ENGINE_ACCESS_H

#include "kernels/d3q19/engine.h"
#include "solver/methods/access.h"

/* The moments, and then the lead. Checkpoints store this order, so it is fixed. */
enum { ENGINE3_STATE_VALUES = MOMENTS + 3 };

extern const FlowAccess engine3_access;
/* A cell has the info's state_values, of which these take the first. */
void engine3_read_row_state(const clb_solver *solver, int block, int i, double *states);
void engine3_write_row_state(clb_solver *solver, int block, int i, const double *states);
void engine3_write_rest(clb_solver *solver);

/* For a MethodType's initialiser. */
#define ENGINE3_OPERATIONS                                                                         \
    .access = &engine3_access, .read_row_state = engine3_read_row_state,                           \
    .write_row_state = engine3_write_row_state, .write_rest = engine3_write_rest

/* The setup's choices. */
Tuning3 engine3_tuning_for(const clb_solver *solver);
/* Puts the engine's kernel in the info. */
void engine3_describe(clb_solver *solver);

#endif
