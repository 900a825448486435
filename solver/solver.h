/* What a clb_solver holds, for the files of this folder. */
#ifndef CURVLB_SOLVER_SOLVER_H
#define CURVLB_SOLVER_SOLVER_H

#include "base/error.h"
#include "kernels/march/access.h"
#include "kernels/multigrid/multigrid.h"
#include "solver/boundary_ranges.h"
#include "solver/cell_values.h"
#include "solver/driving/driver.h"
#include "solver/inspect.h"
#include "solver/limits.h"
#include "solver/loads/flux_stencil.h"
#include "solver/loads/force_stencil.h"
#include "solver/loads/surface.h"
#include "solver/methods/method.h"
#include "solver/methods/sponge.h"
#include "solver/methods/time_steps.h"
#include "solver/requests.h"

enum { LINE_SCRATCH_BYTES = 256 };

typedef struct March3 March3;
typedef struct Space Space;

/* Nothing that it owns points back into it, so two solvers can trade places. */
struct clb_solver {
    const clb_mesh *mesh; /* NULL for a coarse copy */
    clb_setup *setup;
    Domain *domain;
    BoundaryRanges ranges;
    Problem problem;
    Bodies bodies;
    Method chosen;
    const MethodType *type;
    union { /* only the method knows which */
        void *state;
        March *march;
        March3 *march3;
        Multigrid *multigrid;
    };
    Space *space;                 /* on a 3D mesh */
    struct Engine3 *engine3;      /* of the finest mesh, under a 3D lattice method, which owns it */
    Surface *surfaces;            /* for each boundary */
    ForceStencil *force_stencils; /* for each boundary, made when first read */
    FluxStencil *flux_stencils;   /* likewise */
    Sponge sponge;
    Driver driver;
    Stepper stepper;
    double lattice_dt; /* the lattice's unit of time; info.dt too, but for implicit steps */

    clb_info info;
    clb_method method;
    clb_error warning, note;
    clb_cause cause;        /* of a refusal while it is being made */
    bool needs_alike_cells; /* stable only while the cells of each row hold the same bits */
    bool is_unbounded;      /* the far field allows for the force on the bodies */
    double pressure_level;  /* the user's pressure at density 1 */
    Vec3 gravity_origin;    /* where the hydrostatic pressure is 0 */
    Cure *cure;             /* for kinks: the method's, or NULL */
    double distance;        /* from the steady state, after the last cycle */
    CellFlow *row;          /* this and the next five are scratch, one row long */
    Basis *row_bases;
    Point *row_centres;
    Start *row_starts;
    CartesianFlow *row_flows;
    Vec3 *row_points;
    double *row_in_transit; /* between ranks; MOST_VALUES numbers a cell */
    void *line_scratch;     /* LINE_SCRATCH_BYTES for each cell along k */
    double **kept_rows;     /* see space_gradients.h */
    double fastest_face;    /* the highest speed that a 3D boundary imposes */
    double *steady_memory;
    double timed_seconds, timed_steps;
    int64_t carried_steps; /* that the march took before the last change, and the info omits */
};

/* problem.c: checks the setup against the domain, and fills in the problem, the units and any
 * warning, for the solver's method. */
clb_status solver_pose_problem(clb_solver *solver, clb_error *error);
clb_status space_pose(clb_solver *solver, clb_error *error); /* its form in 3D, in methods3/ */
/* Its two parts that serve every method. The first checks the setup, and fills in the model, the
 * gravity, and the problem's boundaries in the user's units. Once the units are set, the second
 * brings those and the problem's fluid to the lattice's. */
clb_status solver_pose_flow(clb_solver *solver, clb_error *error);
void solver_scale_flow(clb_solver *solver);
Vec3 solver_body_force(const clb_solver *solver); /* what gravity leaves, in lattice units */

/* dimensions.c: refuses what the setup cannot have in the mesh's dimension. */
clb_status solver_check_dimensions(clb_solver *solver, clb_error *error);
/* In 3D: sets fastest_face from the problem's boundaries, and refuses a wall that does not slide.
 */
clb_status solver_survey_faces(clb_solver *solver, clb_error *error);
/* For a public call that would drop the z of `what`. */
clb_status solver_needs_plane(const clb_solver *solver, const char *what, const char *successor,
                              clb_error *error);
clb_text solver_cell_text(const clb_solver *solver, int block, Index cell); /* as cell_text */
clb_text solver_point_text(const clb_solver *solver, Vec3 at);

/* units.c: sets dt, tau and what follows from them in the info, whose dx is set. */
clb_status units_derive(clb_solver *solver, double mach, double most_tau, clb_error *error);

