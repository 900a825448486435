/* Several steps a pass across joins. A rim is a copy of the few lines of cells along a join. Before
 * a pass the rims take its steps together, one at a time, and record the line beside each join. A
 * sweep then finds its ghosts in that record, at whichever step it has reached. A rim keeps its
 * block's indices, so it gives the same bits. Its far edge goes stale by a line a step. */
#ifndef CURVLB_KERNELS_MARCH_RIMS_H
#define CURVLB_KERNELS_MARCH_RIMS_H

#include "kernels/march/engine.h"

typedef struct {
    int block, thread;
    clb_side side;
    Range faces; /* that it records */
    Engine engine;
} Rim;

typedef struct {
    Rim *list;
    int count;
    JoinRecord record;
} Rims;

/* Not on several ranks, where each step of the rims would need its own messages. True of a domain
 * with no joins. */
bool rims_can_serve(const Domain *domain);
/* The time that they add to a step, in updates of one cell. */
double rims_cost(const Domain *domain, int depth);
double rims_bytes(const Problem *problem, Plan plan);

/* `engines` has one for each block, and they come to read the record. There are no rims at depth 1.
 * False if memory runs out; free them even then. */
bool rims_create(Rims *rims, Engine *engines, Plan plan, const Permutation *from_packed);
void rims_free(Rims *rims);

/* All threads must finish one of these before any starts the next. Loading records step 0. */
void rims_load(const Rims *rims, const Engine *engines, int thread);
void rims_advance(const Rims *rims, int64_t now, int step, int steps, int thread);

#endif
