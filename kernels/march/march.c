/* The time loop is one parallel region, with two barriers a pass, and one for each step of the
 * rims. Messages to other ranks leave at the first, and the bands that need theirs are swept last.
 */
#include "kernels/march/march.h"

#include "kernels/denormals.h"
#include "kernels/march/dealing.h"

#include <stdlib.h>

/* Often enough that a blow-up is caught near where it began. */
enum { STEPS_BETWEEN_INSPECTIONS = 32 };

static Plan plan_of_block(const Domain *domain, int block, Plan plan)
{
    plan.threads = dealing_bands_of(domain, block, plan);
    return plan;
}

bool march_can_go_deep(const Domain *domain, const Variant *variant)
{
    return sweep_table[variant->sweep].deep && rims_can_serve(domain);
}

/* All blocks take the same steps in a pass. */
static int possible_depth(const Problem *problem, Plan plan)
{
    bool deep = march_can_go_deep(problem->metric.domain, plan.variant);
    for (int b = 0; deep && b < problem->metric.domain->count; b++) {
        const Problem own = problem_on(problem, b);
        deep = engine_margins_can_step(&own, plan);
    }
    return deep ? plan.depth : 1;
}

double march_bytes(const Problem *problem, Plan plan)
{
    plan.depth = possible_depth(problem, plan);
    double bytes = rims_bytes(problem, plan);
    for (int b = 0; b < problem->metric.domain->count; b++) {
        const Problem own = problem_on(problem, b);
        bytes +=
            engine_bytes(&own, plan_of_block(problem->metric.domain, b, plan), own_rectangle(&own));
    }
    return bytes;
}

static bool share_out_bands(March *march)
{
    size_t count = 0;
    for (int b = 0; b < march->count; b++)
        count += (size_t)march->engines[b].grid.band_count;
    const int threads = march->plan.threads = clamp_int((int)count, 1, march->plan.threads);
    march->shares = calloc(count + 1, sizeof(Share));
    march->first_share = calloc((size_t)threads + 1, sizeof(int));
    DealtBand *bands = calloc(count + 1, sizeof *bands);
    for (int b = 0, k = 0; bands && b < march->count; b++) {
        const Grid *grid = &march->engines[b].grid;
        for (int band = 0; band < grid->band_count; band++)
            bands[k++] =
                (DealtBand){b, band,
                            .work = dealing_work_of(length_of(grid_band_rows(grid, band)),
                                                    grid->plan.cells[AXIS_J], march->plan)};
    }
    const bool dealt =
        march->shares && march->first_share && bands && isfinite(deal_bands(bands, count, threads));
    for (size_t k = 0; dealt && k < count; k++) {
        march->shares[k] = (Share){.block = bands[k].block, .band = bands[k].band};
        march->first_share[bands[k].thread + 1] = (int)k + 1;
    }
    free(bands);
    return dealt;
}

#define FOR_SHARES(share, march, thread)                                                           \
    for (Share * (share) = (march)->shares + (march)->first_share[thread];                         \
         (share) < (march)->shares + (march)->first_share[(thread) + 1]; (share)++)

static bool plan_exchanges(March *march, Team *team)
{
    Share *const end = march->shares + march->first_share[march->plan.threads];
    for (Share *share = march->shares; share < end; share++)
        if (!exchange_plan(march->engines, share->block, share->band, &march->scatter,
                           &share->exchange))
            return false;
    const RowShape shape = march->permutations.near.shape;
    if (!scatter_arrange(&march->scatter, team, shape.values * shape.size))
        return false;
    for (Share *share = march->shares; share < end; share++)
        exchange_address(&share->exchange, &march->scatter);
    return true;
}

