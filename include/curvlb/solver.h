/* A solver: its flow, the means to advance it, and the forces on its boundaries. */
#ifndef CURVLB_API_SOLVER_H
#define CURVLB_API_SOLVER_H

#include "setup.h"

CLB_BEGIN_API

typedef struct clb_solver clb_solver;

/* The mesh must outlive the solver; the setup need not. The fluid starts at rest. */
clb_status clb_solver_create(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                             clb_error *error);
/* The same, and says what a refusal is about. */
clb_status clb_solver_create_with_cause(const clb_mesh *mesh, const clb_setup *setup,
                                        clb_solver **solver, clb_cause *cause, clb_error *error);
void clb_solver_destroy(clb_solver *solver);
const clb_mesh *clb_solver_mesh(const clb_solver *solver);
const clb_setup *clb_solver_setup(const clb_solver *solver); /* its own copy */

/* Goes on from the present flow under another setup, such as one with another viscosity or free
 * stream, from step 0. A march keeps its viscous stresses, so only what has changed disturbs it.
 * If the setup is refused, the solver stays as it was. */
clb_status clb_solver_change(clb_solver *solver, const clb_setup *setup, clb_error *error);

typedef struct {
    int cells_i, cells_j; /* of block 1 */
    int threads, tile, depth, state_values, damped;
    int64_t steps, steady_interval;
    double time, dx, dt, tau, viscosity, mach, lattice_speed;
    double trial_seconds, seconds_per_step; /* the second is 0 until a step has been timed */
    const char *scheme, *lattice, *precision, *variant, *isa, *geometry;
    const char *warning; /* why the run is outside the range known to be stable, or "" */
    clb_point gravity;   /* the part of the acceleration that only adds a hydrostatic pressure */
    double gravity_z;
    int dimensions, cells_k;
} clb_info;
const clb_info *clb_solver_info(const clb_solver *solver); /* stays current; owned by the solver */

typedef struct {
    const char *name; /* "march", "multigrid" or "implicit" */
    int multigrid;    /* whether it is the second */
    int ranks, levels, cycles;
    double work; /* all updates so far, in steps of the finest mesh */
    /* What one more step of the finest mesh would change, relative to the flow: the r.m.s. over the
     * cells. Infinite before the first cycle, and in a march. */
    double residual;
    const char *note; /* why it retried, or marches instead of multigrid; or "" */
    /* All that flows in less all that flows out, without its sign, over the reference speed times
     * the reference length. NaN before the first cycle, and in a march. */
    double mass_imbalance;
    int unbounded; /* whether the far field allows for the force on the bodies */
    /* Ask these, and not which method it is: whether `time` is the flow's own, whether it reports
     * cycles and a residual, and whether the density varies. */
    int has_time, has_residual, is_compressible;
    /* Whether it steps no lattice, so that the info's dx, dt, tau and mach are mere units. */
    int is_finite_volume;
    const char *turbulence; /* "none" or "spalart-allmaras" */
    /* The height of the first cells' centres above the walls, in wall units. Above 2, the friction
     * is not resolved. NaN but for Newton's method, after its first cycle. */
    double max_y_plus;
    double transition[2]; /* as flow.transition, whether it was fixed or has been found */
    /* Whether time is not steps * dt. Then dt is the last step's length, and cycles, residual and
     * mass_imbalance tell of the solves within the steps. */
    int has_uneven_steps;
    int64_t retries; /* of steps that did not converge */
} clb_method;
enum { CLB_MOST_Y_PLUS = 2 };
const clb_method *clb_solver_method(const clb_solver *solver); /* likewise */

/* A call that takes or gives a clb_cell, a clb_point, a clb_force or a clb_face would drop z. So on
 * a 3D mesh it is refused, with the name of the call to use, or gives 0 if it has no status. */
typedef struct {
    double x, y, u, v, p; /* p is gauge pressure */
} clb_cell;

/* Restarts at time 0. `flow` gets each cell's x and y and fills in u, v and p. It is called on one
 * thread, block after block, for the rank's own cells. */
typedef void clb_initial_flow(void *context, int i, int j, clb_cell *cell);
clb_status clb_initialise(clb_solver *solver, clb_initial_flow *flow, void *context,
                          clb_error *error);
