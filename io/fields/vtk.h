/* VTK's XML formats: one flow as a .vts file, and a series of them as a .pvd file. */
#ifndef CURVLB_IO_VTK_H
#define CURVLB_IO_VTK_H

#include "curvlb_io.h"
#include "io/util/files.h"

#include <stdio.h>

/* In the folder beside a .vtm file. A wall has its number among the walls. */
#define BLOCK_FILE "block-%d.vts"
#define PIECE_FILE "block-%d-rank-%d.vts" /* a share of a block, after its first */
#define WALL_FILE "wall-%d.vtp"

/* Opens a file of raw appended data, whose arrays each follow a count of their bytes. */
void vtk_begin_file(FILE *stream, const char *type);
/* vtk_wall.c: a 3D wall as a surface, with its pressure and shear. */
clb_status vtk_write_wall(const char *path, clb_solver *solver, const char *boundary,
                          clb_error *error);

/* Some cells of a 3D block, as clb_get_share and clb_get_own_field give them. */
typedef struct {
    int block, first[3], count[3];
    double *velocity, *pressure, *vorticity;
} VtkPiece;
clb_status vtk_write_piece(const char *path, const clb_solver *solver, const VtkPiece *piece,
                           const char *title, clb_error *error);

/* vtk_shares.c. Collective: each rank writes its pieces into the folder. */
clb_status vtk_write_shares(const char *folder, clb_solver *solver, const char *title,
                            clb_error *error);
/* Empty if the rank has none of the block. */
clb_text vtk_piece_name(const clb_solver *solver, int block, int rank);
bool vtk_is_later_piece(const char *name, int *block, int *rank);
/* Removes those that a run on other ranks left in the folder. */
void vtk_drop_stale_pieces(const char *folder, const clb_solver *solver, bool is_shared);

typedef struct {
    double time;
    char file[40]; /* relative to the .pvd file, with nothing that XML would need escaped */
} Frame;

clb_status write_pvd(const char *path, const Frame *frames, int count, clb_error *error);

/* The time in a file that clb_write_vtk wrote, or NaN if it cannot be read. */
double time_of_vtk(const char *folder, const char *name);

#endif
