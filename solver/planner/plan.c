#include "solver/planner/plan.h"

#include "kernels/march/dealing.h"
#include "solver/planner/cpus.h"

#include <omp.h>
#include <stdio.h>

enum { LEAST_CELLS_PER_THREAD = 2048, LEAST_ROWS_PER_THREAD = 8 };

int plan_threads_granted(int wanted)
{
    int granted = 1;
#pragma omp parallel num_threads(wanted)
#pragma omp master
    granted = omp_get_num_threads();
    return granted;
}

int solver_threads(const clb_setup *setup, double cells)
{
    if (setup->threads)
        return clamp_int(setup->threads, 1, CLB_MOST_THREADS);
    return max_int((int)fmin(cells / LEAST_CELLS_PER_THREAD, omp_get_max_threads()), 1);
}

Isa plan_isa(Team *team, const clb_setup *setup)
{
    return setup->isa == AUTOMATIC ? (Isa)team_min(team, isa_best()) : (Isa)setup->isa;
}

const int *plan_largest_block(const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    const Block *largest = &domain->zones->block;
    for (int b = 1; b < domain->count; b++)
        if (cells_in(&domain->zones[b].block) > cells_in(largest))
            largest = &domain->zones[b].block;
    return largest->cells;
}

const Variant *plan_tiled_variant(Sweep sweep)
{
    const Variant *variant = variant_table;
    while (variant->sweep != sweep || variant->layout != LAYOUT_TILED)
        variant++;
    return variant;
}

/* Stored coefficients are quicker than working them out again, while they come from a near cache.
 * A deep pass works them out only once, so it gives them up sooner. */
static bool storing_pays(const Problem *problem, Precision precision, bool deep)
{
    const Domain *domain = problem->metric.domain;
    const double size = precision == PRECISION_F64 ? 8 : 4, cells = (double)domain->cells;
    const double cells_on_any_cpu = precision == PRECISION_F64 ? 25000 : 50000;
    if (cells / clb_team_ranks(team_of(domain)) <= cells_on_any_cpu)
        return true;
    const double cache = cache_budget().fast_third_level;
    const int numbers =
        stored_values(problem->model, problem->geometry) + coefficients_of(problem->model);
    return problem->geometry == GEOMETRY_GENERAL &&
           cells * numbers * size <= (deep ? 0.75 : 1.25) * cache;
}

/* Twice the depth halves the work on the coefficients, unless rims take that gain back. */
static bool may_go_deepest(const Problem *problem, Plan plan)
{
    const Domain *domain = problem->metric.domain;
    return cache_budget().deepest > 0 && model_table[problem->model].is_general &&
           problem->geometry == GEOMETRY_GENERAL && !plan.stores_coefficients &&
           rims_cost(domain, 2 * usual_depth(problem->model, problem->cells)) <
               (double)domain->cells / 16;
}

static double usual_wavefront_bytes(const Problem *problem, Plan plan)
{
    const CacheBudget bytes = cache_budget();
    if (plan.depth > usual_depth(problem->model, problem->cells) && may_go_deepest(problem, plan))
        return bytes.deepest;
    return plan.depth > 1 ? bytes.deep : bytes.single;
}

/* The widest tile whose wavefront fits into `wavefront_bytes`. */
static int tile_for(const Problem *problem, Precision precision, int depth, double wavefront_bytes)
{
    const int reach = lattice_of(problem->model)->reach;
    double numbers = (2.0 * reach * depth + 2) * stored_values(problem->model, problem->geometry);
    if (problem->geometry == GEOMETRY_GENERAL)
        numbers += (2.0 * reach + 2) * BASIS_VALUES;
    if (problem->geometry == GEOMETRY_GENERAL && depth > 1)
        numbers += (reach * (depth - 1.0) + 1) * coefficients_of(problem->model);
    const double bytes = numbers * (precision == PRECISION_F64 ? 8 : 4);
    return max_int(64, (int)(wavefront_bytes / bytes));
}

bool plan_fits_in_memory(const Problem *problem, Plan plan)
{
    const double with_outputs = 1.1 * march_bytes(problem, plan);
    return team_check_memory(team_of(problem->metric.domain), with_outputs, "a march", NULL) ==
           CLB_OK;
}

/* Collective. Wider tiles and shorter passes have less margin, but are slower. Takes the first plan
 * that fits, or else the smallest. */
static Plan fit_into_memory(const Problem *problem, const clb_setup *setup, Plan plan)
{
    const int least_depth = setup->depth ? plan.depth : 1, doublings = setup->tile ? 0 : 2;
    Plan smallest = plan;
    double least_bytes = INFINITY;
    for (Plan lean = plan; lean.depth >= least_depth; lean.depth /= 2)
        for (int k = 0; k <= doublings; k++) {
            lean.tile = plan.tile << k;
            if (plan_fits_in_memory(problem, lean))
                return lean;
            const double bytes =
                team_max(team_of(problem->metric.domain), march_bytes(problem, lean));
            if (bytes < least_bytes)
                smallest = lean, least_bytes = bytes;
        }
    return smallest;
}

