/* The order of the factors' rows. Thin cells are coupled strongly across their long sides.
 * Incomplete factors keep that coupling only if each line of them is eliminated from its ends
 * inward. So the rows go layer by layer, from the thickest to the thinnest, in all blocks at once:
 * from the far field to the wall, and to a wake cut from both its sides. */
#include "kernels/flux/factors.h"

#include <stdlib.h>

typedef struct {
    clb_side floor; /* the side beside its thinnest layer */
    int height;     /* of that layer, above the floors of the blocks that it stands on */
} Stack;

static double face_length(const FluxGrid *grid, ptrdiff_t site, int axis)
{
    return *site_number(grid, site, axis * FACE_NUMBERS + FACE_LENGTH);
}

static clb_side floor_of(const FluxGrid *grid, int b)
{
    const int *cells = grid->blocks[b].cells;
    double flatness[SIDES] = {0}; /* of the half of the block beside each side */
    for (int i = 0; i < cells[AXIS_I]; i++)
        for (int j = 0; j < cells[AXIS_J]; j++) {
            const ptrdiff_t site = flux_site(grid, b, i, j);
            const double aspect = face_length(grid, site, AXIS_I) / face_length(grid, site, AXIS_J);
            flatness[side_at(AXIS_I, 2 * i < cells[AXIS_I])] += aspect;
            flatness[side_at(AXIS_J, 2 * j < cells[AXIS_J])] += 1 / aspect;
        }
    clb_side floor = CLB_IMIN;
    for (clb_side side = CLB_IMAX; side <= CLB_JMAX; side++)
        floor = flatness[side] > flatness[floor] ? side : floor;
    return floor;
}

static int layers_in(const FluxGrid *grid, const Stack *stacks, int b)
{
    return grid->blocks[b].cells[axis_of(stacks[b].floor)];
}

/* Returns whether any block rose. */
static bool raise_blocks(const FluxGrid *grid, Stack *stacks)
{
    bool rose = false;
    for (int b = 0; b < grid->domain->count; b++) {
        const Zone *zone = &grid->domain->zones[b];
        for (int k = 0; k < faces_on(&zone->block, stacks[b].floor); k++) {
            const Face *face = &zone->faces[stacks[b].floor][k];
            if (face->boundary != JOINED || face->block == b)
                continue;
            const Stack *under = &stacks[face->block];
            const int top = under->height + layers_in(grid, stacks, face->block);
            if (face->side == side_at(axis_of(under->floor), !is_low(under->floor)) &&
                top > stacks[b].height)
                stacks[b].height = top, rose = true;
        }
    }
    return rose;
}

bool factors_order(const FluxGrid *grid, FactorRow *rows)
{
    enum { MOST_STOREYS = 16 }; /* blocks in a ring would rise for ever */
    const int count = grid->domain->count;
    Stack *stacks = calloc((size_t)count, sizeof *stacks);
    if (!stacks)
        return false;
    for (int b = 0; b < count; b++)
        stacks[b].floor = floor_of(grid, b);
    for (int pass = 0; pass < MOST_STOREYS && raise_blocks(grid, stacks);)
        pass++;
    int top = 0;
    for (int b = 0; b < count; b++)
        top = max_int(top, stacks[b].height + layers_in(grid, stacks, b));
    for (int height = top - 1; height >= 0; height--)
        for (int b = 0; b < count; b++) {
            const FluxBlock *block = &grid->blocks[b];
            const int axis = axis_of(stacks[b].floor), layer = height - stacks[b].height;
            if (layer < 0 || layer >= block->cells[axis])
                continue;
            const int line = is_low(stacks[b].floor) ? layer : block->cells[axis] - 1 - layer;
            for (int k = 0; k < block->cells[1 - axis]; k++)
                *rows++ = (FactorRow){.site = (int)(block->first + line * block->stride[axis] +
                                                    k * block->stride[1 - axis]),
                                      .width = (int)block->stride[AXIS_I]};
        }
    free(stacks);
    return true;
}
