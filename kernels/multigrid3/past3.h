/* The flows of the last few time steps in 3D: see kernels/multigrid/implicit/past.h. */
#ifndef CURVLB_KERNELS_MULTIGRID3_PAST3_H
#define CURVLB_KERNELS_MULTIGRID3_PAST3_H

#include "base/vec3.h"
#include "kernels/multigrid/implicit/past.h"
#include "kernels/multigrid3/lines3.h"

/* Both are by cell, of the finest level. */
typedef struct {
    Vec3 *velocities[PAST_FLOWS]; /* the latest first. Between steps the last is spare. */
    double *state;                /* at the step's start, for undoing it: STATE3_VALUES a cell */
} Past3;

enum { PAST3_BYTES_PER_CELL = PAST_FLOWS * sizeof(Vec3) + STATE3_VALUES * sizeof(double) };

/* False if memory runs out; free it even then. */
bool past3_init(Past3 *past, ptrdiff_t cells);
void past3_free(Past3 *past);

/* Each takes the `shared` of a Multigrid3. */
void past3_begin_step(struct Multigrid *shared, FlowWeights derivative, FlowWeights guess);
void past3_undo_step(struct Multigrid *shared);
void past3_measure(struct Multigrid *shared, const FlowWeights weights[2], double sizes[2]);

#endif
