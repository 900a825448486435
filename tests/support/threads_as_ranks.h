/* A team whose ranks are threads, so that sharing can be tested without MPI and under ASan. */
#ifndef CURVLB_TESTS_SUPPORT_THREADS_AS_RANKS_H
#define CURVLB_TESTS_SUPPORT_THREADS_AS_RANKS_H

#include "curvlb.h"

enum { MOST_TEST_RANKS = 8 };

typedef void RankWork(clb_team *team, void *context);
/* Returns once every rank has. A message arrives only when its receiver waits for it, so work that
 * reads one too early goes wrong. */
void run_on_ranks(int ranks, RankWork *work, void *context);

#endif
