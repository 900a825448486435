#ifndef CURVLB_MESH_QUALITY_H
#define CURVLB_MESH_QUALITY_H

#include "mesh/domain.h"

typedef struct {
    double value;
    int block, i, j, k; /* the block counts from 1 */
} Extreme;

static inline clb_extreme public_extreme(Extreme e)
{
    return (clb_extreme){e.value, e.block, e.i, e.j};
}

/* Growth and bend leave out the cells at a sharp edge, or where three meet on a boundary, and bend
 * the kinks between blocks. Neither shrinks with the cells, and both are stable. */
typedef struct {
    Extreme smallest_area, largest_area; /* volumes, in 3D */
    Extreme skew_degrees;                /* departure of the mesh lines from a right angle */
    Extreme aspect;                      /* long side over short side */
    Extreme growth;       /* a cell's length over its neighbour's, along a mesh line */
    Extreme bend_degrees; /* turn of a mesh line from one cell to the next */
    Extreme long_skew;    /* sin^2(skew) / (4 / aspect^2 + 0.18): what decides stability */
    Extreme folded;       /* how many are inside out, not convex or without area, and the first */
    Extreme kink_degrees, collapsed, irregular_edges; /* only in 3D, as in clb_measures */
    bool is_3d;
    bool has_kinks;
    bool right_handed; /* of the first block */
} MeshQuality;

MeshQuality quality_measure(const Domain *domain); /* collective */
/* Lines must turn round a trailing edge or a base, so there a turn is not called a kink. */
bool quality_is_by_trailing_edge(const Domain *domain, CellRef cell);
/* The degrees by which the mesh line turns between a cell and the next, `way` along `axis`, if that
 * is a kink: a turn far sharper than those before and after it. Otherwise 0. */
double quality_kink_after(const Domain *domain, CellRef cell, int axis, int way);

/* For the two dimensions' measuring, which notes squares and cosines until the end. */
MeshQuality quality_unmeasured(void);
void quality_combine_ranks(Team *team, MeshQuality *quality);
MeshQuality quality_in_plain_units(MeshQuality quality);

#endif