static bool build(March *march, const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    march->problems = calloc((size_t)domain->count, sizeof(Problem));
    march->engines = calloc((size_t)domain->count, sizeof(Engine));
    if (!march->problems || !march->engines)
        return false;
    while (march->count < domain->count) {
        const int b = march->count++;
        march->problems[b] = problem_on(problem, b);
        if (!engine_init(&march->engines[b], &march->problems[b],
                         plan_of_block(domain, b, march->plan), own_rectangle(&march->problems[b])))
            return false;
    }
    march->plan.stores_coefficients = march->engines->plan.stores_coefficients;
    march->permutations = permutations_for(march->engines->grid.block.shape);
    if (!share_out_bands(march))
        return false;
    bool built = true;
#pragma omp parallel for schedule(static) num_threads(march_threads(march)) reduction(&& : built)
    for (int thread = 0; thread < march->plan.threads; thread++)
        FOR_SHARES (share, march, thread)
            built = built && engine_build_band(&march->engines[share->block], share->band);
    return built &&
           rims_create(&march->rims, march->engines, march->plan, &march->permutations.far) &&
           plan_exchanges(march, team_of(domain));
}

March *march_create(const Problem *problem, Plan plan)
{
    March *march = calloc(1, sizeof *march);
    if (!march)
        return NULL;
    march->plan = plan;
    march->plan.depth = possible_depth(problem, plan);
    plane_pool_init(&march->pool);
    march->plan.pool = problem->metric.domain->count > 1 ? &march->pool : NULL;
    if (build(march, problem))
        return march;
    march_destroy(march);
    return NULL;
}

void march_destroy(March *march)
{
    if (!march)
        return;
    for (int k = 0;
         march->shares && march->first_share && k < march->first_share[march->plan.threads]; k++)
        exchange_free(&march->shares[k].exchange);
    scatter_free(&march->scatter);
    rims_free(&march->rims);
    for (int b = 0; b < march->count; b++)
        engine_free(&march->engines[b]);
    plane_pool_free(&march->pool);
    free(march->shares);
    free(march->first_share);
    free(march->engines);
    free(march->problems);
    free(march);
}

bool march_set_knot(const March *march, int knot)
{
    bool set = true;
    for (int b = 0; b < march->count; b++)
        set &= engine_set_knot(&march->engines[b], knot);
    for (int k = 0; k < march->rims.count; k++)
        set &= engine_set_knot(&march->rims.list[k].engine, knot);
    return set;
}

void march_shift_knots(const March *march)
{
    for (int b = 0; b < march->count; b++)
        engine_shift_knots(&march->engines[b]);
    for (int k = 0; k < march->rims.count; k++)
        engine_shift_knots(&march->rims.list[k].engine);
}

/* Fills in what this rank can, and packs what the others need. */
static void fill_halos(March *march, int thread, int steps, bool for_sweep)
{
    const bool replays_joins = for_sweep && march->rims.count > 0;
    const int64_t owed = march->scatter.owed_count, threads = march->plan.threads;
    for (int k = (int)(owed * thread / threads); k < owed * (thread + 1) / threads; k++)
        exchange_pack(march->engines, &march->scatter, k);
    if (thread == 0)
        scatter_open(&march->scatter);
    FOR_SHARES (share, march, thread) {
        halo_exchange(&march->engines[share->block].grid, share->band, steps, for_sweep);
        if (!replays_joins)
            exchange_run_near(&share->exchange, &march->permutations);
    }
    if (replays_joins)
        rims_load(&march->rims, march->engines, thread);
}

void march_refresh_halos(March *march)
{
    Team *team = team_of(march->problems->metric.domain);
    if (team ? team_all(team, march->halo_is_current) || team->failure : march->halo_is_current)
        return;
#pragma omp parallel for schedule(static) num_threads(march_threads(march))
    for (int thread = 0; thread < march->plan.threads; thread++)
        fill_halos(march, thread, 1, false);
    scatter_finish(&march->scatter);
    for (int k = 0; k < march->first_share[march->plan.threads]; k++)
        exchange_run_far(&march->shares[k].exchange, &march->permutations, &march->scatter);
    march->halo_is_current = true;
}

static BadCell first_bad_cell(const March *march)
{
    for (const Engine *engine = march->engines; engine < march->engines + march->count; engine++)
        for (int band = 0; band < engine->grid.band_count; band++)
            if (engine->bands[band].bad.found)
                return engine->bands[band].bad;
    return (BadCell){0};
}

