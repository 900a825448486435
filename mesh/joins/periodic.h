#ifndef CURVLB_MESH_JOINS_PERIODIC_H
#define CURVLB_MESH_JOINS_PERIODIC_H

#include "mesh/domain.h"

/* Joins the faces of every boundary whose `is_periodic` is 1 to shifted or rotated copies of
 * themselves. Returns CLB_BAD_INPUT, without a message, and a range that has no such copy. */
clb_status domain_join_periodic(Domain *domain, const int *is_periodic, clb_range *lonely);

#endif
