#include "mesh/far_cells.h"

#include <stdlib.h>

static void want(FarCells *far, int block, int i, int first, int count)
{
    if (!owns_row(far->domain, block, i))
        scatter_want(&far->scatter,
                     (Segment){rank_of_row(far->domain, block, i), block, i, first, count, 0});
}

void far_cells_want(FarCells *far, int block, Index cell)
{
    const int line = far->domain->zones[block].block.cells[AXIS_K];
    want(far, block, cell.at[AXIS_I], cell.at[AXIS_J] * line + cell.at[AXIS_K], 1);
}

void far_cells_want_row(FarCells *far, int block, int i)
{
    want(far, block, i, 0, cells_in_row(&far->domain->zones[block].block));
}

static int by_place(const void *one, const void *other)
{
    const Segment *a = one, *b = other;
    return a->block != b->block ? a->block - b->block
           : a->i != b->i       ? a->i - b->i
                                : a->first - b->first;
}

bool far_cells_arrange(FarCells *far)
{
    Scatter *scatter = &far->scatter;
    Segment *all = scatter->wanted;
    const int count = scatter->wanted_count;
    int last = 0;
    if (count > 0) {
        qsort(all, (size_t)count, sizeof *all, by_place);
        for (const Segment *next = all + 1; next < all + count; next++) {
            Segment *run = &all[last];
            if (next->block == run->block && next->i == run->i &&
                next->first <= run->first + run->count)
                run->count = max_int(run->count, next->first + next->count - run->first);
            else
                all[++last] = *next;
        }
        scatter->wanted_count = last + 1;
    }
    return scatter_arrange(scatter, team_of(far->domain), far->cell_bytes);
}

Index segment_cell(const Domain *domain, const Segment *segment, int n)
{
    const int line = domain->zones[segment->block].block.cells[AXIS_K];
    return (Index){{segment->i, (segment->first + n) / line, (segment->first + n) % line}};
}

void far_cells_swap(FarCells *far)
{
    if (far->scatter.team && far->scatter.team->failure == CLB_OK)
        scatter_run(&far->scatter);
}

static ptrdiff_t first_number(const FarCells *far, int wanted)
{
    const Segment *run = &far->scatter.wanted[wanted];
    return cell_number(far->domain, cell_ref(run->block, run->i, 0)) + run->first;
}

const void *far_cell(const FarCells *far, ptrdiff_t number)
{
    int low = 0;
    for (int high = far->scatter.wanted_count; high - low > 1;) {
        const int middle = (low + high) / 2;
        *(first_number(far, middle) <= number ? &low : &high) = middle;
    }
    return (const char *)scatter_arrived(&far->scatter, low) +
           (number - first_number(far, low)) * far->cell_bytes;
}
