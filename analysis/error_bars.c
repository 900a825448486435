/* The mesh's share of the error in a force, from the same flow on two coarser meshes. */
#include "solver/solver.h"

#include <stdlib.h>

static const double ratio = 1.5; /* of cell sizes, from each mesh to the next */

typedef struct {
    const clb_cell *cells;
    const Domain *fine;
    const Coarsening *coarse;
} Sampling;

static void take_middle_cell(void *context, int block, int i, int j, clb_cell *cell)
{
    const Sampling *from = context;
    const double *across = from->coarse->lines[block * AXES + AXIS_I] + i;
    const double *along = from->coarse->lines[block * AXES + AXIS_J] + j;
    const Spot middle =
        spot_at(block, (int)((across[0] + across[1]) / 2), (int)((along[0] + along[1]) / 2));
    *cell = from->cells[cell_number(from->fine, middle) - from->fine->first_own_cell];
}

/* With the same method and the fine flow. CLB_OUT_OF_RANGE if the mesh has too few cells. */
static clb_status make_coarse_copy(clb_solver *solver, const clb_cell *cells, double coarser,
                                   clb_solver **copy, clb_error *error)
{
    enum { LEAST_SPAN = 4, LEAST_CELLS = 100 };
    Coarsening coarse;
    Domain *domain = domain_coarsen(solver->domain, coarser, LEAST_SPAN, &coarse)
                         ? malloc(sizeof *domain)
                         : NULL;
    const double wanted = (double)solver->domain->cells / (coarser * coarser);
    clb_status status = domain ? CLB_OUT_OF_RANGE : CLB_NO_MEMORY;
    error_explain(error, "no memory for a coarser mesh.");
    if (domain && coarse.domain.cells >= LEAST_CELLS &&
        (double)coarse.domain.cells < 1.4 * wanted) {
        *domain = coarse.domain;
        coarse.domain = (Domain){0};
        clb_setup setup = *solver->setup;
        setup.method = solver->multigrid ? METHOD_MULTIGRID : METHOD_MARCH;
        setup.unchecked = true;
        setup.expected_time = 0;
        status = solver_create(NULL, domain, &setup, copy, NULL, error);
    } else {
        free(domain);
    }
    if (status == CLB_OK)
        status = solver_initialise(*copy, take_middle_cell,
                                   &(Sampling){cells, solver->domain, &coarse}, error);
    coarsening_free(&coarse);
    return status;
}

clb_status clb_get_coefficients(clb_solver *solver, const clb_goal *goal,
                                const clb_outcome *outcome, clb_coefficients *found,
                                clb_error *error)
{
    const clb_shedding *shedding = &outcome->shedding;
    if (outcome->ending == CLB_ENDED_PERIODIC) {
        *found = (clb_coefficients){shedding->cd_mean, shedding->cl_mean, outcome->cm_mean};
        return CLB_OK;
    }
    clb_load load;
    TRY(clb_get_load(solver, goal->wall ? goal->wall : clb_watched_wall(solver), goal->about, &load,
                     error));
    *found = (clb_coefficients){load.cd, load.cl, load.cm};
    return CLB_OK;
}

/* Roache's grid convergence index at order 2, from each of the two steps. Errors of opposite sign
 * can make one step small by chance, so the larger counts. */
static double bar_of(double fine, double medium, double coarse)
{
    const double safety = 2, gain = ratio * ratio;
    return safety * worse(fabs(fine - medium), fabs(medium - coarse) / gain) / (gain - 1);
}

/* What a coarse solve adds to its first state changes little from one flow to a similar one, such
 * as at the next angle. So that is kept, and added beforehand the next time. */
static clb_status run_copy(clb_solver *copy, double **offsets, const clb_goal *goal,
                           clb_monitor *monitor, void *context, clb_outcome *outcome,
                           clb_error *error)
{
    const Level *level = copy->multigrid ? finest_of(copy->multigrid) : NULL;
    const size_t count = level ? (size_t)level->slots * STREAMED_VALUES : 0;
    double *offset = *offsets || !level ? *offsets : calloc(count + 1, sizeof *offset);
    *offsets = NULL;
    for (size_t k = 0; offset && k < count; k++) {
        const double first = level->state[k];
        level->state[k] += offset[k];
        offset[k] = -first;
    }
    const clb_status status = clb_run(copy, goal, monitor, context, outcome, error);
    for (size_t k = 0; offset && k < count && outcome->reached && copy->multigrid; k++)
        offset[k] += level->state[k];
    if (level && outcome->reached && copy->multigrid)
        *offsets = offset;
    else
        free(offset);
    return status;
}

static clb_status solve_coarser(clb_solver *solver, const clb_goal *goal, clb_monitor *monitor,
                                void *context, clb_coefficients found[2], clb_error *error)
{
    clb_cell *cells = malloc(((size_t)solver->domain->own_cells + 1) * sizeof *cells);
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow.");
    if (cells)
        status = clb_get_own_cells(solver, cells, error);
    for (int k = 0; k < 2 && status == CLB_OK; k++) {
        clb_solver *copy = NULL;
        clb_outcome outcome = {0};
        status = make_coarse_copy(solver, cells, pow(ratio, k + 1), &copy, error);
        if (status == CLB_OK)
            status =
                run_copy(copy, &solver->coarse_offsets[k], goal, monitor, context, &outcome, error);
        if (status == CLB_OK)
            status = outcome.reached ? clb_get_coefficients(copy, goal, &outcome, &found[k], error)
                                     : CLB_OUT_OF_RANGE;
        clb_solver_destroy(copy);
    }
    free(cells);
    return status;
}

clb_status clb_estimate_errors(clb_solver *solver, const clb_goal *goal, const clb_outcome *outcome,
                               clb_monitor *monitor, void *context, clb_coefficients *bars,
                               clb_error *error)
{
    *bars = (clb_coefficients){NAN, NAN, NAN};
    clb_coefficients fine, coarser[2] = {0};
    TRY(clb_get_coefficients(solver, goal, outcome, &fine, error));
    /* A coarse mesh that never settles must not run for ever. */
    const clb_goal own = {.until = goal->until,
                          .time = goal->until == CLB_UNTIL_STEP ? solver->info.time : goal->time,
                          .tolerance = fmax(goal->tolerance, 1e-6),
                          .max_time = solver->march ? 3 * solver->info.time +
                                                          3 * clb_settling_time(solver->setup)
                                                    : 0,
                          .periodic_tolerance = goal->periodic_tolerance,
                          .wall = goal->wall,
                          .force_tolerance = goal->force_tolerance,
                          .about = goal->about};
    if (!outcome->reached || (own.until != CLB_UNTIL_STEADY && own.until != CLB_UNTIL_PERIODIC))
        return FAIL(error, CLB_BAD_INPUT,
                    "error bars need a flow that was run until it was steady or periodic.");
    const clb_status status = team_agree(
        solver_team(solver), solve_coarser(solver, &own, monitor, context, coarser, error), error);
    if (status != CLB_OK)
        return status == CLB_NO_MEMORY ? status : CLB_OK;
    *bars = (clb_coefficients){bar_of(fine.cd, coarser[0].cd, coarser[1].cd),
                               bar_of(fine.cl, coarser[0].cl, coarser[1].cl),
                               bar_of(fine.cm, coarser[0].cm, coarser[1].cm)};
    return CLB_OK;
}
