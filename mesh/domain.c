#include "mesh/domain.h"

#include <stdlib.h>

void domain_find_own_rows(Domain *domain)
{
    domain->first_own_cell = domain->own_cells = 0;
    for (int b = 0; b < domain->count; b++) {
        Zone *zone = &domain->zones[b];
        zone->own = partition_own_rows(&domain->partition, b);
        domain->first_own_cell += (ptrdiff_t)zone->own.begin * cells_in_row(&zone->block);
        domain->own_cells += box_count(own_box(zone));
    }
}

bool domain_allocate(Domain *domain, Team *team, const Block *blocks, int count)
{
    *domain = (Domain){.zones = calloc((size_t)count, sizeof(Zone)),
                       .sides.all = calloc((size_t)count * SIDES, sizeof(FacePatch))};
    for (int k = 0; k < count * SIDES; k++)
        domain->face_count += faces_on(&blocks[k / SIDES], (clb_side)(k % SIDES));
    domain->faces = calloc((size_t)domain->face_count + 1, sizeof(Face));
    if (!domain->zones || !domain->sides.all || !domain->faces ||
        !partition_init(&domain->partition, team, blocks, count) ||
        domain_add_motion(domain, (Motion){.rotation = {1, 0}}) < 0)
        return false;
    Face *face = domain->faces;
    for (; domain->count < count; domain->count++) {
        Zone *zone = &domain->zones[domain->count];
        *zone = (Zone){.block = blocks[domain->count],
                       .first_cell = domain->cells,
                       .first_padded = domain->padded_cells};
        domain->padded_cells = padded_number(zone, zone->block.cells[AXIS_I] + 1, -1);
        domain->cells += cells_in(&zone->block);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
            domain->sides.all[domain->sides.count++] =
                (FacePatch){domain->count, side, side_box(&zone->block, side)};
            zone->faces[side] = face;
            for (int along = 0; along < faces_on(&zone->block, side); along++)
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

static void lay_against(Domain *domain, FaceRef face, FaceRef other, bool reversed)
{
    const ptrdiff_t number = face_at(domain, other) - domain->zones[other.block].faces[other.side];
    *face_at(domain, face) = (Face){JOINED, other.block, (int)number, other.side, reversed, 0};
}

bool domain_of_mesh(Domain *domain, const clb_mesh *mesh)
{
    if (!domain_allocate(domain, mesh->partition.team, mesh->blocks, mesh->block_count))
        return false;
    for (const Join *join = mesh->joins; join && join < mesh->joins + mesh->join_count; join++)
        FOR_PATCH (face, join->a) {
            const bool reversed = join->orientation.sign[tangent_of(face.side)] < 0;
            lay_against(domain, face, face_across(join, face), reversed);
            lay_against(domain, face_across(join, face), face, reversed);
        }
    return true;
}

void domain_find_wraps(Domain *domain)
{
    for (int b = 0; b < domain->count; b++) {
        Zone *zone = &domain->zones[b];
        zone->joined = false;
        for (int axis = 0; axis < AXES; axis++) {
            const Face *low = zone->faces[side_at(axis, true)];
            const Face *high = zone->faces[side_at(axis, false)];
            bool wraps = true, joined = false;
            for (int k = 0; k < faces_on(&zone->block, side_at(axis, true)); k++) {
                wraps &= high[k].boundary == JOINED && high[k].block == b && high[k].along == k &&
                         high[k].side == side_at(axis, true) && !high[k].reversed &&
                         high[k].motion == high->motion;
                joined |= low[k].boundary == JOINED || high[k].boundary == JOINED;
            }
            zone->wraps[axis] = wraps;
            zone->period[axis] = domain->motions[wraps ? high->motion : 0];
            zone->joined |= joined && !wraps;
        }
    }
}

void domain_free(Domain *domain)
{
    for (int b = 0; domain->owns_vertices && b < domain->count; b++)
        vertices_free(&domain->zones[b].block, team_of(domain));
    partition_free(&domain->partition);
    free(domain->zones);
    free(domain->faces);
    free(domain->sides.all);
    free(domain->motions);
    *domain = (Domain){0};
}

const Face *domain_step(const Domain *domain, CellRef *ref, int axis, int way)
{
    const Zone *zone = &domain->zones[ref->block];
    const int own_axis = ref->orientation.axis[axis];
    const int next = ref->at[own_axis] + way * ref->orientation.sign[axis];
    if (next >= 0 && next < zone->block.cells[own_axis]) {
        ref->at[own_axis] = next;
        return NULL;
    }
    const clb_side side = side_at(own_axis, next < 0);
    const Face *face = face_at(domain, (FaceRef){ref->block, side, ref->index});
    if (face->boundary != JOINED)
        return face;
    CellRef beyond = ref_by_side(domain, face->block, face->side, face->along);
    beyond.orientation =
        composed(ref->orientation, orientation_across(side, face->side, face->reversed));
    beyond.rotation = rotated(ref->rotation, domain->motions[face->motion].rotation);
    *ref = beyond;
    return NULL;
}

Star domain_star(const Domain *domain, CellRef ref, int di, int dj)
{
    const int most_cells = 8; /* a walk that gets this far is going round and round */
    Star star = {.cells = 1};
    for (int first = 0; first < AXES; first++) {
        struct StarEnd end = {.ref = ref, .axis = first};
        int toward[AXES] = {di, dj};
        while (!(end.face = domain_step(domain, &end.ref, end.axis, end.way = toward[end.axis]))) {
            if (++end.steps == most_cells)
                return (Star){0};
            toward[end.axis] *= -1;
            end.axis = 1 - end.axis;
        }
        star.ends[first] = end;
        star.cells += end.steps;
    }
    return star;
}

Star star_by_side(const Domain *domain, CellRef ref, clb_side side, int way)
{
    return axis_of(side) == AXIS_I ? domain_star(domain, ref, outward_of(side), way)
                                   : domain_star(domain, ref, way, outward_of(side));
}

int domain_sources(const Domain *domain, int block, int i, int j, CellRef sources[2])
{
    const Zone *zone = &domain->zones[block];
    const int index[AXES] = {i, j};
    CellRef start = cell_ref(block, 0, 0);
    int way[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        start.at[axis] = clamp_int(index[axis], 0, zone->block.cells[axis] - 1);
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

const Face *domain_follow(const Domain *domain, CellRef *ref, clb_side side, int way)
{
    CellRef next = *ref;
    if (domain_step(domain, &next, tangent_of(side), way))
        return NULL;
    CellRef beyond = next;
    const Face *face = domain_step(domain, &beyond, axis_of(side), outward_of(side));
    if (face)
        *ref = next;
    return face;
}
