#include "solver/planner/trials.h"

#include "solver/planner/plan.h"

#include <omp.h>

/* The trials aim at half the 2% that is promised, since the run's length is an estimate. */
static const double trial_share = 0.01;

/* The first is the usual plan. */
static const Departure departures[] = {
    {1, 1, 1, false},   {0, 0, 1, false},   {1, 1, 1, true},
    {1, 0, 1, false},   {1, 1.6, 1, false}, {1, 1, 1.6, false},
    {1, 0.6, 1, false}, {1, 1, 0.6, false}, {2, 1, 1, false},
};

static clb_status replace_march(clb_solver *solver, Plan plan, clb_error *error)
{
    march_destroy(solver->march);
    solver->march = NULL;
    TRY(plan_check_memory(solver_team(solver), plan, plan_largest_block(&solver->problem),
                          march_bytes(&solver->problem, plan), error));
    plan.threads = plan_threads_granted(plan.threads);
    solver->march = march_create(&solver->problem, plan);
    if (!solver->march)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the state of variant %s.",
                    plan.variant->name);
    if (!model_table[solver->problem.model].rests_at_zero)
        march_write_rest(solver->march);
    return CLB_OK;
}

/* The best of three stretches, each long enough for the clock. Spoils the state. */
static double seconds_per_step(March *march)
{
    const int depth = march->plan.depth;
    const int steps =
        depth * (1 + (int)(2e5 / ((double)march->problems->metric.domain->cells * depth)));
    double best = INFINITY;
    march->steps = 1;
    for (int stretch = 0; stretch < 3; stretch++) {
        const double start = omp_get_wtime();
        march_advance(march, steps);
        if (!march->stops)
            best = fmin(best, (omp_get_wtime() - start) / steps);
    }
    return team_max(team_of(march->problems->metric.domain), best);
}

static bool is_same_plan(const Problem *problem, Plan a, Plan b)
{
    const bool same_tile = a.tile == b.tile || a.variant->layout != LAYOUT_TILED;
    const bool same = a.variant == b.variant && a.threads == b.threads && a.depth == b.depth &&
                      a.stores_coefficients == b.stores_coefficients && same_tile;
    return team_all(team_of(problem->metric.domain), same);
}

/* The distinct plans that are worth timing, the usual one first. */
typedef struct {
    Plan plans[COUNT(departures)];
    int count;
} Candidates;

/* Call it before a march is built, since that takes from the memory which they must fit into. */
static Candidates list_candidates(const Problem *problem, const clb_setup *setup, Plan usual)
{
    const double beyond_any_cache = 1e8; /* where storing the coefficients cannot pay */
    Candidates list = {{usual}, 1};
    for (int k = 1; k < COUNT(departures); k++) {
        const Plan plan = plan_for(problem, setup, departures[k]);
        const bool stores_in_vain = plan.stores_coefficients && !usual.stores_coefficients &&
                                    march_bytes(problem, plan) > beyond_any_cache;
        bool is_worth_it = team_all(team_of(problem->metric.domain), !stores_in_vain) &&
                           plan_fits_in_memory(problem, plan);
        /* Different departures give the same plan where the user has fixed what they change. */
        for (int earlier = 0; is_worth_it && earlier < list.count; earlier++)
            is_worth_it = !is_same_plan(problem, plan, list.plans[earlier]);
        if (is_worth_it)
            list.plans[list.count++] = plan;
    }
    return list;
}

/* Tries other plans for as long as the budget lasts, one march at a time to keep memory down. */
static clb_status run_trials(clb_solver *solver, const Candidates *list, double build_seconds,
                             clb_error *error)
{
    const Problem *problem = &solver->problem;
    Team *team = solver_team(solver);
    const double start = omp_get_wtime(), steps = solver->setup->expected_time / solver->info.dt;
    Plan best = list->plans[0], built = best;
    double fastest = seconds_per_step(solver->march);
    double cost = build_seconds + omp_get_wtime() - start;
    for (int k = 1; k < list->count; k++) {
        const double now = omp_get_wtime();
        if (!team_all(team, now - start + 2 * cost + build_seconds < trial_share * steps * fastest))
            break;
        const Plan plan = list->plans[k];
        /* Other programs may have gone long before the run ends. */
        const bool is_fair = plan.threads == best.threads ||
                             march_threads(solver->march) == solver->march->plan.threads;
        if (!team_all(team, is_fair))
            continue;
        TRY(replace_march(solver, plan, error));
        built = plan;
        const double seconds = seconds_per_step(solver->march), clear_gain = 0.97;
        if (seconds < clear_gain * fastest) {
            fastest = seconds;
            best = plan;
        }
        cost = fmax(cost, omp_get_wtime() - now);
    }
    if (is_same_plan(problem, best, built))
        march_write_rest(solver->march);
    else
        TRY(replace_march(solver, best, error));
    solver->info.trial_seconds = omp_get_wtime() - start;
    solver->info.seconds_per_step = isfinite(fastest) ? fastest : 0;
    return CLB_OK;
}

clb_status trials_build_march(clb_solver *solver, clb_error *error)
{
    const clb_setup *setup = solver->setup;
    const Plan usual = plan_for(&solver->problem, setup, usual_plan);
    /* Even the first timing takes three passes or 600,000 updates, and a fresh start. */
    const double first_trial_steps = 3 * (usual.depth + 2e5 / (double)solver->domain->cells) + 20;
    const bool tries = trial_share * setup->expected_time / solver->info.dt > 3 * first_trial_steps;
    const Candidates list =
        tries ? list_candidates(&solver->problem, setup, usual) : (Candidates){0};
    const double start = omp_get_wtime();
    TRY(replace_march(solver, usual, error));
    return tries ? run_trials(solver, &list, omp_get_wtime() - start, error) : CLB_OK;
}
