/* The mass that crosses an inlet or an outlet in one step, as the links of its cells carry it. */
#ifndef CURVLB_SOLVER_LOADS_FLUX_STENCIL_H
#define CURVLB_SOLVER_LOADS_FLUX_STENCIL_H

#include "solver/loads/force_stencil.h"

/* A cell that has a link through the boundary. */
typedef struct {
    struct Neighbour {
        int cell; /* its place in the flux stencil's list, or -1 past a boundary */
        Orientation orientation;
    } near[3][3]; /* the cell itself is in the middle */
    int first_link, links;
    unsigned entries; /* a bit for each direction that enters through the boundary */
} FluxCell;

/* The excess density on a face is a weighted sum of the masses of the two cells behind it. */
typedef struct {
    FaceRef at;
    int cells[2];
    double weights[2];
} FluxFace;

typedef struct {
    FluxCell *posts;
    FluxFace *faces;
    Links links;
    ForceCell *cells;
    double (*states)[FORCE_VALUES]; /* of those cells, when last read */
    int post_count, face_count, cell_count;
} FluxStencil;

/* For scheme `corrected`. False, and empty, if memory runs out. */
bool flux_stencil_init(FluxStencil *stencil, const Problem *problem, int boundary);
void flux_stencil_free(FluxStencil *stencil);

/* Both in lattice units. The mass counts outward. */
double flux_stencil_outflow(const FluxStencil *stencil);
double flux_stencil_excess_at(const FluxStencil *stencil, const FluxFace *face);

#endif
