/* A one-block mesh cut into blocks, each turned or mirrored at random. */
#ifndef CURVLB_TESTS_SUPPORT_PIECES_H
#define CURVLB_TESTS_SUPPORT_PIECES_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

enum { MOST_PIECES = 8 };

typedef struct {
    int first[2], cells[2]; /* in the whole mesh */
    bool backward[2];       /* along the whole mesh's i and j */
    bool transposed;
} Piece;

typedef struct {
    clb_mesh *mesh;
    Piece pieces[MOST_PIECES];
    int count;
} Pieces;

/* Each cut halves one piece, so several may meet one side. What lay on the whole mesh's sides is
 * named after them: "was-imin" and so on, or "was-imin-back" where the index now runs backward. */
Pieces cut_into_pieces(const clb_mesh *whole, int count, uint64_t *seed);

/* Along the whole mesh's `axis`, for a piece's vertex (spare 0) or cell (spare 1). */
int index_in_whole(const Piece *piece, int axis, int i, int j, int spare);

/* `whole`'s settings, with each side's boundary on its parts. The caller destroys it. */
clb_setup *setup_for_pieces(const Pieces *pieces, const clb_setup *whole);

/* The largest difference in u, v or p between the same cells of the two. NaN if either has one. */
double difference_from_whole(const Pieces *pieces, clb_solver *cut, clb_solver *whole);

#endif
