/* Which way each index runs. In 2D a wall's `speed` is toward the growing index, so the blocks
 * along one boundary must agree. Together they follow +x or +y, or go counter-clockwise round a
 * ring. */
#include "io/cells/blocks.h"

#include <stdlib.h>

/* One index of one block. Those along a boundary form a tree. */
typedef struct {
    int parent;
    bool opposes; /* its parent */
    Vec3 chord, turning;
} Strand;

/* Where a block's side ends on a boundary. */
typedef struct {
    Vec3 at;
    int point, code, strand;
    bool is_last;
    Vec3 tangent; /* toward the growing index */
} SideEnd;

typedef ARRAY(SideEnd) SideEnds;

static int root_of(Strand *strands, int k, bool *opposes)
{
    int root = k;
    for (*opposes = false; strands[root].parent != root; root = strands[root].parent)
        *opposes ^= strands[root].opposes;
    strands[k].parent = root, strands[k].opposes = *opposes;
    return root;
}

static int by_place(const void *first, const void *second)
{
    const SideEnd *a = first, *b = second;
    for (int c = 0; c < 2; c++)
        if (vec3_along(a->at, c) != vec3_along(b->at, c))
            return ORDER(vec3_along(a->at, c), vec3_along(b->at, c));
    return a->point != b->point ? ORDER(a->point, b->point) : ORDER(a->strand, b->strand);
}

static clb_status list_ends(const CellList *list, const Neighbours *neighbours,
                            const FoundBlock *block, int number, SideEnds *ends, clb_error *error)
{
    for (int k = 0; k < 8; k++) {
        const int corner = k / 2, axis = k % 2;
        const int at[3] = {(corner & 1) * (block->size[0] - 1), corner / 2 * (block->size[1] - 1)};
        const int cell = found_cell(block, at);
        const int code = neighbours[cell].across[2 * !axis + (corner >> !axis & 1)];
        const SideEnd end = {corner_at(list, &list->cells.all[cell], corner),
                             list->cells.all[cell].corners[corner],
                             code,
                             3 * number + axis,
                             corner >> axis & 1,
                             vec3_unit(found_edge(list, block, at, axis, at[axis]))};
        if (code < 0 && !is_inner_side(code))
            TRY(APPEND(*ends, error, end));
    }
    return CLB_OK;
}

static void tie(Strand *strands, const SideEnd *a, const SideEnd *b)
{
    const double sharpest = 0.5; /* the cosine of a turn that is not yet a corner */
    const bool opposed = a->is_last == b->is_last;
    bool a_opposes, b_opposes;
    const int first = root_of(strands, a->strand, &a_opposes);
    const int second = root_of(strands, b->strand, &b_opposes);
    if (a->code != b->code || (opposed ? -1 : 1) * vec3_dot(a->tangent, b->tangent) < sharpest ||
        first == second)
        return;
    strands[second].parent = first;
    strands[second].opposes = opposed ^ a_opposes ^ b_opposes;
}

/* Adds one of the strand's lines to its root: along its boundary, if it has just one. */
static void add_line(const CellList *list, const Neighbours *neighbours, const FoundBlock *block,
                     int axis, double sign, Strand *root)
{
    int origin[3] = {0};
    if (list->dimensions == 2 && neighbours[found_cell(block, origin)].across[axis ? 0 : 2] >= 0)
        origin[!axis] = block->size[!axis];
    Vec3 before = {0};
    for (int k = 0; k < block->size[axis]; k++) {
        const Vec3 edge = found_edge(list, block, origin, axis, k), along = vec3_unit(edge);
        root->turning = vec3_plus(root->turning, vec3_scaled(sign, vec3_cross(before, along)));
        root->chord = vec3_plus(root->chord, vec3_scaled(sign, edge));
        before = along;
    }
}

static Course course_of(const Strand *root, bool opposes)
{
    const double clearly = 1.001;
    const Vec3 course = vec3_norm(root->turning) > 1.25 * M_PI ? root->turning : root->chord;
    int best = 0;
    for (int c = 1; c < 3; c++)
        if (fabs(vec3_along(course, c)) > clearly * fabs(vec3_along(course, best)))
            best = c;
    return (Course){best, (vec3_along(course, best) < 0) != opposes};
}

static clb_status tie_boundaries(const CellList *list, const Neighbours *neighbours,
                                 const Blocking *blocking, Strand *strands, clb_error *error)
{
    SideEnds ends = {0};
    clb_status status = CLB_OK;
    for (int b = 0; b < blocking->blocks.count && status == CLB_OK; b++)
        status = list_ends(list, neighbours, &blocking->blocks.all[b], b, &ends, error);
    if (ends.count > 0)
        qsort(ends.all, (size_t)ends.count, sizeof *ends.all, by_place);
    /* A ring round a body may also touch straight walls, and cannot suit both. The body comes
     * first. */
    for (int straight = 0; straight < 2; straight++)
        for (int k = 1; k < ends.count; k++) {
            const SideEnd *a = &ends.all[k - 1], *b = &ends.all[k];
            if (a->point == b->point &&
                (vec3_norm(vec3_cross(a->tangent, b->tangent)) < 1e-4) == straight)
                tie(strands, a, b);
        }
    free(ends.all);
    return status;
}

clb_status courses_find(const CellList *list, const Neighbours *neighbours,
                        const Blocking *blocking, Course *courses, clb_error *error)
{
    const int count = 3 * blocking->blocks.count;
    Strand *strands = calloc((size_t)count + 1, sizeof *strands);
    if (!strands)
        return NO_ROOM(error);
    for (int k = 0; k < count; k++)
        strands[k].parent = k;
    const clb_status status =
        list->dimensions == 2 ? tie_boundaries(list, neighbours, blocking, strands, error) : CLB_OK;
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < count; k++) {
            bool opposes;
            Strand *root = &strands[root_of(strands, k, &opposes)];
            if (k % 3 < list->dimensions && pass == 0)
                add_line(list, neighbours, &blocking->blocks.all[k / 3], k % 3, opposes ? -1 : 1,
                         root);
            else if (k % 3 < list->dimensions)
                courses[k] = course_of(root, opposes);
        }
    free(strands);
    return status;
}
