#include "kernels/kinks/walk.h"

#include <string.h>

static const Frame same_frame = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}};

Frame frame_of_motion(const Domain *domain, int number)
{
    Frame frame = same_frame;
    if (domain->is_3d) {
        const Motion3 motion = domain->motions3[number];
        for (int a = 0; a < INDICES; a++)
            frame.axes[a] = rotated3(motion.rotation, frame.axes[a]);
        frame.shift = moved3(motion, frame.shift);
        return frame;
    }
    const Motion motion = domain->motions[number];
    frame.axes[0] = vec3_of(rotated(motion.rotation, (Point){1, 0}));
    frame.axes[1] = vec3_of(rotated(motion.rotation, (Point){0, 1}));
    frame.shift = vec3_of(moved(motion, (Point){0, 0}));
    return frame;
}

const Face *walk_step(const Domain *domain, Walk *walk, int axis, int way)
{
    CellRef *ref = &walk->ref;
    const int own = ref->orientation.axis[axis];
    const int next = ref->at[own] + way * ref->orientation.sign[axis];
    if (next >= 0 && next < domain->zones[ref->block].block.cells[own]) {
        ref->at[own] = next;
        return NULL;
    }
    const Face *face =
        face_at(domain, (FaceRef){ref->block, side_faced(*ref, axis, way), ref->index});
    if (domain_step(domain, ref, axis, way))
        return face;
    if (face->motion) {
        Frame frame = frame_of_motion(domain, face->motion);
        for (int a = 0; a < INDICES; a++)
            frame.axes[a] = walk_vector(walk, frame.axes[a]);
        frame.shift = walk_point(walk, frame.shift);
        walk->frame = frame;
        walk->is_moved = true;
    }
    return NULL;
}

static Vec3 middle_of(const Block *block, Index cell, Index c)
{
    IndexBox corners = box_of_cell(cell);
    for (int m = 0; m < axes_of(block); m++) {
        corners.begin.at[m] += c.at[m] > 0;
        corners.end.at[m] += c.at[m] >= 0;
    }
    Vec3 sum = {0, 0, 0};
    FOR_BOX (vertex, corners)
        sum = vec3_plus(sum, vertex_in_space(block, vertex));
    return vec3_scaled(1 / (double)box_count(corners), sum);
}

Vec3 walk_middle(const Domain *domain, const Walk *walk, Index c)
{
    return walk_point(walk, middle_of(&domain->zones[walk->ref.block].block, walk->ref.index,
                                      walk_direction(walk, c)));
}

/* The cross product of the face's two mean edges, which is exact for a twisted face too. */
Vec3 walk_area(const Domain *domain, const Walk *walk, int axis, int way)
{
    const Index c = index_along(axis, way);
    Vec3 edges[2] = {[1] = {0, 0, 1}};
    for (int m = 0, count = 0; m < domain_axes(domain); m++)
        if (m != axis)
            edges[count++] = vec3_minus(walk_middle(domain, walk, index_moved(c, m, 1)),
                                        walk_middle(domain, walk, index_moved(c, m, -1)));
    const Vec3 area = vec3_cross(edges[0], edges[1]);
    const Vec3 outward = vec3_minus(walk_middle(domain, walk, c),
                                    walk_middle(domain, walk, index_along(axis, -way)));
    return vec3_scaled(copysign(1, vec3_dot(area, outward)), area);
}

void walk_round(const Domain *domain, const Walk *from, Index c, int axis, Fan *fan)
{
    int other = 0;
    while (other == axis || !c.at[other])
        other++;
    const Index first = walk_direction(from, c);
    Walk walk = *from;
    fan->is_closed = false;
    for (fan->count = 0; fan->count < MOST_IN_FAN; fan->count++) {
        const int crossed = fan->count % 2 ? other : axis;
        if (walk_step(domain, &walk, crossed, c.at[crossed]))
            return;
        c.at[crossed] = -c.at[crossed];
        const Index toward = walk_direction(&walk, c);
        if (is_same_cell(walk.ref, from->ref) && !memcmp(&toward, &first, sizeof first)) {
            fan->is_closed = true;
            return;
        }
        fan->cells[fan->count] = walk;
        fan->toward[fan->count] = c;
    }
}

bool touches_irregular_edge(const Domain *domain, int block, Index cell, int side)
{
    const Block *shape = &domain->zones[block].block;
    const int axis = side / 2;
    if (!is_on_side(shape, cell, side))
        return false;
    const Walk here = walk_from(block, cell);
    for (int other = 0; other < 2 * axes_of(shape); other++) {
        if (other / 2 == axis)
            continue;
        Fan fan;
        const Index edge = index_moved(index_along(axis, way_of(side)), other / 2, way_of(other));
        walk_round(domain, &here, edge, axis, &fan);
        if (fan.is_closed && fan.count != 3)
            return true;
    }
    return false;
}
