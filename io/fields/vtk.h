/* VTK's XML formats: one flow as a .vts file, and a series of them as a .pvd file. */
#ifndef CURVLB_IO_VTK_H
#define CURVLB_IO_VTK_H

#include "curvlb_io.h"

/* In the folder beside a .vtm file. VTK's first index is the mesh's j. */
#define BLOCK_FILE "block-%d.vts"

typedef struct {
    double time;
    char file[40]; /* relative to the .pvd file, with nothing that XML would need escaped */
} Frame;

clb_status write_pvd(const char *path, const Frame *frames, int count, clb_error *error);

#endif
