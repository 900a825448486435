/* A block starts as one cell, and takes on whole layers of cells until each of its sides is
 * stopped: by a boundary, another block, or a point at which the mesh is irregular. A side that is
 * stopped stays so, which makes the work linear. Blocks start at irregular points, so they end on
 * the mesh lines through those, which multigrid's coarse levels must keep in any case. */
#include "io/cells/blocks.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    double place, centre; /* of the corner and of its cell, along the heading */
    int cell, point;
} Seed;

typedef struct {
    CellList *list;
    Neighbours *neighbours;
    bool *is_taken, *is_irregular; /* by cell, and by point */
    int *layer;
    ARRAY(Seed) seeds;
    Vec3 heading; /* in which seeds are taken */
    int placed;
} Growth;

typedef struct {
    int ends[2]; /* the cells at its lowest and its highest corner */
    int size[3];
} Growing;

/* Makes `origin` the cell's corner 0, and its axis axes[a] its axis a. */
static void turn_cell(const Growth *g, int number, int origin, const int axes[3])
{
    const ListedCell cell = g->list->cells.all[number];
    const Neighbours before = g->neighbours[number];
    for (int k = 0; k < corners_of_cells(g->list); k++) {
        const int offset = (k & 1) << axes[0] | (k >> 1 & 1) << axes[1] | (k >> 2) << axes[2];
        g->list->cells.all[number].corners[k] = cell.corners[origin ^ offset];
    }
    for (int side = 0; side < sides_of_cells(g->list); side++) {
        const int axis = axes[side / 2];
        g->neighbours[number].across[side] =
            before.across[2 * axis + ((side ^ origin >> axis) & 1)];
    }
}

static int corner_with(const ListedCell *cell, int point)
{
    int corner = 0;
    while (corner < HEX_CORNERS - 1 && cell->corners[corner] != point)
        corner++;
    return corner;
}

/* Gives `next`, which lies across a side of `base`, the same axes. */
static void align(const Growth *g, int base, int side, int next)
{
    const ListedCell *from = &g->list->cells.all[base], *to = &g->list->cells.all[next];
    const int normal = side / 2, start = side % 2 << normal, dimensions = g->list->dimensions;
    const int shared = corner_with(to, from->corners[start]);
    int axes[3] = {0, 1, 2}, left = corners_of_cells(g->list) - 1;
    for (int axis = 0; axis < dimensions; axis++)
        if (axis != normal) {
            const int bit = shared ^ corner_with(to, from->corners[start | 1 << axis]);
            axes[axis] = bit / 2, left ^= bit;
        }
    axes[normal] = left / 2;
    turn_cell(g, next, side % 2 ? shared : shared ^ left, axes);
}

static bool are_linked(const Growth *g, int from, int side, int to)
{
    return g->neighbours[from].across[side] == to && g->neighbours[to].across[side ^ 1] == from;
}

/* Takes the cells beyond a side while they form a regular layer, and returns how many that was. It
 * walks from the block's corner on that side. */
static int take_layer(const Growth *g, const Growing *block, int side)
{
    const int end = side % 2, a = side / 2 == 0, b = side / 2 == 2 ? 1 : 2;
    const int along_a = 2 * a + !end, along_b = 2 * b + !end, width = block->size[a];
    int count = 0;
    for (int row = 0, first = block->ends[end]; row < block->size[b]; row++) {
        first = row > 0 ? g->neighbours[first].across[along_b] : first;
        for (int k = 0, base = first; k < width; k++) {
            base = k > 0 ? g->neighbours[base].across[along_a] : base;
            const int next = g->neighbours[base].across[side];
            if (next < 0 || g->is_taken[next])
                return count;
            align(g, base, side, next);
            if ((k > 0 && !are_linked(g, g->layer[count - 1], along_a, next)) ||
                (row > 0 && !are_linked(g, g->layer[count - width], along_b, next)))
                return count;
            g->is_taken[g->layer[count++] = next] = true;
        }
    }
    return count;
}

