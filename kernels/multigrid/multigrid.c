/* Builds the levels. */
#include "kernels/multigrid/multigrid.h"

#include "kernels/multigrid/balance.h"
#include "kernels/multigrid/sources/plane_cure.h"

#include <stdlib.h>

static const double coarse_least_tau = 0.53;
enum { LEAST_CELLS_PER_THREAD = 1000, FEW_CELLS = 400, FEW_CONFINED_CELLS = 20 };

double multigrid_bytes(const Domain *domain)
{
    double slots = 0;
    for (const Zone *zone = domain->zones; zone < domain->zones + domain->count; zone++)
        slots += (double)length_of(zone->own) * round_up(zone->block.cells[AXIS_J], CHUNK_CELLS);
    return slots *
           (1.4 * LEVEL_BYTES_PER_CELL +
            mixer_bytes_per_cell(MIXER_MEMORY, 1 + AXES, STREAMED_VALUES) + sizeof(Conserved));
}

static int threads_for(const Domain *domain, int threads)
{
    return domain->own_cells >= (ptrdiff_t)threads * LEAST_CELLS_PER_THREAD ? threads : 1;
}

static void free_stage(Stage *stage)
{
    smoother_free(&stage->smoother);
    transfer_free(&stage->transfer);
    level_free(&stage->level);
    coarsening_free(&stage->coarsening);
    *stage = (Stage){0};
}

/* The incompressible steady state does not depend on the lattice speed, so a coarse level may take
 * another than the finest, whose tau may hold it down. */
static LevelPlan coarser_plan(const Multigrid *multigrid, LevelPlan plan, const Domain *domain)
{
    const double top_speed = multigrid->cycling.coarse_speed * multigrid->speed_share;
    const double faster = fmin(multigrid->cycling.speed_gain, top_speed / plan.speed);
    plan.speed *= faster;
    plan.viscosity *= faster;
    plan.even_within = 1;
    plan.least_tau = coarse_least_tau;
    plan.threads = threads_for(domain, plan.threads);
    return plan;
}

static bool is_worth_a_level(const Domain *fine, const Domain *coarse)
{
    return 3 * coarse->cells <= 2 * fine->cells;
}

/* A short span is kept whole, as it may be all that lies across a duct. In a mesh of small blocks
 * every span is short. */
static bool halve(const Domain *domain, Coarsening *coarse)
{
    enum { LEAST_HALVED = 6, LEAST_HALVED_IN_SMALL_BLOCKS = 4 };
    if (!domain_coarsen(domain, 2, LEAST_HALVED, coarse))
        return false;
    if (is_worth_a_level(domain, &coarse->domain))
        return true;
    coarsening_free(coarse);
    return domain_coarsen(domain, 2, LEAST_HALVED_IN_SMALL_BLOCKS, coarse);
}

/* On a mesh with too few cells round a slender body, the wall turns so sharply within one cell that
 * the step is unstable there, and the level's correction misleads. A round body needs fewer, and so
 * does a very viscous flow. */
static bool resolves_bodies(const Problem *coarse, const LevelPlan *plan)
{
    enum { LEAST_FACES = 26 };
    const double most_steadied_reynolds = 100;
    const double stream = norm(free_stream_of(coarse));
    if (stream == 0)
        return true;
    Bodies bodies;
    const bool has_enough =
        !bodies_find(coarse, &bodies) || bodies.fewest_slender_faces >= LEAST_FACES;
    const double reynolds = stream * bodies.largest / coarse->metric.dx / plan->viscosity;
    bodies_free(&bodies);
    return team_all(team_of(coarse->metric.domain),
                    has_enough || reynolds <= most_steadied_reynolds);
}

