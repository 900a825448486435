#include "mesh/crossing.h"

#include <stdlib.h>

bool faces_are_alike(const Domain *domain, FaceRef a, FaceRef b)
{
    const Face *first = face_at(domain, a), *second = face_at(domain, b);
    if (first->boundary != JOINED || second->boundary != JOINED)
        return first->boundary == second->boundary;
    if (first->block != second->block || first->side != second->side ||
        first->orientation != second->orientation || first->reversed != second->reversed ||
        (domain->is_3d && first->motion != second->motion))
        return false;
    const Crossing crossing = crossing_at(domain, a);
    const Index ghost = index_moved(b.cell, axis_of(b.side), outward_of(b.side));
    return is_same_index(cell_across(&crossing, ghost), partner_of(domain, second).cell);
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
