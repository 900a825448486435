#include "mesh/spread.h"

#include "base/ranks/scatter.h"

#include <stdlib.h>
#include <string.h>

static bool owns_line(const Domain *domain, int block, int i)
{
    return rank_of_row(domain, block, i) == clb_team_rank(team_of(domain));
}

/* Moves the vertices along the blocks' sides into `packed`, or out of it. Returns their count. */
static ptrdiff_t copy_sides(const Domain *domain, Point *packed, bool packs)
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
                if (packed && !packs)
                    memcpy(vertices, packed + count, bytes);
                else if (packed && owns_line(domain, b, i))
                    memcpy(packed + count, vertices, bytes);
            }
        }
    }
    return count;
}

static bool spread_sides(const Domain *domain)
{
    const ptrdiff_t count = copy_sides(domain, NULL, true);
    Point *packed = calloc((size_t)count + 1, sizeof *packed);
    if (!packed)
        return false;
    copy_sides(domain, packed, true);
    clb_team_combine(team_of(domain), CLB_OR, packed, 2 * count);
    copy_sides(domain, packed, false);
    free(packed);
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

void block_pool_points(const Partition *partition, int number, const Block *block)
{
    const int64_t line = box_count(vertex_box(block)) / (block->cells[AXIS_I] + 1);
    const int lines_at_once = (int)((1 << 16) / line) + 1; /* so that MPI needs little room */
    for (int i = 0; partition->team && i <= block->cells[AXIS_I]; i++) {
        if (partition_owner(partition, number, i) != clb_team_rank(partition->team))
            memset(block->points + i * line, 0, (size_t)line * sizeof(Vec3));
        const int first = i - i % lines_at_once;
        if (i + 1 == first + lines_at_once || i == block->cells[AXIS_I])
            clb_team_combine(partition->team, CLB_OR, block->points + first * line,
                             3 * line * (i + 1 - first));
    }
}

bool domain_spread_vertices(const Domain *domain)
{
    for (int b = 0; domain->is_3d && b < domain->count; b++)
        block_pool_points(&domain->partition, b, &domain->zones[b].block);
    if (!team_of(domain) || domain->is_3d)
        return team_roll_call(team_of(domain));
    Scatter lines = {0};
    const bool spread = spread_sides(domain) && spread_lines(domain, &lines);
    scatter_free(&lines);
    return spread;
}
