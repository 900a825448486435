/* The order in which lines send and receive, and the threads' shares of them. */
#ifndef CURVLB_KERNELS_D3Q19_SWEEP_H
#define CURVLB_KERNELS_D3Q19_SWEEP_H

#include "kernels/d3q19/brick.h"

/* Consecutive planes of one brick. */
typedef struct {
    int block;
    Range rows;
    /* Where another band lies beside it and the state has one copy: its first and last planes as
     * they were before the step. */
    Pages margins[2];
} Band3;

typedef struct {
    Range bands;
    Pages rings; /* what the lines of a tile have sent, for as long as it is needed */
    Pages edge;  /* the previous tile's last line in each plane, as it was before the step */
    Pages stage; /* the two lines in hand, of a state that is not tiled */
} Share3;

typedef struct {
    Band3 *bands;
    Share3 *shares; /* one for each thread */
    int band_count, share_count;
} Sweeps3;

/* sweep_plan.c. Sets the bricks' tiles too. Free it even if this fails. */
bool sweeps3_plan(Sweeps3 *sweeps, Brick *bricks, const Problem3 *problem, const Tuning3 *tuning);
void sweeps3_free(Sweeps3 *sweeps);

static inline ptrdiff_t sent_line_bytes(const Brick *brick, Form3 form, int ring)
{
    return vector_bytes(brick) * ring_width(brick->kind, form, ring) * records_with_ends(brick);
}

/* Of a tile of `columns`. A line receives just after the line one further along i and j has sent,
 * and while the next does. A split sweep keeps all lines. */
static inline ptrdiff_t ring_bytes(const Brick *brick, Form3 form, int ring, Sweep3 sweep,
                                   Range rows, int columns)
{
    const int planes = sweep == SWEEP3_SPLIT ? length_of(rows) + 2 : 1 + (ring == RING_LASTING);
    return ((ptrdiff_t)planes * (columns + 2) + 4) * sent_line_bytes(brick, form, ring);
}

#endif
