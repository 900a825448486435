/* Boundaries as data. Before a line receives, its links set each value that it reads from past a
 * boundary to a constant, plus or minus a value that was sent. The constants follow the faces'
 * velocities. Some also depend on the state, and taps set those before each step. */
#ifndef CURVLB_KERNELS_D3Q19_BOUNDARIES_LINKS_H
#define CURVLB_KERNELS_D3Q19_BOUNDARIES_LINKS_H

#include "kernels/d3q19/boundaries/crossing.h"
#include "kernels/d3q19/boundaries/halo.h"

/* What a crossing sets. Only one along an axis has fluxes, or a moving wall's share of its leak. */
enum { SLOT_POPULATION, SLOT_FLUX, SLOT_LEAK = SLOT_FLUX + FLUXES, SLOT_FILTERED, SLOTS };

/* A crossing whose constants depend on the faces' values. */
typedef struct {
    int block;
    Index cell;
    uint8_t alpha, rule, value;
    int8_t step[3];
    Donors donors;
    int constants[SLOT_FILTERED]; /* 0 for none */
    int tap;                      /* an outlet's */
    double entering;              /* the population's constant, in full precision */
} Imposed;

/* constant = offset + weight m_0 */
typedef struct {
    int constant;
    CellPlace cell;
    double offset, weight;
} OutletTap;

/* constant = the mean of two cells' populations */
typedef struct {
    int constant, alphas[2];
    CellPlace cells[2];
    Site3 sites[2];
} EdgeTap;

typedef struct {
    double U[3];   /* contravariant; a far field's is Cartesian */
    double excess; /* an outlet's */
    bool is_donor; /* to one of this rank's crossings */
} FaceValue;

typedef struct {
    const Problem3 *problem;
    Brick *bricks;
    Halo3 *halo;
    LIST_OF(Link3) links;
    LIST_OF(Imposed) imposed;
    LIST_OF(OutletTap) outlet_taps;
    LIST_OF(EdgeTap) edge_taps;
    FaceValue *faces; /* as domain->faces */
    char *constants;  /* in the kernels' precision. Those below `lanes` are 0. */
    int constant_count;
    bool slides_along_faces;
} Links3;

/* Also plans each brick's lines. The constants start at 0. Free it even if this fails. */
bool links3_build(Links3 *links, const Problem3 *problem, Halo3 *halo);
void links3_free(Links3 *links);
/* The number of the constant in a value that a cell reads along with population alpha, or 0. */
int links3_constant_of(const Links3 *links, int block, Index cell, int value, int alpha);

/* values.c. Each takes one boundary's faces from an array that is indexed as domain->faces. Without
 * one they are at rest, or have the boundary's own pressure. */
void links3_set_velocities(Links3 *links, int boundary, const Vec3 *velocities, int threads);
void links3_set_pressures(Links3 *links, int outlet, const double *excess, int threads);
/* One of several shares of the taps. */
void links3_read_taps(const Links3 *links, int share, int shares);

#endif