bool multigrid_build_coarse_stages(Multigrid *multigrid)
{
    for (int k = 1; k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    for (multigrid->count = 1; multigrid->count < MOST_STAGES; multigrid->count++) {
        Stage *stage = &multigrid->stages[multigrid->count];
        const Level *fine = &stage[-1].level;
        const Domain *domain = fine->problem.metric.domain, *coarser = &stage->coarsening.domain;
        if (domain->cells <=
            (multigrid->is_timed && is_confined(&fine->problem) ? FEW_CONFINED_CELLS : FEW_CELLS))
            return true;
        if (!halve(domain, &stage->coarsening))
            return false;
        if (!is_worth_a_level(domain, coarser))
            return true;
        Problem problem = fine->problem;
        problem.metric.domain = coarser;
        problem.metric.zone = coarser->zones;
        /* Extrapolated past a nose that few cells go round, the ghosts would cross. */
        problem.metric.continuation = CONTINUE_MIRRORED;
        if (!multigrid->is_timed && !resolves_bodies(&problem, &fine->plan))
            return true;
        if (!level_init(&stage->level, &problem, fine->plan.speed,
                        coarser_plan(multigrid, fine->plan, coarser)))
            return false;
        if (level_is_folded(&stage->level))
            return true;
        if (!smoother_init(&stage->smoother, &stage->level, &stage->level.problem) ||
            !transfer_init(&stage->transfer, fine, &stage->level, &stage->coarsening))
            return false;
    }
    return true;
}

static bool build(Multigrid *multigrid, const Problem *problem, const Bodies *bodies,
                  MultigridPlan plan)
{
    const Domain *domain = problem->metric.domain;
    Stage *top = multigrid->stages = calloc(MOST_STAGES, sizeof(Stage));
    if (!top)
        return false;
    multigrid->hierarchy = &plane_hierarchy;
    multigrid->speed = plan.speed;
    /* Without a stream to balance, unequal steps cost accuracy. */
    const LevelPlan finest = {.speed = plan.speed,
                              .viscosity = plan.viscosity,
                              .even_within = norm(free_stream_of(problem)) > 0 ? 1 : 4,
                              .filter_share = plan.filter_share,
                              .threads = plan.threads,
                              .kernels = plan.kernels};
    multigrid->speed_share = plan.speed / plan.fastest;
    multigrid->is_timed = plan.is_timed;
    multigrid->is_closed = true;
    for (const Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        if (face->boundary != JOINED)
            multigrid->is_closed &= !lets_fluid_out(boundary_of(problem, face));
    multigrid->first_flow = malloc(((size_t)domain->own_cells + 1) * sizeof(Conserved));
    if (!multigrid->first_flow || !level_init(&top->level, problem, plan.speed, finest) ||
        (plan.cures_kinks && !plane_cure_create(&top->level, &multigrid->cure)) ||
        !balance_free_stream(&top->level, bodies, multigrid->cure) ||
        !smoother_init(&top->smoother, &top->level, &top->level.problem) ||
        !mixer_init(&multigrid->mixer, level_mixture(&top->level)))
        return false;
    level_write_rest(&top->level);
    multigrid->row_residuals = calloc((size_t)top->level.row_count + 1, sizeof(Residual));
    if (!multigrid->row_residuals ||
        (plan.is_unbounded && !unbounded_init(&multigrid->unbounded, &top->level,
                                              free_stream_of(problem), bodies->largest)))
        return false;
    multigrid_restart(multigrid);
    return multigrid_build_coarse_stages(multigrid);
}

Multigrid *multigrid_create(const Problem *problem, const Bodies *bodies, MultigridPlan plan)
{
    Multigrid *multigrid = calloc(1, sizeof *multigrid);
    if (multigrid && build(multigrid, problem, bodies, plan))
        return multigrid;
    multigrid_destroy(multigrid);
    return NULL;
}

/* That rewrites the sources along the blocks' sides. */
void multigrid_move_far_field(Multigrid *multigrid, Point force)
{
    if (!multigrid->unbounded.cells)
        return;
    cure_withdraw(multigrid->cure);
    unbounded_follow(&multigrid->unbounded, finest_of(multigrid), force);
    cure_refresh(multigrid->cure);
}

void multigrid_destroy(Multigrid *multigrid)
{
    if (!multigrid)
        return;
    for (int k = 0; multigrid->stages && k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    free(multigrid->stages);
    mixer_free(&multigrid->mixer);
    past_free(&multigrid->past);
    cure_free(multigrid->cure);
    free(multigrid->unbounded.cells);
    free(multigrid->row_residuals);
    free(multigrid->first_flow);
    free(multigrid);
}
