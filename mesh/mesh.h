/* The vertices of a structured mesh, in the user's units. */
#ifndef CURVLB_MESH_MESH_H
#define CURVLB_MESH_MESH_H

#include "mesh/face_patch.h"
#include "mesh/partition.h"

struct clb_mesh {
    Block *blocks; /* block n is at n - 1 */
    Partition partition;
    Join *joins;
    clb_join *public_joins; /* in 2D: the same, as clb_mesh_joins shows them */
    FacePatch *free_patches;
    clb_range *free_ranges; /* in 2D: the same */
    clb_part *parts;        /* in 3D, only their names and kinds are of use */
    FacePatch *part_patches;
    clb_text *block_names; /* or NULL */
    char **notes;
    int block_count, join_count, free_count, part_count, note_count;
    clb_error mismatch; /* why the blocks do not fit together, or "" */
    bool prefers_unbounded;
    bool finished;
};

extern const char *const side_names[MOST_SIDES];

static inline bool mesh_is_3d(const clb_mesh *mesh) { return mesh->blocks->is_3d; }

/* The vertices of the rank's own cells in a block, which counts from 0. */
static inline Range mesh_lines_to_fill(const clb_mesh *mesh, int block)
{
    return lines_round(partition_own_rows(&mesh->partition, block));
}

enum { REQUEST_VERTICES = REQUEST_NONE + 1, MESH_REQUESTS };

/* Collective. `vertices` is NULL on a rank that follows. */
clb_status mesh_hand_out_lines(const clb_mesh *mesh, RankRequest request, Point *vertices,
                               clb_error *error);

/* One block, whose vertices the caller fills in before clb_mesh_finish. Checks the size, and that
 * it fits in memory. */
clb_status mesh_allocate(int cells_i, int cells_j, clb_mesh **mesh, clb_error *error);
/* Finishes the mesh. If that fails, destroys it and leaves NULL. */
clb_status mesh_finish_or_drop(clb_mesh **mesh, clb_error *error);

/* Vertex (i, j) is map(i / cells_i, j / cells_j). */
typedef Point MeshMap(const void *context, double xi, double eta);
clb_status mesh_from_map(Team *team, int cells_i, int cells_j, MeshMap *map, const void *context,
                         clb_mesh **mesh, clb_error *error);

#endif
