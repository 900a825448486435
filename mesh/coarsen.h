/* A domain with about half the cells each way, and the same joins and boundaries. */
#ifndef CURVLB_MESH_COARSEN_H
#define CURVLB_MESH_COARSEN_H

#include "mesh/domain.h"

typedef struct {
    Domain domain;
    /* At [block * dimensions + axis]: see coarse_lines. */
    double **lines;
    double *storage;
} Coarsening;

/* Where each coarse line of vertices lies, as an index of the fine block. */
static inline const double *coarse_lines(const Coarsening *coarse, int block, int axis)
{
    return coarse->lines[block * axes_of(&coarse->domain.zones->block) + axis];
}

/* Lines at which a join or a boundary ends, or a wall comes to a point, are kept. Between two of
 * them, `least_cells` or more are respaced evenly in the index to 1 / `ratio` as many. Collective.
 * Free it even if this fails. */
bool domain_coarsen(const Domain *fine, double ratio, int least_cells, Coarsening *coarse);
void coarsening_free(Coarsening *coarse);

#endif
