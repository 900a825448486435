#include "kernels/multigrid/multigrid.h"

#include "kernels/multigrid/balance.h"

#include <stdlib.h>

/* Each attempt is gentler than the one before. */
static const struct {
    double rate;         /* gamma */
    double coarse_speed; /* in lattice units */
    double speed_gain;   /* from one level to the next, at most */
    int steps, dropped_stages, unmixed_cycles;
    int patience; /* the cycles in which the residual must halve */
} attempts[] = {{0.85, 0.25, 2, .steps = 10, 0, 1, .patience = 120},
                {0.8, 0.15, 1.4, .steps = 10, 1, 2, .patience = 120},
                {0.5, 0.12, 1, .steps = 24, 1, 4, .patience = 60},
                {0.5, 0.1, 1, .steps = 64, 2, 8, .patience = 60}};

static const double coarse_least_tau = 0.53;
enum { LEAST_CELLS_PER_THREAD = 1000, FEW_CELLS = 400 };

double multigrid_bytes(const Domain *domain)
{
    double slots = 0;
    for (const Zone *zone = domain->zones; zone < domain->zones + domain->count; zone++)
        slots += (double)length_of(zone->own) * round_up(zone->block.cells[AXIS_J], CHUNK_CELLS);
    return slots * (1.4 * LEVEL_BYTES_PER_CELL + MIXER_BYTES_PER_CELL + sizeof(Conserved));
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
    const double top_speed = attempts[multigrid->attempt].coarse_speed * multigrid->speed_share;
    const double faster = fmin(attempts[multigrid->attempt].speed_gain, top_speed / plan.speed);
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

/* For the present attempt. If memory runs out, those that were built still serve one rank. */
static bool build_coarse_stages(Multigrid *multigrid)
{
    for (int k = 1; k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    for (multigrid->count = 1; multigrid->count < MOST_STAGES; multigrid->count++) {
        Stage *stage = &multigrid->stages[multigrid->count];
        const Level *fine = &stage[-1].level;
        const Domain *domain = fine->problem.metric.domain, *coarser = &stage->coarsening.domain;
        if (domain->cells <= FEW_CELLS)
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
        if (!resolves_bodies(&problem, &fine->plan))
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
    Stage *top = multigrid->stages;
    /* Without a stream to balance, unequal steps cost accuracy. */
    const LevelPlan finest = {.speed = plan.speed,
                              .viscosity = plan.viscosity,
                              .even_within = norm(free_stream_of(problem)) > 0 ? 1 : 4,
                              .threads = plan.threads,
                              .kernels = plan.kernels};
    multigrid->speed_share = plan.speed / plan.fastest;
    multigrid->is_closed = true;
    for (const Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        if (face->boundary != JOINED)
            multigrid->is_closed &= boundary_of(problem, face)->kind != CLB_OUTLET &&
                                    boundary_of(problem, face)->kind != CLB_FARFIELD;
    multigrid->first_flow = malloc(((size_t)domain->own_cells + 1) * sizeof(Conserved));
    if (!multigrid->first_flow || !level_init(&top->level, problem, plan.speed, finest) ||
        !balance_free_stream(&top->level, bodies) ||
        !smoother_init(&top->smoother, &top->level, &top->level.problem) ||
        !mixer_init(&multigrid->mixer, &top->level))
        return false;
    level_write_rest(&top->level);
    multigrid->row_residuals = calloc((size_t)top->level.row_count + 1, sizeof(Residual));
    if (!multigrid->row_residuals ||
        (plan.is_unbounded && !unbounded_init(&multigrid->unbounded, &top->level,
                                              free_stream_of(problem), bodies->largest)))
        return false;
    multigrid_restart(multigrid);
    return build_coarse_stages(multigrid);
}

Multigrid *multigrid_create(const Problem *problem, const Bodies *bodies, MultigridPlan plan)
{
    Multigrid *multigrid = calloc(1, sizeof *multigrid);
    if (multigrid && build(multigrid, problem, bodies, plan))
        return multigrid;
    multigrid_destroy(multigrid);
    return NULL;
}

void multigrid_destroy(Multigrid *multigrid)
{
    if (!multigrid)
        return;
    for (int k = 0; k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    mixer_free(&multigrid->mixer);
    free(multigrid->unbounded.cells);
    free(multigrid->row_residuals);
    free(multigrid->first_flow);
    free(multigrid);
}

static void begin_attempt(Multigrid *multigrid, int attempt)
{
    const bool changes = attempt != multigrid->attempt;
    multigrid->attempt = attempt;
    if (changes && !build_coarse_stages(multigrid)) {
        clb_error error;
        team_agree(level_team(finest_of(multigrid)),
                   FAIL(&error, CLB_NO_MEMORY, "no memory for multigrid."), &error);
    }
    multigrid->cycles = multigrid->milestone_cycle = multigrid->still_cycles = 0;
    multigrid->residual = multigrid->moved = multigrid->milestone = INFINITY;
}

void multigrid_restart(Multigrid *multigrid)
{
    multigrid->halving_cycles = 0;
    begin_attempt(multigrid, 0);
}

static void count_work(Multigrid *multigrid, int k, int steps)
{
    multigrid->work += steps * (double)multigrid->stages[k].level.problem.metric.domain->cells /
                       (double)finest_of(multigrid)->problem.metric.domain->cells;
}

static void smooth(Multigrid *multigrid, int k, int steps)
{
    const Stage *stage = &multigrid->stages[k];
    smoother_run(&stage->smoother,
                 (UnderRelaxation){stage->level.state, 1, attempts[multigrid->attempt].rate,
                                   stage->level.forced},
                 steps);
    count_work(multigrid, k, steps);
    multigrid->steps += k == 0 ? steps : 0;
}

static int stages_in_use(const Multigrid *multigrid)
{
    const int least = multigrid->attempt + 1 < COUNT(attempts) ? min_int(multigrid->count, 2) : 1;
    return max_int(multigrid->count - attempts[multigrid->attempt].dropped_stages, least);
}

/* Corrects stage k from the next, which it visits twice. */
static void correct(Multigrid *multigrid, int k)
{
    if (k + 1 == stages_in_use(multigrid))
        return;
    Stage *fine = &multigrid->stages[k], *coarse = fine + 1;
    const int steps = attempts[multigrid->attempt].steps;
    if (k > 0 || multigrid->cycles == 0) {
        smoother_run(&fine->smoother,
                     (UnderRelaxation){fine->level.residual, 0, 1, fine->level.forced}, 1);
        count_work(multigrid, k, 1);
    }
    transfer_down(&coarse->transfer, &coarse->smoother);
    count_work(multigrid, k + 1, 1);
    for (int visit = 0; visit < 2; visit++) {
        smooth(multigrid, k + 1, k + 2 == stages_in_use(multigrid) ? 2 * steps : steps);
        correct(multigrid, k + 1);
    }
    transfer_up(&coarse->transfer);
}

/* Shifts the pressure so that its mean over the area is 0, as a march from rest keeps it. */
static void level_pressure(const Level *level)
{
    enum { EXCESS_MASS, AREA, SUMS };
    double sums[SUMS] = {0};
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            sums[EXCESS_MASS] +=
                row.steps[j] * streamed_at(level->state, row.slot + j)[STREAMED_MASS][0];
            sums[AREA] += area_of(row.bases[j]);
        }
    }
    clb_team_combine(level_team(level), CLB_SUM, sums, SUMS);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            add_flow(&row, j, (Conserved){.mass = -sums[EXCESS_MASS] / sums[AREA]});
    }
}

static void copy_first_flow(Multigrid *multigrid, bool back)
{
    const Level *level = finest_of(multigrid);
    if (back)
        level_write_rest(level);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            if (back)
                set_flow(&row, j, multigrid->first_flow[row.cell + j]);
            else
                multigrid->first_flow[row.cell + j] = flow_in(&row, j);
        }
    }
}

