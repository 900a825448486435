#ifndef CURVLB_MESH_SPACE_MIRRORS_H
#define CURVLB_MESH_SPACE_MIRRORS_H

#include "mesh/domain.h"

/* Marks as mirrors the faces of each boundary whose `may_mirror` is 1, if it is made of planes.
 * Clears the flag of one that is curved. */
void domain_find_mirrors(Domain *domain, int *may_mirror);

/* The boundary face next to `face`, `way` along its block's `axis`, even across a join. False at a
 * corner. `normal` is that face's, in our frame. */
bool face_beside(const Domain *domain, FaceRef face, int axis, int way, FaceRef *next,
                 Vec3 *normal);

#endif
