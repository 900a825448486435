/* Blocks that were meant to meet and do not. Their faces would otherwise pass for boundaries. */
#include "base/error.h"
#include "mesh/joins/side_faces.h"

/* What lies beside one free edge. */
typedef struct {
    const SideFaces *side_faces;
    const Edge *edge, *facing, *crossing;
    double gap; /* to `facing`; negative where they overlap */
} Surroundings;

static bool crosses_line(const Edge *a, const Edge *b)
{
    const double margin = 0.3 * fmin(a->size, b->size);
    const double from = dot(minus(b->from, a->from), a->inward);
    const double to = dot(minus(b->to, a->from), a->inward);
    return fmin(from, to) < -margin && fmax(from, to) > margin;
}

static void look_at(void *context, ptrdiff_t label)
{
    Surroundings *near = context;
    const Edge *a = near->edge, *b = &near->side_faces->edges[label];
    if (b->block == a->block)
        return;
    const Point middle = midway(a->from, a->to), along = minus(b->to, b->from);
    const double share = dot(minus(middle, b->from), along) / dot(along, along);
    const double gap = dot(minus(b->from, middle), b->inward), size = fmin(a->size, b->size);
    const bool abreast = share > -0.01 && share < 1.01;
    if ((crosses_line(a, b) && crosses_line(b, a)) ||
        (abreast && dot(a->inward, b->inward) > 0.9 && fabs(gap) < 0.3 * size))
        near->crossing = b;
    else if (abreast && b->partner < 0 && !(a->named && b->named) &&
             dot(a->inward, b->inward) < -0.9 && fabs(gap) < 0.5 * size && !near->facing)
        near->facing = b, near->gap = gap;
}

static clb_range free_range_of(const clb_mesh *mesh, const Edge *edge)
{
    for (const clb_range *r = mesh->free_ranges; r < mesh->free_ranges + mesh->free_count; r++)
        if (r->block == edge->block && r->side == edge->side && r->first <= edge->along + 1 &&
            edge->along + 1 < r->last)
            return *r;
    return (clb_range){edge->block, edge->side, edge->along + 1, edge->along + 2};
}

static void explain_facing(clb_mesh *mesh, clb_range range, Surroundings near, bool spaced_alike)
{
    const clb_text first = clb_range_text(range);
    const clb_text second = clb_range_text(free_range_of(mesh, near.facing));
    if (spaced_alike)
        error_explain(&mesh->mismatch,
                      "'%s' and '%s' nearly meet, but %s by %.3g near (%g, %g). Make their "
                      "vertices coincide.",
                      first.text, second.text, near.gap < 0 ? "overlap" : "miss", fabs(near.gap),
                      near.edge->from.x, near.edge->from.y);
    else
        error_explain(&mesh->mismatch,
                      "'%s' and '%s' meet with different spacing, near (%g, %g). Blocks must meet "
                      "vertex for vertex.",
                      first.text, second.text, near.edge->from.x, near.edge->from.y);
}

/* The two surfaces of a thin tail face each other too, but not over most of their length. */
static void examine_range(const SideFaces *side_faces, clb_mesh *mesh, clb_range range)
{
    const Edge *edges = side_faces->edges + first_edge_of(side_faces, range);
    const int count = range.last - range.first;
    Surroundings widest = {0};
    int facing = 0;
    bool spaced_alike = true;
    for (const Edge *edge = edges; edge < edges + count; edge++) {
        Surroundings near = {.side_faces = side_faces, .edge = edge};
        const Point middle = midway(edge->from, edge->to), along = minus(edge->to, edge->from);
        tree_visit(side_faces->tree, side_faces->count, middle, 1.5 * norm(along), look_at, &near);
        if (near.crossing) {
            error_explain(&mesh->mismatch,
                          "'%s' and '%s' overlap near (%g, %g). Blocks must abut: overset grids "
                          "are not supported.",
                          clb_range_text(range).text,
                          clb_range_text(free_range_of(mesh, near.crossing)).text, middle.x,
                          middle.y);
            return;
        }
        if (!near.facing)
            continue;
        facing++;
        const Point shift = minus(midway(near.facing->from, near.facing->to), middle);
        spaced_alike &= fabs(dot(shift, along)) < 0.05 * dot(along, along);
        if (!widest.facing || fabs(near.gap) > fabs(widest.gap))
            widest = near;
    }
    if (widest.facing && 2 * facing > count)
        explain_facing(mesh, range, widest, spaced_alike);
}

/* The block that holds a point just outside a free edge, or 0. A ray from the point crosses that
 * block's outline an odd number of times. */
static int block_beyond(const SideFaces *side_faces, const Edge *edge)
{
    const Point at =
        minus(blend(edge->from, edge->to, 0.4871), scaled(0.3 * edge->size, edge->inward));
    bool inside = false;
    for (const Edge *e = side_faces->edges; e < side_faces->edges + side_faces->count; e++) {
        if ((e->from.y > at.y) != (e->to.y > at.y) &&
            blend(e->from, e->to, (at.y - e->from.y) / (e->to.y - e->from.y)).x > at.x)
            inside = !inside;
        const bool ends_block =
            e + 1 == side_faces->edges + side_faces->count || e[1].block != e->block;
        if (ends_block && inside && e->block != edge->block)
            return e->block;
        inside &= !ends_block;
    }
    return 0;
}

/* Whether the range lies inside another block along its length, not just at a thin tail. */
static void examine_depth(const SideFaces *side_faces, clb_mesh *mesh, clb_range range)
{
    const Edge *middle =
        side_faces->edges + first_edge_of(side_faces, range) + (range.last - range.first) / 2;
    const int block = middle->named ? 0 : block_beyond(side_faces, middle);
    if (block)
        error_explain(&mesh->mismatch,
                      "'%s' overlaps block %d near (%g, %g). Blocks must abut: overset grids are "
                      "not supported.",
                      clb_range_text(range).text, block, middle->from.x, middle->from.y);
}

void side_faces_find_mismatch(const SideFaces *side_faces, clb_mesh *mesh)
{
    const int most_rays = 256; /* each passes every edge */
    const char *found = mesh->mismatch.message;
    for (int k = 0; k < mesh->free_count && mesh->block_count > 1 && !*found; k++)
        examine_range(side_faces, mesh, mesh->free_ranges[k]);
    for (int k = 0; k < mesh->free_count && mesh->block_count > 1 && !*found;
         k += 1 + mesh->free_count / most_rays)
        examine_depth(side_faces, mesh, mesh->free_ranges[k]);
}
