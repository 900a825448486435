#ifndef CURVLB_MESH_SPACE_PERIODIC3_H
#define CURVLB_MESH_SPACE_PERIODIC3_H

#include "mesh/domain.h"

/* Joins the faces of every boundary whose `is_periodic` is 1 to shifted or turned copies of
 * themselves. Returns CLB_BAD_INPUT, without a message, and a patch that has no such copy. */
clb_status domain_join_periodic3(Domain *domain, const int *is_periodic, FacePatch *lonely);

#endif
