#include "base/ranks/messages.h"

#include <stdlib.h>
#include <string.h>

int delivery_want(Delivery *delivery, Parcel parcel)
{
    const int count = delivery->wanted_count;
    if (!delivery->out_of_memory && (count & (count - 1)) == 0) {
        Parcel *more = realloc(delivery->wanted, (2 * (size_t)count + 1) * sizeof *more);
        delivery->wanted = more ? more : delivery->wanted;
        delivery->out_of_memory = !more;
    }
    if (delivery->out_of_memory)
        return 0;
    delivery->wanted[count] = parcel;
    return delivery->wanted_count++;
}

/* Adds a message for each rank that has any bytes, and turns the sizes into offsets. */
static void address(Delivery *delivery, int64_t *bytes, bool sends, char *box)
{
    for (int64_t rank = 0, start = 0; rank < clb_team_ranks(delivery->team); rank++) {
        const int64_t size = (bytes[rank] + 7) / 8 * 8;
        if (size > 0)
            delivery->messages[delivery->message_count++] =
                (clb_message){(int)rank, sends, box + start, size};
        bytes[rank] = start;
        start += size;
    }
}

/* Both ends lay out a message alike, since the parcels keep their order. Returns the box. */
static char *lay_out(Delivery *delivery, Parcel *parcels, int count, ptrdiff_t cell_bytes,
                     bool sends)
{
    int64_t *bytes = delivery->team->sent;
    const size_t ranks = (size_t)clb_team_ranks(delivery->team);
    size_t total = 8 * ranks;
    memset(bytes, 0, ranks * sizeof *bytes);
    for (int k = 0; k < count; k++) {
        bytes[parcels[k].rank] += parcels[k].count * cell_bytes;
        total += (size_t)(parcels[k].count * cell_bytes);
    }
    char *box = calloc(total, 1);
    if (!box)
        return NULL;
    address(delivery, bytes, sends, box);
    for (int k = 0; k < count; k++) {
        parcels[k].offset = bytes[parcels[k].rank];
        bytes[parcels[k].rank] += parcels[k].count * cell_bytes;
    }
    return box;
}

/* Sends each owner its part of the list. `sorted` has room for the whole. */
static bool tell_owners(Delivery *delivery, Parcel *sorted)
{
    Team *team = delivery->team;
    const clb_transport *wire = &team->transport;
    memset(team->sent, 0, (size_t)wire->ranks * sizeof *team->sent);
    for (int k = 0; k < delivery->wanted_count; k++)
        team->sent[delivery->wanted[k].rank] += (int64_t)sizeof(Parcel);
    wire->transpose(wire->context, team->sent, team->received);
    for (int rank = 0; rank < wire->ranks; rank++)
        delivery->owed_count += (int)((size_t)team->received[rank] / sizeof(Parcel));
    delivery->owed = calloc((size_t)delivery->owed_count + 1, sizeof(Parcel));
    if (!delivery->owed || !team_roll_call(team))
        return false;
    address(delivery, team->sent, true, (char *)sorted);
    address(delivery, team->received, false, (char *)delivery->owed);
    for (int k = 0; k < delivery->wanted_count; k++) {
        int64_t *next = &team->sent[delivery->wanted[k].rank];
        Parcel *copy = sorted + (size_t)*next / sizeof(Parcel);
        *copy = delivery->wanted[k];
        copy->rank = wire->rank;
        *next += (int64_t)sizeof(Parcel);
    }
    wire->start(wire->context, delivery->messages, delivery->message_count);
    wire->finish(wire->context, true);
    delivery->message_count = 0;
    return true;
}

bool delivery_arrange(Delivery *delivery, Team *team, ptrdiff_t cell_bytes)
{
    if (!team)
        return true;
    delivery->team = team;
    omp_init_lock(&delivery->lock);
    delivery->messages = calloc(2 * (size_t)clb_team_ranks(team), sizeof(clb_message));
    Parcel *sorted = calloc((size_t)delivery->wanted_count + 1, sizeof *sorted);
    const bool told = delivery->messages && sorted && !delivery->out_of_memory &&
                      team_roll_call(team) && tell_owners(delivery, sorted);
    free(sorted);
    if (!told)
        return false;
    delivery->inbox =
        lay_out(delivery, delivery->wanted, delivery->wanted_count, cell_bytes, false);
    delivery->outbox = lay_out(delivery, delivery->owed, delivery->owed_count, cell_bytes, true);
    return delivery->inbox && delivery->outbox && team_roll_call(team);
}

void delivery_free(Delivery *delivery)
{
    if (delivery->team)
        omp_destroy_lock(&delivery->lock);
    free(delivery->wanted);
    free(delivery->owed);
    free(delivery->inbox);
    free(delivery->outbox);
    free(delivery->messages);
    *delivery = (Delivery){0};
}

static void move_on(Delivery *delivery, bool waits)
{
    Team *team = delivery->team;
    const clb_transport *wire = &team->transport;
    if (delivery->stage == DELIVERY_PACKED) {
        wire->start(wire->context, delivery->messages, delivery->message_count);
        for (int k = 0; k < delivery->message_count; k++) {
            team->traffic.messages += delivery->messages[k].sends;
            team->traffic.bytes += delivery->messages[k].sends ? delivery->messages[k].bytes : 0;
        }
        delivery->stage = DELIVERY_UNDER_WAY;
    }
    if (delivery->stage == DELIVERY_UNDER_WAY && wire->finish(wire->context, waits))
        delivery->stage = DELIVERY_DONE;
    omp_unset_lock(&delivery->lock);
}

/* MPI moves a large message only while it is being called. */
void delivery_push(Delivery *delivery)
{
    if (delivery->message_count > 0 && omp_test_lock(&delivery->lock))
        move_on(delivery, false);
}

void delivery_finish(Delivery *delivery)
{
    if (delivery->message_count == 0)
        return;
    omp_set_lock(&delivery->lock);
    move_on(delivery, true);
}
