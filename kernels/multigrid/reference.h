/* The steady scheme in plain scalar C, from the bases and steps alone. The tuned smoother is tested
 * against it, and forces are read through it. */
#ifndef CURVLB_KERNELS_MULTIGRID_REFERENCE_H
#define CURVLB_KERNELS_MULTIGRID_REFERENCE_H

#include "kernels/multigrid/level.h"

/* out = kept * state + rate * (step(state) - state + source) */
typedef struct {
    double *out;
    double kept, rate;
    bool forced;
} UnderRelaxation;

Site reference_site(const Level *level, int block, int i, int j);
/* A real cell's state after collision, as in kernels/schemes/state.h. */
void reference_collide_cell(const Level *level, int block, int i, int j, double *collided);

/* With the boundaries of `problem`. `collided` has room for every cell. */
void reference_relax(const Level *level, const Problem *problem, UnderRelaxation how,
                     double *collided);

#endif
