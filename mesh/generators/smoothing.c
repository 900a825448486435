#include "mesh/generators/smoothing.h"

#include "base/error.h"
#include "mesh/domain.h"

#include <stdlib.h>

/* A vertex on a join is stored once in each block there, and each copy sums the same neighbours. */
typedef struct {
    Point *at;
    const Point *neighbours[6];
    int count;
    double pull;
} Mover;

static const Point *corner_toward(const Domain *domain, CellRef cell, const int toward[AXES])
{
    int at[AXES];
    for (int m = 0; m < AXES; m++)
        at[cell.orientation.axis[m]] =
            cell.at[cell.orientation.axis[m]] + (toward[m] * cell.orientation.sign[m] > 0);
    return vertex_at(&domain->zones[cell.block].block, at[AXIS_I], at[AXIS_J]);
}

/* Walks round the vertex, and notes the far end of each edge that it crosses. False on a boundary.
 */
static bool find_neighbours(const Domain *domain, int block, int i, int j, Mover *mover)
{
    const CellRef first = cell_ref(block, max_int(i - 1, 0), max_int(j - 1, 0));
    CellRef cell = first;
    int toward[AXES] = {i ? 1 : -1, j ? 1 : -1};
    for (int axis = AXIS_I; mover->count == 0 || !is_same_cell(cell, first); axis = 1 - axis) {
        int far[AXES] = {toward[AXIS_I], toward[AXIS_J]};
        far[1 - axis] *= -1;
        if (mover->count == COUNT(mover->neighbours))
            return false;
        mover->neighbours[mover->count++] = corner_toward(domain, cell, far);
        if (domain_step(domain, &cell, axis, toward[axis]))
            return false;
        toward[axis] *= -1;
    }
    return true;
}

static ptrdiff_t list_movers(const Domain *domain, Point centre, double reach, Mover *movers)
{
    ptrdiff_t count = 0;
    for (int b = 0; b < domain->count; b++) {
        const Block *block = &domain->zones[b].block;
        for (int i = 0; i <= block->cells[AXIS_I]; i++)
            for (int j = 0; j <= block->cells[AXIS_J]; j++) {
                const double share = norm(minus(*vertex_at(block, i, j), centre)) / reach;
                movers[count] =
                    (Mover){.at = vertex_at(block, i, j), .pull = 0.9 * pow(1 - pow(share, 4), 2)};
                count += share < 1 && find_neighbours(domain, b, i, j, &movers[count]);
            }
    }
    return count;
}

static inline Point mean_neighbour(const Mover *mover)
{
    const Point *const *at = mover->neighbours;
    if (mover->count == 4) /* nearly all, and twice as fast without the loop and the division */
        return scaled(0.25, plus(plus(plus(*at[0], *at[1]), *at[2]), *at[3]));
    Point sum = {0, 0};
    for (int n = 0; n < mover->count; n++)
        sum = plus(sum, *at[n]);
    return scaled(1.0 / mover->count, sum);
}

clb_status mesh_smooth(clb_mesh *mesh, Point centre, double reach, int sweeps, clb_error *error)
{
    Domain domain;
    Mover *movers =
        domain_of_mesh(&domain, mesh) ? malloc((size_t)domain.padded_cells * sizeof *movers) : NULL;
    const ptrdiff_t count = movers ? list_movers(&domain, centre, reach, movers) : 0;
    Point *next = movers ? malloc(((size_t)count + 1) * sizeof *next) : NULL;
    for (int sweep = 0; next && sweep < sweeps; sweep++) {
        for (ptrdiff_t k = 0; k < count; k++)
            next[k] = blend(*movers[k].at, mean_neighbour(&movers[k]), movers[k].pull);
        for (ptrdiff_t k = 0; k < count; k++)
            *movers[k].at = next[k];
    }
    const clb_status status =
        next ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to smooth the mesh.");
    free(next);
    free(movers);
    domain_free(&domain);
    return status;
}