static CycleOutcome retry_or_fail(Multigrid *multigrid, CycleOutcome failure)
{
    const bool is_last = multigrid->attempt + 1 == COUNT(attempts);
    if (failure == CYCLE_DIVERGED)
        copy_first_flow(multigrid, true);
    begin_attempt(multigrid, multigrid->attempt + !is_last);
    return is_last ? failure : CYCLE_RETRIES;
}

void multigrid_cycle(Multigrid *multigrid)
{
    const int steps = attempts[multigrid->attempt].steps * (stages_in_use(multigrid) > 1 ? 1 : 4);
    const int unmixed = attempts[multigrid->attempt].unmixed_cycles;
    if (multigrid->cycles == 0) {
        if (multigrid->attempt == 0)
            copy_first_flow(multigrid, false);
        smooth(multigrid, 0, steps);
        mixer_forget(&multigrid->mixer);
    }
    /* Smoothing comes last, so that forces can be read from the state that a cycle leaves. */
    correct(multigrid, 0);
    smooth(multigrid, 0, steps);
    if (multigrid->is_closed)
        level_pressure(finest_of(multigrid));
    if (multigrid->cycles + 1 < unmixed)
        multigrid->mixer.cycles = 0;
    multigrid->made = mixer_advance(&multigrid->mixer, ++multigrid->cycles > unmixed);
}

