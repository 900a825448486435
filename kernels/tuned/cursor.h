/* What a loop hands to the halves of an update. */
#ifndef CURVLB_KERNELS_TUNED_CURSOR_H
#define CURVLB_KERNELS_TUNED_CURSOR_H

#include "kernels/tuned/cell.h"
#include "kernels/tuned/prefetch.h"
#include "kernels/tuned/streams.h"

/* A vector of cells, and all that its update needs. */
typedef struct {
    Streams streams;
    Coefficients coefficients;
    ptrdiff_t coefficient_step; /* from one vector to the next */
    Relaxation relaxation;
    Prefetch prefetch;
} Cursor;

INLINE void put_flow(const Streams *s, Flow flow)
{
    if (!s->flow)
        return;
    store(s->flow + FLOW_MASS * s->stride, s->gap, flow.mass);
    put_pair(s, s->flow, FLOW_MOMENTUM, flow.momentum);
}

#endif
