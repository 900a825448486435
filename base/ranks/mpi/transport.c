/* A team's transport, on MPI. */
#include "base/error.h"
#include "curvlb_mpi.h"

#include <stdlib.h>

typedef struct {
    MPI_Comm communicator;
    int under_way;
    MPI_Request *requests; /* two for each rank, after this struct */
} Connection;

/* MPI counts in ints. */
static int piece_of(int64_t left)
{
    const int most = 1 << 27;
    return left < most ? (int)left : most;
}

static void combine(void *context, clb_combination how, void *items, int64_t count)
{
    const Connection *connection = context;
    MPI_Op operation = how == CLB_OR ? MPI_BOR : how == CLB_SUM ? MPI_SUM : MPI_MAX;
    for (int64_t done = 0; done < count; done += piece_of(count - done))
        MPI_Allreduce(MPI_IN_PLACE, (uint64_t *)items + done, piece_of(count - done),
                      how == CLB_OR ? MPI_UINT64_T : MPI_DOUBLE, operation,
                      connection->communicator);
}

static void broadcast(void *context, int from, void *data, int64_t bytes)
{
    const Connection *connection = context;
    for (int64_t done = 0; done < bytes; done += piece_of(bytes - done))
        MPI_Bcast((char *)data + done, piece_of(bytes - done), MPI_BYTE, from,
                  connection->communicator);
}

static void transpose(void *context, const int64_t *sent, int64_t *received)
{
    const Connection *connection = context;
    MPI_Alltoall(sent, 1, MPI_INT64_T, received, 1, MPI_INT64_T, connection->communicator);
}

static void start(void *context, const clb_message *messages, int count)
{
    Connection *connection = context;
    connection->under_way = count;
    for (int k = 0; k < count; k++) {
        const clb_message *m = &messages[k];
        const int words = (int)(m->bytes / 8);
        if (m->sends)
            MPI_Isend(m->data, words, MPI_UINT64_T, m->rank, 0, connection->communicator,
                      &connection->requests[k]);
        else
            MPI_Irecv(m->data, words, MPI_UINT64_T, m->rank, 0, connection->communicator,
                      &connection->requests[k]);
    }
}

static int finish(void *context, int waits)
{
    Connection *connection = context;
    int done = 1;
    if (waits)
        MPI_Waitall(connection->under_way, connection->requests, MPI_STATUSES_IGNORE);
    else
        MPI_Testall(connection->under_way, connection->requests, &done, MPI_STATUSES_IGNORE);
    return done;
}

static void release(void *context)
{
    Connection *connection = context;
    MPI_Comm_free(&connection->communicator);
    free(connection);
}

static clb_status check_mpi(MPI_Comm communicator, clb_error *error)
{
    int started = 0, ended = 0, level = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended || communicator == MPI_COMM_NULL)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_team_from_mpi: MPI is not running, or the communicator is null.");
    MPI_Query_thread(&level);
    if (level < MPI_THREAD_SERIALIZED)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_team_from_mpi: start MPI with MPI_Init_thread and MPI_THREAD_SERIALIZED.");
    return CLB_OK;
}

clb_status clb_team_from_mpi(MPI_Comm communicator, clb_team **team, clb_error *error)
{
    *team = NULL;
    TRY(check_mpi(communicator, error));
    clb_transport transport = {.combine = combine,
                               .broadcast = broadcast,
                               .transpose = transpose,
                               .start = start,
                               .finish = finish,
                               .release = release};
    MPI_Comm_rank(communicator, &transport.rank);
    MPI_Comm_size(communicator, &transport.ranks);
    MPI_Comm machine;
    MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &transport.ranks_here);
    MPI_Comm_free(&machine);

    Connection *connection =
        calloc(1, sizeof *connection + 2 * (size_t)transport.ranks * sizeof(MPI_Request));
    int lacking = !connection;
    MPI_Allreduce(MPI_IN_PLACE, &lacking, 1, MPI_INT, MPI_LOR, communicator);
    if (lacking || !connection) {
        free(connection);
        return FAIL(error, CLB_NO_MEMORY, "no memory for a team of %d ranks.", transport.ranks);
    }
    connection->requests = (MPI_Request *)(connection + 1);
    MPI_Comm_dup(communicator, &connection->communicator);
    MPI_Comm_set_errhandler(connection->communicator, MPI_ERRORS_ARE_FATAL);
    transport.context = connection;
    return clb_team_create(&transport, team, error);
}
