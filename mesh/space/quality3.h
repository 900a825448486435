/* The 3D forms of quality.h's calls, which hand over to these. */
#ifndef CURVLB_MESH_SPACE_QUALITY3_H
#define CURVLB_MESH_SPACE_QUALITY3_H

#include "mesh/quality.h"

MeshQuality quality_measure3(const Domain *domain);
double quality_kink_after3(const Domain *domain, CellRef cell, int axis, int way);

/* Whether a face has next to no area beside the opposite face of its cell, as on a polar axis. */
bool face_is_collapsed(const Domain *domain, FaceRef face);

/* How many cells meet at the edge that lies `way_m` along a cell's axis m and `way_n` along n, or 0
 * if that is on a boundary. `joins` counts the joined faces among them, and may be NULL. */
int cells_round_edge(const Domain *domain, CellRef cell, int m, int way_m, int n, int way_n,
                     int *joins);

#endif