static bool extend(const Growth *g, Growing *block, int side)
{
    const int count = take_layer(g, block, side);
    if (count < block->size[0] * block->size[1] * block->size[2] / block->size[side / 2]) {
        for (int k = 0; k < count; k++)
            g->is_taken[g->layer[k]] = false;
        return false;
    }
    block->ends[side % 2] = g->layer[0];
    block->size[side / 2]++;
    return true;
}

/* Away from the seed's corner first, so that a ring's seam passes through it. */
static Growing grow(const Growth *g, Seed seed)
{
    const ListedCell *cell = &g->list->cells.all[seed.cell];
    const int corner = corner_with(cell, seed.point);
    int axes[3] = {0, 1, 2};
    double reach[3] = {0};
    for (int axis = 0; axis < g->list->dimensions; axis++) {
        reach[axis] = vec3_dot(g->heading, corner_at(g->list, cell, corner ^ 1 << axis));
        for (int k = axis; k > 0 && reach[axis] > reach[axes[k - 1]]; k--)
            axes[k] = axes[k - 1], axes[k - 1] = axis;
    }
    turn_cell(g, seed.cell, corner, axes);
    g->is_taken[seed.cell] = true;
    Growing block = {{seed.cell, seed.cell}, {1, 1, 1}};
    for (int end = 1; end >= 0; end--)
        for (int open = corners_of_cells(g->list) - 1; open;)
            for (int axis = 0; axis < g->list->dimensions; axis++)
                if (open >> axis & 1 && !extend(g, &block, 2 * axis + end))
                    open ^= 1 << axis;
    return block;
}

static clb_status record(Growth *g, Growing grown, Blocking *blocking, clb_error *error)
{
    const int *n = grown.size, plane = n[1] * n[2];
    int *cells = blocking->cells + g->placed;
    cells[0] = grown.ends[0];
    for (int at = 1; at < n[0] * plane; at++) /* from a cell far back, so that misses overlap */
        cells[at] = at >= plane  ? g->neighbours[cells[at - plane]].across[1]
                    : at >= n[2] ? g->neighbours[cells[at - n[2]]].across[3]
                                 : g->neighbours[cells[at - 1]].across[5];
    g->placed += n[0] * plane;
    const FoundBlock block = {{n[0], n[1], n[2]}, cells, {plane, n[2], 1}, {0, 1, 2}, {0}};
    return APPEND(blocking->blocks, error, block);
}

static int by_place(const void *first, const void *second)
{
    const Seed *a = first, *b = second;
    return a->place != b->place ? ORDER(a->place, b->place) : ORDER(a->centre, b->centre);
}

typedef enum { AT_IRREGULAR_POINTS, AT_EDGES, ANYWHERE, ROUNDS } Round;

static bool is_seed(const Growth *g, Round round, int cell, int corner)
{
    for (int axis = 0; axis < g->list->dimensions && round == AT_EDGES; axis++) {
        const int next = g->neighbours[cell].across[2 * axis + (corner >> axis & 1)];
        if (next < 0 || g->is_taken[next])
            return true;
    }
    return round == ANYWHERE || g->is_irregular[g->list->cells.all[cell].corners[corner]];
}

static clb_status list_seeds(Growth *g, Round round, clb_error *error)
{
    const CellList *list = g->list;
    g->seeds.count = 0;
    for (int n = 0; n < list->cells.count; n++)
        for (int corner = 0; corner < corners_of_cells(list) && !g->is_taken[n]; corner++) {
            if (!is_seed(g, round, n, corner))
                continue;
            const ListedCell *cell = &list->cells.all[n];
            const Seed seed = {vec3_dot(g->heading, corner_at(list, cell, corner)),
                               vec3_dot(g->heading, cell_centre(list, cell)), n,
                               cell->corners[corner]};
            TRY(APPEND(g->seeds, error, seed));
        }
    if (g->seeds.count > 0)
        qsort(g->seeds.all, (size_t)g->seeds.count, sizeof(Seed), by_place);
    return CLB_OK;
}

