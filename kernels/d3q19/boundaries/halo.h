/* The states of other ranks' cells, which ghosts and taps read. They are fetched before each step,
 * in one message from each neighbour. */
#ifndef CURVLB_KERNELS_D3Q19_BOUNDARIES_HALO_H
#define CURVLB_KERNELS_D3Q19_BOUNDARIES_HALO_H

#include "kernels/d3q19/brick.h"
#include "kernels/d3q19/list.h"
#include "mesh/far_cells.h"

/* A cell's state: by cell_offset in a block's brick, or by cell_number if it is another rank's. */
enum { FAR_BLOCK = -1 };
typedef struct {
    int block;
    ptrdiff_t offset;
} CellPlace;

/* Our number n is sign[n] times the other cell's number from[n]. */
typedef struct {
    int8_t from[MOMENTS], sign[MOMENTS];
} MomentTurn;

typedef struct {
    CellPlace ghost;
    ptrdiff_t source; /* by cell_number */
    const MomentTurn *turn;
    const char *arrived;
} FarGhost;

typedef struct {
    CellPlace cell;
    char *packed;
} OwedCell;

typedef struct {
    Brick *bricks;
    FarCells cells;
    LIST_OF(FarGhost) ghosts;
    LIST_OF(OwedCell) owed;
} Halo3;

Halo3 halo3_empty(const Domain *domain, Brick *bricks);
/* Where a real cell's state will be found. If it is another rank's, it is now wanted. */
CellPlace halo3_place(Halo3 *halo, CellRef cell);
/* Collective, once all are wanted. False if memory runs out; free it even then. */
bool halo3_arrange(Halo3 *halo);
void halo3_free(Halo3 *halo);

/* Collective. Every thread of a parallel region calls it, or one outside any with 0 and 1. */
void halo3_fetch(Halo3 *halo, int thread, int threads);
/* The first `count` moments of a cell. */
void halo3_read(const Halo3 *halo, CellPlace cell, int count, double *moments);

#endif
