/* Marching in time: an engine for each block, whose bands of rows are dealt out to the threads. */
#ifndef CURVLB_KERNELS_MARCH_MARCH_H
#define CURVLB_KERNELS_MARCH_MARCH_H

#include "kernels/march/exchange.h"
#include "kernels/march/rims.h"

typedef struct {
    int block, band;
    Exchange exchange;
} Share;

typedef struct {
    Plan plan;
    PlanePool pool;
    Problem *problems;
    Engine *engines;
    int count;
    Share *shares;    /* thread after thread */
    int *first_share; /* of each thread, and one more */
    Permutations permutations;
    Rims rims; /* none at depth 1 */
    Scatter scatter;
    bool stops; /* a cell has blown up, on some rank */

    /* After step 0 the state is the one after collision, and a step streams first. */
    int64_t steps;
    bool halo_is_current, edges_are_saved;
} March;

/* For `num_threads`: how many threads take the plan's shares this time. */
static inline int march_threads(const March *march)
{
    return crew_threads(march->problems->crew, march->plan.threads);
}

/* Whether a pass may take several steps. A tile that cuts a turned periodic row still forbids it.
 */
bool march_can_go_deep(const Domain *domain, const Variant *variant);

/* About how much memory march_create takes. Needs only the problem's sizes and kinds. */
double march_bytes(const Problem *problem, Plan plan);

/* Collective, as the last two are. The state starts as all zeros. What the problem points to must
 * outlive the march. NULL if memory runs out. */
March *march_create(const Problem *problem, Plan plan);
void march_destroy(March *march);

/* As for one engine, for all of them. */
bool march_set_knot(const March *march, int knot);
void march_shift_knots(const March *march);

/* Stops early once the state has blown up. Only the ranks that saw it get a cell. */
BadCell march_advance(March *march, int64_t steps);
/* Makes every ghost current, so that rows can be observed in any order. */
void march_refresh_halos(March *march);

#endif
