/* Ranges of a mesh's sides, as text and as named parts. */
#ifndef CURVLB_MESH_RANGES_H
#define CURVLB_MESH_RANGES_H

#include "mesh/mesh.h"

/* Such as "1 jmin 39:103", or in 3D "2 imin 1:17 9:33". */
clb_text patch_text(bool is_3d, FacePatch patch);

/* As the public API has it. */
clb_patch patch_shown(bool is_3d, FacePatch patch);
clb_status patch_check_size(const clb_patch *patch, clb_error *error);

/* Where a vertex lies, such as "(0.5, 2)". */
clb_text vertex_text(const Block *block, Index vertex);

/* Reads and checks one range of a `where` line, and moves past it and its comma. */
clb_status patch_parse(const clb_mesh *mesh, const char **text, FacePatch *patch, clb_error *error);

/* Adds a patch that the mesh is known to have to the part of that name. */
clb_status mesh_name_faces(clb_mesh *mesh, const char *name, const char *kind, FacePatch patch,
                           clb_error *error);

/* The index of the first part that holds the face, or -1. */
int mesh_part_at(const clb_mesh *mesh, FaceRef face);

#endif
