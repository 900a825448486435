#include "kernels/multigrid3/lines3.h"

#include <stdlib.h>

static bool make_room(LineRoom *room, size_t cells)
{
    bool has_room = (room->sites = calloc(cells, sizeof(Site3)));
    for (int k = 0; k < COUNT(room->flows); k++)
        has_room &= (room->flows[k] = calloc(cells, sizeof(Flow3))) != NULL;
    for (int k = 0; k < COUNT(room->values); k++)
        has_room &= (room->values[k] = calloc(cells, STATE3_VALUES * sizeof(double))) != NULL;
    return has_room;
}

bool lines3_init(Lines3 *lines, const Domain *domain, int threads, Crew *crew)
{
    *lines = (Lines3){.domain = domain, .threads = max_int(threads, 1), .crew = crew};
    size_t count = 1;
    int longest = 0;
    for (const Zone *zone = domain->zones; zone < domain->zones + domain->count; zone++) {
        count += (size_t)length_of(zone->own) * (size_t)zone->block.cells[AXIS_J];
        longest = max_int(longest, zone->block.cells[AXIS_K]);
    }
    lines->all = calloc(count, sizeof *lines->all);
    lines->sums = calloc(count, sizeof *lines->sums);
    lines->rooms = calloc((size_t)lines->threads, sizeof *lines->rooms);
    if (!lines->all || !lines->sums || !lines->rooms)
        return false;
    for (int b = 0; b < domain->count; b++)
        for (int i = domain->zones[b].own.begin; i < domain->zones[b].own.end; i++)
            for (int j = 0; j < domain->zones[b].block.cells[AXIS_J]; j++)
                lines->all[lines->count++] = (Line3){b, i, j};
    for (int thread = 0; thread < lines->threads; thread++)
        if (!make_room(&lines->rooms[thread], (size_t)longest + 2))
            return false;
    return true;
}

void lines3_free(Lines3 *lines)
{
    for (int thread = 0; lines->rooms && thread < lines->threads; thread++) {
        const LineRoom *room = &lines->rooms[thread];
        for (int k = 0; k < COUNT(room->flows); k++)
            free(room->flows[k]);
        for (int k = 0; k < COUNT(room->values); k++)
            free(room->values[k]);
        free(room->sites);
    }
    free(lines->rooms);
    free(lines->sums);
    free(lines->all);
    *lines = (Lines3){0};
}

void lines3_add_up(const Lines3 *lines, double totals[2])
{
    totals[0] = totals[1] = 0;
    for (int n = 0; n < lines->count; n++)
        totals[0] += lines->sums[n][0], totals[1] += lines->sums[n][1];
    clb_team_combine(team_of(lines->domain), CLB_SUM, totals, 2);
}
