#include "mesh/domain.h"

#include <stdlib.h>

void domain_find_own_rows(Domain *domain)
{
    domain->first_own_cell = domain->own_cells = 0;
    for (int b = 0; b < domain->count; b++) {
        Sheet *sheet = &domain->sheets[b];
        sheet->own = partition_own_rows(&domain->partition, b);
        domain->first_own_cell += (ptrdiff_t)sheet->own.begin * sheet->block.cells[AXIS_J];
        domain->own_cells += (ptrdiff_t)length_of(sheet->own) * sheet->block.cells[AXIS_J];
    }
}

bool domain_allocate(Domain *domain, Team *team, const Block *blocks, int count)
{
    *domain = (Domain){.sheets = calloc((size_t)count, sizeof(Sheet))};
    for (int b = 0; b < count; b++)
        domain->face_count += 2 * ((ptrdiff_t)blocks[b].cells[AXIS_I] + blocks[b].cells[AXIS_J]);
    domain->faces = calloc((size_t)domain->face_count + 1, sizeof(Face));
    if (!domain->sheets || !domain->faces ||
        !partition_init(&domain->partition, team, blocks, count) ||
        domain_add_motion(domain, (Motion){.turn = {1, 0}}) < 0)
        return false;
    Face *face = domain->faces;
    for (; domain->count < count; domain->count++) {
        Sheet *sheet = &domain->sheets[domain->count];
        *sheet = (Sheet){.block = blocks[domain->count],
                         .first_cell = domain->cells,
                         .first_padded = domain->padded_cells};
        domain->padded_cells = padded_number(sheet, sheet->block.cells[AXIS_I] + 1, -1);
        domain->cells += cells_in(&sheet->block);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
            sheet->faces[side] = face;
            for (int along = 0; along < faces_on(&sheet->block, side); along++)
                *face++ = (Face){.boundary = UNCLAIMED};
        }
    }
    domain_find_own_rows(domain);
    return true;
}

int domain_add_motion(Domain *domain, Motion motion)
{
    Motion *more = realloc(domain->motions, ((size_t)domain->motion_count + 1) * sizeof *more);
    if (!more)
        return -1;
    domain->motions = more;
    more[domain->motion_count] = motion;
    return domain->motion_count++;
}

bool domain_of_mesh(Domain *domain, const clb_mesh *mesh)
{
    if (!domain_allocate(domain, mesh->partition.team, mesh->blocks, mesh->block_count))
        return false;
    for (int n = 0; n < mesh->join_count; n++) {
        const clb_range a = mesh->joins[n].a, b = mesh->joins[n].b;
        const bool reversed = b.last < b.first;
        for (int k = 0; k < a.last - a.first; k++) {
            const int here = a.first - 1 + k, there = reversed ? b.first - 2 - k : b.first - 1 + k;
            domain->sheets[a.block - 1].faces[a.side][here] =
                (Face){JOINED, b.block - 1, there, b.side, reversed, 0};
            domain->sheets[b.block - 1].faces[b.side][there] =
                (Face){JOINED, a.block - 1, here, a.side, reversed, 0};
        }
    }
    return true;
}

void domain_find_wraps(Domain *domain)
{
    for (int b = 0; b < domain->count; b++) {
        Sheet *sheet = &domain->sheets[b];
        sheet->joined = false;
        for (int axis = 0; axis < AXES; axis++) {
            const Face *low = sheet->faces[side_at(axis, true)];
            const Face *high = sheet->faces[side_at(axis, false)];
            bool wraps = true, joined = false;
            for (int k = 0; k < sheet->block.cells[1 - axis]; k++) {
                wraps &= high[k].boundary == JOINED && high[k].block == b && high[k].along == k &&
                         high[k].side == side_at(axis, true) && !high[k].reversed &&
                         high[k].motion == high->motion;
                joined |= low[k].boundary == JOINED || high[k].boundary == JOINED;
            }
            sheet->wraps[axis] = wraps;
            sheet->period[axis] = domain->motions[wraps ? high->motion : 0];
            sheet->joined |= joined && !wraps;
        }
    }
}

