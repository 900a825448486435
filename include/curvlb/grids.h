/* Grid files. */
#ifndef CURVLB_API_GRIDS_H
#define CURVLB_API_GRIDS_H

#include "ranks.h"

CLB_BEGIN_API

typedef struct {
    char text[192];
} clb_flavour;

/* Reads Plot3D, CGNS, Gmsh or SU2, whatever the file's name, or an OpenFOAM case's folder. `map` is
 * a neutral map file that names the boundaries, or NULL. `flavour` gets the format, unless NULL. */
clb_status clb_read_grid(const char *path, const char *map, clb_mesh **mesh, clb_flavour *flavour,
                         clb_error *error);
/* The same for a team, each of whose ranks keeps only its share. */
clb_status clb_read_grid_shared(clb_team *team, const char *path, const char *map, clb_mesh **mesh,
                                clb_flavour *flavour, clb_error *error);
/* Both read a grid as 2D if it is copies of one plane, and otherwise as 3D. So does this if
 * `dimensions` is 0; 2 or 3 insists on that. `team` may be NULL. */
clb_status clb_read_grid_nd(clb_team *team, int dimensions, const char *path, const char *map,
                            clb_mesh **mesh, clb_flavour *flavour, clb_error *error);
/* Refuses a shared mesh. */
clb_status clb_write_plot3d(const char *path, const clb_mesh *mesh, clb_error *error);

CLB_END_API
#endif
