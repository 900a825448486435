/* Between a level and the next coarser one, for full approximation storage. */
#ifndef CURVLB_KERNELS_MULTIGRID_TRANSFER_H
#define CURVLB_KERNELS_MULTIGRID_TRANSFER_H

#include "kernels/multigrid/flows.h"
#include "kernels/multigrid/smoother.h"
#include "layouts/cell_field.h"
#include "mesh/coarsen.h"

/* A fine cell's centre lies `share` of the way from that of coarse cell `below` to the next. */
typedef struct {
    int below;
    double share;
} LinearWeight;

/* For each of `fine` cells along an index, given the lines of the `coarse` ones. */
void find_linear_weights(const double *lines, int coarse, int fine, LinearWeight *linear_weights);

/* Of fine cell k with the coarse cell that starts at lines[0]. */
static inline double overlap(const double *lines, int k)
{
    return (lines[1] < k + 1 ? lines[1] : k + 1) - (lines[0] > k ? lines[0] : k);
}

/* How the correction in a coarse ghost past a boundary follows from that in the cell beside it. */
typedef struct {
    Conserved *target;
    const Conserved *source;
    double mass_sign;
    Point x_image, y_image;
} Mirror;

typedef struct {
    const Level *fine, *coarse;
    const Coarsening *coarsening;
    LinearWeight **linear_weights, *storage; /* at [block * AXES + axis], for each fine index */
    CellField flow;  /* of the coarse cells, a box a block: as restricted, and later its change */
    Mirror *mirrors; /* for each of its boundary ghosts */
    Scatter down;    /* fine rows: for each cell its flow and its residual */
} Transfer;

/* All are collective. False if memory runs out; free it even then. */
bool transfer_init(Transfer *transfer, const Level *fine, const Level *coarse,
                   const Coarsening *coarsening);
void transfer_free(Transfer *transfer);

/* Starts the coarse level from the fine flow, with a source that makes its first residual the fine
 * level's, which must be current. */
void transfer_down(Transfer *transfer, const Smoother *coarse);
/* Adds to the fine flow what the coarse one has changed by since. */
void transfer_up(Transfer *transfer);

#endif
