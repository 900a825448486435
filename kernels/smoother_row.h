/* The contract between multigrid's smoother and its row kernels. docs/steady.md has the scheme. */
#ifndef CURVLB_KERNELS_SMOOTHER_ROW_H
#define CURVLB_KERNELS_SMOOTHER_ROW_H

#include "kernels/row.h"

#include <stddef.h>

/* What a cell holds after streaming. Checkpoints store this order, so it is fixed. */
enum {
    STREAMED_MASS,                           /* m_0 */
    STREAMED_MOMENTUM,                       /* m_x, m_y */
    STREAMED_STRESS = STREAMED_MOMENTUM + 2, /* (1 - 1/tau) m_mn + k delta D, for xx, yy and xy */
    STREAMED_FORCE = STREAMED_STRESS + 3,    /* Phi */
    STREAMED_VALUES = STREAMED_FORCE + 2
};

/* A cell's geometry: the coefficients of `corrected`, but for three. Each vector has its i
 * component first. */
enum {
    CELL_BODY_FORCE = COEFFICIENT_ACCELERATION, /* J a^m, if there is a body force */
    CELL_INVERSE_AREA = COEFFICIENT_AREA,       /* 1 / J */
    CELL_SPREAD = COEFFICIENT_SPREAD,           /* a, b and s: T0 times G^11, G^22 and G^12 */
    CELL_KEEP = COEFFICIENT_DAMPING,            /* 1 - 1/tau */
    CELL_INERTIAL =
        COEFFICIENT_INERTIAL, /* the force of the moments xx, yy, x, y, xxyy, xy, xyy and xxy */
    CELL_TWIST = CELL_INERTIAL + 16,  /* -Gamma^m_12 */
    CELL_KEPT_SHARE = CELL_TWIST + 2, /* sigma */
    CELL_VALUES
};

/* In an implicit time step, du/dt = beta u - b acts as a body force. The state's Phi includes it.
 */
enum {
    INERTIA_SHARE, /* 1 / (1 + beta h / 2) */
    INERTIA_PUSH,  /* J h b^m */
    INERTIA_VALUES = INERTIA_PUSH + 2
};

/* All are stored a chunk of cells at a time: each value for all of them, and then the next. */
enum { CHUNK_CELLS = 8 };

static inline ptrdiff_t in_chunks(ptrdiff_t slot, int values)
{
    return (slot & ~(ptrdiff_t)(CHUNK_CELLS - 1)) * values + (slot & (CHUNK_CELLS - 1));
}

/* A row after collision has a run for each value of kernels/schemes/state.h, this far apart. One
 * more holds the shear stress less its equilibrium, if that is filtered. */
enum { WIDEST_ROW = 512, RUN_STEP = WIDEST_ROW + 3 * CHUNK_CELLS };
enum { COLLIDED_SHEAR = 15, COLLIDED_VALUES };

/* out = kept * state + rate * (streamed - state + source) */
typedef struct {
    const double *rows[3]; /* collided: before, at and after the row, with their ghosts */
    const double *state, *source, *geometry;
    const double *inertia; /* NULL without a time derivative */
    const double *filter;  /* each cell's strength, or NULL */
    double *out;
    double kept, rate;
    int chunks;
    bool forced;
} StreamTask;

typedef struct {
    void (*collide)(const double *state, const double *geometry, int chunks, bool filtered,
                    double *row);
    void (*stream)(const StreamTask *task);
} SteadyKernels;

const SteadyKernels *steady_kernels_for(Isa isa);

#endif