/* The same from one velocity everywhere, with the pressure of the fluid at rest. */
clb_status clb_start_uniform(clb_solver *solver, clb_point velocity, clb_error *error);
/* The same from the u, v and p of every cell, block after block. */
clb_status clb_set_cells(clb_solver *solver, const clb_cell *cells, clb_error *error);
/* The same from a flow on any mesh: each cell takes the values of the nearest point. */
clb_status clb_start_from_points(clb_solver *solver, const clb_cell *points, int64_t count,
                                 clb_error *error);

/* The same three in 2D or 3D, where z is 0 in 2D. `flow` finds the fluid at rest, and changes the
 * velocity and the pressure. `samples` holds the numbers of the field "cell" for each point. */
typedef void clb_flow_function(void *context, const double at[3], double velocity[3],
                               double *pressure);
clb_status clb_start_from_function(clb_solver *solver, clb_flow_function *flow, void *context,
                                   clb_error *error);
clb_status clb_start_stream(clb_solver *solver, const double velocity[3], clb_error *error);
clb_status clb_start_from_samples(clb_solver *solver, const double *samples, int64_t count,
                                  clb_error *error);

/* Marches in time. It turns a multigrid solver to marching first. */
clb_status clb_step(clb_solver *solver, int64_t steps, clb_error *error);
/* Makes uneven steps end on this time, and not pass it. Of several, the earliest that lies ahead
 * counts, and the others are forgotten. A march ignores it. Every rank must give the same. */
void clb_land_on(clb_solver *solver, double time);
/* Makes a multigrid solver march on from its flow, from step 0, if the mesh allows that. */
clb_status clb_turn_to_marching(clb_solver *solver, clb_error *error);
/* One multigrid cycle. `distance` is as for clb_unsteadiness. A solve that stalls or diverges is
 * retried more gently. After that, method auto turns to marching, which clb_solver_method shows,
 * and method multigrid returns CLB_DIVERGED. */
clb_status clb_cycle(clb_solver *solver, double *distance, clb_error *error);
/* CLB_DIVERGED unless every cell's density and speed are physical. Costs about ten steps. */
clb_status clb_check(clb_solver *solver, clb_error *error);
/* Estimates how far the velocity still is from its steady state, relative to its size, from the
 * changes between calls. Call it every clb_info.steady_interval steps. Infinite until it knows. */
clb_status clb_unsteadiness(clb_solver *solver, double *distance, clb_error *error);

/* A field by its name, for `rows` rows of a block from row `first`. Each cell's numbers lie
 * together. The names include centre, velocity and pressure; docs/api.md lists them all. */
clb_status clb_get_field(clb_solver *solver, int block, const char *name, int first, int rows,
                         double *values, clb_error *error);
/* Restarts at time 0, as clb_set_cells does, from the present flow with these values in it. */
clb_status clb_set_field(clb_solver *solver, int block, const char *name, int first, int rows,
                         const double *values, clb_error *error);
int clb_field_components(const clb_solver *solver, const char *name); /* a cell's; 0 if unknown */

/* Each fills rows * cells_j cells, from row `first` of a block or of block 1; or every cell of the
 * mesh, block after block. */
clb_status clb_get_block_cells(clb_solver *solver, int block, int first, int rows, clb_cell *cells,
                               clb_error *error);
clb_status clb_get_cells(clb_solver *solver, int first, int rows, clb_cell *cells,
                         clb_error *error);
clb_status clb_get_all_cells(clb_solver *solver, clb_cell *cells, clb_error *error);
clb_status clb_get_mass(clb_solver *solver, double *mass, clb_error *error);
/* The density at a pressure, over that at rest. Always 1 under multigrid, which is incompressible.
 */
double clb_density_at(const clb_solver *solver, double pressure);
/* The part of the pressure at a point that clb_info.gravity causes. It compresses nothing, so take
 * it from a pressure before asking for the density. */
double clb_hydrostatic_pressure(const clb_solver *solver, clb_point at);
double clb_hydrostatic_pressure_at(const clb_solver *solver, const double at[3]);

