/* Anderson's method on whole cycles: the next state is the mix of the recent results whose changes
 * of flow cancel best. Sums go by rows, in order, so threads do not change a bit. Ranks do. */
#ifndef CURVLB_KERNELS_MULTIGRID_MIXER_H
#define CURVLB_KERNELS_MULTIGRID_MIXER_H

#include "base/crew.h"
#include "mesh/domain.h"

enum { MIXER_MEMORY = 20, MIXED_CELLS = 128, MOST_MIXED_VALUES = 16, MOST_UNKNOWNS = 4 };

/* Consecutive cells of the rank. Their state may lie in more slots than there are cells. */
typedef struct {
    ptrdiff_t first_cell, first_slot;
    int cells, slots;
} MixedRow;

/* The state that is mixed, in any dimension. The operations take up to MIXED_CELLS cells or slots
 * of a row, from a multiple of that, and threads call them at once. */
typedef struct {
    const void *context;
    const Domain *domain;
    Crew *crew;
    int threads, rows;
    int memory;   /* in cycles, up to MIXER_MEMORY */
    int unknowns; /* of a cell's flow: the excess density, then the Cartesian velocity */
    int values;   /* of a slot's state */
    ptrdiff_t slots;
    MixedRow (*row)(const void *context, int row);
    void (*read_flows)(const void *context, int row, int first, int count, double *flows);
    /* The slots' values, in any fixed order: the state itself, or else a copy in `spare`, which
     * `close` writes back. `close` may be NULL. */
    double *(*open)(const void *context, int row, int first, int count, double *spare);
    void (*close)(const void *context, int row, int first, int count, const double *state);
} Mixture;

typedef struct {
    Mixture of;
    double *start, *change; /* by cell: the flow before this cycle, and what the last one added */
    double *result;         /* the state that the last cycle gave */
    /* Differences between successive cycles. They are small beside the state, so floats serve. */
    float *change_steps, *result_steps;
    double (*row_sums)[MIXER_MEMORY + 3];
    double gram[MIXER_MEMORY][MIXER_MEMORY],
        with_change[MIXER_MEMORY]; /* the change steps' products */
    int cycles;                    /* that it has seen since it last forgot */
    size_t bytes;
} Mixer;

static inline int mixer_bytes_per_cell(int memory, int unknowns, int values)
{
    return memory * 4 * (values + unknowns) + 8 * (values + 2 * unknowns);
}

/* Root mean squares over the cells, in lattice units. */
typedef struct {
    double change; /* that the cycle made to the excess density and the velocity */
    double move;   /* of the velocity, by the cycle and the mixing together */
    double size;   /* of the velocity */
} Progression;

bool mixer_init(Mixer *mixer, Mixture mixture);
void mixer_free(Mixer *mixer);
/* Takes the level's present state as the start of the next cycle, and drops the past. */
void mixer_forget(Mixer *mixer);
/* Call it after each cycle. It replaces the level's state if `mixes`, and remembers it either way.
 */
Progression mixer_advance(Mixer *mixer, bool mixes);

#endif
