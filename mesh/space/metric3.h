/* Cell centres and basis vectors of a 3D mesh, in real cells and in the layer of ghosts round each
 * block. They are worked out from the vertices on demand. A ghost across a join has the real
 * cell's, in our frame; past an edge where other than four cells meet, it has a mean of two. */
#ifndef CURVLB_MESH_SPACE_METRIC3_H
#define CURVLB_MESH_SPACE_METRIC3_H

#include "mesh/domain.h"

typedef struct {
    Vec3 g[INDICES];
} Basis3;

/* Each fills an array in the order of box_number. A large box costs far less a cell than a small
 * one. Centres are in the mesh's units, and bases in units of `dx`. */
void metric3_centres(const Domain *domain, int block, IndexBox box, Vec3 *centres);
void metric3_bases(const Domain *domain, int block, double dx, IndexBox box, Basis3 *bases);
Vec3 metric3_centre(const Domain *domain, int block, Index cell);
Basis3 metric3_basis(const Domain *domain, int block, double dx, Index cell);
Vec3 metric3_face_centre(const Domain *domain, FaceRef face);

/* The basis's least singular value, squared: 1 over the largest eigenvalue of G^mn. */
double shortest_squared3(Basis3 b);
/* The largest angle between a g_m and its g^m. */
double skew_degrees3(Basis3 b);

/* A block may be left-handed. */
static inline double volume_of(Basis3 b) { return fabs(vec3_triple(b.g[0], b.g[1], b.g[2])); }

static inline Basis3 dual3(Basis3 b)
{
    const double inverse = 1 / vec3_triple(b.g[0], b.g[1], b.g[2]);
    return (Basis3){{vec3_scaled(inverse, vec3_cross(b.g[1], b.g[2])),
                     vec3_scaled(inverse, vec3_cross(b.g[2], b.g[0])),
                     vec3_scaled(inverse, vec3_cross(b.g[0], b.g[1]))}};
}

/* The Cartesian vector with these contravariant components. */
static inline Vec3 combine3(Basis3 b, const double u[INDICES])
{
    return vec3_plus(vec3_plus(vec3_scaled(u[0], b.g[0]), vec3_scaled(u[1], b.g[1])),
                     vec3_scaled(u[2], b.g[2]));
}

static inline Basis3 mean_basis3(Basis3 a, Basis3 b)
{
    return (Basis3){
        {vec3_midway(a.g[0], b.g[0]), vec3_midway(a.g[1], b.g[1]), vec3_midway(a.g[2], b.g[2])}};
}

/* A cell's own basis, in the frame of the walk that reached it. */
static inline Basis3 seen_from3(CellRef ref, Basis3 own)
{
    Basis3 seen;
    for (int m = 0; m < INDICES; m++)
        seen.g[m] =
            seen_vector(ref, vec3_scaled(ref.orientation.sign[m], own.g[ref.orientation.axis[m]]));
    return seen;
}

#endif
