#include "kernels/d3q19/planes.h"

#include <stdlib.h>

enum { SLAB = 12, ROOMY_BYTES = 32 << 20 };

static ptrdiff_t plane_cells(const BasisPlanes *planes)
{
    return box_count(planes->box) / box_extent(planes->box, AXIS_I);
}

bool planes_open(BasisPlanes *planes, const Brick *brick, const Problem3 *problem, int threads)
{
    *planes = (BasisPlanes){problem, brick->block, threads, .box = box_grown(brick->box, 1)};
    if (problem->bases)
        return true;
    const size_t plane_bytes = (size_t)plane_cells(planes) * sizeof(Basis3);
    planes->room =
        min_int(max_int(SLAB, (int)(ROOMY_BYTES / plane_bytes)), box_extent(planes->box, AXIS_I));
    planes->bases = malloc((size_t)planes->room * plane_bytes);
    return planes->bases;
}

Range planes_load(BasisPlanes *planes, Range wanted)
{
    const Problem3 *problem = planes->problem;
    if (problem->bases)
        return wanted;
    if (!contains(planes->held, wanted.begin)) {
        const Range held = planes->held =
            (Range){wanted.begin, min_int(wanted.begin + planes->room, wanted.end)};
        const int thickness = min_int(SLAB, (length_of(held) - 1) / planes->threads + 1);
#pragma omp parallel for schedule(dynamic) num_threads(planes->threads)
        for (int i = held.begin; i < held.end; i += thickness) {
            IndexBox slab = planes->box;
            slab.begin.at[AXIS_I] = i;
            slab.end.at[AXIS_I] = min_int(i + thickness, held.end);
            metric3_bases(problem->domain, planes->block, problem->dx, slab,
                          planes->bases + (i - held.begin) * plane_cells(planes));
        }
    }
    return (Range){wanted.begin, min_int(planes->held.end, wanted.end)};
}

const Basis3 *planes_at(const BasisPlanes *planes, Index cell)
{
    const Problem3 *problem = planes->problem;
    if (problem->bases)
        return problem->bases + padded_index(&problem->domain->zones[planes->block], cell);
    IndexBox held = planes->box;
    held.begin.at[AXIS_I] = planes->held.begin;
    return planes->bases + box_number(held, cell);
}
