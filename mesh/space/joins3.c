#include "mesh/space/joins3.h"

#include "base/error.h"
#include "mesh/crossing.h"
#include "mesh/ranges.h"
#include "mesh/space/mismatch3.h"

#include <stdlib.h>

/* While joins are sought, a face that the grid file names has this for its boundary. */
enum { NAMED = 0 };

static bool note_plate(clb_mesh *mesh, FaceRef face, FaceRef other)
{
    const int a = mesh_part_at(mesh, face), b = mesh_part_at(mesh, other);
    clb_error note;
    error_explain(&note,
                  "'%s' (%s) and '%s' (%s) coincide near %s. Both are named boundaries, so no "
                  "flow passes between them.",
                  patch_text(true, mesh->part_patches[a]).text, mesh->parts[a].name,
                  patch_text(true, mesh->part_patches[b]).text, mesh->parts[b].name,
                  vertex_text(&mesh->blocks[face.block], corner_of(face, 0)).text);
    return clb_mesh_add_note(mesh, note.message, NULL) == CLB_OK;
}

/* A side that closes on itself at a seam, and doubles back along that ring, is an O-grid's wall
 * round a thin plate or a cusp. The block's far side tells that from a C-grid's wake cut. */
static bool is_thin_wall(const Domain *domain, FaceRef face, FaceMatch match)
{
    const Block *block = &domain->zones[face.block].block;
    const int across = axis_of(face.side);
    if (match.face.block != face.block || match.face.side != face.side)
        return false;
    for (int which = 0; which < 2; which++) {
        const int axis = tangent_axis(face.side, which);
        Index near = corner_of(face, 0);
        near.at[axis] = 0;
        const Index far = index_moved(near, across, -outward_of(face.side) * block->cells[across]);
        const Vec3 start = *point_at(block, far);
        const double gap =
            vec3_distance(start, *point_at(block, index_moved(far, axis, block->cells[axis])));
        if (match.orientation.sign[axis] < 0 &&
            gap < 0.01 * vec3_distance(start, *point_at(block, near)))
            return true;
    }
    return false;
}

static bool match_faces(clb_mesh *mesh, Domain *domain, const FaceTree *tree)
{
    bool has_plate = false;
    FOR_FACES (face, domain->sides) {
        const int boundary = face_at(domain, face)->boundary;
        FaceMatch match;
        if (boundary == JOINED || !face_tree_match(tree, face, domain->motions3[0], &match) ||
            is_thin_wall(domain, face, match))
            continue;
        if (boundary != NAMED || face_at(domain, match.face)->boundary != NAMED)
            domain_join_faces(domain, face, match.face, match.orientation, 0, 0);
        else if (!has_plate && !(has_plate = note_plate(mesh, face, match.face)))
            return false;
    }
    return true;
}

static Join join_from(const Domain *domain, FacePatch patch)
{
    const FaceRef first = first_face_of(patch);
    const Crossing crossing = crossing_at(domain, first);
    Join join = {patch, patch_of_face(partner_of(domain, face_at(domain, first))),
                 crossing.orientation};
    for (int m = 0; m < INDICES; m++) {
        const int axis = crossing.orientation.axis[m], more = box_extent(patch.cells, m) - 1;
        if (crossing.orientation.sign[m] > 0)
            join.b.cells.end.at[axis] += more;
        else
            join.b.cells.begin.at[axis] -= more;
    }
    return join;
}

static bool list_patches(clb_mesh *mesh, Domain *domain)
{
    for (Face *face = domain->faces; face < domain->faces + domain->face_count; face++)
        face->boundary = face->boundary == JOINED ? JOINED : UNCLAIMED;
    FacePatches joined = {0}, left;
    bool listed = domain_list_patches(domain, false, &left);
    mesh->free_patches = left.all;
    mesh->free_count = left.count;
    listed = listed && domain_list_patches(domain, true, &joined) &&
             (mesh->joins = calloc((size_t)joined.count + 1, sizeof(Join)));
    for (; listed && mesh->join_count < joined.count; mesh->join_count++)
        mesh->joins[mesh->join_count] = join_from(domain, joined.all[mesh->join_count]);
    free(joined.all);
    return listed;
}

clb_status joins_find3(clb_mesh *mesh, clb_error *error)
{
    Domain domain;
    FaceTree tree = {0};
    bool found = domain_allocate(&domain, NULL, mesh->blocks, mesh->block_count) &&
                 face_tree_build(&tree, &domain, NULL);
    const FacePatches parts = {mesh->part_patches, found ? mesh->part_count : 0};
    FOR_FACES (face, parts)
        face_at(&domain, face)->boundary = NAMED;
    found = found && match_faces(mesh, &domain, &tree) && list_patches(mesh, &domain) &&
            find_mismatch3(&tree, mesh);
    free(tree.nodes);
    domain_free(&domain);
    return found ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the joins.");
}
