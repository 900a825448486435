/* Where tau is near 1/2, waves a few cells long grow in cells that are not square, by up to 8% a
 * step. A filter on the shear stress d_xy, less its equilibrium, stops that:
 *
 *     d_xy += f (the sum of d_xy over the four diagonal neighbours - 4 d_xy)
 *
 * By von Neumann's analysis, f = 0.1 is enough at tau = 1/2 and a lattice speed of 0.25, and none
 * is needed at tau = 0.6 or in square cells. */
#include "kernels/multigrid/level.h"

static double strength_in(Strided *cell, double strongest)
{
    const double least_plain_tau = 0.6, width = least_plain_tau - 0.5;
    const double tau = 1 / (1 - cell[CELL_KEEP][0]);
    /* The eigenvalues of G differ by this share of their sum. */
    const double a = cell[CELL_SPREAD][0], b = cell[CELL_SPREAD + 1][0],
                 s = cell[CELL_SPREAD + 2][0];
    const double anisotropy = sqrt((a - b) * (a - b) + 4 * s * s) / (a + b);
    return strongest * fmax(0, (least_plain_tau - tau) / width) * fmin(1, 2 * anisotropy);
}

static bool has_diagonal_neighbours(const Level *level, Row row, int j)
{
    const int *cells = zone_of(level, row.block)->block.cells;
    if (row.i > 0 && j > 0 && row.i + 1 < cells[AXIS_I] && j + 1 < cells[AXIS_J])
        return true;
    CellRef from[2];
    for (int k = 0; k < 4; k++)
        if (domain_sources(level->problem.metric.domain, row.block, row.i + (k & 1 ? 1 : -1),
                           j + (k & 2 ? 1 : -1), from) != 1)
            return false;
    return true;
}

void level_find_filter(const Level *level)
{
    const double strongest = 0.1 * level->plan.filter_share;
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            level->filter[row.slot + j] =
                has_diagonal_neighbours(level, level->rows[k], j)
                    ? strength_in(geometry_at(level, row.slot + j), strongest)
                    : 0;
    }
}
