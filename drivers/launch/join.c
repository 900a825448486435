#include "curvlb_mpi.h"
#include "drivers/launch/launch.h"

#include <omp.h>
#include <sched.h>
#include <stdio.h>

static bool have_same_command(char **argv)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (char **word = argv + 1; *word; word++)
        for (size_t k = 0, length = strlen(*word); k <= length; k++)
            hash = (hash ^ (unsigned char)(*word)[k]) * 0x100000001b3U;
    uint64_t bits[] = {hash, ~hash};
    MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    return (bits[0] & bits[1]) == 0;
}

/* Ranks that are not bound apart would each start a thread on every CPU. */
static void share_out_cpus(void)
{
    cpu_set_t own;
    int users[CPU_SETSIZE], most = 1;
    CPU_ZERO(&own);
    sched_getaffinity(0, sizeof own, &own);
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
        users[cpu] = CPU_ISSET(cpu, &own) != 0;
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Allreduce(MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
    MPI_Comm_free(&machine);
    for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
        most = CPU_ISSET(cpu, &own) ? max_int(most, users[cpu]) : most;
    if (!getenv("OMP_NUM_THREADS"))
        omp_set_num_threads(max_int(omp_get_max_threads() / most, 1));
}

bool join_ranks(char **argv, clb_team **team)
{
    int provided = 0, rank = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    share_out_cpus();
    *team = NULL;
    if (!have_same_command(argv))
        return true;
    clb_error error;
    if (clb_team_from_mpi(MPI_COMM_WORLD, team, &error) == CLB_OK)
        return rank == 0 ||
               (freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr));
    if (rank == 0)
        fprintf(stderr, "curvlb: %s\n", error.message);
    MPI_Finalize();
    return false;
}

void leave_ranks(clb_team *team)
{
    int started = 0;
    clb_team_destroy(team);
    fflush(stdout);
    MPI_Initialized(&started);
    if (started)
        MPI_Finalize();
}
