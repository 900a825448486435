/* Inside the CGNS reader: what is read from one zone, which is CGNS's word for a block. */
#ifndef CURVLB_IO_CGNS_ZONES_H
#define CURVLB_IO_CGNS_ZONES_H

#include "io/cells/cell_list.h"
#include "io/grids/cgns_nodes.h"
#include "io/grids/grid_file.h"

typedef struct {
    GridFile *grid;
    const Node *node;
    int block;   /* from 1 */
    int indices; /* 2 or 3 */
} CgnsZone;

/* What a boundary condition or a connection covers. A face at a corner of the block is MAYBE where
 * its indices also fit the face round that corner. */
typedef enum { OUTSIDE, MAYBE, COVERED } Cover;

/* The faces of a block's sides are numbered in turn: those of imin, of imax, and so on. */
static inline int first_face_of(const Block *block, int side)
{
    int first = 0;
    for (int before = 0; before < side; before++)
        first += faces_on(block, (clb_side)before);
    return first;
}

/* Fills in a Cover for each face, from the range or the list of points that `owner` holds. */
clb_status cgns_find_faces(const CgnsZone *zone, const Node *owner, unsigned char *faces,
                           clb_error *error);
/* Adds the zone's boundary conditions to the grid's patches. */
clb_status cgns_read_conditions(const CgnsZone *zone, clb_error *error);
/* A condition's name and type, which may be its family's. */
clb_status cgns_identify(const Node *condition, const Node *base, Patch *patch, clb_error *error);

/* Adds an unstructured zone's cells and boundaries. Its points are the list's last. */
clb_status cgns_read_cells(const Node *node, int dimensions, int first_point, CellList *list,
                           clb_error *error);

#endif
