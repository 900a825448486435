/* Single-block Plot3D grids, in any flavour. See docs/meshes.md. */
#ifndef CURVLB_IO_PLOT3D_H
#define CURVLB_IO_PLOT3D_H

#include "mesh/mesh.h"

enum { FLAVOUR_BYTES = 128 };

/* Describes the flavour that it found in `flavour`. Messages start with the path. Needs no memory
 * to speak of beyond the mesh, and allocates that only once the file is known to hold it. */
clb_status plot3d_read(const char *path, clb_mesh **mesh, char flavour[FLAVOUR_BYTES],
                       clb_error *error);

#endif
