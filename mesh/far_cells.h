/* Cells that other ranks own, wanted singly and in any order, and found again by their place. */
#ifndef CURVLB_MESH_FAR_CELLS_H
#define CURVLB_MESH_FAR_CELLS_H

#include "base/ranks/scatter.h"
#include "mesh/domain.h"

/* Start with the domain and the size, which is a multiple of 8. Free the scatter in the end. */
typedef struct {
    const Domain *domain;
    ptrdiff_t cell_bytes;
    Scatter scatter;
} FarCells;

static inline bool is_far(const Domain *domain, int block, Index cell)
{
    return !owns_row(domain, block, cell.at[AXIS_I]);
}

/* Both pass over the rank's own cells. */
void far_cells_want(FarCells *far, int block, Index cell);
void far_cells_want_row(FarCells *far, int block, int i);
/* Collective, once all are wanted. False if memory runs out or the team is spent. */
bool far_cells_arrange(FarCells *far);

/* A round: pack each cell of each segment that is owed, swap, and read. */
Index segment_cell(const Domain *domain, const Segment *segment, int n);
static inline void *far_cell_to_pack(const FarCells *far, int owed, int n)
{
    return (char *)scatter_to_pack(&far->scatter, owed) + n * far->cell_bytes;
}
/* Does nothing once the team is spent. */
void far_cells_swap(FarCells *far);
/* By cell_number. The cells that were wanted after it in its row follow it. */
const void *far_cell(const FarCells *far, ptrdiff_t number);

#endif
