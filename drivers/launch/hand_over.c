/* Replaces the process by curvlb-mpi, from the same folder. */
#include "drivers/launch/launch.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static bool is_first_rank(void)
{
    const char *const ranks[] = {getenv("PMIX_RANK"), getenv("PMI_RANK")};
    for (int k = 0; k < COUNT(ranks); k++)
        if (ranks[k])
            return strcmp(ranks[k], "0") == 0;
    return true;
}

bool join_ranks(char **argv, clb_team **team)
{
    *team = NULL;
    char own[PATH_MAX] = "", path[PATH_MAX + 16];
    const char *slash =
        readlink("/proc/self/exe", own, sizeof own - 1) > 0 ? strrchr(own, '/') : NULL;
    snprintf(path, sizeof path, "%.*scurvlb-mpi", slash ? (int)(slash + 1 - own) : 0, own);
    execv(path, argv);
    if (is_first_rank())
        fprintf(stderr,
                "curvlb: this build has no MPI: '%s' cannot be run. In curvlb's sources, `make "
                "deps all` "
                "builds it; pip does not. CURVLB_MPI=0 runs separate copies instead.\n",
                path);
    else
        sleep(1); /* mpirun ends every rank once one has failed, and the message must get out */
    return false;
}

void leave_ranks(clb_team *team) { (void)team; }
