#include "mesh/space/ghosts3.h"

#include "mesh/crossing.h"

typedef struct {
    Vec3 at;
    unsigned made; /* a bit for each axis along which it lies past a boundary */
} Ghost;

/* A vertex, and the sides of its block that it lies past. */
typedef struct {
    const Domain *domain;
    int block;
    Index vertex, nearest;  /* the second is a real vertex */
    FaceRef faces[INDICES]; /* on each of those sides, beside `nearest` */
} Outside;

static Ghost ghost_at(const Domain *domain, int block, Index vertex);

static int way_out(const Outside *o, int axis) { return o->vertex.at[axis] < 0 ? -1 : 1; }

/* Of the up to four faces round a vertex on a side: one that is joined, or else a mirror. */
static FaceRef face_by(const Domain *domain, int block, clb_side side, Index vertex)
{
    const IndexBox behind = side_box(&domain->zones[block].block, side);
    FaceRef best = {block, side, box_clamp(behind, vertex)};
    for (int n = 1; n < 4 && face_at(domain, best)->boundary != JOINED; n++) {
        const Index cell = index_moved(index_moved(vertex, tangent_axis(side, 0), -(n % 2)),
                                       tangent_axis(side, 1), -(n / 2));
        const FaceRef other = {block, side, box_clamp(behind, cell)};
        if (face_at(domain, other)->boundary == JOINED || face_at(domain, other)->mirrors)
            best = other;
    }
    return best;
}

/* The vertex in line with ours that lies `layer` lines in from the side. */
static Ghost within(const Outside *o, int axis, int layer)
{
    Index vertex = o->vertex;
    vertex.at[axis] = o->nearest.at[axis] - way_out(o, axis) * layer;
    return ghost_at(o->domain, o->block, vertex);
}

static Ghost past_boundary(const Outside *o, int axis)
{
    const int layer = way_out(o, axis) * (o->vertex.at[axis] - o->nearest.at[axis]);
    const FaceRef face = o->faces[axis];
    const Ghost first = within(o, axis, 0);
    const unsigned made = first.made | 1U << axis;
    if (face_at(o->domain, face)->mirrors) {
        const Vec3 image = within(o, axis, layer).at, normal = face_shape3(o->domain, face).normal;
        const double height = vec3_dot(vec3_minus(image, first.at), normal);
        return (Ghost){vec3_minus(image, vec3_scaled(2 * height, normal)), made};
    }
    const FaceRef opposite = {face.block, side_at(axis, !is_low(face.side)), face.cell};
    const bool has_third = o->domain->zones[o->block].block.cells[axis] > 1 ||
                           face_at(o->domain, opposite)->boundary == JOINED;
    const Vec3 third = has_third ? within(o, axis, 2).at : first.at;
    return (Ghost){extrapolated3(first.at, within(o, axis, 1).at, has_third ? &third : NULL, layer),
                   made};
}

static Ghost past_join(const Outside *o, int axis)
{
    const Crossing crossing = crossing_at(o->domain, o->faces[axis]);
    const Ghost there = ghost_at(o->domain, crossing.block, vertex_across(&crossing, o->vertex));
    Ghost ghost = {moved3(o->domain->motions3[crossing.motion], there.at), 0};
    for (int m = 0; m < INDICES; m++)
        ghost.made |= (there.made >> crossing.orientation.axis[m] & 1) << m;
    return ghost;
}

/* As domain_sources3, past the edge between two sides. With 1, either may be crossed first. */
static int sources_past(const Outside *o, int m, int n)
{
    Index ghost = o->faces[m].cell;
    CellRef sources[2];
    ghost = index_moved(index_moved(ghost, m, way_out(o, m)), n, way_out(o, n));
    return domain_sources3(o->domain, o->block, ghost, sources);
}

/* The vertex that completes a parallelogram or a parallelepiped, by inclusion and exclusion. */
static Ghost completed(const Outside *o, unsigned axes)
{
    Ghost sum = {{0, 0, 0}, 0};
    for (unsigned some = axes; some; some = (some - 1) & axes) {
        Index vertex = o->vertex;
        for (int axis = 0; axis < INDICES; axis++)
            if (some >> axis & 1)
                vertex.at[axis] = o->nearest.at[axis];
        const Ghost term = ghost_at(o->domain, o->block, vertex);
        sum.at = vec3_plus(sum.at, vec3_scaled(__builtin_parity(some) ? 1 : -1, term.at));
        sum.made |= term.made;
    }
    return sum;
}

/* Two ways lead past an edge. They differ round a wall's edge, and where 3 or 5 blocks meet. */
static Ghost past_joins(const Outside *o, unsigned axes)
{
    unsigned leaders = axes;
    int sources = 0;
    for (int m = 0; m < INDICES; m++) {
        const int n = (m + 1) % INDICES;
        const unsigned pair = 1U << m | 1U << n;
        if ((axes & pair) == pair && (sources = sources_past(o, min_int(m, n), max_int(m, n))) != 1)
            leaders &= ~pair;
    }
    if (leaders)
        return past_join(o, __builtin_ctz(leaders));
    if (sources == 2 || __builtin_popcount(axes) == INDICES)
        return completed(o, axes);
    const Ghost a = past_join(o, axes & 1 ? AXIS_I : AXIS_J),
                b = past_join(o, axes & 4 ? AXIS_K : AXIS_J);
    if ((a.made & axes) && (b.made & axes))
        return (Ghost){vec3_midway(a.at, b.at), a.made | b.made};
    return a.made & axes ? a : b.made & axes ? b : completed(o, axes);
}

static Ghost ghost_at(const Domain *domain, int block, Index vertex)
{
    const Block *held = &domain->zones[block].block;
    const Index nearest = box_clamp(vertex_box(held), vertex);
    if (is_same_index(vertex, nearest))
        return (Ghost){*point_at(held, vertex), 0};
    Outside o = {domain, block, vertex, nearest, {{0}}};
    unsigned joined = 0;
    int past = 0;
    for (int axis = 0; axis < INDICES; axis++) {
        if (vertex.at[axis] == nearest.at[axis])
            continue;
        past = axis;
        o.faces[axis] = face_by(domain, block, side_at(axis, vertex.at[axis] < 0), vertex);
        joined |= (unsigned)(face_at(domain, o.faces[axis])->boundary == JOINED) << axis;
    }
    return joined ? past_joins(&o, joined) : past_boundary(&o, past);
}

Vec3 vertex_or_ghost3(const Domain *domain, int block, Index vertex)
{
    return ghost_at(domain, block, vertex).at;
}
