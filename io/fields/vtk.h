/* VTK's XML formats: one flow as a .vts file, and a series of them as a .pvd file. */
#ifndef CURVLB_IO_VTK_H
#define CURVLB_IO_VTK_H

#include "curvlb_io.h"

#include <stdio.h>

/* In the folder beside a .vtm file. A wall has its number among the walls. */
#define BLOCK_FILE "block-%d.vts"
#define WALL_FILE "wall-%d.vtp"

/* Opens a file of raw appended data, whose arrays each follow a count of their bytes. */
void vtk_begin_file(FILE *stream, const char *type);
/* vtk_wall.c: a 3D wall as a surface, with its pressure and shear. */
clb_status vtk_write_wall(const char *path, clb_solver *solver, const char *boundary,
                          clb_error *error);

typedef struct {
    double time;
    char file[40]; /* relative to the .pvd file, with nothing that XML would need escaped */
} Frame;

clb_status write_pvd(const char *path, const Frame *frames, int count, clb_error *error);

/* The time in a file that clb_write_vtk wrote, or NaN if it cannot be read. */
double time_of_vtk(const char *folder, const char *name);

#endif
