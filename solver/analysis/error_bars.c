/* The mesh's share of the error in a force, from the same flow on two coarser meshes. */
#include "solver/analysis/convergence.h"
#include "solver/solver.h"

#include <stdio.h>
#include <stdlib.h>

static const double ratio = 1.5; /* of cell sizes, from each mesh to the next */

static bool is_of_means(const clb_outcome *outcome)
{
    return outcome->ending == CLB_ENDED_PERIODIC || outcome->ending == CLB_ENDED_AVERAGED;
}

clb_status clb_get_coefficients(clb_solver *solver, const clb_goal *goal,
                                const clb_outcome *outcome, clb_coefficients *found,
                                clb_error *error)
{
    const clb_shedding *shedding = &outcome->shedding;
    if (is_of_means(outcome)) {
        *found = (clb_coefficients){shedding->cd_mean, shedding->cl_mean, outcome->cm_mean};
        return CLB_OK;
    }
    clb_load load;
    TRY(solver_plane_load(solver, goal->wall ? goal->wall : clb_watched_wall(solver), goal->about,
                          &load, error));
    *found = (clb_coefficients){load.cd, load.cl, load.cm};
    return CLB_OK;
}

enum { MESHES = 3, COEFFICIENTS = 3 };

/* One wall's cd, cl and cm, on the finest mesh first. */
typedef double Series[MESHES][COEFFICIENTS];

typedef struct {
    clb_solver *solver;
    clb_goal goal;
    clb_monitor *monitor;
    void *context;
    clb_wall_errors *walls;
    Series *series; /* of each wall */
    int count;
} Study;

static bool has_means(const Study *study, const clb_outcome *outcome, const char *wall)
{
    const char *watched = study->goal.wall ? study->goal.wall : clb_watched_wall(study->solver);
    return !is_of_means(outcome) || setup_boundary_named(study->solver->setup, wall) ==
                                        setup_boundary_named(study->solver->setup, watched);
}

static clb_status read_walls(const Study *study, clb_solver *solver, const clb_outcome *outcome,
                             int mesh, clb_error *error)
{
    for (int k = 0; k < study->count; k++) {
        clb_goal goal = study->goal;
        goal.wall = study->walls[k].wall;
        clb_coefficients found = {NAN, NAN, NAN};
        if (has_means(study, outcome, goal.wall))
            TRY(clb_get_coefficients(solver, &goal, outcome, &found, error));
        double *values = study->series[k][mesh];
        values[0] = found.cd, values[1] = found.cl, values[2] = found.cm;
    }
    return CLB_OK;
}

static clb_status solve_mesh(const Study *study, const double *cells, int mesh, clb_error *error)
{
    clb_setup setup = *study->solver->setup;
    setup.method = study->solver->chosen;
    clb_solver *copy = NULL;
    clb_outcome outcome = {0};
    const double spacing = pow(ratio, mesh);
    clb_status status = solver_coarse_copy(study->solver, setup, spacing, cells, &copy, error);
    if (status == CLB_OK)
        status = clb_run(copy, &study->goal, study->monitor, study->context, &outcome, error);
    if (status == CLB_DIVERGED || (status == CLB_OK && !outcome.reached))
        status = FAIL(error, CLB_OUT_OF_RANGE,
                      "the flow on a mesh with %g times the spacing ended as %s.", spacing,
                      clb_ending_name(outcome.ending));
    if (status == CLB_OK)
        status = read_walls(study, copy, &outcome, mesh, error);
    clb_solver_destroy(copy);
    return status;
}

static clb_status solve_coarser(const Study *study, clb_error *error)
{
    double *cells = NULL;
    clb_status status = solver_copy_own_cells(study->solver, &cells, error);
    for (int mesh = 1; mesh < MESHES && status == CLB_OK; mesh++)
        status = solve_mesh(study, cells, mesh, error);
    free(cells);
    return team_agree(solver_team(study->solver), status, error);
}

/* The solver leaves an error of its own, a share `tolerance` of the whole load. An average is
 * also uncertain, by a share `scatter` of the drag, or of the load for the others. */
