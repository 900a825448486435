#include "base/ranks/scatter.h"

#include <stdlib.h>
#include <string.h>

int scatter_want(Scatter *scatter, Segment segment)
{
    const int count = scatter->wanted_count;
    if (!scatter->out_of_memory && (count & (count - 1)) == 0) {
        Segment *more = realloc(scatter->wanted, (2 * (size_t)count + 1) * sizeof *more);
        scatter->wanted = more ? more : scatter->wanted;
        scatter->out_of_memory = !more;
    }
    if (scatter->out_of_memory)
        return 0;
    scatter->wanted[count] = segment;
    return scatter->wanted_count++;
}

/* Adds a message for each rank that has any bytes, and turns the sizes into offsets. */
static void address(Scatter *scatter, int64_t *bytes, bool sends, char *box)
{
    for (int64_t rank = 0, start = 0; rank < clb_team_ranks(scatter->team); rank++) {
        const int64_t size = (bytes[rank] + 7) / 8 * 8;
        if (size > 0)
            scatter->messages[scatter->message_count++] =
                (clb_message){(int)rank, sends, box + start, size};
        bytes[rank] = start;
        start += size;
    }
}

/* Both ends lay out a message alike, since the segments keep their order. Returns the box. */
static char *lay_out(Scatter *scatter, Segment *segments, int count, ptrdiff_t cell_bytes,
                     bool sends)
{
    int64_t *bytes = scatter->team->sent;
    const size_t ranks = (size_t)clb_team_ranks(scatter->team);
    size_t total = 8 * ranks;
    memset(bytes, 0, ranks * sizeof *bytes);
    for (int k = 0; k < count; k++) {
        bytes[segments[k].rank] += segments[k].count * cell_bytes;
        total += (size_t)(segments[k].count * cell_bytes);
    }
    char *box = calloc(total, 1);
    if (!box)
        return NULL;
    address(scatter, bytes, sends, box);
    for (int k = 0; k < count; k++) {
        segments[k].offset = bytes[segments[k].rank];
        bytes[segments[k].rank] += segments[k].count * cell_bytes;
    }
    return box;
}

/* Sends each owner its part of the list. `sorted` has room for the whole. */
static bool tell_owners(Scatter *scatter, Segment *sorted)
{
    Team *team = scatter->team;
    const clb_transport *wire = &team->transport;
    memset(team->sent, 0, (size_t)wire->ranks * sizeof *team->sent);
    for (int k = 0; k < scatter->wanted_count; k++)
        team->sent[scatter->wanted[k].rank] += (int64_t)sizeof(Segment);
    wire->transpose(wire->context, team->sent, team->received);
    for (int rank = 0; rank < wire->ranks; rank++)
        scatter->owed_count += (int)((size_t)team->received[rank] / sizeof(Segment));
    scatter->owed = calloc((size_t)scatter->owed_count + 1, sizeof(Segment));
    if (!scatter->owed || !team_roll_call(team))
        return false;
    address(scatter, team->sent, true, (char *)sorted);
    address(scatter, team->received, false, (char *)scatter->owed);
    for (int k = 0; k < scatter->wanted_count; k++) {
        int64_t *next = &team->sent[scatter->wanted[k].rank];
        Segment *copy = sorted + (size_t)*next / sizeof(Segment);
        *copy = scatter->wanted[k];
        copy->rank = wire->rank;
        *next += (int64_t)sizeof(Segment);
    }
    wire->start(wire->context, scatter->messages, scatter->message_count);
    wire->finish(wire->context, true);
    scatter->message_count = 0;
    return true;
}

bool scatter_arrange(Scatter *scatter, Team *team, ptrdiff_t cell_bytes)
{
    if (!team)
        return true;
    scatter->team = team;
    omp_init_lock(&scatter->lock);
    scatter->messages = calloc(2 * (size_t)clb_team_ranks(team), sizeof(clb_message));
    Segment *sorted = calloc((size_t)scatter->wanted_count + 1, sizeof *sorted);
    const bool told = scatter->messages && sorted && !scatter->out_of_memory &&
                      team_roll_call(team) && tell_owners(scatter, sorted);
    free(sorted);
    if (!told)
        return false;
    scatter->inbox = lay_out(scatter, scatter->wanted, scatter->wanted_count, cell_bytes, false);
    scatter->outbox = lay_out(scatter, scatter->owed, scatter->owed_count, cell_bytes, true);
    return scatter->inbox && scatter->outbox && team_roll_call(team);
}

void scatter_free(Scatter *scatter)
{
    if (scatter->team)
        omp_destroy_lock(&scatter->lock);
    free(scatter->wanted);
    free(scatter->owed);
    free(scatter->inbox);
    free(scatter->outbox);
    free(scatter->messages);
    *scatter = (Scatter){0};
}

static void move_on(Scatter *scatter, bool waits)
{
    Team *team = scatter->team;
    const clb_transport *wire = &team->transport;
    if (scatter->stage == SCATTER_PACKED) {
        wire->start(wire->context, scatter->messages, scatter->message_count);
        for (int k = 0; k < scatter->message_count; k++) {
            team->traffic.messages += scatter->messages[k].sends;
            team->traffic.bytes += scatter->messages[k].sends ? scatter->messages[k].bytes : 0;
        }
        scatter->stage = SCATTER_UNDER_WAY;
    }
    if (scatter->stage == SCATTER_UNDER_WAY && wire->finish(wire->context, waits))
        scatter->stage = SCATTER_DONE;
    omp_unset_lock(&scatter->lock);
}

/* MPI moves a large message only while it is being called. */
void scatter_push(Scatter *scatter)
{
    if (scatter->message_count > 0 && omp_test_lock(&scatter->lock))
        move_on(scatter, false);
}

void scatter_finish(Scatter *scatter)
{
    if (scatter->message_count == 0)
        return;
    omp_set_lock(&scatter->lock);
    move_on(scatter, true);
}
