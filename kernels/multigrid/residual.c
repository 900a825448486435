#include "kernels/multigrid/residual.h"

#include "kernels/multigrid/flows.h"

/* A step adds r to a cell's mass or momentum, and so r/J to its density or velocity, with
 * J = area / h. A density rho' weighs as the velocity c rho' of a sound wave, with c^2 = 1/3. */
ALSO_FOR_AVX2 static Residual sum_row(const RowView *row, double fastest)
{
    Residual sums = {0, 0};
    for (int first = 0; first < row->columns; first += RUN_CELLS) {
        const int count = min_int(RUN_CELLS, row->columns - first);
        ConservedRun run;
        level_read_residuals(row, first, count, &run);
        for (int k = 0; k < count; k++) {
            Strided *cell = geometry_at(row->level, row->slot + first + k);
            const double pace = fastest + 1 / (1 - cell[CELL_KEEP][0]) - 0.5;
            const double inverse = cell[CELL_INVERSE_AREA][0] * residual_weight(pace);
            sums.change +=
                inverse * inverse *
                (run.mass[k] * run.mass[k] / 3 + run.x[k] * run.x[k] + run.y[k] * run.y[k]);
            sums.mass_gain += run.mass[k];
        }
    }
    return sums;
}

Residual residual_measure(const Smoother *smoother, double fastest, Residual *row_sums)
{
    const Level *level = smoother->level;
    smoother_run(smoother, (UnderRelaxation){level->residual, 0, 1, level->forced}, 1);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        row_sums[k] = sum_row(&row, fastest);
    }
    double sums[2] = {0, 0};
    for (int k = 0; k < level->row_count; k++)
        sums[0] += row_sums[k].change, sums[1] += row_sums[k].mass_gain;
    clb_team_combine(level_team(level), CLB_SUM, sums, COUNT(sums));
    return (Residual){sqrt(sums[0] / (double)level->problem.metric.domain->cells), sums[1]};
}
