#include "mesh/joins/joins.h"

#include "base/error.h"
#include "mesh/joins/side_faces.h"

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

static bool list_side_faces(const clb_mesh *mesh, SideFaces *side_faces)
{
    size_t count = 1;
    for (int b = 0; b < mesh->block_count; b++)
        count +=
            2 * ((size_t)mesh->blocks[b].cells[AXIS_I] + (size_t)mesh->blocks[b].cells[AXIS_J]);
    *side_faces =
        (SideFaces){calloc(count, sizeof(Edge)), calloc(count, sizeof(TreeNode)),
                    .first = calloc((size_t)mesh->block_count * SIDES + 1, sizeof(ptrdiff_t))};
    if (!side_faces->edges || !side_faces->tree || !side_faces->first)
        return false;
    for (int b = 0; b < mesh->block_count; b++)
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
            side_faces->first[b * SIDES + (int)side] = side_faces->count;
            for (int along = 0; along < faces_on(&mesh->blocks[b], side); along++) {
                const ptrdiff_t k = side_faces->count++;
                const Edge edge = side_faces->edges[k] =
                    edge_at(&mesh->blocks[b], b + 1, side, along);
                side_faces->tree[k] = (TreeNode){.at = blend(edge.from, edge.to, 0.5), .label = k};
            }
        }
    for (const clb_part *part = mesh->parts; part && part < mesh->parts + mesh->part_count; part++)
        for (int k = 0; k < part->range.last - part->range.first; k++)
            side_faces->edges[first_edge_of(side_faces, part->range) + k].named = true;
    tree_build(side_faces->tree, side_faces->count);
    return true;
}