static clb_status cover(Growth *g, int leading, Blocking *blocking, clb_error *error)
{
    /* Askew, so that rounding does not decide between the points of a straight side. */
    static const Vec3 headings[] = {
        {1, 0.0137, 0.00291}, {0.0137, -1, 0.00291}, {0.0137, 0.00291, 1}};
    g->heading = headings[leading];
    g->placed = blocking->blocks.count = 0;
    memset(g->is_taken, 0, (size_t)g->list->cells.count * sizeof(bool));
    for (Round round = 0; round < ROUNDS && g->placed < g->list->cells.count; round++) {
        TRY(list_seeds(g, round, error));
        for (int k = 0; k < g->seeds.count; k++)
            if (!g->is_taken[g->seeds.all[k].cell])
                TRY(record(g, grow(g, g->seeds.all[k]), blocking, error));
    }
    return CLB_OK;
}

/* A point is irregular if it has an odd number of cells, or as many groups as dimensions. */
static bool find_irregular_points(const Growth *g)
{
    const CellList *list = g->list;
    uint32_t *groups = calloc((size_t)list->points.count, sizeof *groups);
    if (!groups)
        return false;
    for (int n = 0; n < list->cells.count; n++)
        for (int k = 0; k < corners_of_cells(list); k++)
            g->is_irregular[list->cells.all[n].corners[k]] ^= true;
    for (int n = 0; n < list->faces.count; n++)
        for (int k = 0; k < face_points_of(list); k++) {
            const int point = list->faces.all[n].points[k];
            groups[point] |= 1U << list->faces.all[n].group % 32;
            g->is_irregular[point] |= __builtin_popcount(groups[point]) >= list->dimensions;
        }
    free(groups);
    return true;
}

/* Each block counts 1, and a sliver up to twice that. */
static double cost_of(const Blocking *blocking, int dimensions)
{
    double cost = 0;
    for (int b = 0; b < blocking->blocks.count; b++) {
        const int *n = blocking->blocks.all[b].size;
        cost += 1 + 1.0 / min_int(min_int(n[0], n[1]), n[dimensions - 1]);
    }
    return cost;
}

/* What the first blocks take decides how many are left, so each coordinate leads once. */
static clb_status cover_best(Growth *g, Blocking *blocking, clb_error *error)
{
    const int dimensions = g->list->dimensions;
    int best = 0;
    double least = INFINITY;
    for (int leading = 0; leading < dimensions; leading++) {
        TRY(cover(g, leading, blocking, error));
        const double cost = cost_of(blocking, dimensions);
        if (blocking->blocks.count <= 2)
            return CLB_OK;
        if (cost <= least)
            least = cost, best = leading;
    }
    return best == dimensions - 1 ? CLB_OK : cover(g, best, blocking, error);
}

clb_status blocks_find(CellList *list, Neighbours *neighbours, Blocking *blocking, clb_error *error)
{
    const size_t cells = (size_t)list->cells.count;
    *blocking = (Blocking){.cells = calloc(cells, sizeof(int))};
    Growth g = {list, neighbours, .is_taken = calloc(cells, sizeof(bool)),
                .is_irregular = calloc((size_t)list->points.count, sizeof(bool)),
                .layer = calloc(cells, sizeof(int))};
    const clb_status status =
        blocking->cells && g.is_taken && g.is_irregular && g.layer && find_irregular_points(&g)
            ? cover_best(&g, blocking, error)
            : NO_ROOM(error);
    free(g.is_taken);
    free(g.is_irregular);
    free(g.layer);
    free(g.seeds.all);
    return status;
}

void blocking_free(Blocking *blocking)
{
    free(blocking->blocks.all);
    free(blocking->cells);
    *blocking = (Blocking){0};
}
