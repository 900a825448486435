#include "base/ranks/team.h"

#include "base/memory.h"

#include <stdlib.h>

clb_status clb_team_create(const clb_transport *transport, clb_team **team, clb_error *error)
{
    Team *made = calloc(1, sizeof *made + 2 * (size_t)transport->ranks * sizeof(int64_t));
    uint64_t lacking = !made;
    transport->combine(transport->context, CLB_OR, &lacking, 1);
    *team = NULL;
    if (lacking || !made) {
        free(made);
        transport->release(transport->context);
        return FAIL(error, CLB_NO_MEMORY, "no memory for a team of %d ranks.", transport->ranks);
    }
    made->transport = *transport;
    made->sent = (int64_t *)(made + 1);
    made->received = made->sent + transport->ranks;
    *team = made;
    return CLB_OK;
}

void clb_team_destroy(clb_team *team)
{
    if (team)
        team->transport.release(team->transport.context);
    free(team);
}

int clb_team_rank(const clb_team *team) { return team ? team->transport.rank : 0; }
int clb_team_ranks(const clb_team *team) { return team ? team->transport.ranks : 1; }

clb_traffic clb_team_traffic(const clb_team *team)
{
    return team ? team->traffic : (clb_traffic){0, 0};
}

/* What a rank says at a roll call. */
enum { HAS_FAILED = 1, GOES_ON = 2, CANNOT_GO_ON = 4 };

static clb_status answer(Team *team, uint64_t word, clb_status status, clb_error *error)
{
    const clb_transport *wire = &team->transport;
    if (team->failure != CLB_OK)
        return FAIL(error, team->failure, "%s", team->failure_message.message);
    word |= status != CLB_OK ? HAS_FAILED : 0;
    wire->combine(wire->context, CLB_OR, &word, 1);
    if (!(word & HAS_FAILED))
        return CLB_OK;
    double first = status != CLB_OK ? -wire->rank : -wire->ranks;
    wire->combine(wire->context, CLB_MAX, &first, 1);
    struct {
        clb_status status;
        clb_error error;
    } verdict = {status, {"it failed on another rank."}};
    if (status != CLB_OK && error)
        error_explain(&verdict.error, "%s", error->message);
    wire->broadcast(wire->context, (int)-first, &verdict, sizeof verdict);
    if (word & (GOES_ON | CANNOT_GO_ON)) {
        team->failure = verdict.status;
        team->failure_message = verdict.error;
    }
    return FAIL(error, verdict.status, "%s", verdict.error.message);
}

bool team_roll_call(Team *team) { return !team || answer(team, GOES_ON, CLB_OK, NULL) == CLB_OK; }

clb_status team_agree(Team *team, clb_status status, clb_error *error)
{
    return team ? answer(team, status == CLB_NO_MEMORY ? CANNOT_GO_ON : 0, status, error) : status;
}

clb_status team_compare(Team *team, clb_status status, clb_error *error)
{
    return team ? answer(team, 0, status, error) : status;
}

static bool is_leading(const Team *team) { return team && team->leads > 0; }

clb_status clb_team_agree(clb_team *team, clb_status status, clb_error *error)
{
    return is_leading(team) ? status : team_agree(team, status, error);
}

clb_status team_check_memory(Team *team, double bytes, const char *what, clb_error *error)
{
    const int ranks_here = team ? team->transport.ranks_here : 1;
    return team_compare(team, memory_check_each(bytes, ranks_here, what, error), error);
}

void clb_team_combine(clb_team *team, clb_combination how, void *items, int64_t count)
{
    if (team && team_roll_call(team))
        team->transport.combine(team->transport.context, how, items, count);
}

void clb_team_broadcast(clb_team *team, void *data, int64_t bytes)
{
    if (team && !is_leading(team) && team_roll_call(team))
        team->transport.broadcast(team->transport.context, 0, data, bytes);
}

bool team_all(Team *team, bool holds)
{
    uint64_t fails = !holds;
    clb_team_combine(team, CLB_OR, &fails, 1);
    return !fails && (!team || team->failure == CLB_OK);
}

double team_max(Team *team, double value)
{
    clb_team_combine(team, CLB_MAX, &value, 1);
    return value;
}

void team_announce(Team *team, RankRequest request)
{
    if (is_leading(team) && team_roll_call(team))
        team->transport.broadcast(team->transport.context, 0, &request, sizeof request);
}

RankRequest team_await(Team *team)
{
    RankRequest request = {REQUEST_NONE, 0, 0, 0, 0};
    clb_team_broadcast(team, &request, sizeof request);
    return request;
}

static void pass_between(Team *team, int from, int to, void *row, size_t bytes)
{
    const clb_transport *wire = &team->transport;
    if (from == to || (wire->rank != from && wire->rank != to))
        return;
    const bool sends = wire->rank == from;
    wire->start(wire->context, &(clb_message){sends ? to : from, sends, row, (int64_t)bytes}, 1);
    wire->finish(wire->context, true);
}

void team_hand_out(Team *team, int owner, bool led, void *row, size_t bytes)
{
    if (team && led)
        pass_between(team, owner, 0, row, bytes);
    else if (team)
        team->transport.broadcast(team->transport.context, owner, row, (int64_t)bytes);
}

void team_hand_over(Team *team, int owner, void *row, size_t bytes)
{
    if (team)
        pass_between(team, 0, owner, row, bytes);
}
