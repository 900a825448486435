/* Replaces the process by curvlb-mpi, from the same folder. */
#include "drivers/launch/launch.h"
#include "drivers/launcher.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool join_ranks(char **argv, clb_team **team)
{
    *team = NULL;
    char own[PATH_MAX] = "", path[PATH_MAX + 16];
    const char *slash =
        readlink("/proc/self/exe", own, sizeof own - 1) > 0 ? strrchr(own, '/') : NULL;
    snprintf(path, sizeof path, "%.*scurvlb-mpi", slash ? (int)(slash + 1 - own) : 0, own);
    /* The new program would take this thread's one CPU for all that it has. */
    const cpu_set_t cpus = cpus_of_process();
    sched_setaffinity(0, sizeof cpus, &cpus);
    execv(path, argv);
    if (is_first_launched())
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