/* gravity.c: sets the info's gravity and its origin, and gives each outlet its pressure less the
 * hydrostatic part. The boundaries are in the user's units. False without memory. */
bool gravity_separate(clb_solver *solver, Boundary *boundaries);
void solver_set_gravity(clb_solver *solver, Vec3 gravity);

/* far_field.c: sets is_unbounded, or refuses a setup that asks for that in vain. */
clb_status far_field_choose(clb_solver *solver, clb_error *error);
/* Collective. The force on all of `bearer`'s bodies, in the lattice units of `solver`. */
clb_status far_field_force(clb_solver *bearer, const clb_solver *solver, Point *force,
                           clb_error *error);
/* Collective. Gives an unbounded far field the force of the steady flow on a coarse copy, for a
 * method that does not follow the present force. Call it before that is built. */
clb_status far_field_fix(clb_solver *solver, clb_error *error);

/* coarse_copy.c: collective. A solver of `setup`, with `ratio` times the spacing, that starts from
 * the numbers of the rank's own `cells` unless they are NULL. CLB_OUT_OF_RANGE if the mesh has too
 * few cells. */
clb_status solver_coarse_copy(const clb_solver *solver, clb_setup setup, double ratio,
                              const double *cells, clb_solver **copy, clb_error *error);

/* limits.c */
typedef struct {
    double least, most;
} TauRange;

/* For the method, the form of `corrected` and the Mach number now in the solver. */
TauRange limits_stable_tau(const clb_solver *solver, const MeshQuality *quality);
/* Whether plain `corrected` is unstable with the units now in the solver. */
bool limits_need_damping(const clb_solver *solver, const MeshQuality *quality);
/* CLB_OUT_OF_RANGE or CLB_OK. Leaves every reason, or perhaps a mere warning, in the warning. */
clb_status limits_check(clb_solver *solver, const MeshQuality *quality, MetricRange range);
/* The same for the boundaries alone, for a method that has no limits on the mesh. */
clb_status limits_check_flow(clb_solver *solver);
bool limits_too_long_for_multigrid(const MeshQuality *quality);

/* kernel_choices.c: checks the kernel choices. Call it before any thread is started. */
clb_status solver_check_choices(clb_solver *solver, clb_error *error);
/* Of those that the setup and OpenMP allow, as many threads as help with this many cells. */
int solver_threads(const clb_setup *setup, double cells);

/* solver.c: like clb_solver_create_with_cause. It takes over `domain`, whose faces are claimed, or
 * makes one from the mesh if that is NULL. */
clb_status solver_create(const clb_mesh *mesh, Domain *domain, const clb_setup *setup,
                         clb_solver **solver, clb_cause *cause, clb_error *error);

/* advance.c. Collective. Call it before observing rows. */
clb_status solver_begin_observing(clb_solver *solver, clb_error *error);
/* api/fields.c: one of the rank's own rows, as the numbers of the field "cell". */
void solver_read_cells(clb_solver *solver, int block, int i, double *values);
/* Collective. The same for all of the rank's own rows, in an array that the caller frees. */
clb_status solver_copy_own_cells(clb_solver *solver, double **cells, clb_error *error);
/* api/state.c: the states of one of the rank's own rows. */
void solver_read_states(clb_solver *solver, int block, int i, double *states);
void solver_write_states(clb_solver *solver, int block, int i, const double *states);
/* The first is for a method that has advanced, and the second for a state that has been replaced.
 */
void solver_note_steps(clb_solver *solver, int64_t steps);
void solver_set_steps(clb_solver *solver, int64_t steps);

/* health.c: j counts the cells of the row. */
clb_status solver_report_divergence(const clb_solver *solver, int block, int i, int j,
                                    clb_error *error);

/* health.c, forces.c and flow_rates.c: collective. */
clb_status solver_check_flow(clb_solver *solver, clb_error *error);
/* Without the hydrostatic pressure, and for a density of 1. */
clb_status solver_flow_force(clb_solver *solver, int boundary, Point *force, clb_error *error);
/* These two fill in the boundary's surface. */
clb_status solver_read_face_forces(clb_solver *solver, int boundary, clb_error *error);
clb_status solver_read_outflow(clb_solver *solver, int boundary, clb_error *error);
/* The first of them, for a public call: it checks the name, and tells ranks that follow. */
clb_status solver_read_wall(clb_solver *solver, const char *name, const Surface **surface,
                            clb_error *error);
typedef struct {
    Vec3 force, moment;
} Load;
clb_status solver_sum_loads(clb_solver *solver, const char *name, Vec3 about, Load *pressure,
                            Load *friction, clb_error *error);
