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
    Pages ring;  /* what the lines of a tile have sent, for as long as it is needed */
    Pages edge;  /* the previous tile's last line in each plane, as it was before the step */
    Pages stage; /* one line of a state that is not tiled */
} Share3;

typedef struct {
    Band3 *bands;
    Share3 *shares; /* one for each thread */
    int band_count, share_count;
} Sweeps3;

/* sweep_plan.c. Sets the bricks' tiles too. Free it even if this fails. */
bool sweeps3_plan(Sweeps3 *sweeps, Brick *bricks, const Problem3 *problem, const Tuning3 *tuning);
void sweeps3_free(Sweeps3 *sweeps);

static inline ptrdiff_t sent_line_bytes(const Brick *brick, Form3 form)
{
    return vector_bytes(brick) * sent_width(brick->kind, form) * records_with_ends(brick);
}

/* A line receives once the line one further along i and j has sent. A split sweep keeps them all.
 */
static inline int ring_lines(Sweep3 sweep, Range rows, int columns)
{
    return sweep == SWEEP3_SPLIT ? (length_of(rows) + 2) * (columns + 2) : 2 * (columns + 2) + 3;
}

#endif
