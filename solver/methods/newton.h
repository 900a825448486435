/* Newton's method on the flux form of kernels/flux/, as the solver runs it. */
#ifndef CURVLB_SOLVER_METHODS_NEWTON_H
#define CURVLB_SOLVER_METHODS_NEWTON_H

#include "kernels/flux/sequence.h"
#include "solver/solver.h"

/* Each follows when the one before has failed. A flow that is uniform skips the first. */
typedef enum { FROM_PRESENT_FLOW, FROM_GUESS, CAUTIOUSLY, NEWTON_ATTEMPTS } NewtonAttempt;

typedef struct {
    Newton newton;
    NewtonAttempt attempt;
    bool has_transition; /* a free one has been found */
    bool has_begun;      /* this attempt */
} NewtonRun;

static inline NewtonRun *run_of(const clb_solver *solver) { return solver->state; }
static inline Newton *newton_of(const clb_solver *solver) { return &run_of(solver)->newton; }
/* The flux form's unit, in the lattice's. */
static inline double flux_speed(const clb_solver *solver) { return solver->info.mach / sqrt(3); }

/* newton_problem.c: checks the setup, and fills in the units, the problem and the faces' values. */
clb_status newton_pose(clb_solver *solver, FluxProblem *problem, clb_error *error);
FaceValue *newton_face_values(const clb_solver *solver); /* NULL without memory */
const char *newton_obstacle(const clb_solver *solver);
/* Refuses a turbulent setup that Newton's method cannot have, or a transition without one. */
clb_status newton_check_turbulence(clb_solver *solver, clb_error *error);

/* newton_transition.c. A free transition is found from the fully turbulent flow, and then fixed. */
clb_status newton_check_body(clb_solver *solver, clb_error *error);
void newton_set_transition(clb_solver *solver, const double transition[SURFACES]);
void newton_forget_transition(clb_solver *solver);
/* After each step. False without memory. */
bool newton_seek_transition(clb_solver *solver);

/* newton_access.c */
extern const FlowAccess newton_access;
extern const EddyAccess newton_eddies;

/* newton_handover.c: whether it should take a laminar flow that multigrid has refused. */
bool newton_suits_long_cells(const clb_solver *solver);
/* Goes on by Newton's method after multigrid's `failure`. False if it cannot. */
bool newton_takes_over(clb_solver *solver, const char *failure);

#endif
