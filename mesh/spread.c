#include "mesh/spread.h"

#include "base/ranks/scatter.h"

#include <stdlib.h>
#include <string.h>

static bool owns_line(const Domain *domain, int block, int i)
{
    return rank_of_row(domain, block, i) == clb_team_rank(team_of(domain));
}

/* Moves the vertices along the blocks' sides into `rim`, or out of it. Returns their count. */
static ptrdiff_t copy_rim(const Domain *domain, Point *rim, bool packs)
{
    ptrdiff_t count = 0;
    for (int b = 0; b < domain->count; b++) {
        const Block *block = &domain->zones[b].block;
        const int size[AXES] = {block->cells[AXIS_I] + 1, block->cells[AXIS_J] + 1};
        for (int i = 0; i < size[AXIS_I]; i++) {
            const HeldRuns held = held_runs(size, (Range){0, 0}, i, HELD_LINES + 1);
            for (const Range *run = held.runs; run < held.runs + 2; count += length_of(*run++)) {
                Point *vertices = vertex_at(block, i, run->begin);
                const size_t bytes = (size_t)length_of(*run) * sizeof(Point);
                if (rim && !packs)
                    memcpy(vertices, rim + count, bytes);
                else if (rim && owns_line(domain, b, i))
                    memcpy(rim + count, vertices, bytes);
            }
        }
    }
    return count;
}

static bool spread_rim(const Domain *domain)
{
    const ptrdiff_t count = copy_rim(domain, NULL, true);
    Point *rim = calloc((size_t)count + 1, sizeof *rim);
    if (!rim)
        return false;
    copy_rim(domain, rim, true);
    clb_team_combine(team_of(domain), CLB_OR, rim, 2 * count);
    copy_rim(domain, rim, false);
    free(rim);
    return true;
}

static bool spread_lines(const Domain *domain, Scatter *lines)
{
    for (int b = 0; b < domain->count; b++) {
        const Zone *zone = &domain->zones[b];
        const int last = min_int(zone->own.end + HELD_LINES, zone->block.cells[AXIS_I]);
        for (int i = max_int(zone->own.begin - HELD_LINES, 0); i <= last; i++)
            if (length_of(zone->own) > 0 && !owns_line(domain, b, i))
                scatter_want(lines, (Segment){rank_of_row(domain, b, i), b, i, 0,
                                              zone->block.cells[AXIS_J] + 1, 0});
    }
    if (!scatter_arrange(lines, team_of(domain), sizeof(Point)))
        return false;
    for (int k = 0; k < lines->owed_count; k++) {
        const Segment *line = &lines->owed[k];
        memcpy(scatter_to_pack(lines, k), vertex_at(&domain->zones[line->block].block, line->i, 0),
               (size_t)line->count * sizeof(Point));
    }
    scatter_run(lines);
    for (int k = 0; k < lines->wanted_count; k++) {
        const Segment *line = &lines->wanted[k];
        memcpy(vertex_at(&domain->zones[line->block].block, line->i, 0), scatter_arrived(lines, k),
               (size_t)line->count * sizeof(Point));
    }
    return true;
}

bool domain_spread_vertices(const Domain *domain)
{
    if (!team_of(domain))
        return true;
    Scatter lines = {0};
    const bool spread = spread_rim(domain) && spread_lines(domain, &lines);
    scatter_free(&lines);
    return spread;
}
