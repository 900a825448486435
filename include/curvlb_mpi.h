/* curvlb across MPI ranks. Link libcurvlb-mpi too. curvlb/ranks.h says what a team does. */
#ifndef CURVLB_MPI_H
#define CURVLB_MPI_H

#include "curvlb.h"

#include <mpi.h>

CLB_BEGIN_API

/* Collective. MPI must have been started with MPI_THREAD_SERIALIZED or more, since any of a
 * solver's threads may call it. The team works on a copy of the communicator, on which an MPI error
 * ends the job. Destroy the team before MPI_Finalize. */
clb_status clb_team_from_mpi(MPI_Comm communicator, clb_team **team, clb_error *error);

CLB_END_API
#endif
