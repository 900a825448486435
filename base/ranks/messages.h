/* Cells that a rank needs from others, again and again. It lists them once, and their owners learn
 * what to pack. Each round is then one message to each neighbour and one from it. */
#ifndef CURVLB_BASE_RANKS_MESSAGES_H
#define CURVLB_BASE_RANKS_MESSAGES_H

#include "base/ranks/team.h"

#include <omp.h>

/* A run of cells in one row. */
typedef struct {
    int rank; /* the other one */
    int block, i, first, count;
    ptrdiff_t offset; /* in the inbox or the outbox */
} Parcel;

/* {0} is empty. */
typedef struct {
    Team *team;
    Parcel *wanted, *owed;
    int wanted_count, owed_count;
    char *inbox, *outbox;
    clb_message *messages;
    int message_count;
    enum { DELIVERY_DONE, DELIVERY_PACKED, DELIVERY_UNDER_WAY } stage;
    omp_lock_t lock;
    bool out_of_memory;
} Delivery;

/* Returns the parcel's place in `wanted`. */
int delivery_want(Delivery *delivery, Parcel parcel);
/* Collective. False if memory runs out or the team is spent; free it even then. */
bool delivery_arrange(Delivery *delivery, Team *team, ptrdiff_t cell_bytes);
void delivery_free(Delivery *delivery);

static inline void *delivery_arrived(const Delivery *delivery, int wanted)
{
    return delivery->inbox + delivery->wanted[wanted].offset;
}

static inline void *delivery_to_pack(const Delivery *delivery, int owed)
{
    return delivery->outbox + delivery->owed[owed].offset;
}

/* A round: one thread opens it, and any pack the outbox. After a barrier any thread may call the
 * other two, of which the first never waits. Some thread must finish it. */
static inline void delivery_open(Delivery *delivery) { delivery->stage = DELIVERY_PACKED; }
void delivery_push(Delivery *delivery);
void delivery_finish(Delivery *delivery);

/* A whole round on one thread, once the outbox is packed. */
static inline void delivery_run(Delivery *delivery)
{
    delivery_open(delivery);
    delivery_finish(delivery);
}

#endif