void domain_free(Domain *domain)
{
    for (int b = 0; domain->owns_vertices && b < domain->count; b++)
        vertices_free(&domain->sheets[b].block, team_of(domain));
    partition_free(&domain->partition);
    free(domain->sheets);
    free(domain->faces);
    free(domain->motions);
    *domain = (Domain){0};
}

const Face *domain_step(const Domain *domain, Spot *spot, int axis, int way)
{
    const Sheet *sheet = &domain->sheets[spot->block];
    const int own_axis = spot->turn.axis[axis];
    const int next = spot->at[own_axis] + way * spot->turn.sign[axis];
    if (next >= 0 && next < sheet->block.cells[own_axis]) {
        spot->at[own_axis] = next;
        return NULL;
    }
    const Face *face = &sheet->faces[side_at(own_axis, next < 0)][spot->at[1 - own_axis]];
    if (face->boundary != JOINED)
        return face;
    Spot beyond = spot_by_side(domain, face->block, face->side, face->along);
    beyond.turn.axis[axis] = axis_of(face->side);
    beyond.turn.sign[axis] = is_low(face->side) ? way : -way;
    beyond.turn.axis[1 - axis] = 1 - axis_of(face->side);
    beyond.turn.sign[1 - axis] = spot->turn.sign[1 - axis] * (face->reversed ? -1 : 1);
    beyond.spin = turned(spot->spin, domain->motions[face->motion].turn);
    *spot = beyond;
    return NULL;
}

Fan domain_fan(const Domain *domain, Spot spot, int di, int dj)
{
    const int most_cells = 8; /* a walk that gets this far is going round and round */
    Fan fan = {.cells = 1};
    for (int first = 0; first < AXES; first++) {
        struct FanEnd end = {.spot = spot, .axis = first};
        int toward[AXES] = {di, dj};
        while (!(end.face = domain_step(domain, &end.spot, end.axis, end.way = toward[end.axis]))) {
            if (++end.steps == most_cells)
                return (Fan){0};
            toward[end.axis] *= -1;
            end.axis = 1 - end.axis;
        }
        fan.ends[first] = end;
        fan.cells += end.steps;
    }
    return fan;
}

int domain_sources(const Domain *domain, int block, int i, int j, Spot sources[2])
{
    const Sheet *sheet = &domain->sheets[block];
    const int index[AXES] = {i, j};
    Spot start = spot_at(block, 0, 0);
    int way[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        start.at[axis] = clamp_int(index[axis], 0, sheet->block.cells[axis] - 1);
        way[axis] = index[axis] - start.at[axis];
    }
    sources[0] = start;
    if (!way[AXIS_I] || !way[AXIS_J]) {
        const int axis = way[AXIS_I] ? AXIS_I : AXIS_J;
        return !way[axis] || !domain_step(domain, sources, axis, way[axis]);
    }
    int count = 0;
    for (int first = 0; first < AXES; first++) {
        sources[count] = start;
        if (domain_step(domain, &sources[count], first, way[first]))
            continue;
        if (domain_step(domain, &sources[count++], 1 - first, way[1 - first]))
            return 0; /* it is the ghost of a neighbour's face */
    }
    return count == 2 && is_same_cell(sources[0], sources[1]) ? 1 : count;
}

const Face *domain_follow(const Domain *domain, Spot *spot, clb_side side, int way)
{
    Spot next = *spot;
    if (domain_step(domain, &next, 1 - axis_of(side), way))
        return NULL;
    Spot beyond = next;
    const Face *face = domain_step(domain, &beyond, axis_of(side), is_low(side) ? -1 : 1);
    if (face)
        *spot = next;
    return face;
}
