/* Finds a mesh's kinks: where its lines turn at once, or their spacing jumps, or other than four
 * cells meet at an edge. */
#ifndef CURVLB_KERNELS_KINKS_SIZES_H
#define CURVLB_KERNELS_KINKS_SIZES_H

#include "mesh/domain.h"

/* The worst that a cell touches. */
typedef struct {
    /* The change from one cell's step to the next's, over their mean length: a small turn in
     * radians. It is infinite at an irregular edge, and 0 where the mesh is smooth. */
    float size;
    float ratio; /* of the longer of those steps to the shorter */
} Kink;

/* For each of the rank's own cells. NULL without memory; the caller frees it. */
Kink *kinks_measure(const Domain *domain, int threads);

#endif
