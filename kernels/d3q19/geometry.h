/* A brick's geometry: the least that describes its cells and their ghosts. */
#ifndef CURVLB_KERNELS_D3Q19_GEOMETRY_H
#define CURVLB_KERNELS_D3Q19_GEOMETRY_H

#include "kernels/d3q19/planes.h"

/* Finds its kind, the indices along which it varies, and so its size. False without memory. */
bool geometry_survey(Brick *brick, BasisPlanes *planes, const Tuning3 *tuning);
bool geometry_fill(Brick *brick, BasisPlanes *planes);

/* Each takes a real cell or a ghost. */
void brick_basis(const Brick *brick, Index cell, Vec3 g[3]);
Site3 brick_site(const Brick *brick, Form3 form, Index cell);
/* Round a real cell. */
void brick_bases_round(const Brick *brick, Index cell, BasesRound *bases);

/* The same on any rank's rows, of a real cell or of an index beside it. On another rank's they are
 * worked out afresh, which is slow. */
void basis_near(const Problem3 *problem, const Brick *bricks, CellRef by, Index cell, Vec3 g[3]);
Site3 site_anywhere(const Problem3 *problem, const Brick *bricks, CellRef cell);
/* FORM_STEADY: of any real cell or ghost. Returns its step h. */
double basis_anywhere(const Problem3 *problem, const Brick *bricks, int block, Index cell,
                      Vec3 g[3]);

/* Less its part across the face. */
static inline Vec3 along_face3(const Domain *domain, FaceRef face, Vec3 velocity)
{
    const Vec3 normal = face_shape3(domain, face).normal;
    return vec3_minus(velocity, vec3_scaled(vec3_dot(velocity, normal), normal));
}

static inline Index index_beyond(Index cell, int alpha)
{
    const int *c = directions3[alpha];
    return (Index){{cell.at[0] + c[0], cell.at[1] + c[1], cell.at[2] + c[2]}};
}

static inline IndexBox one_plane(IndexBox box, int i)
{
    box.begin.at[AXIS_I] = i;
    box.end.at[AXIS_I] = i + 1;
    return box;
}

/* The number of indices on which a cell lies outside a box: 1 past a face, 2 past an edge. */
static inline int indices_outside(IndexBox box, Index cell)
{
    int count = 0;
    for (int m = 0; m < INDICES; m++)
        count += cell.at[m] < box.begin.at[m] || cell.at[m] >= box.end.at[m];
    return count;
}

/* The direction in which a population leaves a ghost past a face or an edge for the nearest cell.
 */
static inline int direction_into(IndexBox box, Index ghost)
{
    int c[3];
    for (int m = 0; m < INDICES; m++)
        c[m] = (ghost.at[m] < box.begin.at[m]) - (ghost.at[m] >= box.end.at[m]);
    return direction_of(c);
}

#endif
