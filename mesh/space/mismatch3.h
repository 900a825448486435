#ifndef CURVLB_MESH_SPACE_MISMATCH3_H
#define CURVLB_MESH_SPACE_MISMATCH3_H

#include "mesh/space/face_tree.h"

/* Explains, in mesh->mismatch, the first place where a side is collapsed, or where blocks overlap
 * or touch without a join. The tree's domain has the mesh's joins. False without memory. */
bool find_mismatch3(const FaceTree *tree, clb_mesh *mesh);

#endif
