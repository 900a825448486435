/* What the solver needs of a method. Nothing outside this folder asks which one runs. */
#ifndef CURVLB_SOLVER_METHODS_METHOD_H
#define CURVLB_SOLVER_METHODS_METHOD_H

#include "kernels/row.h"
#include "kernels/schemes/state.h"
#include "mesh/coarsen.h"
#include "mesh/quality.h"
#include "solver/methods/access.h"
#include "solver/methods/table.h"

/* The range of the metric over the real cells. Lengths are in the mesh's units. */
typedef struct {
    double thinnest, widest; /* the extreme singular values of the basis */
    double largest_area;
} MetricRange;

/* Relates a count of steps to the flow's time. */
typedef struct {
    double (*time_at)(const clb_solver *solver, int64_t steps);
    double (*steps_at)(const clb_solver *solver, double time);
} Clock;
extern const Clock equal_steps; /* of dt each */

/* A row's flow, and the bases that its velocity refers to. */
typedef struct {
    const CellFlow *flows;
    const Basis *bases;
} Observed;

typedef struct MethodType {
    const char *in_prose;
    int preference; /* `auto` tries the highest first, and never one of 0 */
    bool is_compressible;
    bool has_local_steps;   /* each cell has its own, which widens the stable range */
    bool follows_functions; /* its boundaries take their values from driving_at */
    bool is_finite_volume;  /* it steps no lattice, and each cycle gains a digit or more */
    const Clock *clock;
    const struct MethodType *in_3d; /* its form for 3D meshes, or NULL */
    /* NULL for a 2D lattice method, which has choose_units, problem, bases, centres, observe,
     * write_equilibria and read_collided instead. Any other needs none of those: its `start` calls
     * solver_pose_flow, sets the units, and calls solver_scale_flow. */
    const FlowAccess *access;
    const EddyAccess *eddies;              /* or NULL */
    const struct StepOperations *implicit; /* NULL unless it takes implicit time steps */

    /* What keeps it from this problem, or NULL. The operation itself may be NULL. */
    const char *(*obstacle)(const clb_solver *solver);
    /* Sets dx in the info, and calls units_derive. */
    clb_status (*choose_units)(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                               clb_error *error);
    /* Calls solver_pose_problem, makes solver->state with the fluid at rest, and describes its
     * kernel in the info. `stop` follows even if it fails. */
    clb_status (*start)(clb_solver *solver, clb_error *error);
    void (*stop)(clb_solver *solver);

    /* A method that follows the flow through time has `step`, and any other has `cycle`. All three
     * are collective. A cycle that cannot go on leaves what happened in `failure`. */
    clb_status (*step)(clb_solver *solver, int64_t steps, clb_error *error);
    clb_status (*cycle)(clb_solver *solver, const char **failure, clb_error *error);
    clb_status (*unsteadiness)(clb_solver *solver, double *distance, clb_error *error);
    /* After the state has been replaced. */
    void (*restart_at)(clb_solver *solver, int64_t steps);

    /* With the bases and steps that it uses. */
    const Problem *(*problem)(const clb_solver *solver);
    /* These take one of the rank's own rows. Blocks count from 0. Each array lasts until the next
     * such call. */
    const Basis *(*bases)(clb_solver *solver, int block, int i);
    const Point *(*centres)(clb_solver *solver, int block, int i);
    Observed (*observe)(clb_solver *solver, int block, int i);
    void (*write_equilibria)(clb_solver *solver, int block, int i, const Start *starts);
    void (*write_rest)(clb_solver *solver);
    /* Here j counts the cells of the row, as box_number does. */
    void (*read_state)(const clb_solver *solver, int block, int i, int j, double *state);
    void (*write_state)(clb_solver *solver, int block, int i, int j, const double *state);
    /* A method may have these in place of those two. */
    void (*read_row_state)(const clb_solver *solver, int block, int i, double *states);
    void (*write_row_state)(clb_solver *solver, int block, int i, const double *states);
    /* The values of kernels/schemes/state.h, from which forces and flow rates follow. */
    void (*read_collided)(const clb_solver *solver, int block, int i, int j, double *state);

    /* The rest may be NULL. Collective, before rows are observed. */
    void (*begin_observing)(clb_solver *solver);
    /* `next` has this method too, and the equilibrium of the flow of `old`. This adds the rest of
     * the state. It spoils the flow of `old` unless it fails. Collective. */
    clb_status (*carry_state)(clb_solver *old, clb_solver *next, clb_error *error);
    /* Gives a coarse copy, which has this method too, the whole state. */
    void (*carry_to_copy)(const clb_solver *solver, const Coarsening *coarsening, clb_solver *copy);
    /* Converts a cell's stored state to a dt that is `ratio` times as long. */
    void (*rescale_state)(double *state, double ratio);
} MethodType;

#define AS_METHOD_DECLARATION(CONSTANT, name) extern const MethodType name##_method;
FOR_EACH_METHOD(AS_METHOD_DECLARATION)
extern const MethodType march3_method, multigrid3_method, implicit3_method;

/* choice.c: chooses the solver's method, and starts it. */
clb_status method_start(clb_solver *solver, clb_error *error);
/* What keeps a method from the solver's problem, or NULL. */
const char *obstacle_to(const clb_solver *solver, Method method);

/* march.c, march_change.c and march_unsteadiness.c */
clb_status march_choose_units(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                              clb_error *error);
clb_status march_carry_state(clb_solver *old, clb_solver *next, clb_error *error);
clb_status march_unsteadiness(clb_solver *solver, double *distance, clb_error *error);

#endif