static void judge_wall(clb_wall_errors *wall, Series series, double tolerance, double scatter,
                       bool is_finite_volume)
{
    static const char *const names[COEFFICIENTS] = {"cd", "cl", "cm"};
    double *const bars[COEFFICIENTS] = {&wall->bars.cd, &wall->bars.cl, &wall->bars.cm};
    const double load = fmax(hypot(series[0][0], series[0][1]), fabs(series[0][2]));
    clb_error reason = {""};
    for (int k = 0; k < COEFFICIENTS; k++) {
        const double values[MESHES] = {series[0][k], series[1][k], series[2][k]};
        const double least = fmax(tolerance * load, scatter * (k ? load : fabs(values[0])));
        /* On wall-resolved grids the lift often moves in small steps that do not shrink yet. */
        const double small = is_finite_volume && k > 0 ? 1e-2 : 2e-3;
        const double bar = convergence_bar(values, ratio, fmax(small * load, 2 * least));
        *bars[k] = bar < least ? least : bar;
        if (isnan(*bars[k]))
            error_explain(&reason, "%s%s%s is %.5g, %.5g and %.5g", reason.message,
                          *reason.message ? ", and " : "", names[k], values[2], values[1],
                          values[0]);
    }
    if (isnan(series[0][0] + series[1][0] + series[2][0]))
        error_explain(&reason, "a periodic flow has means only on the wall that is watched.");
    else if (*reason.message)
        error_explain(&reason,
                      "on ever finer meshes %s, which does not converge. Refine the mesh, or look "
                      "for a singular corner.",
                      reason.message);
    snprintf(wall->reason, sizeof wall->reason, "%.255s", reason.message);
}

clb_status clb_estimate_wall_errors(clb_solver *solver, const clb_goal *goal,
                                    const clb_outcome *outcome, clb_monitor *monitor, void *context,
                                    clb_wall_errors *walls, int count, clb_error *error)
{
    for (int k = 0; k < count; k++)
        walls[k] = (clb_wall_errors){.wall = walls[k].wall, .bars = {NAN, NAN, NAN}};
    if (!outcome->reached || goal->until == CLB_UNTIL_TIME || goal->until == CLB_UNTIL_STEP)
        return FAIL(error, CLB_BAD_INPUT,
                    "error bars need a flow that was run until it was steady or periodic.");
    /* A coarse mesh that never settles must not run for ever. */
    const double max_time =
        solver->method.has_time ? 3 * (solver->info.time + clb_settling_time(solver->setup)) : 0;
    const Study study = {solver,
                         {.until = goal->until,
                          .tolerance = fmax(goal->tolerance, 1e-6),
                          .max_time = goal->until == CLB_UNTIL_AVERAGED && goal->max_time > 0
                                          ? fmin(max_time, goal->max_time)
                                          : max_time,
                          .periodic_tolerance = goal->periodic_tolerance,
                          .wall = goal->wall,
                          .force_tolerance = goal->force_tolerance,
                          .about = goal->about},
                         monitor,
                         context,
                         walls,
                         calloc((size_t)max_int(count, 1), sizeof(Series)),
                         count};
    clb_status status = team_agree(
        solver_team(solver),
        study.series ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the error bars."), error);
    if (status == CLB_OK && study.series)
        status = read_walls(&study, solver, outcome, 0, error);
    if (status == CLB_OK && study.series && count > 0) {
        clb_error cause;
        const clb_status solved = solve_coarser(&study, &cause);
        for (int k = 0; k < count; k++) {
            if (solved == CLB_OK)
                judge_wall(&walls[k], study.series[k],
                           goal->force_tolerance > 0 ? goal->force_tolerance : goal->tolerance,
                           outcome->ending == CLB_ENDED_AVERAGED ? outcome->unsteadiness : 0,
                           solver->type->is_finite_volume);
            else
                snprintf(walls[k].reason, sizeof walls[k].reason, "%.255s", cause.message);
        }
        status = solved == CLB_NO_MEMORY ? FAIL(error, solved, "%s", cause.message) : CLB_OK;
    }
    free(study.series);
    return status;
}

clb_status clb_estimate_errors(clb_solver *solver, const clb_goal *goal, const clb_outcome *outcome,
                               clb_monitor *monitor, void *context, clb_coefficients *bars,
                               clb_error *error)
{
    clb_wall_errors wall = {.wall = goal->wall ? goal->wall : clb_watched_wall(solver)};
    const clb_status status =
        clb_estimate_wall_errors(solver, goal, outcome, monitor, context, &wall, 1, error);
    *bars = wall.bars;
    return status;
}
