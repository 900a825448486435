/* A flow or a mesh, written to a file. Each file is either whole or left as it was. */
#ifndef CURVLB_API_OUTPUT_H
#define CURVLB_API_OUTPUT_H

#include "analysis.h"

CLB_BEGIN_API

/* A .vts file for one block. For several, `path` is a .vtm file, beside a folder of .vts files that
 * has its name without the extension. On any 3D mesh, a .vtm file lists the walls too. */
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

/* A picture of a plane through a 3D mesh. Its window is in the two other axes, in the order x, y,
 * z. It shows the whole speed, the vorticity about the line of sight, or the velocity in the plane.
 * A plain clb_picture stands for the plane square to z whose place is chosen. */
typedef struct {
    size_t size; /* set it to sizeof(clb_slice) */
    clb_picture picture;
    int axis;  /* that it is square to: 0, 1 or 2 for x, y or z */
    double at; /* its place on that axis. NaN chooses the middle of a body in a stream, or of the
                  mesh. */
} clb_slice;
clb_status clb_write_slice(const char *path, clb_solver *solver, const clb_slice *slice,
                           clb_error *error);

/* Pictures of a flow at rising times, which become one animated PNG. They share the first one's
 * window and, unless the picture has a limit, a colour scale that suits the later half. It keeps
 * the last CLB_MOST_FRAMES, compressed in memory. On several ranks, each makes every call. */
typedef struct clb_animation clb_animation;
enum { CLB_MOST_FRAMES = 1500 };
clb_status clb_animation_create(const clb_picture *picture, clb_animation **animation,
                                clb_error *error);
clb_status clb_animation_of_slice(const clb_slice *slice, clb_animation **animation,
                                  clb_error *error);
clb_status clb_animation_add(clb_animation *animation, clb_solver *solver, clb_error *error);
/* Only the first rank writes. */
clb_status clb_animation_write(const char *path, const clb_animation *animation, clb_error *error);
void clb_animation_destroy(clb_animation *animation);

CLB_END_API
#endif
