#include "steady/multigrid.h"

#include "mesh/quality.h"
#include "steady/balance.h"

#include <stdlib.h>

/* Each attempt is gentler than the one before. */
static const struct {
    double rate;         /* gamma */
    double coarse_speed; /* in lattice units */
    int steps, dropped_stages, unmixed_cycles;
} attempts[] = {
    {.rate = 0.85, .coarse_speed = 0.25, .steps = 10, .unmixed_cycles = 1},
    {.rate = 0.8, .coarse_speed = 0.12, .steps = 8, .unmixed_cycles = 2},
    {.rate = 0.5, .coarse_speed = 0.12, .steps = 24, .dropped_stages = 1, .unmixed_cycles = 4},
    {.rate = 0.5, .coarse_speed = 0.1, .steps = 64, .dropped_stages = 2, .unmixed_cycles = 8}};

static const double coarse_least_tau = 0.53;
enum { LEAST_CELLS_PER_THREAD = 1000, FEW_CELLS = 400, LEAST_HALVED = 6, PATIENCE = 60 };

double multigrid_bytes(const Domain *domain)
{
    double slots = 0;
    for (const Sheet *sheet = domain->sheets; sheet < domain->sheets + domain->count; sheet++)
        slots += (double)length_of(sheet->own) * round_up(sheet->block.cells[AXIS_J], CHUNK_CELLS);
    return slots * (1.4 * LEVEL_BYTES_PER_CELL + MIXER_BYTES_PER_CELL + sizeof(Amount));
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
static LevelPlan coarser_plan(LevelPlan plan, double top_speed, const Domain *domain)
{
    const double faster = fmin(2, top_speed / plan.speed);
    plan.speed *= faster;
    plan.viscosity *= faster;
    plan.even_within = 1;
    plan.least_tau = coarse_least_tau;
    plan.threads = threads_for(domain, plan.threads);
    return plan;
}

/* For the present attempt. If memory runs out, those that were built still serve one rank. */
static bool build_coarse_stages(Multigrid *multigrid)
{
    const double top_speed = attempts[multigrid->attempt].coarse_speed * multigrid->speed_share;
    for (int k = 1; k < MOST_STAGES; k++)
        free_stage(&multigrid->stages[k]);
    for (multigrid->count = 1; multigrid->count < MOST_STAGES; multigrid->count++) {
        Stage *stage = &multigrid->stages[multigrid->count];
        const Level *fine = &stage[-1].level;
        const Domain *domain = fine->problem.metric.domain, *coarser = &stage->coarsening.domain;
        if (domain->cells <= FEW_CELLS)
            return true;
        if (!domain_coarsen(domain, 2, LEAST_HALVED, &stage->coarsening))
            return false;
        if (3 * coarser->cells > 2 * domain->cells || quality_has_folds(coarser))
            return true;
        Problem problem = fine->problem;
        problem.metric.domain = coarser;
        problem.metric.sheet = coarser->sheets;
        if (!level_init(&stage->level, &problem, fine->plan.speed,
                        coarser_plan(fine->plan, top_speed, coarser)) ||
            !smoother_init(&stage->smoother, &stage->level, &stage->level.problem) ||
            !transfer_init(&stage->transfer, fine, &stage->level, &stage->coarsening))
            return false;
    }
    return true;
}

static bool build(Multigrid *multigrid, const Problem *problem, MultigridPlan plan)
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
    multigrid->first_flow = malloc(((size_t)domain->own_cells + 1) * sizeof(Amount));
    if (!multigrid->first_flow || !level_init(&top->level, problem, plan.speed, finest) ||
        !balance_free_stream(&top->level, plan.length) ||
        !smoother_init(&top->smoother, &top->level, &top->level.problem) ||
        !mixer_init(&multigrid->mixer, &top->level))
        return false;
    level_write_rest(&top->level);
    multigrid_restart(multigrid);
    return build_coarse_stages(multigrid);
}

Multigrid *multigrid_create(const Problem *problem, MultigridPlan plan)
{
    Multigrid *multigrid = calloc(1, sizeof *multigrid);
    if (multigrid && build(multigrid, problem, plan))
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
    multigrid->cycles = multigrid->milestone_cycle = 0;
    multigrid->residual = multigrid->moved = multigrid->milestone = INFINITY;
}

void multigrid_restart(Multigrid *multigrid) { begin_attempt(multigrid, 0); }

static void count_work(Multigrid *multigrid, int k, int steps)
{
    multigrid->work += steps * (double)multigrid->stages[k].level.problem.metric.domain->cells /
                       (double)finest_of(multigrid)->problem.metric.domain->cells;
}

static void smooth(Multigrid *multigrid, int k, int steps)
{
    const Stage *stage = &multigrid->stages[k];
    smoother_run(
        &stage->smoother,
        (Relaxation){stage->level.state, 1, attempts[multigrid->attempt].rate, stage->level.forced},
        steps);
    count_work(multigrid, k, steps);
    multigrid->steps += k == 0 ? steps : 0;
}

static int stages_in_use(const Multigrid *multigrid)
{
    return max_int(multigrid->count - attempts[multigrid->attempt].dropped_stages, 1);
}

/* Corrects stage k from the next, which it visits twice. */
static void correct(Multigrid *multigrid, int k)
{
    if (k + 1 == stages_in_use(multigrid))
        return;
    Stage *fine = &multigrid->stages[k], *coarse = fine + 1;
    const int steps = attempts[multigrid->attempt].steps;
    smoother_run(&fine->smoother, (Relaxation){fine->level.residual, 0, 1, fine->level.forced}, 1);
    transfer_down(&coarse->transfer, &coarse->smoother);
    count_work(multigrid, k, 1);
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
            add_flow(&row, j, (Amount){.mass = -sums[EXCESS_MASS] / sums[AREA]});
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

static CycleOutcome give_way(Multigrid *multigrid, CycleOutcome failure)
{
    if (failure == CYCLE_DIVERGED)
        copy_first_flow(multigrid, true);
    const bool is_last = multigrid->attempt + 1 == COUNT(attempts);
    begin_attempt(multigrid, multigrid->attempt + !is_last);
    return is_last ? failure : CYCLE_RETRIES;
}

CycleOutcome multigrid_cycle(Multigrid *multigrid, double *distance)
{
    const double round_off = 1e-13;
    const Level *level = finest_of(multigrid);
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
        level_pressure(level);
    if (multigrid->cycles + 1 < unmixed)
        multigrid->mixer.cycles = 0;
    const Progression made = mixer_advance(&multigrid->mixer, ++multigrid->cycles > unmixed);

    *distance = INFINITY;
    if (!(made.change + made.move + made.size < 20 * level->plan.speed))
        return give_way(multigrid, CYCLE_DIVERGED);
    /* A flow that decays to rest has no size of its own to compare with. */
    const double size = fmax(made.size, 1e-3 * level->plan.speed), before = multigrid->moved;
    multigrid->residual = made.change / size;
    multigrid->moved = fmax(made.move, made.change) / size;
    /* Mixing aims at the steady state itself, so its last two moves bound what is left. */
    if (multigrid->cycles > unmixed || made.change == 0)
        *distance = made.change < round_off * level->plan.speed ? 0 : multigrid->moved + before;
    if (multigrid->residual < multigrid->milestone / 2) {
        multigrid->milestone = multigrid->residual;
        multigrid->milestone_cycle = multigrid->cycles;
    }
    if (multigrid->cycles - multigrid->milestone_cycle <= PATIENCE || *distance == 0)
        return CYCLE_DONE;
    *distance = INFINITY;
    return give_way(multigrid, CYCLE_STALLED);
}
