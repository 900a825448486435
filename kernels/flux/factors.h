/* The preconditioner: incomplete factors (I + L) D (I + U) of the compact residual's Jacobian, in
 * blocks of 4 x 4 and single precision. A row is one cell. */
#ifndef CURVLB_KERNELS_FLUX_FACTORS_H
#define CURVLB_KERNELS_FLUX_FACTORS_H

#include "kernels/flux/grid.h"

typedef float Four __attribute__((vector_size(UNKNOWNS * sizeof(float))));
typedef struct {
    Four columns[UNKNOWNS];
} Matrix4;

/* The derivatives of what a face's second cell gains, by the first cell's values and by its own.
 * The first cell loses the same, except that chi is not conserved. */
typedef struct {
    Matrix4 by[2];
    Four first_chi_by[2];
} FaceSlopes;

typedef struct {
    FaceSlopes faces[AXES]; /* on its low sides */
    float source_by_chi, source_by_curl;
} SiteSlopes;

enum { NEIGHBOURS = 2 * AXES }; /* in the order of clb_side */

typedef struct {
    int site, width;            /* the second is the stride along i */
    int neighbours[NEIGHBOURS]; /* their rows */
    int ghosts[NEIGHBOURS];     /* through which they are seen, or -1 */
} FactorRow;

/* Row r has the blocks from starts[r] to starts[r + 1], by rising column. */
typedef struct {
    int *starts, *columns;
    Matrix4 *blocks;
} Triangle;

typedef struct {
    int count;
    FactorRow *rows;
    Triangle lower, upper;
    Matrix4 *inverses; /* of D */
    Matrix4 **places;  /* scratch: where each column of the present row is, or NULL */
} Factors;

/* Free them even if this fails for want of memory. */
bool factors_plan(Factors *factors, const FluxGrid *grid);
void factors_free(Factors *factors);

/* ordering.c: sets each row's site and width. */
bool factors_order(const FluxGrid *grid, FactorRow *rows);

#endif