/* A cycle can stand still where the equations are not met, because a coarse level's wrong
 * correction cancels the smoother's. Mixing on would only settle that false flow. */
static bool has_stalled(Multigrid *multigrid)
{
    enum { STILL_CYCLES = 3 };
    const bool is_still = multigrid->moved < 0.1 * multigrid->residual;
    multigrid->still_cycles = is_still ? multigrid->still_cycles + 1 : 0;
    multigrid->halving_cycles =
        fmax(multigrid->halving_cycles, multigrid->cycles - multigrid->milestone_cycle);
    if (multigrid->residual < multigrid->milestone / 2) {
        multigrid->halving_cycles =
            fmax(0.7 * multigrid->halving_cycles, multigrid->cycles - multigrid->milestone_cycle);
        multigrid->milestone = multigrid->residual;
        multigrid->milestone_cycle = multigrid->cycles;
    }
    return multigrid->still_cycles >= STILL_CYCLES ||
           multigrid->cycles - multigrid->milestone_cycle > attempts[multigrid->attempt].patience;
}

CycleOutcome multigrid_judge(Multigrid *multigrid, double *distance)
{
    /* Converging flows are 10 to 100 residuals from their steady state. False ones have residuals
     * of 1e-3 or more, and must not pass under any tolerance. */
    const double residuals_away = 10, most_residual = 2e-4, round_off = 1e-13;
    const double speed = finest_of(multigrid)->plan.speed;
    const Progression made = multigrid->made;
    *distance = INFINITY;
    if (!(made.change + made.move + made.size < 20 * speed))
        return retry_or_fail(multigrid, CYCLE_DIVERGED);
    const Residual left = residual_measure(
        &multigrid->stages->smoother, speed / multigrid->speed_share, multigrid->row_residuals);
    count_work(multigrid, 0, 1);
    /* A flow that decays to rest has no size of its own to compare with. */
    const double size = fmax(made.size, 1e-3 * speed), before = multigrid->moved;
    multigrid->residual = left.change / size;
    multigrid->mass_gain = left.mass_gain;
    multigrid->moved = fmax(made.move, made.change) / size;
    if (made.change + left.change < round_off * speed) {
        *distance = 0;
        return CYCLE_DONE;
    }
    if (has_stalled(multigrid))
        return retry_or_fail(multigrid, CYCLE_STALLED);
    /* Mixing aims at the steady state itself, so its last two moves bound what is left. Where the
     * residual halves slowly, that many more moves are to come. */
    const double usual_halving_cycles = 6;
    const double slowness = fmax(1, multigrid->halving_cycles / usual_halving_cycles);
    if (multigrid->cycles > attempts[multigrid->attempt].unmixed_cycles &&
        multigrid->residual <= most_residual)
        *distance =
            slowness * fmax(multigrid->moved + before, residuals_away * multigrid->residual);
    return CYCLE_DONE;
}
