/* Cell centres and basis vectors, in real cells and in ghost cells past the sides. They are worked
 * out from the vertices on demand, so a metric holds no arrays. */
#ifndef CURVLB_MESH_METRIC_H
#define CURVLB_MESH_METRIC_H

#include "mesh/domain.h"

/* How the mesh continues past a side that has a boundary. */
typedef enum {
    CONTINUE_QUADRATIC, /* extrapolates the vertices; centres are fourth order */
    CONTINUE_MIRRORED   /* the paper's: mirrors the centres, which lie midway between rows */
} Continuation;

typedef struct {
    const Domain *domain;
    const Zone *zone; /* whose indices the calls take */
    Continuation continuation;
    double dx; /* the unit of length of the basis */
} Metric;

typedef struct {
    Point g[AXES];
} Basis;

static inline Metric metric_on(const Metric *metric, int block)
{
    return (Metric){metric->domain, &metric->domain->zones[block], metric->continuation,
                    metric->dx};
}

static inline int block_number(const Metric *metric)
{
    return (int)(metric->zone - metric->domain->zones);
}

Point metric_centre(const Metric *metric, int i, int j); /* in the mesh's units */
Basis metric_basis(const Metric *metric, int i, int j);
Basis metric_basis_of(const Metric *metric, CellRef ref); /* in the walker's frame */
/* The same for `count` cells from (i, j) on, with the same bits and for less work. */
void metric_centre_run(const Metric *metric, int i, int j, int count, Point *centres);
void metric_basis_run(const Metric *metric, int i, int j, int count, Basis *bases);

/* Whether the bases round column 0, and `ghosts` rows past its ends, are their own mirror image
 * about it, to round-off. */
bool metric_column_is_symmetric(const Metric *metric, int ghosts);

static inline double area_of(Basis b) { return fabs(cross(b.g[0], b.g[1])); }

/* A cell's own basis, in the frame of the walk that reached it. */
static inline Basis seen_from(CellRef ref, Basis own)
{
    Basis seen;
    for (int m = 0; m < AXES; m++)
        seen.g[m] =
            rotated(ref.rotation, scaled(ref.orientation.sign[m], own.g[ref.orientation.axis[m]]));
    return seen;
}

static inline Basis mean_basis(Basis a, Basis b)
{
    return (Basis){{midway(a.g[0], b.g[0]), midway(a.g[1], b.g[1])}};
}

/* The basis's larger singular value, squared. The smaller is the area over the larger. */
static inline double longest_squared(Basis b)
{
    const double g11 = dot(b.g[0], b.g[0]), g22 = dot(b.g[1], b.g[1]);
    return (g11 + g22) / 2 + norm((Point){(g11 - g22) / 2, dot(b.g[0], b.g[1])});
}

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
