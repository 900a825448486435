#include "mesh/crossing.h"

#include <stdlib.h>

static bool have_one_kind(const Domain *domain, const Face *a, const Face *b)
{
    return a->boundary == b->boundary &&
           (a->boundary != JOINED ||
            (a->block == b->block && a->side == b->side && a->orientation == b->orientation &&
             a->reversed == b->reversed && (!domain->is_3d || a->motion == b->motion)));
}

bool faces_are_alike(const Domain *domain, FaceRef a, FaceRef b)
{
    const Face *second = face_at(domain, b);
    if (!have_one_kind(domain, face_at(domain, a), second))
        return false;
    if (second->boundary != JOINED)
        return true;
    const Crossing crossing = crossing_at(domain, a);
    const Index ghost = index_moved(b.cell, axis_of(b.side), outward_of(b.side));
    return is_same_index(cell_across(&crossing, ghost), partner_of(domain, second).cell);
}

/* How a partner's number changes with each of our indices, and how far that holds. */
static IndexBox reach_of(const Domain *domain, FaceRef at, int steps[INDICES])
{
    const Crossing crossing = crossing_at(domain, at);
    const IndexBox behind =
        side_box(&domain->zones[crossing.block].block, face_at(domain, at)->side);
    IndexBox reach = {at.cell, at.cell};
    for (int m = 0; m < INDICES; m++) {
        const int n = crossing.orientation.axis[m], sign = crossing.orientation.sign[m];
        steps[m] = sign * (int)box_number(behind, index_moved(behind.begin, n, 1));
        reach.end.at[m] += sign > 0 ? behind.end.at[n] - crossing.there.at[n]
                                    : crossing.there.at[n] - behind.begin.at[n] + 1;
    }
    return reach;
}

bool first_unlike(const Domain *domain, FacePatch patch, FaceRef *found)
{
    const FaceRef start = first_face_of(patch);
    const Face *first = face_at(domain, start);
    const int m = tangent_axis(patch.side, 0), n = tangent_axis(patch.side, 1);
    const ptrdiff_t line = domain->zones[patch.block].block.cells[n];
    int steps[INDICES] = {0};
    const IndexBox reach = first->boundary == JOINED ? reach_of(domain, start, steps) : patch.cells;
    for (int a = 0; a < box_extent(patch.cells, m); a++)
        for (int b = 0; b < box_extent(patch.cells, n); b++) {
            const Face *face = first + a * line + b;
            if (have_one_kind(domain, first, face) && a < box_extent(reach, m) &&
                b < box_extent(reach, n) &&
                (face->boundary != JOINED ||
                 face->along == first->along + a * steps[m] + b * steps[n]))
                continue;
            *found = (FaceRef){patch.block, patch.side,
                               index_moved(index_moved(start.cell, m, a), n, b)};
            return true;
        }
    return false;
}

static bool all_pass(FacePatch patch, FaceTest *test, const void *context)
{
    FOR_PATCH (face, patch)
        if (!test(context, face))
            return false;
    return true;
}

FacePatch patch_grown(const Domain *domain, FaceRef first, FaceTest *test, const void *context)
{
    FacePatch patch = patch_of_face(first);
    for (int which = 1; which >= 0; which--) {
        const int axis = tangent_axis(first.side, which);
        int *end = &patch.cells.end.at[axis];
        for (; *end < domain->zones[first.block].block.cells[axis]; ++*end) {
            FacePatch line = patch;
            line.cells.begin.at[axis] = line.cells.end.at[axis]++;
            if (!all_pass(line, test, context))
                break;
        }
    }
    return patch;
}

typedef struct {
    const Domain *domain;
    const bool *is_left; /* by face: it is wanted, and in no patch yet */
    FaceRef first;
} Listing;

static bool extends_patch(const void *context, FaceRef face)
{
    const Listing *listing = context;
    const Domain *domain = listing->domain;
    return listing->is_left[face_at(domain, face) - domain->faces] &&
           faces_are_alike(domain, listing->first, face);
}

static bool append(FacePatches *patches, FacePatch patch)
{
    const size_t count = (size_t)patches->count;
    if ((count & (count - 1)) == 0) { /* it doubles at each power of two */
        FacePatch *more = realloc(patches->all, (2 * count + 1) * sizeof *more);
        if (!more)
            return false;
        patches->all = more;
    }
    patches->all[patches->count++] = patch;
    return true;
}

bool domain_list_patches(const Domain *domain, bool joined, FacePatches *patches)
{
    *patches = (FacePatches){0};
    bool *is_left = calloc((size_t)domain->face_count + 1, sizeof *is_left);
    if (!is_left)
        return false;
    for (const Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        is_left[face - domain->faces] =
            face->boundary == JOINED
                ? joined && domain->zones[face->block].faces[face->side] + face->along > face
                : !joined;
    bool listed = true;
    FOR_FACES (first, domain->sides) {
        if (!listed || !is_left[face_at(domain, first) - domain->faces])
            continue;
        const FacePatch patch =
            patch_grown(domain, first, extends_patch, &(Listing){domain, is_left, first});
        FOR_PATCH (face, patch)
            is_left[face_at(domain, face) - domain->faces] = false;
        listed = append(patches, patch);
    }
    free(is_left);
    return listed;
}
