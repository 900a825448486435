#include "mesh/space/metric3.h"

#include "mesh/space/ghosts3.h"
#include "mesh/space/vertex_tiles.h"

/* Boxes are cut down to tiles, whose working arrays fit on the stack and in the cache. */
enum { CENTRE_TILE = VERTEX_TILE - 3, BASIS_TILE = CENTRE_TILE - 2 };
enum { GHOST_TILE = 2, MOST_PAST_EDGE = GHOST_TILE * GHOST_TILE * CENTRE_TILE };

typedef struct {
    const Domain *domain;
    int block;
    int vectors; /* in a result: 1 or INDICES */
    double dx;
} Request;

static void fill(Request request, View view);

static inline Vec3 cubic_midpoint(const Vec3 *p, ptrdiff_t step)
{
    const Vec3 inner = vec3_midway(p[step], p[2 * step]);
    return vec3_plus(inner, vec3_scaled(0.125, vec3_minus(inner, vec3_midway(p[0], p[3 * step]))));
}

/* Item n of `to` becomes the cubic midpoint of items n to n + 3 of `from`, along `axis`. They may
 * be the same array. */
static void interpolate(const View *from, int axis, const View *to)
{
    const int count = box_extent(to->box, AXIS_K);
    for (int i = 0; i < box_extent(to->box, AXIS_I); i++)
        for (int j = 0; j < box_extent(to->box, AXIS_J); j++) {
            const Vec3 *in = from->first + i * from->stride[AXIS_I] + j * from->stride[AXIS_J];
            Vec3 *out = to->first + i * to->stride[AXIS_I] + j * to->stride[AXIS_J];
            for (ptrdiff_t k = 0; k < count; k++)
                out[k * to->stride[AXIS_K]] = cubic_midpoint(in + k, from->stride[axis]);
        }
}

/* A centre is the cubic interpolant of 4 x 4 x 4 vertices, taken one index at a time. */
__attribute__((noinline)) static void work_out_centres(Request request, View view)
{
    IndexBox box = box_grown(view.box, 1);
    box.end = box_of_cell(box.end).end;
    Vec3 points[VERTEX_TILE * VERTEX_TILE * VERTEX_TILE];
    View near = view_of(points, 1, box);
    fill_vertices(request.domain, request.block, near);
    for (int axis = 0; axis < INDICES; axis++) {
        near.box.end.at[axis] -= 3;
        interpolate(&near, axis, axis == AXIS_K ? &view : &near);
    }
}

/* g_m = (x(q + e_m) - x(q - e_m)) / (2 dx).  Centres past the block's edges are not needed. */
__attribute__((noinline)) static void work_out_bases(Request request, View view)
{
    const int *cells = request.domain->zones[request.block].block.cells;
    const Request for_centres = {request.domain, request.block, 1, 0};
    Vec3 centres[CENTRE_TILE * CENTRE_TILE * CENTRE_TILE];
    const View near = view_of(centres, 1, box_grown(view.box, 1));
    IndexBox core = view.box;
    for (int side = 0; side < MOST_SIDES; side++) {
        const int axis = axis_of((clb_side)side);
        const bool low = is_low((clb_side)side);
        IndexBox layer = view.box;
        layer.begin.at[axis] = low ? view.box.begin.at[axis] - 1 : view.box.end.at[axis];
        layer.end.at[axis] = layer.begin.at[axis] + 1;
        if (!contains((Range){0, cells[axis]}, layer.begin.at[axis]))
            fill(for_centres, part_of(near, layer));
        else if (low)
            core.begin.at[axis]--;
        else
            core.end.at[axis]++;
    }
    fill(for_centres, part_of(near, core));
    FOR_BOX (cell, view.box) {
        const Vec3 *centre = item_of(&near, cell);
        for (int m = 0; m < INDICES; m++)
            item_of(&view, cell)[m] = vec3_scaled(
                0.5 / request.dx, vec3_minus(centre[near.stride[m]], centre[-near.stride[m]]));
    }
}

/* Momentum is conserved across a join only if both sides see the same metric in each cell. */
static void take_across(Request request, View view, FaceRef face)
{
    const Crossing crossing = crossing_at(request.domain, face);
    const Orientation turn = crossing.orientation;
    const Motion3 motion = request.domain->motions3[crossing.motion];
    request.block = crossing.block;
    fill(request, view_across(view, &crossing, cell_across));
    const CellRef frame = {.orientation = turn, .rotation3 = motion.rotation};
    FOR_BOX (cell, view.box) {
        Vec3 *item = item_of(&view, cell);
        if (request.vectors == 1) {
            *item = moved3(motion, *item);
            continue;
        }
        const Basis3 seen = seen_from3(frame, (Basis3){{item[0], item[1], item[2]}});
        for (int m = 0; m < INDICES; m++)
            item[m] = seen.g[m];
    }
}

/* Past an edge or a corner, several joins lead to a ghost. They agree if four cells meet there. */
__attribute__((noinline)) static void take_mean(Request request, View view, const FaceRef *faces,
                                                int count)
{
    Vec3 other[INDICES * MOST_PAST_EDGE];
    const View way = view_of(other, request.vectors, view.box);
    take_across(request, view, faces[0]);
    for (int k = 1; k < count; k++) {
        take_across(request, way, faces[k]);
        FOR_BOX (cell, view.box)
            for (int m = 0; m < request.vectors; m++)
                item_of(&view, cell)[m] =
                    vec3_blend(item_of(&view, cell)[m], item_of(&way, cell)[m], 1.0 / (k + 1));
    }
}

