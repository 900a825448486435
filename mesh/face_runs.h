/* A stretch is a line of like faces that follow each other round no corner, across joins too. */
#ifndef CURVLB_MESH_FACE_RUNS_H
#define CURVLB_MESH_FACE_RUNS_H

#include "mesh/domain.h"

/* A face of a stretch, whose own index grows along the stretch or against it. */
typedef struct {
    int block, along;
    clb_side side;
    bool backward;
} StretchFace;

typedef struct {
    StretchFace *faces;
    int count;
    const Face *before, *after; /* the boundaries that it ends at; NULL for a loop */
} Stretch;

/* Visits each stretch whose boundary has a `family` above 0. Faces are alike if their boundaries'
 * families are equal. Stops, and returns false, if memory runs out or the visitor returns false. */
typedef bool StretchVisitor(void *context, const Stretch *stretch);
bool domain_visit_stretches(const Domain *domain, const int *family, StretchVisitor *visit,
                            void *context);

/* The next boundary face after a cell's own on `side`, going `way` along it and round any corner.
 */
const Face *boundary_past(const Domain *domain, Spot spot, clb_side side, int way);

static inline Face *face_in(const Domain *domain, StretchFace face)
{
    return &domain->sheets[face.block].faces[face.side][face.along];
}

/* Vertex k of count + 1. */
static inline Point stretch_vertex(const Domain *domain, const Stretch *stretch, int k)
{
    const StretchFace face = stretch->faces[min_int(k, stretch->count - 1)];
    return vertex_by_side(&domain->sheets[face.block].block, face.side,
                          face.along + ((k == stretch->count) != face.backward), 0);
}

#endif
