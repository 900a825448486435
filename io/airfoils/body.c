/* The body of a grid: its free faces make two loops, and the fluid lies between them. */
#include "io/airfoils/outline.h"
#include "io/util/mesh_views.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const clb_mesh *mesh;
    const clb_range *ranges;
    int range_count;
    bool *used;
} Chains;

typedef struct {
    Point *points;
    int count;
    Box box;
    bool is_closed;
    double wetted_left; /* its length with fluid on the left, less that with fluid on the right */
} Loop;

static Point vertex_in(const Chains *chains, int range, int k, bool backward)
{
    const clb_range r = chains->ranges[range];
    const Block block = block_of(chains->mesh, r.block);
    return vertex_by_side(&block, r.side, backward ? r.last - 1 - k : r.first - 1 + k, 0);
}

static void extend(Loop *loop, const Chains *chains, int range, bool backward)
{
    const clb_range r = chains->ranges[range];
    const Block block = block_of(chains->mesh, r.block);
    for (int k = loop->count > 0; k <= r.last - r.first; k++) {
        loop->points[loop->count] = vertex_in(chains, range, k, backward);
        loop->box = including(loop->box, loop->points[loop->count++]);
    }
    for (int k = r.first - 1; k < r.last - 1; k++) {
        const double left =
            cross(edge_of_face(&block, r.side, k), inward_normal(&block, r.side, k));
        loop->wetted_left += isnan(left) ? 0 : backward ? -left : left;
    }
    chains->used[range] = true;
}

/* Follows ranges end to end, and lists their vertices in `points`. */
static Loop follow(const Chains *chains, int range, Point *points)
{
    Loop loop = {points, .box = empty_box()};
    for (bool backward = false; range >= 0;) {
        extend(&loop, chains, range, backward);
        const Point end = points[loop.count - 1];
        const double face = norm(minus(end, points[loop.count - 2]));
        loop.is_closed = norm(minus(end, *points)) <= 0.5 * face;
        range = -1;
        for (int k = 0; k < 2 * chains->range_count && range < 0; k++)
            if (!chains->used[k / 2] &&
                norm(minus(vertex_in(chains, k / 2, 0, k % 2), end)) <= 0.02 * face)
                range = k / 2, backward = k % 2;
    }
    return loop;
}

static double size_of(const Loop *loop) { return norm(minus(loop->box.high, loop->box.low)); }

static bool holds_fluid(const Loop *loop)
{
    double area = 0;
    for (int k = 2; k < loop->count; k++)
        area +=
            cross(minus(loop->points[k - 1], *loop->points), minus(loop->points[k], *loop->points));
    return area * loop->wetted_left > 0;
}

/* A far field is distant, or else about as far away on every side. */
static bool is_duct_round(const Loop *outer, const Loop *body)
{
    const Point middle = midway(body->box.low, body->box.high);
    double nearest = INFINITY, farthest = 0;
    for (int k = 0; k < outer->count; k++) {
        nearest = fmin(nearest, norm(minus(outer->points[k], middle)));
        farthest = fmax(farthest, norm(minus(outer->points[k], middle)));
    }
    return nearest < 3 * size_of(body) && farthest > 2 * nearest;
}

/* A fold is the likelier cause of any refusal, so it replaces the message. */
static clb_status blame_fold(const clb_mesh *mesh, clb_error *error)
{
    clb_quality quality;
    if (error && clb_mesh_quality(mesh, &quality, NULL) == CLB_OK && quality.folded.value > 0)
        error_explain(error,
                      "remeshing needs an O- or C-grid round one body, and none can be traced in "
                      "this mesh. It is folded, first at cell (%d, %d) of block %d.",
                      quality.folded.i, quality.folded.j, quality.folded.block);
    return CLB_BAD_INPUT;
}

static clb_status refuse(const clb_mesh *mesh, const char *cause, clb_error *error)
{
    error_explain(error, "remeshing needs an O- or C-grid round one body, and %s.", cause);
    return blame_fold(mesh, error);
}

/* `points` has room for every range's vertices. */
static clb_status trace_body(const Chains *chains, Point *points, clb_outline **outline,
                             clb_error *error)
{
    const clb_mesh *mesh = chains->mesh;
    Loop loops[2] = {0};
    int count = 0;
    for (int k = 0; k < chains->range_count; k++)
        if (!chains->used[k]) {
            loops[count % 2] = follow(chains, k, points);
            points += loops[count++ % 2].count;
        }
    if (count != 2) {
        clb_text cause;
        snprintf(cause.text, sizeof cause.text, "this mesh has %d", max_int(count - 1, 0));
        return refuse(mesh, cause.text, error);
    }
    const bool second_is_body = size_of(&loops[1]) < size_of(&loops[0]);
    const Loop *body = &loops[second_is_body], *outer = &loops[!second_is_body];
    if (!body->is_closed)
        return refuse(mesh, "this mesh's sides do not close round one", error);
    if (holds_fluid(body))
        return refuse(mesh, "this mesh has blocks that lie over or apart from the rest", error);
    if (clb_mesh_blocks(mesh) > 1 && is_duct_round(outer, body))
        return refuse(mesh, "this body lies in a duct, whose walls would be lost", error);
    const clb_status status =
        clb_outline_create("the grid's body", body->points, body->count, outline, error);
    return status == CLB_BAD_INPUT ? blame_fold(mesh, error) : status;
}

clb_status clb_outline_of_mesh(const clb_mesh *mesh, clb_outline **outline, clb_error *error)
{
    USE_C_LOCALE;
    *outline = NULL;
    if (clb_mesh_dimensions(mesh) == 3)
        return FAIL(error, CLB_BAD_INPUT, "only a 2D grid has an outline to mesh afresh.");
    Chains chains = {.mesh = mesh};
    chains.range_count = clb_mesh_free_ranges(mesh, &chains.ranges);
    size_t vertices = 1;
    for (int k = 0; k < chains.range_count; k++)
        vertices += (size_t)(chains.ranges[k].last - chains.ranges[k].first) + 1;
    chains.used = calloc((size_t)chains.range_count + 1, sizeof(bool));
    Point *points = calloc(vertices, sizeof *points);
    const clb_status status = chains.used && points
                                  ? trace_body(&chains, points, outline, error)
                                  : FAIL(error, CLB_NO_MEMORY, "no memory for the outline.");
    free(points);
    free(chains.used);
    return status;
}
