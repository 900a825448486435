/* What an engine's steps move and what it holds, for benchmarks. */
#ifndef CURVLB_KERNELS_D3Q19_COST_H
#define CURVLB_KERNELS_D3Q19_COST_H

#include "kernels/d3q19/engine.h"

/* Sums over the rank's own cells. */
typedef struct {
    double cells[GEOMETRIES3]; /* in blocks of each kind */
    double moved;              /* modelled bytes a step, as variant3_bytes counts them */
    double held;               /* bytes, with margins, buffers and links */
    bool streams_geometry;     /* some block's varies along all three indices */
} Cost3;

Cost3 engine3_cost(const Engine3 *engine);

/* The bytes that a cell of a large block holds. `varies` is as for variant3_bytes. */
double variant3_resident(const Variant3 *variant, Form3 form, Geometry3 geometry, bool varies,
                         Precision precision);

#endif