static void pair(SideFaces *side_faces, ptrdiff_t a, ptrdiff_t b, bool reversed)
{
    Edge *edges = side_faces->edges;
    if (edges[a].named && edges[b].named) { /* a plate without thickness */
        if (!side_faces->plate[0])
            side_faces->plate[0] = &edges[a], side_faces->plate[1] = &edges[b];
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
    SideFaces *side_faces;
    ptrdiff_t edge;
    bool is_ring; /* its side closes on itself at a seam */
} Match;

static void try_match(void *context, ptrdiff_t other)
{
    const Match *match = context;
    const Edge *a = &match->side_faces->edges[match->edge], *b = &match->side_faces->edges[other];
    /* A ring that doubles back is an O-grid's wall round a thin plate or a cusp. */
    if (a->partner >= 0 || b->partner >= 0 || !(dot(a->inward, b->inward) < 0) ||
        (match->is_ring && a->block == b->block && a->side == b->side))
        return;
    const bool reversed = dot(minus(a->to, a->from), minus(b->to, b->from)) < 0;
    const double tolerance = fmin(tolerance_of(a), tolerance_of(b));
    if (norm(minus(a->from, reversed ? b->to : b->from)) <= tolerance &&
        norm(minus(a->to, reversed ? b->from : b->to)) <= tolerance)
        pair(match->side_faces, match->edge, other, reversed);
}

static void match_block(SideFaces *side_faces, const Block *block, const ptrdiff_t first[SIDES])
{
    const bool seam[AXES] = {block_has_seam(block, AXIS_I), block_has_seam(block, AXIS_J)};
    for (int axis = 0; axis < AXES; axis++)
        for (int along = 0; seam[axis] && along < faces_on(block, side_at(axis, true)); along++) {
            const ptrdiff_t low = first[side_at(axis, true)] + along;
            const ptrdiff_t high = first[side_at(axis, false)] + along;
            if (side_faces->edges[low].partner < 0 && side_faces->edges[high].partner < 0)
                pair(side_faces, low, high, false);
        }
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        for (ptrdiff_t k = first[side]; k < first[side] + faces_on(block, side); k++) {
            const Edge *edge = &side_faces->edges[k];
            if (edge->partner < 0 && edge->size > 0)
                tree_visit(side_faces->tree, side_faces->count, blend(edge->from, edge->to, 0.5),
                           tolerance_of(edge), try_match,
                           &(Match){side_faces, k, seam[tangent_of(side)]});
        }
}

static bool continues(const SideFaces *side_faces, ptrdiff_t k)
{
    const Edge *edge = &side_faces->edges[k], *before = edge - 1;
    if (edge->along == 0 || edge->partner < 0 || before->partner < 0)
        return edge->along > 0 && edge->partner == before->partner;
    const Edge *partner = &side_faces->edges[edge->partner];
    return edge->reversed == before->reversed && before->partner != k &&
           edge->partner == before->partner + (edge->reversed ? -1 : 1) &&
           partner->side == side_faces->edges[before->partner].side;
}

static clb_range range_between(const Edge *first, const Edge *last, bool backward)
{
    return (clb_range){first->block, first->side, first->along + 1 + backward,
                       last->along + 2 - backward};
}

/* Only counts, while the mesh has no arrays for them. */
static void list_ranges(const SideFaces *side_faces, clb_mesh *mesh)
{
    mesh->join_count = mesh->free_count = 0;
    for (ptrdiff_t start = 0, end = 1; start < side_faces->count; start = end++) {
        while (end < side_faces->count && continues(side_faces, end))
            end++;
        const Edge *first = &side_faces->edges[start], *last = &side_faces->edges[end - 1];
        const clb_range range = range_between(first, last, false);
        if (first->partner < 0 && mesh->free_ranges) {
            mesh->free_ranges[mesh->free_count] = range;
            mesh->free_patches[mesh->free_count] =
                patch_of_range(&mesh->blocks[range.block - 1], range);
        }
        if (first->partner > start && mesh->joins) {
            const clb_range other =
                range_between(&side_faces->edges[first->partner], &side_faces->edges[last->partner],
                              first->reversed);
            mesh->public_joins[mesh->join_count] = (clb_join){range, other};
            mesh->joins[mesh->join_count] =
                (Join){patch_of_range(&mesh->blocks[range.block - 1], range),
                       patch_of_range(&mesh->blocks[other.block - 1], other),
                       orientation_across(range.side, other.side, first->reversed)};
        }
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

static clb_status note_plate(const SideFaces *side_faces, clb_mesh *mesh)
{
    if (!side_faces->plate[0])
        return CLB_OK;
    const clb_part *a = part_at(mesh, side_faces->plate[0]),
                   *b = part_at(mesh, side_faces->plate[1]);
    clb_error note;
    error_explain(
        &note,
        "'%s' (%s) and '%s' (%s) coincide near (%g, %g). Both are named boundaries, so no "
        "flow passes between them.",
        clb_range_text(a->range).text, a->name, clb_range_text(b->range).text, b->name,
        side_faces->plate[0]->from.x, side_faces->plate[0]->from.y);
    return clb_mesh_add_note(mesh, note.message, NULL);
}

clb_status joins_find(clb_mesh *mesh, clb_error *error)
{
    SideFaces side_faces;
    if (list_side_faces(mesh, &side_faces)) {
        for (ptrdiff_t b = 0; b < mesh->block_count; b++)
            match_block(&side_faces, &mesh->blocks[b], side_faces.first + b * SIDES);
        list_ranges(&side_faces, mesh);
        mesh->joins = calloc((size_t)mesh->join_count + 1, sizeof *mesh->joins);
        mesh->public_joins = calloc((size_t)mesh->join_count + 1, sizeof *mesh->public_joins);
        mesh->free_ranges = calloc((size_t)mesh->free_count + 1, sizeof *mesh->free_ranges);
        mesh->free_patches = calloc((size_t)mesh->free_count + 1, sizeof *mesh->free_patches);
    }
    const bool found = mesh->joins && mesh->public_joins && mesh->free_ranges &&
                       mesh->free_patches && note_plate(&side_faces, mesh) == CLB_OK;
    if (found) {
        list_ranges(&side_faces, mesh);
        side_faces_find_mismatch(&side_faces, mesh);
    }
    free(side_faces.edges);
    free(side_faces.tree);
    free(side_faces.first);
    return found ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the joins.");
}
