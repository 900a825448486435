/* Cell centres and basis vectors, in real cells and in ghost cells past the sides. They are worked
 * out from the vertices on demand, so a metric holds no arrays. */
#ifndef CURVLB_MESH_METRIC_H
#define CURVLB_MESH_METRIC_H

#include "mesh/mesh.h"
#include "mesh/motion.h"

/* How the mesh continues past a side that is not periodic. */
typedef enum {
    CONTINUE_QUADRATIC, /* extrapolates the vertices; centres are fourth order */
    CONTINUE_MIRRORED   /* the paper's: mirrors the centres, which lie midway between rows */
} Continuation;

typedef struct {
    const clb_mesh *mesh;
    Continuation continuation;
    bool periodic[AXES];
    Motion period[AXES]; /* carries the low side onto the high side */
    double dx;           /* the unit of length of the basis */
} Metric;

typedef struct {
    Point g[AXES];
} Basis;

/* Fails if two periodic sides are not copies of each other. Leaves dx at 1. */
clb_status metric_init(Metric *metric, const clb_mesh *mesh, const bool periodic[AXES],
                       Continuation continuation, clb_error *error);

Point metric_centre(const Metric *metric, int i, int j); /* in the mesh's units */
Basis metric_basis(const Metric *metric, int i, int j);
/* The same for `count` cells from (i, j) on, with the same bits and for less work. */
void metric_centre_run(const Metric *metric, int i, int j, int count, Point *centres);
void metric_basis_run(const Metric *metric, int i, int j, int count, Basis *bases);

/* Whether the bases round column 0, and `ghosts` rows past its ends, are their own mirror image
 * about it, to round-off. */
bool metric_column_is_symmetric(const Metric *metric, int ghosts);

static inline double area_of(Basis b) { return fabs(cross(b.g[0], b.g[1])); }

static inline Basis dual_of(Basis b)
{
    const double inverse = 1 / cross(b.g[0], b.g[1]);
    return (Basis){
        {{inverse * b.g[1].y, -inverse * b.g[1].x}, {-inverse * b.g[0].y, inverse * b.g[0].x}}};
}

/* The Cartesian vector whose contravariant components are `along_i` and `along_j`. */
static inline Point combine(Basis b, double along_i, double along_j)
{
    return plus(scaled(along_i, b.g[0]), scaled(along_j, b.g[1]));
}

#endif
