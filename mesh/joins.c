#include "mesh/joins.h"

#include "base/error.h"
#include "mesh/side_faces.h"

#include <stdlib.h>

static Edge edge_at(const Block *block, int number, clb_side side, int along)
{
    Edge edge = {.from = vertex_by_side(block, side, along, 0),
                 .to = vertex_by_side(block, side, along + 1, 0),
                 .inward = inward_normal(block, side, along),
                 .block = number,
                 .along = along,
                 .side = side,
                 .partner = -1};
    edge.size = norm(minus(edge.to, edge.from));
    for (int k = 0; k < 2; k++)
        edge.size =
            fmin(edge.size,
                 norm(minus(vertex_by_side(block, side, along + k, 1), k ? edge.to : edge.from)));
    return edge;
}

static bool trace_outline(const clb_mesh *mesh, Outline *outline)
{
    size_t count = 1;
    for (int b = 0; b < mesh->block_count; b++)
        count +=
            2 * ((size_t)mesh->blocks[b].cells[AXIS_I] + (size_t)mesh->blocks[b].cells[AXIS_J]);
    *outline = (Outline){calloc(count, sizeof(Edge)), calloc(count, sizeof(TreeNode)),
                         .first = calloc((size_t)mesh->block_count * SIDES + 1, sizeof(ptrdiff_t))};
    if (!outline->edges || !outline->tree || !outline->first)
        return false;
    for (int b = 0; b < mesh->block_count; b++)
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
            outline->first[b * SIDES + (int)side] = outline->count;
            for (int along = 0; along < faces_on(&mesh->blocks[b], side); along++) {
                const ptrdiff_t k = outline->count++;
                const Edge edge = outline->edges[k] = edge_at(&mesh->blocks[b], b + 1, side, along);
                outline->tree[k] = (TreeNode){.at = blend(edge.from, edge.to, 0.5), .label = k};
            }
        }
    for (const clb_part *part = mesh->parts; part && part < mesh->parts + mesh->part_count; part++)
        for (int k = 0; k < part->range.last - part->range.first; k++)
            outline->edges[first_edge_of(outline, part->range) + k].named = true;
    tree_build(outline->tree, outline->count);
    return true;
}

static void pair(Outline *outline, ptrdiff_t a, ptrdiff_t b, bool reversed)
{
    Edge *edges = outline->edges;
    if (edges[a].named && edges[b].named) { /* a plate without thickness */
        if (!outline->plate[0])
            outline->plate[0] = &edges[a], outline->plate[1] = &edges[b];
        return;
    }
    edges[a].partner = b;
    edges[b].partner = a;
    edges[a].reversed = edges[b].reversed = reversed;
}

/* A hundredth of a cell, or more where six digits cannot place a vertex so well. */
static double tolerance_of(const Edge *edge)
{
    const double rounding = 1e-5 * (fabs(edge->from.x) + fabs(edge->from.y));
    return fmax(0.01 * edge->size, fmin(rounding, 0.25 * edge->size));
}

typedef struct {
    Outline *outline;
    ptrdiff_t edge;
    bool is_ring; /* its side closes on itself at a seam */
} Match;

static void try_match(void *context, ptrdiff_t other)
{
    const Match *match = context;
    const Edge *a = &match->outline->edges[match->edge], *b = &match->outline->edges[other];
    /* A ring that doubles back is an O-grid's wall round a thin plate or a cusp. */
    if (a->partner >= 0 || b->partner >= 0 || !(dot(a->inward, b->inward) < 0) ||
        (match->is_ring && a->block == b->block && a->side == b->side))
        return;
    const bool reversed = dot(minus(a->to, a->from), minus(b->to, b->from)) < 0;
    const double tolerance = fmin(tolerance_of(a), tolerance_of(b));
    if (norm(minus(a->from, reversed ? b->to : b->from)) <= tolerance &&
        norm(minus(a->to, reversed ? b->from : b->to)) <= tolerance)
        pair(match->outline, match->edge, other, reversed);
}

