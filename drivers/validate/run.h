/* What a case is written with. Its reference length and speed are 1, so its viscosity is 1 / Re. */
#ifndef CURVLB_DRIVERS_VALIDATE_RUN_H
#define CURVLB_DRIVERS_VALIDATE_RUN_H

#include "drivers/validate/case.h"
#include "mesh/generators/generators.h"

enum { MOST_PARTS = 8 };

typedef struct SpaceCell SpaceCell; /* space.h */

struct Run {
    const Experiment *experiment;
    const Observer *observer;
    Parameters parameters;
    Model model;
    Method method;   /* for a steady flow */
    clb_setup setup; /* the case adds the sides and the body force */
    NamedBoundary parts[MOST_PARTS];
    clb_mesh *mesh;
    clb_solver *solver;
    clb_cell *cells;  /* as of the last read_cells */
    SpaceCell *space; /* likewise, on a 3D mesh */
    int axis;         /* along which a 2D mesh is extruded */
    double viscosity, dt, first_mass;
    double slowest_time;            /* of the last settling, if any */
    double done_before, done_share; /* for a case that runs several solvers; see report_progress */
    Result *result;
};

static inline bool is_single(const Run *run) { return run->setup.precision == PRECISION_F32; }
static inline size_t cell_count(const Run *run) { return (size_t)clb_mesh_cells(run->mesh); }
static inline const clb_cell *cell_at(const Run *run, int i, int j)
{
    return run->cells + (ptrdiff_t)i * run->mesh->blocks->cells[AXIS_J] + j;
}
static inline Point position_of(const clb_cell *cell) { return (Point){cell->x, cell->y}; }
static inline Point velocity_of(const clb_cell *cell) { return (Point){cell->u, cell->v}; }

/* Copies up to MOST_PARTS of them into the setup. Their strings must outlive the run. */
void set_parts(Run *run, const clb_named_boundary *parts, int count);

/* Each refuses a size that cannot fit in memory, and then sets the viscosity and dt, which
 * depend on the mesh. So set the sides first. */
clb_status generate_mesh(Run *run, const clb_shape *shape, clb_error *error);
clb_status map_mesh(Run *run, int cells_i, int cells_j, MeshMap *map, clb_error *error);

/* Replaces any solver with one that starts from `flow`, or from rest if that is NULL. `flow` gets
 * the run as its context. */
clb_status start_solver(Run *run, clb_initial_flow *flow, double expected_time, clb_error *error);

/* Runs as `curvlb run` does, and reads the cells. Missing the goal clears the result's `steady`.
 * `expected_time` only paces the progress report. */
clb_status run_to_goal(Run *run, clb_goal goal, double expected_time, clb_outcome *outcome,
                       clb_error *error);
/* Starts a solver by the run's method, and runs it until it is steady to the default tolerance. */
clb_status solve_as_user(Run *run, clb_initial_flow *flow, clb_error *error);
/* Starts a uniform stream of speed 1, along the free stream if there is one, or else along x. */
clb_initial_flow uniform_stream;

/* Steps, with a health check now and then. The progress goes from `from` to `to` meanwhile. */
clb_status step_checked(Run *run, int64_t steps, double from, double to, clb_error *error);
void report_progress(const Run *run, double done);
clb_status read_cells(Run *run, clb_error *error);
void end_run(Run *run);

/* How long the run's fixed number of steps lasts. */
static inline double fixed_duration(const Run *run)
{
    return (double)run->parameters.steps * run->dt;
}

/* Adds a wall's skin friction coefficient against x, to a curve of that kind. */
clb_status trace_friction(Run *run, const CurveKind *kind, const char *wall, Curve **curve,
                          clb_error *error);

/* Which of the case's published Reynolds numbers this run has. */
int published_index(const Run *run);

/* The time in which the slowest shear wave between two walls this far apart falls by 1/e. */
static inline double diffusion_time(const Run *run, double gap)
{
    return gap * gap / (M_PI * M_PI * run->viscosity);
}

/* The relative L2 error of both components, weighted by area. */
typedef Point ExactVelocity(const Run *run, Point at);
double velocity_error(const Run *run, ExactVelocity *exact);
/* Adds a curve along the first mesh line on `axis`: v against x for i, u against y for j. */
void trace_velocity(Run *run, const CurveKind *kind, int axis, ExactVelocity *exact);

/* An error limit: `error` at `n` and the case's own tau, falling with `order`. */
typedef struct {
    int n;
    double error, order;
    double per_mach_squared; /* compressibility, which no resolution removes */
} Limit;
double limit_for(const Run *run, Limit limit);

/* A measure that must lie within `slack` of the range. That holds from the default n up, and grows
 * with `order` on coarser meshes, until it would mean nothing: the result is then unchecked. */
typedef struct {
    double low, high, slack, order;
} Published;
void measure_published(Run *run, const char *key, double value, Published published);

static inline Published within_share(double value, double share)
{
    return (Published){value, value, fabs(value) * share, 2};
}

#endif
