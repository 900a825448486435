/* The contract between multigrid's smoother and its row kernels. docs/steady.md has the scheme. */
#ifndef CURVLB_KERNELS_STEADY_H
#define CURVLB_KERNELS_STEADY_H

#include "kernels/state.h"

#include <stddef.h>

/* What a cell holds after streaming. Checkpoints store this order, so it is fixed. */
enum {
    STREAMED_MASS,                           /* m_0 */
    STREAMED_MOMENTUM,                       /* m_x, m_y */
    STREAMED_STRESS = STREAMED_MOMENTUM + 2, /* (1 - 1/tau) m_mn + k delta D, for xx, yy and xy */
    STREAMED_FORCE = STREAMED_STRESS + 3,    /* Phi */
    STREAMED_VALUES = STREAMED_FORCE + 2
};

/* The four pairs of opposite directions, by their first: (1,0), (0,1), (1,1) and (1,-1). */
enum { PAIRS = 4 };
static const int pair_leader[PAIRS] = {1, 2, 5, 8};

/* A cell's geometry. Each vector has its i component first. */
enum {
    CELL_INVERSE_AREA,                /* 1 / J */
    CELL_SPREAD,                      /* a, b and s: T0 times G^11, G^22 and G^12 */
    CELL_KEEP = CELL_SPREAD + 3,      /* 1 - 1/tau */
    CELL_TWIST,                       /* -Gamma^m_12 */
    CELL_EVEN = CELL_TWIST + 2,       /* -(A_alpha + A_opposite) / 4, for each pair */
    CELL_ODD = CELL_EVEN + 2 * PAIRS, /* -(A_alpha - A_opposite) / 4 */
    CELL_PUSH = CELL_ODD + 2 * PAIRS, /* J a^m, if there is a body force */
    CELL_VALUES = CELL_PUSH + 2
};

/* Both are stored a chunk of cells at a time: each value for all of them, and then the next. */
enum { CHUNK_CELLS = 8 };

static inline ptrdiff_t in_chunks(ptrdiff_t slot, int values)
{
    return (slot & ~(ptrdiff_t)(CHUNK_CELLS - 1)) * values + (slot & (CHUNK_CELLS - 1));
}

/* A row after collision has a run for each value of kernels/state.h, this far apart. */
enum { WIDEST_ROW = 512, RUN_STEP = WIDEST_ROW + 3 * CHUNK_CELLS, COLLIDED_VALUES = 15 };

/* out = kept * state + rate * (streamed - state + source) */
typedef struct {
    const double *rows[3]; /* collided: before, at and after the row, with their ghosts */
    const double *state, *source, *geometry;
    double *out;
    double kept, rate;
    int chunks;
    bool forced;
} StreamTask;

typedef struct {
    void (*collide)(const double *state, const double *geometry, int chunks, bool forced,
                    double *row);
    void (*stream)(const StreamTask *task);
} SteadyKernels;

const SteadyKernels *steady_kernels_for(Isa isa);

#endif
