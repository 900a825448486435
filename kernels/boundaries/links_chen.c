/* The paper's walls, on the i sides, for speeds 1 to 3. See docs/method.md for its misprints. */
#include "kernels/problem.h"

/* A population that enters row r with normal speed n left row n - 1 - r. */
static void add_wall_link(const Problem *problem, clb_side side, int row, int j, int alpha,
                          Links *links)
{
    const Lattice *lattice = lattice_of(problem->model);
    const int inward = is_low(side) ? 1 : -1;
    const int speed = inward * step_i[alpha], sideways = step_j[alpha];
    const int source_row = speed - 1 - row, di = inward * (source_row - row);
    links_add(links, (Slot){-step_i[alpha], -sideways, alpha}, 0);

    if (!is_sliding(wall_of(problem, side))) {
        const int dj = sideways * (2 * source_row + 1 - speed) / speed;
        links_add_term(links, (Slot){di, dj, opposite_of(alpha)}, 1);
        return;
    }
    /* Cells of a row that are alike must get the same bits. */
    const int face = problem->geometry == GEOMETRY_GENERAL ? j - sideways : 0;
    const double wall = wall_of(problem, side)->speed / step_along_side(problem, side, face);
    const double drag = 2 * weight_of(lattice, alpha) * sideways / lattice->temperature;
    const int flow = lattice->directions + WALL_FLOW;
    links_add_term(links, (Slot){di, -sideways, mirror_of(AXIS_I, alpha)}, 1);
    links_add_term(links, (Slot){di, -sideways, flow + FLOW_MASS}, drag * wall);
    links_add_term(links, (Slot){di, -sideways, flow + FLOW_MOMENTUM + AXIS_J}, -drag);
}

void links_add_chen(const Problem *problem, int i, int j, Links *links)
{
    const int rows = problem->metric.zone->block.cells[AXIS_I];
    for (int alpha = 1; alpha < lattice_of(problem->model)->directions; alpha++) {
        if (step_i[alpha] > 0 && i - step_i[alpha] < 0)
            add_wall_link(problem, CLB_IMIN, i, j, alpha, links);
        if (step_i[alpha] < 0 && i - step_i[alpha] >= rows)
            add_wall_link(problem, CLB_IMAX, rows - 1 - i, j, alpha, links);
    }
}