static int threads_for(const Problem *problem, double departure)
{
    const Domain *domain = problem->metric.domain;
    const double rows = (double)domain->count * plan_largest_block(problem)[AXIS_I];
    const double useful =
        fmin((double)domain->cells / LEAST_CELLS_PER_THREAD, rows / LEAST_ROWS_PER_THREAD) /
        clb_team_ranks(team_of(domain));
    const int most = omp_get_max_threads();
    return clamp_int((int)(departure * clamp_int((int)fmin(useful, most), 1, most)), 1, most);
}

static int depth_for(const Problem *problem, Plan plan, double departure)
{
    const int *cells = plan_largest_block(problem), reach = lattice_of(problem->model)->reach;
    const Domain *domain = problem->metric.domain;
    const double ranks = clb_team_ranks(team_of(domain));
    /* Margins are updated twice, so they must stay small beside a band. */
    const double usual =
        usual_depth(problem->model, problem->cells) * (may_go_deepest(problem, plan) ? 2 : 1);
    const double largest = (double)cells[AXIS_I] * cells[AXIS_J] / (double)domain->cells;
    const double bands = fmax(1, plan.threads * (domain->count > 1 ? 4 * largest : 1));
    const double fitting = 1 + cells[AXIS_I] / (16.0 * reach * bands * ranks);
    /* Stored coefficients leave only barriers to save, which is worth less than the margins. */
    const double most = plan.stores_coefficients && bands > 1 && fitting < usual ? 2 : usual;
    const int depth = clamp_int((int)(departure * fmin(most, fitting)), 1, MOST_DEPTH);
    /* What a deep pass saves is mostly the coefficients: a third of a step. */
    const double saved = plan.stores_coefficients ? 0 : (double)domain->cells / ranks / 3;
    return rims_cost(domain, depth) > saved ? 1 : depth;
}

Plan plan_for(const Problem *problem, const clb_setup *setup, Departure departure)
{
    const int *cells = plan_largest_block(problem), reach = lattice_of(problem->model)->reach;
    const Domain *domain = problem->metric.domain;
    Team *team = team_of(domain);
    const bool chooses = setup->variant == AUTOMATIC;
    Plan plan = {
        .variant = chooses ? plan_tiled_variant(SWEEP_BLOCKED) : &variant_table[setup->variant],
        .precision = setup->precision,
        .isa = plan_isa(team, setup),
        .threads = setup->threads ? setup->threads : threads_for(problem, departure.threads),
        .tile = setup->tile};
    const int fixed_depth = march_can_go_deep(domain, plan.variant) ? setup->depth : 1;
    const int depth_without = fixed_depth ? fixed_depth : depth_for(problem, plan, departure.depth);
    const bool turns = departure.turns_storing_round && problem->geometry == GEOMETRY_GENERAL;
    plan.stores_coefficients =
        setup->stores_coefficients != AUTOMATIC
            ? setup->stores_coefficients
            : storing_pays(problem, plan.precision, depth_without > 1) != turns;
    plan.depth = fixed_depth ? fixed_depth : depth_for(problem, plan, departure.depth);
    if (chooses && plan.depth == 1)
        plan.variant = plan_tiled_variant(SWEEP_INPLACE);
    /* A margin's basis needs three more lines of vertices. */
    if (team && problem->geometry == GEOMETRY_GENERAL)
        plan.depth = min_int(plan.depth, (HELD_LINES - 3) / reach);
    plan.bands_per_thread = dealing_best_cut(domain, plan);
    if (!plan.tile)
        plan.tile = tile_for(problem, plan.precision, plan.depth,
                             usual_wavefront_bytes(problem, plan) * departure.cache_share);
    /* The ranks' patches must line up. */
    int shape[] = {(int)(plan.variant - variant_table), plan.tile, plan.depth};
    clb_team_broadcast(team, shape, sizeof shape);
    plan.variant = &variant_table[shape[0]], plan.tile = shape[1], plan.depth = shape[2];
    plan = fit_into_memory(problem, setup, plan);
    plan.tile = domain->count > 1 ? plan.tile : min_int(plan.tile, cells[AXIS_J]);
    return plan;
}

clb_status plan_check_memory(Team *team, Plan plan, const int cells[AXES], double bytes,
                             clb_error *error)
{
    char what[96];
    snprintf(what, sizeof what, "%s on %d x %d cells", plan.variant->name, cells[AXIS_I],
             cells[AXIS_J]);
    return team_check_memory(team, bytes, what, error);
}
