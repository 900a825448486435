/* What `curvlb mesh --case` prints. */
#ifndef CURVLB_DRIVERS_MESH_CASE_H
#define CURVLB_DRIVERS_MESH_CASE_H

#include "curvlb_io.h"

/* A case file for the grid at `path`, with a section for each boundary. `map` may be NULL. */
clb_status print_starting_case(const clb_mesh *mesh, const char *path, const char *map,
                               clb_error *error);

#endif
