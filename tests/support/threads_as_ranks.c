#include "tests/support/threads_as_ranks.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct Letter {
    struct Letter *next;
    int64_t bytes;
    char data[];
} Letter;

typedef struct {
    int ranks;
    pthread_barrier_t barrier;
    pthread_mutex_t mutex;
    pthread_cond_t posted;
    const void *shown[MOST_TEST_RANKS];
    Letter *queues[MOST_TEST_RANKS][MOST_TEST_RANKS]; /* from, to */
    RankWork *work;
    void *context;
} World;

typedef struct {
    World *world;
    int rank, count;
    clb_message messages[2 * MOST_TEST_RANKS];
} Rank;

static void show(const Rank *self, const void *data)
{
    self->world->shown[self->rank] = data;
    pthread_barrier_wait(&self->world->barrier);
}

static void combine(void *context, clb_combination how, void *items, int64_t count)
{
    const Rank *self = context;
    union Item {
        uint64_t bits;
        double number;
    } *result = calloc(count + 1, sizeof *result), item;
    show(self, items);
    memcpy(result, self->world->shown[0], count * sizeof item);
    for (int rank = 1; rank < self->world->ranks; rank++)
        for (int64_t k = 0; k < count; k++) {
            memcpy(&item, (const char *)self->world->shown[rank] + k * sizeof item, sizeof item);
            if (how == CLB_OR)
                result[k].bits |= item.bits;
            else
                result[k].number = how == CLB_SUM ? result[k].number + item.number
                                                  : fmax(result[k].number, item.number);
        }
    pthread_barrier_wait(&self->world->barrier);
    memcpy(items, result, count * sizeof item);
    free(result);
}

static void broadcast(void *context, int from, void *data, int64_t bytes)
{
    const Rank *self = context;
    show(self, data);
    if (from != self->rank)
        memcpy(data, self->world->shown[from], bytes);
    pthread_barrier_wait(&self->world->barrier);
}

static void transpose(void *context, const int64_t *sent, int64_t *received)
{
    const Rank *self = context;
    show(self, sent);
    for (int rank = 0; rank < self->world->ranks; rank++)
        received[rank] = ((const int64_t *)self->world->shown[rank])[self->rank];
    pthread_barrier_wait(&self->world->barrier);
}

static void start(void *context, const clb_message *messages, int count)
{
    Rank *self = context;
    pthread_mutex_lock(&self->world->mutex);
    for (const clb_message *m = messages; m < messages + count; m++) {
        if (!m->sends) {
            memset(m->data, 0xff, m->bytes);
            self->messages[self->count++] = *m;
            continue;
        }
        Letter **last = &self->world->queues[self->rank][m->rank];
        while (*last)
            last = &(*last)->next;
        *last = calloc(1, sizeof(Letter) + m->bytes);
        (*last)->bytes = m->bytes;
        memcpy((*last)->data, m->data, m->bytes);
    }
    pthread_cond_broadcast(&self->world->posted);
    pthread_mutex_unlock(&self->world->mutex);
}

static int finish(void *context, int waits)
{
    Rank *self = context;
    pthread_mutex_lock(&self->world->mutex);
    while (waits && self->count > 0) {
        const clb_message *m = &self->messages[--self->count];
        Letter **first = &self->world->queues[m->rank][self->rank];
        while (!*first)
            pthread_cond_wait(&self->world->posted, &self->world->mutex);
        Letter *letter = *first;
        if (letter->bytes != m->bytes)
            abort();
        memcpy(m->data, letter->data, m->bytes);
        *first = letter->next;
        free(letter);
    }
    pthread_mutex_unlock(&self->world->mutex);
    return self->count == 0;
}

static void release(void *context) { (void)context; }

static void *be_rank(void *context)
{
    Rank *self = context;
    const World *world = self->world;
    const clb_transport transport = {self,      self->rank, world->ranks, world->ranks, combine,
                                     broadcast, transpose,  start,        finish,       release};
    clb_team *team = NULL;
    if (clb_team_create(&transport, &team, NULL) != CLB_OK)
        abort();
    world->work(team, world->context);
    clb_team_destroy(team);
    return NULL;
}

void run_on_ranks(int ranks, RankWork *work, void *context)
{
    World world = {.ranks = ranks,
                   .mutex = PTHREAD_MUTEX_INITIALIZER,
                   .posted = PTHREAD_COND_INITIALIZER,
                   .work = work,
                   .context = context};
    Rank each[MOST_TEST_RANKS];
    pthread_t threads[MOST_TEST_RANKS];
    pthread_barrier_init(&world.barrier, NULL, ranks);
    for (int rank = 0; rank < ranks; rank++) {
        each[rank] = (Rank){&world, rank};
        pthread_create(&threads[rank], NULL, be_rank, &each[rank]);
    }
    for (int rank = 0; rank < ranks; rank++)
        pthread_join(threads[rank], NULL);
    pthread_barrier_destroy(&world.barrier);
}
