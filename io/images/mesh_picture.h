/* What the pictures of 2D and 3D meshes share. */
#ifndef CURVLB_IO_MESH_PICTURE_H
#define CURVLB_IO_MESH_PICTURE_H

#include "io/images/canvas.h"

#include <stdbool.h>

enum { WIDTH = 1200, MOST_HEIGHT = 760, MARGIN = 40, MOST_LABELS = 120 };
enum { COLOUR_JOIN = 10, COLOUR_FREE = SHADES - 10 }; /* the blue and red ends of the map */

typedef struct {
    Box all[MOST_LABELS];
    int count;
} Labels;

/* `middle` is a pixel. The label is left out if it would cover another. */
bool labels_add(Labels *labels, Canvas *canvas, Point middle, const char *text, int colour);

clb_status write_cutaway(const char *path, const clb_mesh *mesh, clb_error *error);

#endif
