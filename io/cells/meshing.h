/* From a list of cells to a finished mesh of blocks, with a part for each group of faces. */
#ifndef CURVLB_IO_CELLS_MESHING_H
#define CURVLB_IO_CELLS_MESHING_H

#include "io/cells/cell_list.h"

/* `dimensions` is what the user asked for, or 0. The list is left fit only to be freed. Destroy the
 * mesh even if this fails. */
clb_status mesh_of_cells(CellList *list, int dimensions, clb_mesh **mesh, clb_error *error);

#endif
