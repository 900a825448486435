#include "mesh/metric.h"

#include "base/error.h"

clb_status metric_init(Metric *metric, const clb_mesh *mesh, const bool periodic[AXES],
                       Continuation continuation, clb_error *error)
{
    const double share_of_a_cell = 1e-2;
    *metric = (Metric){.mesh = mesh, .continuation = continuation, .dx = 1};
    for (int axis = 0; axis < AXES; axis++) {
        metric->periodic[axis] = periodic[axis];
        metric->period[axis] = (Motion){.turn = {1, 0}};
        if (!periodic[axis] || mesh_has_seam(mesh, axis))
            continue;
        if (!motion_find(mesh, axis, mesh->cells[axis], share_of_a_cell, &metric->period[axis]))
            return FAIL(error, CLB_BAD_INPUT,
                        "%s: a periodic side must be a shifted or turned copy of the opposite one, "
                        "vertex for vertex, and %s is not.",
                        side_names[side_at(axis, true)], side_names[side_at(axis, false)]);
    }
    return CLB_OK;
}

/* Moves a point by `periods` whole periods along `axis`. */
static Point repeated(Motion period, int periods, Point point)
{
    for (; periods > 0; periods--)
        point = moved(period, point);
    for (; periods < 0; periods++)
        point = moved(reversed(period), point);
    return point;
}

static Point vertex(const Metric *metric, int i, int j);

static Point vertex_with(const Metric *metric, int i, int j, int axis, int index)
{
    return axis == AXIS_I ? vertex(metric, index, j) : vertex(metric, i, index);
}

static Point ghost_vertex(const Metric *metric, int i, int j, int axis)
{
    const int cells = metric->mesh->cells[axis], index = axis == AXIS_I ? i : j;
    if (metric->periodic[axis]) {
        const int home = wrap_index(index, cells);
        return repeated(metric->period[axis], (index - home) / cells,
                        vertex_with(metric, i, j, axis, home));
    }
    const int edge = index < 0 ? 0 : cells, inward = index < 0 ? 1 : -1;
    const Point first = vertex_with(metric, i, j, axis, edge);
    const Point second = vertex_with(metric, i, j, axis, edge + inward);
    const Point third = vertex_with(metric, i, j, axis, edge + 2 * inward);
    const Point slope = minus(first, second), bend = minus(slope, minus(second, third));
    const double layer = (edge - index) * inward;
    return plus(first, plus(scaled(layer, slope), scaled(layer * (layer + 1) / 2, bend)));
}

/* A periodic mesh's last line is always made from its first, so the two agree exactly. */
static inline bool is_stored(const Metric *metric, int axis, int index)
{
    return index >= 0 && index <= metric->mesh->cells[axis] - metric->periodic[axis];
}

static Point vertex(const Metric *metric, int i, int j)
{
    if (!is_stored(metric, AXIS_I, i))
        return ghost_vertex(metric, i, j, AXIS_I);
    if (!is_stored(metric, AXIS_J, j))
        return ghost_vertex(metric, i, j, AXIS_J);
    return *vertex_at(metric->mesh, i, j);
}

static inline Point cubic_midpoint(const Point *p, ptrdiff_t step)
{
    const Point inner = midway(p[step], p[2 * step]);
    return plus(inner, scaled(0.125, minus(inner, midway(p[0], p[3 * step]))));
}

/* Where the line of vertices j crosses the middle of row i. */
static Point edge_middle(const Metric *metric, int i, int j)
{
    const int rows = metric->mesh->cells[AXIS_I];
    if (metric->continuation == CONTINUE_MIRRORED) {
        if (metric->periodic[AXIS_I] || (i >= 0 && i < rows))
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
    const clb_mesh *mesh = metric->mesh;
    const bool rows_are_stored =
        metric->continuation == CONTINUE_QUADRATIC && i >= 1 && is_stored(metric, AXIS_I, i + 2);
    Point middles[RUN + 5];
    for (int k = 0, line = j - 1; k < count + 3; k++, line++) {
        if (rows_are_stored && is_stored(metric, AXIS_J, line))
            middles[k] = cubic_midpoint(vertex_at(mesh, i - 1, line), mesh->cells[AXIS_J] + 1);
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

static void turn_bases(const Metric *metric, int axis, int periods, int count, Basis *bases)
{
    const Motion turn = {.turn = metric->period[axis].turn};
    if (periods == 0 || is_translation(turn))
        return;
    for (int k = 0; k < count; k++)
        for (int m = 0; m < AXES; m++)
            bases[k].g[m] = repeated(turn, periods, bases[k].g[m]);
}

/* Periodic images take their basis from the real cell, so that shifted ones have its bits. */
void metric_basis_run(const Metric *metric, int i, int j, int count, Basis *bases)
{
    const int *cells = metric->mesh->cells;
    const int row = metric->periodic[AXIS_I] ? wrap_index(i, cells[AXIS_I]) : i;
    while (count > 0) {
        int column = j, run = min_int(count, RUN);
        if (metric->periodic[AXIS_J]) {
            column = wrap_index(j, cells[AXIS_J]);
            run = min_int(run, cells[AXIS_J] - column);
        }
        short_run_of_bases(metric, row, column, run, bases);
        turn_bases(metric, AXIS_J, (j - column) / cells[AXIS_J], run, bases);
        turn_bases(metric, AXIS_I, (i - row) / cells[AXIS_I], run, bases);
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
    for (int i = -ghosts; i < metric->mesh->cells[AXIS_I] + ghosts; i++) {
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
