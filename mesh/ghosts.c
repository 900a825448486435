#include "mesh/ghosts.h"

Point repeated(Motion period, int periods, Point point)
{
    for (; periods > 0; periods--)
        point = moved(period, point);
    for (; periods < 0; periods++)
        point = moved(reversed(period), point);
    return point;
}

typedef struct {
    Point at;
    bool is_real; /* a vertex of some block, not an extrapolated one */
} Ghost;

static Ghost ghost_at(const Domain *domain, const Zone *zone, int i, int j);

static Ghost ghost_on(const Domain *domain, const Zone *zone, int axis, int across, int along)
{
    return axis == AXIS_I ? ghost_at(domain, zone, across, along)
                          : ghost_at(domain, zone, along, across);
}

/* A joined face beside the vertex `along` of a side, or the nearest to it; or -1. */
static int joined_face_by(const Zone *zone, clb_side side, int along)
{
    for (int k = along - 1; zone->joined && k <= along; k++) {
        const int face = clamp_int(k, 0, faces_on(&zone->block, side) - 1);
        if (zone->faces[side][face].boundary == JOINED)
            return face;
    }
    return -1;
}

static Ghost wrapped(const Domain *domain, const Zone *zone, int axis, int across, int along)
{
    const int cells = zone->block.cells[axis], home = wrap_index(across, cells);
    const Ghost ghost = ghost_on(domain, zone, axis, home, along);
    return (Ghost){repeated(zone->period[axis], (across - home) / cells, ghost.at), ghost.is_real};
}

static Ghost extrapolated(const Domain *domain, const Zone *zone, int axis, int across, int along)
{
    const int cells = zone->block.cells[axis];
    const int edge = across < 0 ? 0 : cells, inward = across < 0 ? 1 : -1;
    const Point first = ghost_on(domain, zone, axis, edge, along).at;
    const Point second = ghost_on(domain, zone, axis, edge + inward, along).at;
    const Point slope = minus(first, second);
    Point bend = {0, 0};
    if (cells > 1 || joined_face_by(zone, side_at(axis, across > 0), along) >= 0)
        bend =
            minus(slope, minus(second, ghost_on(domain, zone, axis, edge + 2 * inward, along).at));
    const double layer = (edge - across) * inward;
    return (Ghost){plus(first, plus(scaled(layer, slope), scaled(layer * (layer + 1) / 2, bend))),
                   false};
}

/* False if the side has a boundary there. */
static bool look_across(const Domain *domain, const Zone *zone, int axis, int across, int along,
                        Ghost *ghost)
{
    const clb_side side = side_at(axis, across < 0);
    const int k = joined_face_by(zone, side, along);
    if (k < 0)
        return false;
    const Face *face = &zone->faces[side][k];
    const Zone *other = &domain->zones[face->block];
    const int depth = across < 0 ? -across : across - zone->block.cells[axis];
    const int other_axis = axis_of(face->side);
    *ghost = ghost_on(domain, other, other_axis,
                      is_low(face->side) ? depth : other->block.cells[other_axis] - depth,
                      face->reversed ? face->along + 1 - (along - k) : face->along + (along - k));
    ghost->at = moved(domain->motions[face->motion], ghost->at);
    return true;
}

/* Two ways lead past a corner. They differ round an edge, and where other than four cells meet. */
static Ghost past_corner(const Domain *domain, const Zone *zone, int i, int j)
{
    Ghost by_i, by_j;
    const bool has_i = look_across(domain, zone, AXIS_I, i, j, &by_i);
    const bool has_j = look_across(domain, zone, AXIS_J, j, i, &by_j);
    if (!has_i || !has_j)
        return has_i ? by_i : has_j ? by_j : extrapolated(domain, zone, AXIS_I, i, j);
    if (by_i.is_real != by_j.is_real)
        return by_i.is_real ? by_j : by_i;
    const int ci = i < 0 ? 0 : zone->block.cells[AXIS_I],
              cj = j < 0 ? 0 : zone->block.cells[AXIS_J];
    const Point corner = *vertex_at(&zone->block, ci, cj);
    if (!by_i.is_real || norm(minus(by_i.at, by_j.at)) < 0.1 * norm(minus(by_i.at, corner)))
        return (Ghost){midway(by_i.at, by_j.at), by_i.is_real};
    const Point sum = plus(ghost_at(domain, zone, i, cj).at, ghost_at(domain, zone, ci, j).at);
    return (Ghost){minus(sum, corner), false};
}

static Ghost ghost_at(const Domain *domain, const Zone *zone, int i, int j)
{
    const bool past_i = !is_stored(zone, AXIS_I, i), past_j = !is_stored(zone, AXIS_J, j);
    if (!past_i && !past_j)
        return (Ghost){*vertex_at(&zone->block, i, j), true};
    if (past_i && zone->wraps[AXIS_I])
        return wrapped(domain, zone, AXIS_I, i, j);
    if (past_j && zone->wraps[AXIS_J] && (zone->joined || !past_i))
        return wrapped(domain, zone, AXIS_J, j, i);
    if (past_i && past_j)
        return past_corner(domain, zone, i, j);
    const int axis = past_i ? AXIS_I : AXIS_J, across = past_i ? i : j, along = past_i ? j : i;
    Ghost ghost;
    return look_across(domain, zone, axis, across, along, &ghost)
               ? ghost
               : extrapolated(domain, zone, axis, across, along);
}

Point vertex_or_ghost(const Domain *domain, const Zone *zone, int i, int j)
{
    return ghost_at(domain, zone, i, j).at;
}
