#include "mesh/space/metric3.h"

#include "mesh/crossing.h"
#include "mesh/space/ghosts3.h"

/* Boxes are cut down to tiles, whose working arrays fit on the stack and in the cache. */
enum { BASIS_TILE = 12, CENTRE_TILE = BASIS_TILE + 2, VERTEX_TILE = CENTRE_TILE + 3 };

/* Where the results for a box go: a centre or the three vectors of a basis for each cell. */
typedef struct {
    Vec3 *first; /* of the box's first cell */
    ptrdiff_t stride[INDICES];
    IndexBox box;
} View;

typedef struct {
    const Domain *domain;
    int block;
    int vectors; /* in a result: 1 or INDICES */
    double dx;
} Request;

static void fill(Request request, View view);

static View view_of(Vec3 *array, int vectors, IndexBox box)
{
    const ptrdiff_t line = (ptrdiff_t)vectors * box_extent(box, AXIS_K);
    return (View){array, {line * box_extent(box, AXIS_J), line, vectors}, box};
}

static inline Vec3 *item_of(const View *view, Index cell)
{
    ptrdiff_t offset = 0;
    for (int axis = 0; axis < INDICES; axis++)
        offset += view->stride[axis] * (cell.at[axis] - view->box.begin.at[axis]);
    return view->first + offset;
}

static View part_of(View view, IndexBox box)
{
    view.first = item_of(&view, box.begin);
    view.box = box;
    return view;
}

static inline Vec3 cubic_midpoint(const Vec3 *p, ptrdiff_t step)
{
    const Vec3 inner = vec3_midway(p[step], p[2 * step]);
    return vec3_plus(inner, vec3_scaled(0.125, vec3_minus(inner, vec3_midway(p[0], p[3 * step]))));
}

/* A centre is the cubic interpolant of 4 x 4 x 4 vertices, taken one index at a time. */
__attribute__((noinline)) static void work_out_centres(Request request, View view)
{
    const Block *block = &request.domain->zones[request.block].block;
    const IndexBox stored = vertex_box(block);
    IndexBox box = box_grown(view.box, 1);
    box.end = box_of_cell(box.end).end;
    Vec3 points[VERTEX_TILE * VERTEX_TILE * VERTEX_TILE], *next = points;
    const View near = view_of(points, 1, box);
    FOR_BOX (vertex, box)
        *next++ = box_holds(stored, vertex)
                      ? *point_at(block, vertex)
                      : vertex_or_ghost3(request.domain, request.block, vertex);
    for (int axis = 0; axis < INDICES; axis++) {
        box.end.at[axis] -= 3;
        FOR_BOX (vertex, box)
            *item_of(&near, vertex) = cubic_midpoint(item_of(&near, vertex), near.stride[axis]);
    }
    const View centres = {points, {near.stride[0], near.stride[1], near.stride[2]}, view.box};
    FOR_BOX (cell, view.box)
        *item_of(&view, cell) = *item_of(&centres, cell);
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
    Index start = view.box.begin;
    View there = view;
    for (int m = 0; m < INDICES; m++) {
        start.at[m] = turn.sign[m] > 0 ? start.at[m] : view.box.end.at[m] - 1;
        there.stride[turn.axis[m]] = turn.sign[m] * view.stride[m];
    }
    there.first = item_of(&view, start);
    there.box.begin = there.box.end = cell_across(&crossing, start);
    for (int m = 0; m < INDICES; m++)
        there.box.end.at[turn.axis[m]] += box_extent(view.box, m);
    request.block = crossing.block;
    fill(request, there);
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
static void take_mean(Request request, View view, const FaceRef *faces, int count)
{
    FOR_BOX (cell, view.box) {
        Vec3 ways[INDICES][INDICES] = {0};
        for (int k = 0; k < count; k++)
            take_across(request, view_of(ways[k], request.vectors, box_of_cell(cell)), faces[k]);
        for (int m = 0; m < request.vectors; m++) {
            const Vec3 of_two = vec3_midway(ways[0][m], ways[1][m]);
            item_of(&view, cell)[m] = count == 2 ? of_two : vec3_blend(of_two, ways[2][m], 1.0 / 3);
        }
    }
}

static void fill_halves(Request request, View view, int axis, int cut)
{
    IndexBox low = view.box, high = view.box;
    low.end.at[axis] = high.begin.at[axis] = cut;
    fill(request, part_of(view, low));
    fill(request, part_of(view, high));
}

/* Where to cut a box that is too large, or that reaches across a side; or else its beginning. */
static int cut_along(IndexBox box, int axis, int cells, int tile)
{
    const int begin = box.begin.at[axis], end = box.end.at[axis];
    if (begin < 0 && end > 0)
        return 0;
    if (begin < cells && end > cells)
        return cells;
    return end - begin > tile ? begin + round_up((end - begin) / 2, tile) : begin;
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
    const IndexBox whole = block_box(block);
    const Index first = box_clamp(whole, view.box.begin);
    const Index last = box_clamp(whole, box_cell(view.box, box_count(view.box) - 1));
    FaceRef joined[INDICES];
    int count = 0;
    for (int axis = 0; axis < INDICES; axis++) {
        if (first.at[axis] == view.box.begin.at[axis])
            continue;
        const FacePatch shadow = {request.block,
                                  side_at(axis, view.box.begin.at[axis] < 0),
                                  {first, box_of_cell(last).end}};
        FOR_PATCH (face, shadow) {
            if (faces_are_alike(domain, first_face_of(shadow), face))
                continue;
            const int along = tangent_axis(face.side, face.cell.at[tangent_axis(face.side, 0)] ==
                                                          first.at[tangent_axis(face.side, 0)]);
            fill_halves(request, view, along, face.cell.at[along]);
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
