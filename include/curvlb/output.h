/* A flow or a mesh, written to a file. Each file is either whole or left as it was. */
#ifndef CURVLB_API_OUTPUT_H
#define CURVLB_API_OUTPUT_H

#include "analysis.h"

CLB_BEGIN_API

/* A .vts file for one block. For several, `path` is a .vtm file, beside a folder of .vts files that
 * has its name without the extension. */
clb_status clb_write_vtk(const char *path, clb_solver *solver, const char *title, clb_error *error);
clb_status clb_write_cells_csv(const char *path, clb_solver *solver, clb_error *error);
clb_status clb_write_wall_csv(const char *path, clb_solver *solver, const char *boundary,
                              clb_error *error);
clb_status clb_write_cgns(const char *path, clb_solver *solver, clb_error *error);

typedef enum { CLB_SPEED, CLB_VORTICITY, CLB_STREAMLINES } clb_field;
typedef struct {
    clb_field field;
    /* The window. Along an axis where they are equal, it spans a body and its wake, or the mesh. */
    clb_point low, high;
    double limit; /* the top of the colour scale; 0 chooses */
} clb_picture;
/* Both write PNG. The mesh has its blocks, joins and free ranges labelled. */
clb_status clb_write_picture(const char *path, clb_solver *solver, const clb_picture *picture,
                             clb_error *error);
clb_status clb_write_mesh_picture(const char *path, const clb_mesh *mesh, clb_error *error);

CLB_END_API
#endif
