/* The command under mpirun. `curvlb` is built with hand_over.c and knows nothing of MPI, so a plain
 * run does not even load it. `curvlb-mpi` is the same command, built with join.c. */
#ifndef CURVLB_DRIVERS_LAUNCH_H
#define CURVLB_DRIVERS_LAUNCH_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* How many processes a launcher has started, or 1. Slurm's count matters only if it offers PMIx. */
static inline long launched_ranks(void)
{
    const char *wanted = getenv("CURVLB_MPI");
    const char *const counts[] = {getenv("OMPI_COMM_WORLD_SIZE"), getenv("PMI_SIZE"),
                                  getenv("PMIX_RANK") ? getenv("SLURM_STEP_NUM_TASKS") : NULL};
    for (int k = 0; k < COUNT(counts) && !(wanted && strcmp(wanted, "0") == 0); k++)
        if (counts[k])
            return strtol(counts[k], NULL, 10);
    return 1;
}

/* Leaves `team` NULL if the ranks were given different commands, which then run apart. On failure
 * it has said why. Only rank 0 of a team has an output afterwards. */
bool join_ranks(char **argv, clb_team **team);
void leave_ranks(clb_team *team);

#endif
