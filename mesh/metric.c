#include "mesh/metric.h"

#include "mesh/ghosts.h"

static inline Point vertex(const Metric *metric, int i, int j)
{
    const Zone *zone = metric->zone;
    if (is_stored(zone, AXIS_I, i) && is_stored(zone, AXIS_J, j))
        return *vertex_at(&zone->block, i, j);
    return vertex_or_ghost(metric->domain, zone, i, j);
}

static inline Point cubic_midpoint(const Point *p, ptrdiff_t step)
{
    const Point inner = midway(p[step], p[2 * step]);
    return plus(inner, scaled(0.125, minus(inner, midway(p[0], p[3 * step]))));
}

/* Where the line of vertices j crosses the middle of row i. */
static Point edge_middle(const Metric *metric, int i, int j)
{
    const int rows = metric->zone->block.cells[AXIS_I];
    if (metric->continuation == CONTINUE_MIRRORED) {
        if (metric->zone->wraps[AXIS_I] || (i >= 0 && i < rows))
            return midway(vertex(metric, i, j), vertex(metric, i + 1, j));
        const int wall = i < 0 ? 0 : rows;
        return minus(scaled(2, vertex(metric, wall, j)), edge_middle(metric, 2 * wall - 1 - i, j));
    }
    Point line[4];
    for (int k = 0; k < 4; k++)
        line[k] = vertex(metric, i - 1 + k, j);
    return cubic_midpoint(line, 1);
}

enum { RUN = 64 };

/* At most RUN + 2 centres. */
static void short_run_of_centres(const Metric *metric, int i, int j, int count, Point *centres)
{
    const Block *block = &metric->zone->block;
    const bool rows_are_stored = metric->continuation == CONTINUE_QUADRATIC && i >= 1 &&
                                 is_stored(metric->zone, AXIS_I, i + 2);
    Point middles[RUN + 5];
    for (int k = 0, line = j - 1; k < count + 3; k++, line++) {
        if (rows_are_stored && is_stored(metric->zone, AXIS_J, line))
            middles[k] = cubic_midpoint(vertex_at(block, i - 1, line), block->cells[AXIS_J] + 1);
        else
            middles[k] = edge_middle(metric, i, line);
    }
    for (int k = 0; k < count; k++)
        centres[k] = cubic_midpoint(middles + k, 1);
}

void metric_centre_run(const Metric *metric, int i, int j, int count, Point *centres)
{
    for (int done = 0; done < count; done += RUN)
        short_run_of_centres(metric, i, j + done, min_int(RUN, count - done), centres + done);
}

Point metric_centre(const Metric *metric, int i, int j)
{
    Point centre = {0, 0};
    metric_centre_run(metric, i, j, 1, &centre);
    return centre;
}

static void short_run_of_bases(const Metric *metric, int i, int j, int count, Basis *bases)
{
    Point below[RUN], level[RUN + 2], above[RUN];
    short_run_of_centres(metric, i - 1, j, count, below);
    short_run_of_centres(metric, i, j - 1, count + 2, level);
    short_run_of_centres(metric, i + 1, j, count, above);
    const double scale = 0.5 / metric->dx;
    for (int k = 0; k < count; k++) {
        bases[k].g[0] = scaled(scale, minus(above[k], below[k]));
        bases[k].g[1] = scaled(scale, minus(level[k + 2], level[k]));
    }
}

static void rotate_bases(const Metric *metric, int axis, int periods, int count, Basis *bases)
{
    const Motion rotation = {.rotation = metric->zone->period[axis].rotation};
    if (periods == 0 || is_translation(rotation))
        return;
    for (int k = 0; k < count; k++)
        for (int m = 0; m < AXES; m++)
            bases[k].g[m] = repeated(rotation, periods, bases[k].g[m]);
}

Basis metric_basis_of(const Metric *metric, CellRef ref)
{
    const Metric there = metric_on(metric, ref.block);
    return seen_from(ref, metric_basis(&there, ref.at[AXIS_I], ref.at[AXIS_J]));
}

/* Momentum is conserved across a join only if both sides see the same basis in each cell. */
static void take_from_joins(const Metric *metric, int i, int j, int count, Basis *bases)
{
    const int *cells = metric->zone->block.cells;
    for (int k = 0; k < count; k++, j++) {
        if (i >= 0 && i < cells[AXIS_I] && j >= 0 && j < cells[AXIS_J])
            continue;
        CellRef sources[2];
        const int found = domain_sources(metric->domain, block_number(metric), i, j, sources);
        if (found > 0)
            bases[k] = metric_basis_of(metric, sources[0]);
        if (found > 1)
            bases[k] = mean_basis(bases[k], metric_basis_of(metric, sources[1]));
    }
}

/* Periodic images take their basis from the real cell, so that shifted ones have its bits. */
void metric_basis_run(const Metric *metric, int i, int j, int count, Basis *bases)
{
    const int *cells = metric->zone->block.cells;
    const int row = metric->zone->wraps[AXIS_I] ? wrap_index(i, cells[AXIS_I]) : i;
    while (count > 0) {
        int column = j, run = min_int(count, RUN);
        if (metric->zone->wraps[AXIS_J]) {
            column = wrap_index(j, cells[AXIS_J]);
            run = min_int(run, cells[AXIS_J] - column);
        }
        short_run_of_bases(metric, row, column, run, bases);
        if (metric->zone->joined)
            take_from_joins(metric, row, column, run, bases);
        rotate_bases(metric, AXIS_J, (j - column) / cells[AXIS_J], run, bases);
        rotate_bases(metric, AXIS_I, (i - row) / cells[AXIS_I], run, bases);
        bases += run;
        j += run;
        count -= run;
    }
}

Basis metric_basis(const Metric *metric, int i, int j)
{
    Basis basis = {0};
    metric_basis_run(metric, i, j, 1, &basis);
    return basis;
}

static bool are_mirror_images(Point axis, Point a, Point b)
{
    const double round_off = 1e-11;
    return fabs(dot(axis, minus(a, b))) + fabs(cross(axis, plus(a, b))) <= round_off * norm(a);
}

bool metric_column_is_symmetric(const Metric *metric, int ghosts)
{
    const Point across = metric_basis(metric, 0, 0).g[AXIS_I],
                axis = scaled(1 / norm(across), across);
    for (int i = -ghosts; i < metric->zone->block.cells[AXIS_I] + ghosts; i++) {
        Basis near[3];
        metric_basis_run(metric, i, -1, COUNT(near), near);
        for (int j = 0; j < 2; j++) {
            const Basis before = near[1 - j], after = near[1 + j];
            if (!are_mirror_images(axis, before.g[AXIS_I], after.g[AXIS_I]) ||
                !are_mirror_images(axis, before.g[AXIS_J], scaled(-1, after.g[AXIS_J])))
                return false;
        }
    }
    return true;
}
