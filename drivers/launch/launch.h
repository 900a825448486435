/* The command under mpirun. `curvlb` is built with hand_over.c and knows nothing of MPI, so a plain
 * run does not even load it. `curvlb-mpi` is the same command, built with join.c. */
#ifndef CURVLB_DRIVERS_LAUNCH_H
#define CURVLB_DRIVERS_LAUNCH_H

#include "curvlb.h"

#include <stdbool.h>

/* Ranks with the same command and the same files make a team. `team` is left NULL for one that is
 * alone. On failure it has said why. Only rank 0 of a team has an output afterwards. */
bool join_ranks(char **argv, clb_team **team);
void leave_ranks(clb_team *team);

#endif
