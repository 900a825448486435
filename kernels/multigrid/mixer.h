/* Anderson's method on whole cycles: the next state is the mix of the recent results whose changes
 * of flow cancel best. Sums go by rows, in order, so threads do not change a bit. Ranks do. */
#ifndef CURVLB_KERNELS_MULTIGRID_MIXER_H
#define CURVLB_KERNELS_MULTIGRID_MIXER_H

#include "kernels/multigrid/flows.h"

enum { MIXER_MEMORY = 20 };
enum {
    MIXER_BYTES_PER_CELL = MIXER_MEMORY * 4 * (STREAMED_VALUES + 3) + 8 * (STREAMED_VALUES + 6)
};

typedef struct {
    const Level *level;
    Conserved *start,
        *change;    /* by cell: the flow before this cycle, and what the last one added */
    double *result; /* the state that the last cycle gave */
    /* Differences between successive cycles. They are small beside the state, so floats serve. */
    float *change_steps, *result_steps;
    double (*row_sums)[MIXER_MEMORY + 3];
    double gram[MIXER_MEMORY][MIXER_MEMORY],
        with_change[MIXER_MEMORY]; /* the change steps' products */
    int cycles;                    /* that it has seen since it last forgot */
    size_t bytes;
} Mixer;

/* Root mean squares over the cells, in lattice units. */
typedef struct {
    double change; /* that the cycle made to the excess density and the velocity */
    double move;   /* of the velocity, by the cycle and the mixing together */
    double size;   /* of the velocity */
} Progression;

bool mixer_init(Mixer *mixer, const Level *level);
void mixer_free(Mixer *mixer);
/* Takes the level's present state as the start of the next cycle, and drops the past. */
void mixer_forget(Mixer *mixer);
/* Call it after each cycle. It replaces the level's state if `mixes`, and remembers it either way.
 */
Progression mixer_advance(Mixer *mixer, bool mixes);

#endif
