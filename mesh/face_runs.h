/* A face run is a line of like faces that follow each other round no corner, across joins too. */
#ifndef CURVLB_MESH_FACE_RUNS_H
#define CURVLB_MESH_FACE_RUNS_H

#include "mesh/domain.h"

/* One of a run's faces, whose own index grows along the run or against it. */
typedef struct {
    int block, along;
    clb_side side;
    bool backward;
} RunFace;

typedef struct {
    RunFace *faces;
    int count;
    const Face *before, *after; /* the boundaries that it ends at; NULL for a loop */
} FaceRun;

/* Visits each face run whose boundary has a `family` above 0. Faces are alike if their boundaries'
 * families are equal. Stops, and returns false, if memory runs out or the visitor returns false. */
typedef bool FaceRunVisitor(void *context, const FaceRun *face_run);
bool domain_visit_face_runs(const Domain *domain, const int *family, FaceRunVisitor *visit,
                            void *context);

/* The next boundary face after a cell's own on `side`, going `way` along it and round any corner.
 */
const Face *boundary_past(const Domain *domain, CellRef ref, clb_side side, int way);

static inline Face *face_in(const Domain *domain, RunFace face)
{
    return &domain->zones[face.block].faces[face.side][face.along];
}

/* Vertex k of count + 1. */
static inline Point face_run_vertex(const Domain *domain, const FaceRun *face_run, int k)
{
    const RunFace face = face_run->faces[min_int(k, face_run->count - 1)];
    return vertex_by_side(&domain->zones[face.block].block, face.side,
                          face.along + ((k == face_run->count) != face.backward), 0);
}

#endif
