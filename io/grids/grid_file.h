/* A grid file while it is being read, in whichever format. */
#ifndef CURVLB_IO_GRID_FILE_H
#define CURVLB_IO_GRID_FILE_H

#include "io/cells/cell_list.h"
#include "io/grids/patches.h"
#include "io/grids/planes.h"

typedef enum {
    NOTE_BASES,
    NOTE_ORDER,
    NOTE_SCALE,
    NOTE_UNITS,
    NOTE_PLANE,
    NOTE_DRIFT,
    NOTE_DEPTHS,
    NOTE_MAP_FACES,
    NOTE_CORNER,
    NOTE_NAMESAKES,
    NOTE_SIDE_NAME,
    NOTE_MIXED_FAMILY,
    NOTE_NAMED_JOIN,
    NOTES
} Note;

struct GridFile {
    const char *path;
    int dimensions; /* that the user asked for, or 0 */
    bool seems_3d;  /* it failed as 2D, and is worth reading again */
    Plane *planes;
    int count;
    clb_mesh *mesh; /* begun, and not yet finished */
    clb_flavour flavour;
    clb_team *team; /* if not NULL, only slabs are read; see slabs.h */
    Patches patches;
    CellList cells; /* of an unstructured file, in place of planes and patches */
    clb_error notes[NOTES];
};

/* Makes room for the planes. */
clb_status grid_file_expect(GridFile *grid, int blocks, clb_error *error);
/* A plane of the volume, or all of it if the grid is 3D. Free the plane even if this fails. */
clb_status grid_file_take(GridFile *grid, const Volume *volume, Plane *plane, clb_error *error);
/* Prefixes the message with the file, and with the block if there are several. */
clb_status grid_file_blame(const GridFile *grid, int block, clb_status status, clb_error *error);
/* Moves the planes' vertices, if they have any, into a new mesh. */
clb_status grid_file_begin_mesh(GridFile *grid, clb_error *error);
/* Keeps the first note of each kind, for the mesh. */
void grid_file_note(GridFile *grid, Note kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Collective. Finds the joins, and makes parts of the patches. */
clb_status grid_file_finish_mesh(GridFile *grid, clb_error *error);

/* Each fills in the planes and the flavour, and begins the mesh. */
clb_status plot3d_read(GridFile *grid, clb_error *error);
clb_status cgns_read(GridFile *grid, bool in_hdf5, bool takes_names, clb_error *error);
/* Adds the patches of a neutral map file. */
clb_status neutral_map_read(GridFile *grid, const char *path, clb_error *error);

#endif
