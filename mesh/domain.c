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
    const int sides = sides_of(blocks);
    *domain = (Domain){.zones = calloc((size_t)count, sizeof(Zone)),
                       .sides.all = calloc((size_t)count * MOST_SIDES, sizeof(FacePatch)),
                       .is_3d = blocks->is_3d};
    for (int k = 0; k < count * sides; k++)
        domain->face_count += faces_on(&blocks[k / sides], (clb_side)(k % sides));
    domain->faces = calloc((size_t)domain->face_count + 1, sizeof(Face));
    if (!domain->zones || !domain->sides.all || !domain->faces ||
        !partition_init(&domain->partition, team, blocks, count) ||
        (domain->is_3d ? domain_add_motion3(domain, (Motion3){.rotation = no_rotation()})
                       : domain_add_motion(domain, (Motion){.rotation = {1, 0}})) < 0)
        return false;
    Face *face = domain->faces;
    for (; domain->count < count; domain->count++) {
        Zone *zone = &domain->zones[domain->count];
        *zone = (Zone){.block = blocks[domain->count],
                       .first_cell = domain->cells,
                       .first_padded = domain->padded_cells};
        domain->padded_cells += box_count(padded_box(&zone->block));
        domain->cells += cells_in(&zone->block);
        for (clb_side side = CLB_IMIN; (int)side < sides; side++) {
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

int domain_add_motion3(Domain *domain, Motion3 motion)
{
    Motion3 *more = realloc(domain->motions3, ((size_t)domain->motion_count + 1) * sizeof *more);
    if (!more)
        return -1;
    domain->motions3 = more;
    more[domain->motion_count] = motion;
    return domain->motion_count++;
}

static void lay_against(Domain *domain, FaceRef face, FaceRef other, Orientation orientation,
                        int motion)
{
    const ptrdiff_t number = face_at(domain, other) - domain->zones[other.block].faces[other.side];
    Face *laid = face_at(domain, face);
    *laid = (Face){JOINED, other.block, (int)number, other.side, .motion = motion};
    if (domain->is_3d)
        laid->orientation = (uint8_t)orientation_number(orientation);
    else
        laid->reversed = orientation.sign[tangent_of(face.side)] < 0;
}

void domain_join_faces(Domain *domain, FaceRef face, FaceRef other, Orientation orientation,
                       int back, int forth)
{
    lay_against(domain, face, other, orientation, back);
    lay_against(domain, other, face, inverted(orientation), forth);
}

bool domain_of_mesh(Domain *domain, const clb_mesh *mesh)
{
    if (!domain_allocate(domain, mesh->partition.team, mesh->blocks, mesh->block_count))
        return false;
    for (const Join *join = mesh->joins; join && join < mesh->joins + mesh->join_count; join++)
        FOR_PATCH (face, join->a)
            domain_join_faces(domain, face, face_across(join, face), join->orientation, 0, 0);
    return true;
}

void domain_find_wraps(Domain *domain)
{
    for (int b = 0; b < domain->count; b++) {
        Zone *zone = &domain->zones[b];
        zone->joined = false;
        for (int axis = 0; axis < axes_of(&zone->block); axis++) {
            const Face *low = zone->faces[side_at(axis, true)];
            const Face *high = zone->faces[side_at(axis, false)];
            bool wraps = true, joined = false;
            for (int k = 0; k < faces_on(&zone->block, side_at(axis, true)); k++) {
                wraps &= high[k].boundary == JOINED && high[k].block == b && high[k].along == k &&
                         high[k].side == side_at(axis, true) && !high[k].reversed &&
                         high[k].orientation == 0 && high[k].motion == high->motion;
                joined |= low[k].boundary == JOINED || high[k].boundary == JOINED;
            }
            zone->wraps[axis] = wraps;
            if (!domain->is_3d)
                zone->period[axis] = domain->motions[wraps ? high->motion : 0];
            zone->joined |= joined && !wraps;
        }
    }
}

void domain_free(Domain *domain)
{
    for (int b = 0; b < domain->count; b++)
        if (domain->owns_vertices || domain->zones[b].turn)
            vertices_free(&domain->zones[b].block, team_of(domain));
    partition_free(&domain->partition);
    free(domain->zones);
    free(domain->faces);
    free(domain->sides.all);
    free(domain->motions);
    free(domain->motions3);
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
    beyond.orientation = composed(ref->orientation, face_orientation(domain, side, face));
    if (domain->is_3d)
        beyond.rotation3 = rotation_after(ref->rotation3, domain->motions3[face->motion].rotation);
    else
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

int domain_sources3(const Domain *domain, int block, Index ghost, CellRef sources[2])
{
    const CellRef start = ref_at(block, box_clamp(block_box(&domain->zones[block].block), ghost));
    int axes[INDICES], ways[INDICES], past = 0;
    for (int axis = 0; axis < INDICES; axis++)
        if (ghost.at[axis] != start.at[axis])
            axes[past] = axis, ways[past++] = ghost.at[axis] - start.at[axis];
    sources[0] = start;
    if (past < 2)
        return past == 0 || !domain_step(domain, sources, axes[0], ways[0]);
    int count = 0;
    for (int first = 0; first < 2 && past == 2; first++) {
        sources[count] = start;
        if (domain_step(domain, &sources[count], axes[first], ways[first]))
            continue;
        if (domain_step(domain, &sources[count++], axes[1 - first], ways[1 - first]))
            return 0; /* it is the ghost of a neighbour's face */
    }
    return count == 2 && is_same_cell(sources[0], sources[1]) ? 1 : count;
}

int domain_sources(const Domain *domain, int block, int i, int j, CellRef sources[2])
{
    return domain_sources3(domain, block, (Index){{i, j, 0}}, sources);
}

const Face *domain_follow(const Domain *domain, CellRef *ref, clb_side side, int way)
{
    return domain_follow3(domain, ref, side, tangent_of(side), way);
}

const Face *domain_follow3(const Domain *domain, CellRef *ref, clb_side side, int axis, int way)
{
    CellRef next = *ref;
    if (domain_step(domain, &next, axis, way))
        return NULL;
    CellRef beyond = next;
    const Face *face = domain_step(domain, &beyond, axis_of(side), outward_of(side));
    if (face)
        *ref = next;
    return face;
}

/* The area vector is half the cross product of the diagonals. */
FaceShape3 face_shape3(const Domain *domain, FaceRef face)
{
    const Block *block = &domain->zones[face.block].block;
    FaceShape3 shape;
    Vec3 *corners = shape.corners, inward = {0, 0, 0};
    for (int corner = 0; corner < 4; corner++) {
        const Index vertex = corner_of(face, corner);
        const Index within = index_moved(vertex, axis_of(face.side), -outward_of(face.side));
        corners[corner] = *point_at(block, vertex);
        inward = vec3_plus(inward, vec3_minus(*point_at(block, within), corners[corner]));
    }
    const Vec3 twice =
        vec3_cross(vec3_minus(corners[3], corners[0]), vec3_minus(corners[2], corners[1]));
    shape.middle =
        vec3_midway(vec3_midway(corners[0], corners[3]), vec3_midway(corners[1], corners[2]));
    shape.area = vec3_norm(twice) / 2;
    shape.normal = vec3_scaled((vec3_dot(twice, inward) > 0 ? 0.5 : -0.5) / shape.area, twice);
    return shape;
}
