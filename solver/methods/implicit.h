/* Implicit time steps, in any dimension: each is a steady problem for the solver's multigrid. */
#ifndef CURVLB_SOLVER_METHODS_IMPLICIT_H
#define CURVLB_SOLVER_METHODS_IMPLICIT_H

#include "kernels/multigrid/multigrid.h"
#include "solver/methods/method.h"
#include "solver/methods/time_steps.h"

/* What depends on the dimension. All are collective. past.h describes three of them. */
typedef struct StepOperations {
    const Cycling *cyclings; /* each is gentler than the one before, and has the same levels */
    int cycling_count;
    /* Gives the boundaries and the acceleration their values at a time, which may go back. */
    clb_status (*impose)(clb_solver *solver, double time, clb_error *error);
    void (*begin_step)(Multigrid *multigrid, FlowWeights derivative, FlowWeights guess);
    void (*undo_step)(Multigrid *multigrid);
    void (*measure)(Multigrid *multigrid, const FlowWeights weights[2], double sizes[2]);
    /* After a step of this length has been accepted. It may be NULL. */
    clb_status (*end_step)(clb_solver *solver, double length, clb_error *error);
} StepOperations;

/* Call it last in `start`. */
clb_status implicit_start_clock(clb_solver *solver, clb_error *error);

/* Members of a MethodType. */
extern const Clock uneven_steps;
clb_status implicit_step(clb_solver *solver, int64_t steps, clb_error *error);
clb_status implicit_unsteadiness(clb_solver *solver, double *distance, clb_error *error);
void implicit_restart_at(clb_solver *solver, int64_t steps);

/* The longest step that is sure to show the flow's own oscillations. */
double implicit_longest_step(const clb_setup *setup);

/* implicit_plane.c: in 2D, once the solver has its multigrid. */
extern const StepOperations plane_steps;
clb_status implicit_plane_start(clb_solver *solver, clb_error *error);
void implicit_plane_read_state(const clb_solver *solver, int block, int i, int j, double *state);
void implicit_plane_write_state(clb_solver *solver, int block, int i, int j, const double *state);

#endif
