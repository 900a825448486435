/* Cells that a rank needs from others, again and again. It lists them once, and their owners learn
 * what to pack. Each round is then one message to each neighbour and one from it. */
#ifndef CURVLB_BASE_RANKS_SCATTER_H
#define CURVLB_BASE_RANKS_SCATTER_H

#include "base/ranks/team.h"

#include <omp.h>

/* A run of cells in one row. */
typedef struct {
    int rank; /* the other one */
    int block, i, first, count;
    ptrdiff_t offset; /* in the inbox or the outbox */
} Segment;

/* {0} is empty. */
typedef struct {
    Team *team;
    Segment *wanted, *owed;
    int wanted_count, owed_count;
    char *inbox, *outbox;
    clb_message *messages;
    int message_count;
    enum { SCATTER_DONE, SCATTER_PACKED, SCATTER_UNDER_WAY } stage;
    omp_lock_t lock;
    bool out_of_memory;
} Scatter;

/* Returns the segment's place in `wanted`. */
int scatter_want(Scatter *scatter, Segment segment);
/* Collective. False if memory runs out or the team is spent; free it even then. */
bool scatter_arrange(Scatter *scatter, Team *team, ptrdiff_t cell_bytes);
void scatter_free(Scatter *scatter);

static inline void *scatter_arrived(const Scatter *scatter, int wanted)
{
    return scatter->inbox + scatter->wanted[wanted].offset;
}

static inline void *scatter_to_pack(const Scatter *scatter, int owed)
{
    return scatter->outbox + scatter->owed[owed].offset;
}

/* A round: one thread opens it, and any pack the outbox. After a barrier any thread may call the
 * other two, of which the first never waits. Some thread must finish it. */
static inline void scatter_open(Scatter *scatter) { scatter->stage = SCATTER_PACKED; }
void scatter_push(Scatter *scatter);
void scatter_finish(Scatter *scatter);

/* A whole round on one thread, once the outbox is packed. */
static inline void scatter_run(Scatter *scatter)
{
    scatter_open(scatter);
    scatter_finish(scatter);
}

#endif
