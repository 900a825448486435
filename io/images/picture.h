/* A PNG of a solver's flow, with a colour bar. */
#ifndef CURVLB_IO_PICTURE_H
#define CURVLB_IO_PICTURE_H

#include "base/numbers.h"
#include "curvlb.h"

typedef enum { PICTURE_SPEED, PICTURE_VORTICITY } PictureField;

typedef struct {
    PictureField field;
    Point low, high; /* the window's corners; if they are equal, it shows the whole mesh */
    double limit;    /* the top of the colour scale; 0 chooses */
} Picture;

/* Sets the window to a body, which is one side of the mesh, and the wake that `stream` makes. */
void frame_body(Picture *picture, const clb_mesh *mesh, clb_side body, Point stream);

clb_status write_picture(const char *path, clb_solver *solver, const Picture *picture,
                         clb_error *error);

#endif