static void sweep_shares(March *march, int thread, int64_t now, int steps, bool inspects)
{
    for (int waits = 0; waits < 2; waits++)
        FOR_SHARES (share, march, thread) {
            const Engine *engine = &march->engines[share->block];
            if (exchange_waits(&share->exchange) != waits)
                continue;
            if (waits) {
                scatter_finish(&march->scatter);
                exchange_run_far(&share->exchange, &march->permutations, &march->scatter);
            }
            for (int strip = 0; strip < engine->grid.strips; strip++) {
                scatter_push(&march->scatter);
                sweep_patch(engine, share->band, strip, now, steps, inspects);
            }
        }
    if (thread == 0)
        scatter_finish(&march->scatter);
}

/* Every thread of the region runs this. */
static bool has_blown_up(March *march)
{
    Team *team = team_of(march->problems->metric.domain);
    if (!team)
        return first_bad_cell(march).found;
#pragma omp single
    march->stops = !team_all(team, !first_bad_cell(march).found);
    return march->stops;
}

/* Every thread of the region runs this. Returns the step reached. */
static int64_t run_passes(March *march, int64_t now, int64_t end)
{
    const int threads = march->plan.threads, depth = march->plan.depth;
    if (!march->edges_are_saved) {
#pragma omp for schedule(static)
        for (int thread = 0; thread < threads; thread++)
            FOR_SHARES (share, march, thread)
                halo_save_edges(&march->engines[share->block].grid, share->band);
    }
    while (now < end) {
        /* The initial state has streamed already, so its step is a pass of its own. */
        const int steps = now == 0 ? 1 : end - now < depth ? (int)(end - now) : depth;
        const bool inspects = now + steps == end || (now + steps) / STEPS_BETWEEN_INSPECTIONS >
                                                        now / STEPS_BETWEEN_INSPECTIONS;
#pragma omp for schedule(static)
        for (int thread = 0; thread < threads; thread++)
            fill_halos(march, thread, steps, true);
        for (int step = 1; step < steps && march->rims.count > 0; step++) {
#pragma omp for schedule(static)
            for (int thread = 0; thread < threads; thread++)
                rims_advance(&march->rims, now, step, steps, thread);
        }
#pragma omp for schedule(static)
        for (int thread = 0; thread < threads; thread++)
            sweep_shares(march, thread, now, steps, inspects);
        now += steps;
        if (inspects && has_blown_up(march))
            break;
    }
    return now;
}

/* The crew can change only between parallel regions, so none may last long. Ranks must agree on
 * where a region ends, and keep theirs whole. */
static int64_t most_steps_in_region(const March *march)
{
    const Domain *domain = march->problems->metric.domain;
    if (!march->problems->crew || march->plan.threads == 1 || team_of(domain))
        return INT64_MAX;
    const int64_t updates = (int64_t)4000000 * march->plan.threads, depth = march->plan.depth;
    return (updates / domain->cells + STEPS_BETWEEN_INSPECTIONS) / depth * depth;
}

static void run_region(March *march, int64_t steps)
{
    const int64_t start = march->steps;
#pragma omp parallel num_threads(march_threads(march))
    {
        const FloatingMode mode = enter_kernel_mode();
        const int64_t reached = run_passes(march, start, start + steps);
        leave_kernel_mode(mode);
#pragma omp master
        march->steps = reached;
    }
    march->halo_is_current = false;
    march->edges_are_saved = true;
}

BadCell march_advance(March *march, int64_t steps)
{
    const int64_t end = march->steps + steps, most = most_steps_in_region(march);
    if ((march->stops = !team_roll_call(team_of(march->problems->metric.domain))))
        return (BadCell){0};
    for (const Engine *engine = march->engines; engine < march->engines + march->count; engine++)
        for (int band = 0; band < engine->grid.band_count; band++)
            engine->bands[band].bad.found = false;
    do {
        run_region(march, end - march->steps < most ? end - march->steps : most);
    } while (march->steps < end && !march->stops && !first_bad_cell(march).found);
    const BadCell bad = first_bad_cell(march);
    march->stops |= bad.found;
    return bad;
}