static void match_block(Outline *outline, const Block *block, const ptrdiff_t first[SIDES])
{
    const bool seam[AXES] = {block_has_seam(block, AXIS_I), block_has_seam(block, AXIS_J)};
    for (int axis = 0; axis < AXES; axis++)
        for (int along = 0; seam[axis] && along < block->cells[1 - axis]; along++) {
            const ptrdiff_t low = first[side_at(axis, true)] + along;
            const ptrdiff_t high = first[side_at(axis, false)] + along;
            if (outline->edges[low].partner < 0 && outline->edges[high].partner < 0)
                pair(outline, low, high, false);
        }
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        for (ptrdiff_t k = first[side]; k < first[side] + faces_on(block, side); k++) {
            const Edge *edge = &outline->edges[k];
            if (edge->partner < 0 && edge->size > 0)
                tree_visit(outline->tree, outline->count, blend(edge->from, edge->to, 0.5),
                           tolerance_of(edge), try_match,
                           &(Match){outline, k, seam[1 - axis_of(side)]});
        }
}

static bool continues(const Outline *outline, ptrdiff_t k)
{
    const Edge *edge = &outline->edges[k], *before = edge - 1;
    if (edge->along == 0 || edge->partner < 0 || before->partner < 0)
        return edge->along > 0 && edge->partner == before->partner;
    const Edge *partner = &outline->edges[edge->partner];
    return edge->reversed == before->reversed && before->partner != k &&
           edge->partner == before->partner + (edge->reversed ? -1 : 1) &&
           partner->side == outline->edges[before->partner].side;
}

static clb_range range_between(const Edge *first, const Edge *last, bool backward)
{
    return (clb_range){first->block, first->side, first->along + 1 + backward,
                       last->along + 2 - backward};
}

/* Only counts, while the mesh has no arrays for them. */
static void list_ranges(const Outline *outline, clb_mesh *mesh)
{
    mesh->join_count = mesh->free_count = 0;
    for (ptrdiff_t start = 0, end = 1; start < outline->count; start = end++) {
        while (end < outline->count && continues(outline, end))
            end++;
        const Edge *first = &outline->edges[start], *last = &outline->edges[end - 1];
        const clb_range range = range_between(first, last, false);
        if (first->partner < 0 && mesh->free_ranges)
            mesh->free_ranges[mesh->free_count] = range;
        if (first->partner > start && mesh->joins)
            mesh->joins[mesh->join_count] =
                (clb_join){range, range_between(&outline->edges[first->partner],
                                                &outline->edges[last->partner], first->reversed)};
        mesh->free_count += first->partner < 0;
        mesh->join_count += first->partner > start;
    }
}

static const clb_part *part_at(const clb_mesh *mesh, const Edge *edge)
{
    const clb_part *part = mesh->parts;
    while (part->range.block != edge->block || part->range.side != edge->side ||
           edge->along + 1 < part->range.first || edge->along + 1 >= part->range.last)
        part++;
    return part;
}

static clb_status note_plate(const Outline *outline, clb_mesh *mesh)
{
    if (!outline->plate[0])
        return CLB_OK;
    const clb_part *a = part_at(mesh, outline->plate[0]), *b = part_at(mesh, outline->plate[1]);
    clb_error note;
    error_explain(
        &note,
        "'%s' (%s) and '%s' (%s) coincide near (%g, %g). Both are named boundaries, so no "
        "flow passes between them.",
        clb_range_text(a->range).text, a->name, clb_range_text(b->range).text, b->name,
        outline->plate[0]->from.x, outline->plate[0]->from.y);
    return clb_mesh_add_note(mesh, note.message, NULL);
}

clb_status joins_find(clb_mesh *mesh, clb_error *error)
{
    Outline outline;
    if (trace_outline(mesh, &outline)) {
        for (ptrdiff_t b = 0; b < mesh->block_count; b++)
            match_block(&outline, &mesh->blocks[b], outline.first + b * SIDES);
        list_ranges(&outline, mesh);
        mesh->joins = calloc((size_t)mesh->join_count + 1, sizeof *mesh->joins);
        mesh->free_ranges = calloc((size_t)mesh->free_count + 1, sizeof *mesh->free_ranges);
    }
    const bool found = mesh->joins && mesh->free_ranges && note_plate(&outline, mesh) == CLB_OK;
    if (found) {
        list_ranges(&outline, mesh);
        outline_find_mismatch(&outline, mesh);
    }
    free(outline.edges);
    free(outline.tree);
    free(outline.first);
    return found ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the joins.");
}
