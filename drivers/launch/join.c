#include "base/numbers.h"
#include "curvlb_mpi.h"
#include "drivers/launch/launch.h"
#include "drivers/launcher.h"

#include <limits.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* FNV-1a */
static uint64_t hash_after(uint64_t hash, const char *word)
{
    for (size_t k = 0, length = strlen(word); k <= length; k++)
        hash = (hash ^ (unsigned char)word[k]) * 0x100000001b3U;
    return hash;
}

/* Splits `ranks`, which it frees, into those that have the same words. */
static MPI_Comm split_by(MPI_Comm ranks, char *const *words)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *words; words++)
        hash = hash_after(hash, *words);
    /* A colour has only 31 bits, too few to tell thousands of cases apart. */
    for (int half = 0; half < 2; half++, hash >>= 32) {
        MPI_Comm alike;
        MPI_Comm_split(ranks, (int)(hash & INT_MAX), 0, &alike);
        MPI_Comm_free(&ranks);
        ranks = alike;
    }
    return ranks;
}

/* A launcher may give each rank another working folder, where one name means another file. */
static MPI_Comm ranks_with_this_case(char **argv)
{
    MPI_Comm ranks;
    MPI_Comm_dup(MPI_COMM_WORLD, &ranks);
    ranks = split_by(ranks, argv + 1);
    int names_own_file = false;
    for (char **word = argv + 2; *word; word++) {
        struct stat facts;
        names_own_file |= **word != '/' && stat(*word, &facts) == 0 && S_ISREG(facts.st_mode);
    }
    MPI_Allreduce(MPI_IN_PLACE, &names_own_file, 1, MPI_INT, MPI_LOR, ranks);
    char folder[PATH_MAX];
    return names_own_file ? split_by(ranks, (char *[]){getcwd(folder, sizeof folder), NULL})
                          : ranks;
}

/* Ranks that are not bound apart would each start a thread on every CPU. */
static void share_out_cpus(void)
{
    const cpu_set_t own = cpus_of_process();
    int users[CPU_SETSIZE], most = 1;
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
    if (most > 1 && CPU_COUNT(&own) > 1 && omp_get_proc_bind() != omp_proc_bind_false &&
        is_first_launched())
        fprintf(stderr, "warning: ranks share their CPUs, so OMP_PROC_BIND pins their threads onto "
                        "the same ones. Let the launcher bind the ranks apart, or unset it.\n");
}

/* An MPI that does not understand the launcher starts each process in a world of its own. */
static bool has_met_every_rank(void)
{
    int size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (size > 1)
        return true;
    char library[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    MPI_Get_library_version(library, &size);
    if (is_first_launched())
        fprintf(stderr,
                "curvlb: the launcher has started %ld processes, but they cannot reach each other "
                "through this build's MPI (%.*s). Use that MPI's own mpirun, or `srun --mpi=pmix`. "
                "CURVLB_MPI=0 runs separate copies instead.\n",
                launched_ranks(), (int)strcspn(library, ",\n"), library);
    else
        sleep(1); /* the launcher ends every rank once one has failed */
    return false;
}

static bool make_team(MPI_Comm ranks, clb_team **team)
{
    int rank = 0, size = 0;
    MPI_Comm_rank(ranks, &rank);
    MPI_Comm_size(ranks, &size);
    if (size == 1)
        return true;
    clb_error error;
    if (clb_team_from_mpi(ranks, team, &error) == CLB_OK)
        return rank == 0 ||
               (freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr));
    if (rank == 0)
        fprintf(stderr, "curvlb: %s\n", error.message);
    return false;
}

bool join_ranks(char **argv, clb_team **team)
{
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    *team = NULL;
    bool joined = has_met_every_rank();
    if (joined) {
        share_out_cpus();
        MPI_Comm ranks = ranks_with_this_case(argv);
        joined = make_team(ranks, team);
        MPI_Comm_free(&ranks);
    }
    if (!joined)
        MPI_Finalize();
    return joined;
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