/* Like clb_get_load. In 3D it keeps the coefficients, and drops the rest of the load's z. */
clb_status solver_plane_load(clb_solver *solver, const char *boundary, Point about, clb_load *load,
                             clb_error *error);

/* forces.c. The whole load on face n of a surface that has been read, in the user's units. */
FaceForce solver_face_load(const clb_solver *solver, const Surface *surface, int n);
clb_status solver_find_boundary(const clb_solver *solver, const char *name, int *index,
                                clb_error *error);

/* start.c: like clb_initialise, with the block, which counts from 0. */
typedef void InitialFlow(void *context, int block, Index index, CellValues *cell);
clb_status solver_initialise(clb_solver *solver, InitialFlow *flow, void *context,
                             clb_error *error);
/* carry_flow.c: collective. Starts `next`, which has the same mesh, from the flow of `old`. */
clb_status solver_carry_flow(clb_solver *old, clb_solver *next, clb_error *error);
/* Some rows of one block. Where a pointer to them is NULL, it stands for all rows of all blocks. */
typedef struct {
    int block;
    Range rows;
} BlockRows;
static inline bool is_among(const BlockRows *some, int block, int i)
{
    return !some || (block == some->block && contains(some->rows, i));
}
/* Like clb_set_own_cells, from the numbers of the cells in `some` rows. The rest keep their state.
 */
clb_status solver_set_rows(clb_solver *solver, const BlockRows *some, const double *cells,
                           clb_error *error);

/* methods/march_timed.c. The first is like sponge_advance. The second brings the boundaries to the
 * march's step, after that has been set. */
clb_status march_take_steps(clb_solver *solver, int64_t steps, BadCell *bad, clb_error *error);
clb_status march_follow_time(clb_solver *solver, clb_error *error);

/* methods/march_unsteadiness.c */
size_t steadiness_memory_count(const Domain *domain);
void steadiness_forget(clb_solver *solver);

static inline Point velocity_in(Observed row, int j)
{
    return combine(row.bases[j], row.flows[j].velocity[0], row.flows[j].velocity[1]);
}

static inline const int *cells_of(const clb_solver *solver, int block)
{
    return solver->domain->zones[block].block.cells;
}

static inline int row_length(const clb_solver *solver, int block)
{
    return cells_in_row(&solver->domain->zones[block].block);
}

static inline IndexBox row_box(const clb_solver *solver, int block, int i)
{
    return rows_box(&solver->domain->zones[block].block, (Range){i, i + 1});
}

static inline bool is_3d(const clb_solver *solver) { return solver->info.dimensions == 3; }

static inline const FlowAccess *access_of(const clb_solver *solver)
{
    return solver->type->access ? solver->type->access : &plane_lattice_access;
}

static inline FacePatches patches_of(const clb_solver *solver, int boundary)
{
    const int *first = solver->ranges.first + boundary;
    return (FacePatches){solver->ranges.patches + first[0], first[1] - first[0]};
}

static inline Team *solver_team(const clb_solver *solver) { return team_of(solver->domain); }

#define FOR_OWN_ROWS(block, i, solver)                                                             \
    for (int(block) = 0; (block) < (solver)->domain->count; (block)++)                             \
        for (int(i) = (solver)->domain->zones[block].own.begin;                                    \
             (i) < (solver)->domain->zones[block].own.end; (i)++)

static inline double speed_unit(const clb_solver *solver)
{
    return solver->info.dx / solver->lattice_dt;
}

/* From the mass that all cells gain in a step, in lattice units. */
static inline double solver_mass_imbalance(const clb_solver *solver, double gain)
{
    return fabs(gain) * solver->info.dx * speed_unit(solver) /
           (solver->setup->speed * solver->setup->length);
}

/* The lattice's unit of a face's area. */
static inline double face_unit(const clb_solver *solver)
{
    return solver->info.dx * (is_3d(solver) ? solver->info.dx : 1);
}

static inline Vec3 gravity_of(const clb_solver *solver)
{
    return (Vec3){solver->info.gravity.x, solver->info.gravity.y, solver->info.gravity_z};
}

static inline double hydrostatic_pressure(const clb_solver *solver, Vec3 at)
{
    return solver->setup->density *
           vec3_dot(gravity_of(solver), vec3_minus(at, solver->gravity_origin));
}

/* The user's pressure where the excess density is 0. */
static inline double resting_pressure(const clb_solver *solver, Vec3 at)
{
    return solver->pressure_level + hydrostatic_pressure(solver, at);
}

/* The pressure of a unit of excess density. */
static inline double pressure_unit(const clb_solver *solver)
{
    return lattice_of(solver->problem.model)->temperature * speed_unit(solver) *
           speed_unit(solver) * solver->setup->density;
}

#endif
