/* Between a 3D level and the next coarser one, for full approximation storage. */
#ifndef CURVLB_KERNELS_MULTIGRID3_TRANSFER3_H
#define CURVLB_KERNELS_MULTIGRID3_TRANSFER3_H

#include "kernels/multigrid/transfer.h"
#include "kernels/multigrid3/level3.h"
#include "mesh/far_cells.h"

/* How the correction in a coarse ghost follows from that in a real cell, across joins and mirrored
 * in boundaries. */
typedef struct {
    ptrdiff_t target, source; /* by padded_index */
    double mass_sign;
    Vec3 images[3]; /* of the source's unit velocities */
} GhostRule;

typedef struct {
    const Level3 *fine, *coarse;
    const Coarsening *coarsening;
    LinearWeight **linear_weights; /* at [block * INDICES + axis], for each fine index */
    Flow3 *flows; /* of the coarse cells, by padded_index: as restricted, and later the change */
    GhostRule *ghosts;
    ptrdiff_t ghost_count;
    FarCells
        fine_rows;    /* under this rank's coarse rows: each line's flows, and then its residuals */
    FarCells changes; /* of the coarse cells round this rank's fine rows */
} Transfer3;

/* All are collective. False if memory runs out; free it even then. */
bool transfer3_init(Transfer3 *transfer, const Level3 *fine, const Level3 *coarse,
                    const Coarsening *coarsening);
void transfer3_free(Transfer3 *transfer);

/* As transfer_down and transfer_up. */
void transfer3_down(Transfer3 *transfer);
void transfer3_up(Transfer3 *transfer);

#endif
