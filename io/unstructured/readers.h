/* Files that list their cells one by one. Each reader fills in a list of cells and the flavour. Its
 * messages say what is wrong, but not with which path. */
#ifndef CURVLB_IO_UNSTRUCTURED_READERS_H
#define CURVLB_IO_UNSTRUCTURED_READERS_H

#include "curvlb_io.h"
#include "io/cells/cell_list.h"

typedef clb_status CellReader(const char *path, CellList *list, clb_flavour *flavour,
                              clb_error *error);
CellReader gmsh_read, su2_read, openfoam_read;

/* By the contents. NULL for any other format. */
CellReader *cell_reader_for(const char *path);
/* A case's folder, its polyMesh, a file in that, or the empty file by which ParaView opens it. */
bool is_openfoam_mesh(const char *path);

#endif
