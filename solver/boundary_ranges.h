/* Gives each face of a mesh the boundary that a setup puts there. */
#ifndef CURVLB_SOLVER_BOUNDARY_RANGES_H
#define CURVLB_SOLVER_BOUNDARY_RANGES_H

#include "mesh/domain.h"
#include "solver/setup.h"

/* Makes the domain, with periodic faces joined. Free it even if this fails. */
clb_status claim_faces(const clb_mesh *mesh, const clb_setup *setup, Domain *domain,
                       clb_cause *cause, clb_error *error);

typedef struct {
    FacePatch *patches;
    clb_range *all; /* the same, as clb_boundary_ranges shows them */
    int *first;     /* of each boundary, and one more */
} BoundaryRanges;

/* False if memory runs out. The caller frees the three arrays. */
bool list_boundary_ranges(const Domain *domain, int boundaries, BoundaryRanges *ranges);

#endif
