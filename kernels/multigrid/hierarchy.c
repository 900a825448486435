/* What a cycle does on the levels of a 2D mesh. */
#include "kernels/multigrid/multigrid.h"

static const Attempt attempts[] = {
    {{.rate = 0.85, 0.25, 2, .steps = 10, 0, 2, .unmixed_cycles = 1}, 120},
    {{.rate = 0.8, 0.15, 1.4, .steps = 10, 1, 2, .unmixed_cycles = 2}, 120},
    {{.rate = 0.5, 0.12, 1, .steps = 24, 1, 2, .unmixed_cycles = 4}, 60},
    {{.rate = 0.5, 0.1, 1, .steps = 64, 2, 1, .unmixed_cycles = 8}, 60}};

static void smooth(Multigrid *multigrid, int k, int steps)
{
    const Stage *stage = &multigrid->stages[k];
    smoother_run(
        &stage->smoother,
        (UnderRelaxation){stage->level.state, 1, multigrid->cycling.rate, stage->level.forced},
        steps);
}

static void find_residual(Multigrid *multigrid, int k)
{
    const Stage *stage = &multigrid->stages[k];
    smoother_run(&stage->smoother,
                 (UnderRelaxation){stage->level.residual, 0, 1, stage->level.forced}, 1);
}

static Residual measure(Multigrid *multigrid)
{
    return residual_measure(&multigrid->stages->smoother, multigrid->speed / multigrid->speed_share,
                            multigrid->row_residuals);
}

static void go_down(Multigrid *multigrid, int k)
{
    transfer_down(&multigrid->stages[k].transfer, &multigrid->stages[k].smoother);
}

static void go_up(Multigrid *multigrid, int k) { transfer_up(&multigrid->stages[k].transfer); }

static void level_pressure(Multigrid *multigrid)
{
    const Level *level = finest_of(multigrid);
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

static const Domain *domain_of(const Multigrid *multigrid, int k)
{
    return multigrid->stages[k].level.problem.metric.domain;
}

const Hierarchy plane_hierarchy = {.attempts = attempts,
                                   .attempt_count = COUNT(attempts),
                                   .domain = domain_of,
                                   .build_coarse_stages = multigrid_build_coarse_stages,
                                   .smooth = smooth,
                                   .find_residual = find_residual,
                                   .measure = measure,
                                   .go_down = go_down,
                                   .go_up = go_up,
                                   .level_pressure = level_pressure,
                                   .copy_first_flow = copy_first_flow};

static MixedRow mixed_row(const void *context, int number)
{
    const Level *level = context;
    const RowView row = view_of(level, level->rows[number]);
    return (MixedRow){row.cell, row.slot, row.columns, round_up(row.columns, CHUNK_CELLS)};
}

static void read_flows(const void *context, int number, int first, int count, double *flows)
{
    const Level *level = context;
    const RowView row = view_of(level, level->rows[number]);
    ConservedRun run;
    level_read_flows(&row, first, count, &run);
    for (int k = 0; k < count; k++, flows += 1 + AXES)
        flows[0] = run.mass[k], flows[1] = run.x[k], flows[2] = run.y[k];
}

static double *open_state(const void *context, int number, int first, int count, double *spare)
{
    (void)count, (void)spare;
    const Level *level = context;
    return level->state + (view_of(level, level->rows[number]).slot + first) * STREAMED_VALUES;
}

Mixture level_mixture(const Level *level)
{
    return (Mixture){.context = level,
                     .domain = level->problem.metric.domain,
                     .crew = level->problem.crew,
                     .threads = level->plan.threads,
                     .rows = level->row_count,
                     .memory = MIXER_MEMORY,
                     .unknowns = 1 + AXES,
                     .values = STREAMED_VALUES,
                     .slots = level->slots,
                     .row = mixed_row,
                     .read_flows = read_flows,
                     .open = open_state};
}
