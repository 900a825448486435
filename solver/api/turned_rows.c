#include "solver/api/turned_rows.h"

#include <stdlib.h>
#include <string.h>

static double *numbers_at(const Zone *zone, CellArray array, int width, Index cell)
{
    return array.numbers +
           width * box_number(array.box, array.is_as_given ? index_as_given(zone, cell) : cell);
}

void copy_cells_between(const Zone *zone, IndexBox cells, int width, CellArray from, CellArray to)
{
    if (box_count(cells) > 0)
        FOR_BOX (cell, cells)
            memcpy(numbers_at(zone, to, width, cell), numbers_at(zone, from, width, cell),
                   (size_t)width * sizeof(double));
}

static IndexBox within_rows(IndexBox box, Range rows)
{
    box.begin.at[AXIS_I] = rows.begin;
    box.end.at[AXIS_I] = rows.end;
    return box;
}

/* The requested cells in the domain's order, in which each rank's are consecutive. A rank that
 * follows holds only its own. */
typedef struct {
    const Zone *zone;
    int width;
    CellArray given, held;
} Transit;

static clb_status open_transit(clb_solver *solver, RankRequest request, int width, double *given,
                               Transit *transit, clb_error *error)
{
    const Zone *zone = &solver->domain->zones[request.block];
    const IndexBox rows = given_rows(zone, request.first, request.rows);
    const IndexBox all = box_turned(zone, rows), held = given ? all : within_rows(all, zone->own);
    double *numbers = calloc((size_t)box_count(held) + 1, (size_t)width * sizeof *numbers);
    *transit = (Transit){zone, width, {given, rows, true}, {numbers, held, false}};
    return team_agree(
        solver_team(solver),
        numbers ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for rows in transit."), error);
}

static void pass_shares(clb_solver *solver, int block, const Transit *transit, bool to_owners)
{
    Team *team = solver_team(solver);
    const bool led = !transit->given.numbers || team->leads;
    for (int rank = 0; rank < clb_team_ranks(team); rank++) {
        const IndexBox share = within_rows(
            transit->held.box, partition_rows_of(&solver->domain->partition, rank, block));
        const size_t bytes = (size_t)(box_count(share) * transit->width) * sizeof(double);
        if (bytes == 0 || (!transit->given.numbers && rank != clb_team_rank(team)))
            continue;
        double *numbers = numbers_at(transit->zone, transit->held, transit->width, share.begin);
        if (!to_owners)
            team_hand_out(team, rank, led, numbers, bytes);
        else if (led)
            team_hand_over(team, rank, numbers, bytes);
    }
}

static CellArray row_in_transit(const clb_solver *solver, int block, int i)
{
    return (CellArray){solver->row_in_transit, row_box(solver, block, i), false};
}

clb_status turned_rows_hand_out(clb_solver *solver, RankRequest request, RowReader *read,
                                const void *context, int width, double *values, clb_error *error)
{
    Transit t;
    const clb_status status = open_transit(solver, request, width, values, &t, error);
    if (status == CLB_OK && t.held.numbers) {
        for (int i = t.zone->own.begin; i < t.zone->own.end; i++) {
            read(solver, context, request.block, i);
            copy_cells_between(t.zone, within_rows(t.held.box, (Range){i, i + 1}), width,
                               row_in_transit(solver, request.block, i), t.held);
        }
        pass_shares(solver, request.block, &t, false);
        if (values)
            copy_cells_between(t.zone, t.held.box, width, t.held, t.given);
    }
    free(t.held.numbers);
    return status;
}

clb_status turned_rows_take_in(clb_solver *solver, RankRequest request, const double *state,
                               clb_error *error)
{
    const int width = solver->info.state_values;
    Transit t;
    const clb_status status = open_transit(solver, request, width, (double *)state, &t, error);
    if (status == CLB_OK && t.held.numbers) {
        if (state)
            copy_cells_between(t.zone, t.held.box, width, t.given, t.held);
        pass_shares(solver, request.block, &t, true);
        for (int i = t.zone->own.begin; i < t.zone->own.end; i++) {
            solver_read_states(solver, request.block, i, solver->row_in_transit);
            copy_cells_between(t.zone, within_rows(t.held.box, (Range){i, i + 1}), width, t.held,
                               row_in_transit(solver, request.block, i));
            solver_write_states(solver, request.block, i, solver->row_in_transit);
        }
        solver_set_steps(solver, request.steps);
    }
    free(t.held.numbers);
    return status;
}

int64_t clb_get_share(const clb_solver *solver, int rank, int block, int first[3], int count[3])
{
    const Domain *domain = solver->domain;
    IndexBox share = {0};
    if (block >= 1 && block <= domain->count && rank >= 0 &&
        rank < clb_team_ranks(team_of(domain))) {
        const Zone *zone = &domain->zones[block - 1];
        share = box_as_given(
            zone, rows_box(&zone->block, partition_rows_of(&domain->partition, rank, block - 1)));
    }
    for (int m = 0; m < INDICES && first && count; m++)
        first[m] = share.begin.at[m], count[m] = box_extent(share, m);
    return box_count(share);
}
