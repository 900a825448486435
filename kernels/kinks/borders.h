/* The cells that lie past the faces of a rank's own boxes, across joins and ranks, and a way to
 * read them. */
#ifndef CURVLB_KERNELS_KINKS_BORDERS_H
#define CURVLB_KERNELS_KINKS_BORDERS_H

#include "base/ranks/scatter.h"
#include "kernels/kinks/walk.h"

typedef struct {
    ptrdiff_t cell; /* among the rank's own */
    int side;
    int block, motion, segment; /* of the cell beyond; the last is -1 if that is the rank's own */
    Index beyond;
} Border;

typedef struct {
    const Domain *domain;
    Border *all;
    int count;
    size_t bytes; /* that are read of each cell */
    Scatter scatter;
} Borders;

static inline ptrdiff_t own_number(const Domain *domain, int block, Index cell)
{
    return cell_number(domain, ref_at(block, cell)) - domain->first_own_cell;
}

/* Collective. Of the own cells whose entry in `chosen` is not negative, or of all if that is NULL.
 * False without memory; free it even then. */
bool borders_init(Borders *borders, const Domain *domain, const int *chosen, size_t bytes);
void borders_free(Borders *borders);

/* Collective. Fills `read` with what `pack` gives for the cell past each border, in its own frame.
 */
typedef void PackCell(const void *context, ptrdiff_t own_cell, void *packed);
void borders_read(Borders *borders, PackCell *pack, const void *context, void *read);

#endif