/* What the fluid exerts on a wall or slip boundary, per unit depth. Torque is counter-clockwise. */
typedef struct {
    double pressure_x, pressure_y, pressure_torque, friction_x, friction_y, friction_torque;
} clb_force;
typedef struct {
    double x, y, length, pressure, friction; /* friction is a stress, toward the growing index */
} clb_face;

/* The ranges that a boundary covers, in the order of its faces. Returns their count, which is 0
 * for an unknown name or a side that has nothing left. The solver owns the array. */
int clb_boundary_ranges(const clb_solver *solver, const char *name, const clb_range **ranges);
/* The same in 2D or 3D, as a count and one patch at a time. A patch's faces run along k first. */
int clb_boundary_patch_count(const clb_solver *solver, const char *name);
clb_status clb_get_boundary_patch(const clb_solver *solver, const char *name, int index,
                                  clb_patch *patch, clb_error *error);
int clb_boundary_faces(const clb_solver *solver, const char *name); /* how many it has */
double clb_boundary_length(const clb_solver *solver, const char *name);
double clb_boundary_area(const clb_solver *solver, const char *name); /* its length in 2D */
clb_status clb_get_boundary_force(clb_solver *solver, const char *name, clb_point about,
                                  clb_force *force, clb_error *error);
/* The whole force, and its moment about a point, as x, y and z. A 2D mesh lies in the plane z = 0.
 */
clb_status clb_get_boundary_vectors(clb_solver *solver, const char *name, const double about[3],
                                    double force[3], double moment[3], clb_error *error);
clb_status clb_get_boundary_faces(clb_solver *solver, const char *name, clb_face *faces,
                                  clb_error *error);
/* A field by its name, with the numbers of each of a boundary's faces together:
 *   centre, normal, area  The unit normal points into the fluid.
 *   corners               2 vertices, or in 3D 4, which go round the normal counter-clockwise
 *   index                 the block, the clb_side, and the indices of the cell behind the face
 *   pressure, shear       of a wall or a slip side. Shear is the stress on it, a vector. */
clb_status clb_get_face_field(clb_solver *solver, const char *boundary, const char *name,
                              double *values, clb_error *error);
int clb_face_field_components(const clb_solver *solver, const char *name); /* 0 if unknown */
/* Short forms, for the four sides. */
clb_status clb_get_force(clb_solver *solver, clb_side side, double about_x, double about_y,
                         clb_force *force, clb_error *error);
clb_status clb_get_faces(clb_solver *solver, clb_side side, clb_face *faces, clb_error *error);

/* Of an inlet or an outlet. The rate is the mass that leaves in unit time, and in 2D unit depth,
 * over the density at rest, so an inlet's is negative. The pressure is the mean over the boundary's
 * area. */
typedef struct {
    double flow_rate, mean_pressure;
} clb_boundary_flow;
int clb_passes_flow(const clb_solver *solver,
                    const char *name); /* whether it is either, with faces */
clb_status clb_get_boundary_flow(clb_solver *solver, const char *name, clb_boundary_flow *flow,
                                 clb_error *error);

/* The whole state, as rows * cells_j * state_values numbers that do not depend on the variant.
 * Setting every row and the step count continues a marched run bit for bit. */
clb_status clb_get_block_state(clb_solver *solver, int block, int first, int rows, double *state,
                               clb_error *error);
clb_status clb_set_block_state(clb_solver *solver, int block, int first, int rows,
                               const double *state, int64_t steps, clb_error *error);
clb_status clb_get_state(clb_solver *solver, int first, int rows, double *state, clb_error *error);
clb_status clb_set_state(clb_solver *solver, int first, int rows, const double *state,
                         int64_t steps, clb_error *error);
/* What clb_unsteadiness remembers between calls, for a checkpoint to read or overwrite. */
double *clb_steadiness_memory(clb_solver *solver, int64_t *count);
/* Likewise what uneven steps remember, with their time. Other methods give a count of 0. Overwrite
 * it before setting the state. */
double *clb_clock_memory(clb_solver *solver, int64_t *count);
/* Converts a state that was set, and that a solver with another `dt` made under multigrid, or one
 * whose density held the hydrostatic pressure, as those before checkpoint version 3 did. */
void clb_convert_state(clb_solver *solver, double dt, int holds_hydrostatic);

CLB_END_API
#endif
