/* The flows of the last few time steps, and the time derivative that they give every level. */
#ifndef CURVLB_KERNELS_MULTIGRID_IMPLICIT_PAST_H
#define CURVLB_KERNELS_MULTIGRID_IMPLICIT_PAST_H

#include <stdbool.h>
#include <stddef.h>

enum { PAST_FLOWS = 3, STEP_FLOWS = 1 + PAST_FLOWS };

/* Weights of the flows at the end of a step, at its start, and at the starts of earlier ones. */
typedef struct {
    double of[STEP_FLOWS];
} FlowWeights;

/* The finest level's states, the latest first. Between steps the last is spare. */
typedef struct {
    double *states[PAST_FLOWS];
    double (*row_sums)[2];
    double *memory;
    size_t bytes;
} Past;

struct Multigrid;

/* Gives every level a time derivative. False if memory runs out; free it even then. */
bool past_init(struct Multigrid *multigrid);
void past_free(Past *past);

/* A coarse level's lattice speed over that of the level before it, given its mean step. */
double past_speed_gain(double fine_beta, double coarse_step, bool confined, double most);

/* Keeps the present state, and replaces it by a `guess` of the next, whose first weight is 0.
 * `derivative` gives du/dt in the finest level's units. */
void past_begin_step(struct Multigrid *multigrid, FlowWeights derivative, FlowWeights guess);
void past_undo_step(struct Multigrid *multigrid);
/* Collective, within a step. The r.m.s. over the cells of two weighted sums of velocities. */
void past_measure(struct Multigrid *multigrid, const FlowWeights weights[2], double sizes[2]);

#endif
