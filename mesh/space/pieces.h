/* Cutting a 3D mesh into pieces, each a block of a new mesh, with its indices turned at will. */
#ifndef CURVLB_MESH_SPACE_PIECES_H
#define CURVLB_MESH_SPACE_PIECES_H

#include "mesh/mesh.h"

typedef struct {
    int block; /* of the whole, from 0 */
    IndexBox cells;
    Orientation orientation; /* from the whole's block to the piece */
} Piece;

/* The index in the piece of one of the whole's cells. */
Index piece_cell(const Piece *piece, Index cell);

/* The pieces keep the whole's parts. Its other free faces become the parts whole_imin to
 * whole_kmax, since a piece's own sides mean something else. */
clb_status mesh_of_pieces(const clb_mesh *whole, const Piece *pieces, int count, clb_mesh **mesh,
                          clb_error *error);

#endif
