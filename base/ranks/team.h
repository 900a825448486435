/* The ranks that share a mesh. A NULL team is one process alone, and every call here allows it.
 *
 * Each collective step starts with a roll call. A rank that has failed alone answers it from
 * team_agree, so the others learn of it instead of waiting for it. The team is then spent, and
 * nothing more is sent. So a failure needs no care on its way up to the caller. */
#ifndef CURVLB_BASE_RANKS_TEAM_H
#define CURVLB_BASE_RANKS_TEAM_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct clb_team {
    clb_transport transport;
    clb_status failure; /* CLB_OK while it works */
    clb_error failure_message;
    int leads; /* on rank 0: how many CLB_ON_FIRST_RANK it is inside */
    clb_traffic traffic;
    int64_t *sent, *received; /* a count for each rank */
} Team;

/* False if the team is spent. Pass this before any message is started. */
bool team_roll_call(Team *team);

/* As clb_team_agree, which does nothing while rank 0 leads. */
clb_status team_agree(Team *team, clb_status status, clb_error *error);
/* The same where all ranks are sure to arrive together, so that even a want of memory is safe. */
clb_status team_compare(Team *team, clb_status status, clb_error *error);
/* memory_check_each for the ranks on a machine, each of which needs `bytes`. */
clb_status team_check_memory(Team *team, double bytes, const char *what, clb_error *error);

/* On a spent team these leave their arguments alone, and the first returns false. */
bool team_all(Team *team, bool holds);
double team_max(Team *team, double value);
static inline double team_min(Team *team, double value) { return -team_max(team, -value); }

/* What rank 0 asks of the others while it leads. The layers above number the other kinds. */
enum { REQUEST_NONE };
typedef struct {
    int kind, block, first, rows;
    int64_t steps;
} RankRequest;

/* Call it before a step that the others must take too. It tells them, if they are following. */
void team_announce(Team *team, RankRequest request);
RankRequest team_await(Team *team); /* REQUEST_NONE once they are released */

/* Moves a row from the rank that owns it to those that asked: rank 0 if it `led`, or else all. */
void team_hand_out(Team *team, int owner, bool led, void *row, size_t bytes);
/* Moves a row from rank 0 to its owner. */
void team_hand_over(Team *team, int owner, void *row, size_t bytes);

#endif
