#include "kernels/d3q19/boundaries/halo.h"

#include "kernels/march/barrier.h"

Halo3 halo3_empty(const Domain *domain, Brick *bricks)
{
    return (Halo3){.bricks = bricks,
                   .cells = {.domain = domain, .cell_bytes = (ptrdiff_t)MOMENTS * bricks->size}};
}

CellPlace halo3_place(Halo3 *halo, CellRef cell)
{
    if (!is_far(halo->cells.domain, cell.block, cell.index))
        return (CellPlace){cell.block, cell_offset(&halo->bricks[cell.block], cell.index)};
    far_cells_want(&halo->cells, cell.block, cell.index);
    return (CellPlace){FAR_BLOCK, cell_number(halo->cells.domain, cell)};
}

bool halo3_arrange(Halo3 *halo)
{
    FarCells *cells = &halo->cells;
    if (halo->ghosts.out_of_memory || !far_cells_arrange(cells))
        return false;
    for (int n = 0; n < halo->ghosts.count; n++)
        halo->ghosts.items[n].arrived = far_cell(cells, halo->ghosts.items[n].source);
    for (int k = 0; k < cells->scatter.owed_count; k++) {
        const Segment *run = &cells->scatter.owed[k];
        for (int n = 0; n < run->count; n++) {
            const CellRef cell = ref_at(run->block, segment_cell(cells->domain, run, n));
            LIST_APPEND(halo->owed,
                        (OwedCell){halo3_place(halo, cell), far_cell_to_pack(cells, k, n)});
        }
    }
    return !halo->owed.out_of_memory && team_roll_call(team_of(cells->domain));
}

void halo3_free(Halo3 *halo)
{
    scatter_free(&halo->cells.scatter);
    free(halo->ghosts.items);
    free(halo->owed.items);
}

static void pack(const Halo3 *halo, const OwedCell *owed)
{
    const Brick *brick = &halo->bricks[owed->cell.block];
    double moments[MOMENTS];
    read_moments(brick, owed->cell.offset, moments);
    for (int value = 0; value < MOMENTS; value++)
        put_number(owed->packed, brick->size, value, moments[value]);
}

static void unpack(const Halo3 *halo, const FarGhost *far)
{
    const Brick *brick = &halo->bricks[far->ghost.block];
    for (int value = 0; value < MOMENTS; value++)
        put_number(brick->fields[FIELD_STATE].bytes, brick->size,
                   far->ghost.offset + value * brick->value_step,
                   far->turn->sign[value] *
                       get_number(far->arrived, brick->size, far->turn->from[value]));
}

void halo3_fetch(Halo3 *halo, int thread, int threads)
{
    if (halo->cells.scatter.message_count == 0)
        return;
    const Range owed = share_of(halo->owed.count, thread, threads);
    const Range ghosts = share_of(halo->ghosts.count, thread, threads);
    for (int n = owed.begin; n < owed.end; n++)
        pack(halo, &halo->owed.items[n]);
    wait_for_threads(threads);
    if (thread == 0)
        far_cells_swap(&halo->cells);
    wait_for_threads(threads);
    for (int n = ghosts.begin; n < ghosts.end; n++)
        unpack(halo, &halo->ghosts.items[n]);
    wait_for_threads(threads);
}

void halo3_read(const Halo3 *halo, CellPlace cell, int count, double *moments)
{
    const Brick *brick = &halo->bricks[cell.block == FAR_BLOCK ? 0 : cell.block];
    const char *first = cell.block == FAR_BLOCK
                            ? far_cell(&halo->cells, cell.offset)
                            : brick->fields[FIELD_STATE].bytes + cell.offset * brick->size;
    const ptrdiff_t step = cell.block == FAR_BLOCK ? 1 : brick->value_step;
    for (int value = 0; value < count; value++)
        moments[value] = get_number(first, brick->size, value * step);
}
