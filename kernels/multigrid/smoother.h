/* Under-relaxed steps of one level. They give the same bits on any number of threads. */
#ifndef CURVLB_KERNELS_MULTIGRID_SMOOTHER_H
#define CURVLB_KERNELS_MULTIGRID_SMOOTHER_H

#include "kernels/multigrid/reference.h"
#include "kernels/multigrid/tiles.h"

typedef struct {
    const Level *level;
    const Problem *problem;
    Tiling tiling;
    Scatter *scatter; /* the tiling's, whose buffers change in a run */
    double *border_geometry, *collided_border;
    double *rows;    /* three collided rows for each thread; the reference's whole level */
    int *first_tile; /* of each thread, and one more */
    size_t bytes;
} Smoother;

/* Both are collective. With the boundaries of `problem`. False if memory runs out; free it even
 * then. */
bool smoother_init(Smoother *smoother, const Level *level, const Problem *problem);
void smoother_free(Smoother *smoother);
/* After the level's tau has changed. */
void smoother_follow_tau(const Smoother *smoother);
void smoother_run(const Smoother *smoother, UnderRelaxation how, int steps);

#endif
