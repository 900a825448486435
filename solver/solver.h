/* What a clb_solver holds, for the files of this folder. */
#ifndef CURVLB_SOLVER_SOLVER_H
#define CURVLB_SOLVER_SOLVER_H

#include "base/error.h"
#include "kernels/access.h"
#include "solver/inspect.h"
#include "solver/limits.h"

/* The range of the metric over the real cells. Lengths are in the mesh's units. */
typedef struct {
    double thinnest, widest; /* the extreme singular values of the basis */
    double largest_area;
} MetricRange;

struct clb_solver {
    Problem problem;
    Engine *engine;
    clb_setup *setup;
    clb_method method;
    clb_range side_ranges[SIDES];
    clb_info info;
    clb_error warning;
    bool unchecked;
    bool needs_alike_cells; /* stable only while the cells of each row hold the same bits */
    double pressure_level;  /* the user's pressure at density 1 */
    CellFlow *row;          /* this and the next three are scratch, one row long */
    Basis *row_bases;
    Point *row_centres;
    Start *row_starts;
    double *steady_memory;
    double timed_seconds, timed_steps;
};

/* Checks the setup against the mesh, and fills in the problem, the units and any warning. */
clb_status solver_pose_problem(clb_solver *solver, const clb_mesh *mesh, const clb_setup *setup,
                               clb_error *error);

/* Sets dt, tau and what follows from them in `info`, whose dx is set. */
clb_status units_derive(const clb_setup *setup, Model model, double most_tau, clb_info *info,
                        clb_error *error);

typedef struct {
    double least, most;
} TauRange;

/* For the form of `corrected` and the Mach number now in the solver. */
TauRange limits_stable_tau(const clb_solver *solver, const MeshQuality *quality);

/* Whether plain `corrected` is unstable with the units now in the solver. */
bool limits_need_damping(const clb_solver *solver, const MeshQuality *quality);

/* CLB_OUT_OF_RANGE with every reason, or CLB_OK with perhaps a warning in `reasons`. */
clb_status limits_check(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                        clb_error *reasons);

/* Checks the kernel choices, and makes the engine for the fastest plan that they allow. */
clb_status solver_start_engine(clb_solver *solver, const clb_setup *setup, clb_error *error);

clb_status solver_report_divergence(const clb_solver *solver, int i, int j, clb_error *error);

size_t steadiness_memory_count(const clb_mesh *mesh);
void steadiness_forget(clb_solver *solver);

static inline double speed_unit(const clb_solver *solver)
{
    return solver->info.dx / solver->info.dt;
}

/* The pressure of a unit of excess density. */
static inline double pressure_unit(const clb_solver *solver)
{
    return lattice_of(solver->problem.model)->temperature * speed_unit(solver) * speed_unit(solver);
}

static inline void note_steps(clb_solver *solver)
{
    solver->info.steps = solver->engine->steps;
    solver->info.time = (double)solver->info.steps * solver->info.dt;
}

#endif
