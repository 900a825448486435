/* curvlb: a lattice Boltzmann solver for body-fitted 2D meshes.
 *
 * Make a mesh, describe the flow in a setup, make a solver from both, and step it. Quantities are
 * in the caller's units, at density 1. Arrays run along j first: cell (i, j) is at i * cells_j + j.
 * A call that can fail returns a status and explains it in `error`, which may be NULL. */
#ifndef CURVLB_H
#define CURVLB_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define CLB_VERSION "0.1.0"

typedef enum {
    CLB_OK,
    CLB_BAD_INPUT,
    CLB_OUT_OF_RANGE, /* outside the range measured as stable; see clb_setup_unchecked */
    CLB_NO_MEMORY,
    CLB_DIVERGED,
    CLB_IO_FAILED
} clb_status;

typedef struct {
    char message[1024];
} clb_error;

typedef enum { CLB_IMIN, CLB_IMAX, CLB_JMIN, CLB_JMAX } clb_side;
typedef enum { CLB_UNIFORM, CLB_PARABOLIC } clb_profile;

typedef struct clb_mesh clb_mesh;
typedef struct clb_setup clb_setup;
typedef struct clb_solver clb_solver;

const char *clb_version(void);

/* Copies the vertices. Vertex (i, j) is at i * vertices_j + j. An O-grid repeats its seam. */
clb_status clb_mesh_create(int vertices_i, int vertices_j, const double *x, const double *y,
                           clb_mesh **mesh, clb_error *error);
void clb_mesh_destroy(clb_mesh *mesh);

/* Setters only record their values: clb_solver_create checks them together. */
clb_status clb_setup_create(clb_setup **setup, clb_error *error);
void clb_setup_destroy(clb_setup *setup);
void clb_setup_flow(clb_setup *setup, double speed, double length, double viscosity);
void clb_setup_mach(clb_setup *setup, double mach); /* upper limit, 0.1 unless set */
void clb_setup_acceleration(clb_setup *setup, double x, double y);
void clb_setup_threads(clb_setup *setup, int threads);             /* 0 chooses */
void clb_setup_blocking(clb_setup *setup, int tile, int depth);    /* 0 chooses */
void clb_setup_expected_time(clb_setup *setup, double time);       /* budget for kernel trials */
void clb_setup_unchecked(clb_setup *setup, int run_outside_range); /* skips CLB_OUT_OF_RANGE */
/* `key` is scheme, lattice, precision, variant, isa, geometry or damping, as on the command line.
 */
clb_status clb_setup_choose(clb_setup *setup, const char *key, const char *value, clb_error *error);

/* Every side needs one of these, except an O-grid's seam. */
void clb_setup_wall(clb_setup *setup, clb_side side, double speed); /* toward the growing index */
void clb_setup_slip(clb_setup *setup, clb_side side);
void clb_setup_inlet(clb_setup *setup, clb_side side, double mean_speed, clb_profile profile);
void clb_setup_inlet_velocity(clb_setup *setup, clb_side side, double u, double v);
void clb_setup_outlet(clb_setup *setup, clb_side side, double pressure);
void clb_setup_farfield(clb_setup *setup, clb_side side, double u, double v);
void clb_setup_periodic(clb_setup *setup, clb_side side); /* and its opposite */

/* The mesh must outlive the solver; the setup need not. The fluid starts at rest. */
clb_status clb_solver_create(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                             clb_error *error);
void clb_solver_destroy(clb_solver *solver);

typedef struct {
    double x, y, u, v, p; /* p is gauge pressure */
} clb_cell;

/* Restarts at time 0. `flow` gets each cell's x and y and fills in u, v and p, on one thread. */
typedef void clb_initial_flow(void *context, int i, int j, clb_cell *cell);
clb_status clb_initialise(clb_solver *solver, clb_initial_flow *flow, void *context,
                          clb_error *error);

clb_status clb_step(clb_solver *solver, int64_t steps, clb_error *error);
/* CLB_DIVERGED unless every cell's density and speed are physical. Costs about ten steps. */
clb_status clb_check(clb_solver *solver, clb_error *error);
/* Estimates how far the velocity still is from its steady state, relative to its size, from the
 * changes between calls. Call it every clb_info.steady_interval steps. Infinite until it knows. */
clb_status clb_unsteadiness(clb_solver *solver, double *distance, clb_error *error);

typedef struct {
    int cells_i, cells_j, threads, tile, depth, state_values, damped;
    int64_t steps, steady_interval;
    double time, dx, dt, tau, viscosity, mach, lattice_speed;
    double trial_seconds, seconds_per_step; /* the second is 0 until a step has been timed */
    const char *scheme, *lattice, *precision, *variant, *isa, *geometry;
    const char *warning; /* why an unchecked run is outside the stable range, or "" */
} clb_info;
const clb_info *clb_solver_info(const clb_solver *solver); /* stays current; owned by the solver */

/* Fills rows * cells_j cells, from row `first`. */
clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells,
                         clb_error *error);
clb_status clb_get_mass(clb_solver *solver, double *mass, clb_error *error);

/* What the fluid exerts on a wall or slip side, per unit depth. Torque is counter-clockwise. */
typedef struct {
    double pressure_x, pressure_y, pressure_torque, friction_x, friction_y, friction_torque;
} clb_force;
typedef struct {
    double x, y, length, pressure, friction; /* friction is a stress, toward the growing index */
} clb_face;
clb_status clb_get_force(clb_solver *solver, clb_side side, double about_x, double about_y,
                         clb_force *force, clb_error *error);
clb_status clb_get_faces(clb_solver *solver, clb_side side, clb_face *faces, clb_error *error);

/* The whole state, as rows * cells_j * state_values numbers that do not depend on the variant.
 * Setting every row and the step count continues a run bit for bit. */
clb_status clb_get_state(clb_solver *solver, int first, int rows, double *state, clb_error *error);
clb_status clb_set_state(clb_solver *solver, int first, int rows, const double *state,
                         int64_t steps, clb_error *error);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
