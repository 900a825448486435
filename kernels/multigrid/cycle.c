/* One W-cycle of full approximation storage, mixed with the earlier ones. */
#include "kernels/multigrid/multigrid.h"

void multigrid_count_work(Multigrid *multigrid, int k, int steps)
{
    multigrid->work += steps * (double)multigrid->stages[k].level.problem.metric.domain->cells /
                       (double)finest_of(multigrid)->problem.metric.domain->cells;
}

static void smooth(Multigrid *multigrid, int k, int steps)
{
    const Stage *stage = &multigrid->stages[k];
    smoother_run(
        &stage->smoother,
        (UnderRelaxation){stage->level.state, 1, multigrid->cycling.rate, stage->level.forced},
        steps);
    multigrid_count_work(multigrid, k, steps);
    multigrid->steps += k == 0 ? steps : 0;
}

static int stages_in_use(const Multigrid *multigrid)
{
    const int least = min_int(multigrid->count, multigrid->cycling.least_stages);
    return max_int(multigrid->count - multigrid->cycling.dropped_stages, least);
}

/* Corrects stage k from the next, which it visits twice. */
static void correct(Multigrid *multigrid, int k)
{
    if (k + 1 == stages_in_use(multigrid))
        return;
    Stage *fine = &multigrid->stages[k], *coarse = fine + 1;
    const int steps = multigrid->cycling.steps;
    if (k > 0 || multigrid->cycles == 0) {
        smoother_run(&fine->smoother,
                     (UnderRelaxation){fine->level.residual, 0, 1, fine->level.forced}, 1);
        multigrid_count_work(multigrid, k, 1);
    }
    transfer_down(&coarse->transfer, &coarse->smoother);
    multigrid_count_work(multigrid, k + 1, 1);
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

void multigrid_cycle(Multigrid *multigrid)
{
    const int steps = multigrid->cycling.steps * (stages_in_use(multigrid) > 1 ? 1 : 4);
    const int unmixed = multigrid->cycling.unmixed_cycles;
    if (multigrid->cycles == 0) {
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