static void fill_halves(Request request, View view, int axis, int cut)
{
    fill(request, half_of(view, axis, cut, true));
    fill(request, half_of(view, axis, cut, false));
}

/* Where to cut a box that reaches across a side, or is too large; or else its beginning. */
static int cut_along(IndexBox box, int axis, int cells, int tile)
{
    const int begin = box.begin.at[axis], cut = cut_at_side(box, axis, cells),
              extent = box_extent(box, axis);
    const int most = contains((Range){0, cells}, begin) ? tile : GHOST_TILE;
    return cut == begin && extent > most ? begin + round_up(extent / 2, most) : cut;
}

/* Cuts the box until each piece lies in the block, or past faces that are all alike. */
static void fill(Request request, View view)
{
    const Domain *domain = request.domain;
    const Block *block = &domain->zones[request.block].block;
    for (int axis = 0; axis < INDICES; axis++) {
        const int cut = cut_along(view.box, axis, block->cells[axis],
                                  request.vectors == 1 ? CENTRE_TILE : BASIS_TILE);
        if (cut > view.box.begin.at[axis]) {
            fill_halves(request, view, axis, cut);
            return;
        }
    }
    const IndexBox behind = shadow_on(block_box(block), view.box);
    FaceRef joined[INDICES], unlike;
    int count = 0;
    for (int axis = 0; axis < INDICES; axis++) {
        if (behind.begin.at[axis] == view.box.begin.at[axis])
            continue;
        const FacePatch shadow = {request.block, side_at(axis, view.box.begin.at[axis] < 0),
                                  behind};
        if (first_unlike(domain, shadow, &unlike)) {
            const int outer = tangent_axis(shadow.side, 0);
            const int along =
                tangent_axis(shadow.side, unlike.cell.at[outer] == behind.begin.at[outer]);
            fill_halves(request, view, along, unlike.cell.at[along]);
            return;
        }
        if (face_at(domain, first_face_of(shadow))->boundary == JOINED)
            joined[count++] = first_face_of(shadow);
    }
    if (count == 0)
        (request.vectors == 1 ? work_out_centres : work_out_bases)(request, view);
    else if (count == 1)
        take_across(request, view, joined[0]);
    else
        take_mean(request, view, joined, count);
}

void metric3_centres(const Domain *domain, int block, IndexBox box, Vec3 *centres)
{
    if (box_count(box) > 0)
        fill((Request){domain, block, 1, 0}, view_of(centres, 1, box));
}

void metric3_bases(const Domain *domain, int block, double dx, IndexBox box, Basis3 *bases)
{
    if (box_count(box) > 0)
        fill((Request){domain, block, INDICES, dx}, view_of((Vec3 *)bases, INDICES, box));
}

Vec3 metric3_centre(const Domain *domain, int block, Index cell)
{
    Vec3 centre = {0, 0, 0};
    metric3_centres(domain, block, box_of_cell(cell), &centre);
    return centre;
}

Basis3 metric3_basis(const Domain *domain, int block, double dx, Index cell)
{
    Basis3 basis = {0};
    metric3_bases(domain, block, dx, box_of_cell(cell), &basis);
    return basis;
}

Vec3 metric3_face_centre(const Domain *domain, FaceRef face)
{
    Vec3 middles[4];
    for (int m = 0; m < 4; m++) {
        const Index start = index_moved(corner_of(face, 0), tangent_axis(face.side, 0), m - 1);
        Vec3 line[4];
        for (int n = 0; n < 4; n++)
            line[n] = vertex_or_ghost3(domain, face.block,
                                       index_moved(start, tangent_axis(face.side, 1), n - 1));
        middles[m] = cubic_midpoint(line, 1);
    }
    return cubic_midpoint(middles, 1);
}

/* One-sided Jacobi rotations make the dual's vectors orthogonal, and keep its singular values. The
 * cubic's closed form would lose half the digits at a double root, as on square cells. */
double shortest_squared3(Basis3 b)
{
    const int most_turns = 30;
    Basis3 dual = dual3(b);
    Vec3 *g = dual.g;
    for (int turn = 0, settled = 0; turn < most_turns && settled < INDICES; turn++) {
        Vec3 *p = &g[turn % INDICES], *q = &g[(turn + 1) % INDICES];
        const double pp = vec3_dot(*p, *p), qq = vec3_dot(*q, *q), pq = vec3_dot(*p, *q);
        settled = fabs(pq) > 1e-15 * (pp + qq) ? 0 : settled + 1;
        if (settled)
            continue;
        const double half = (qq - pp) / (2 * pq);
        const double tangent = copysign(1, half) / (fabs(half) + sqrt(1 + half * half));
        const double cosine = 1 / sqrt(1 + tangent * tangent);
        const Vec3 old = *p;
        *p = vec3_scaled(cosine, vec3_minus(old, vec3_scaled(tangent, *q)));
        *q = vec3_scaled(cosine, vec3_plus(*q, vec3_scaled(tangent, old)));
    }
    return 1 / worse(worse(vec3_dot(g[0], g[0]), vec3_dot(g[1], g[1])), vec3_dot(g[2], g[2]));
}

/* g_m . g^m = 1, so the tangent of their angle is |g_m x g^m|. */
double skew_degrees3(Basis3 b)
{
    const Basis3 dual = dual3(b);
    double most = 0;
    for (int m = 0; m < INDICES; m++) {
        const Vec3 normal = vec3_cross(b.g[m], dual.g[m]);
        most = worse(vec3_dot(normal, normal), most);
    }
    return atan(sqrt(most)) * (180 / M_PI);
}
