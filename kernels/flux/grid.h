/* The flux form's view of a domain: each block with two rings of ghosts, in one run of sites. */
#ifndef CURVLB_KERNELS_FLUX_GRID_H
#define CURVLB_KERNELS_FLUX_GRID_H

#include "kernels/boundaries/boundary_table.h"
#include "kernels/flux/model.h"
#include "mesh/domain.h"

enum { UPPER, LOWER, SURFACES };

typedef struct {
    double length; /* the unit, in the mesh's */
    FluxFluid fluid;
    const Boundary *boundaries; /* only their kinds are read */
    int boundary_count;
    Point stream, acceleration;
    double transition[SURFACES]; /* from the walls' least x; 0 is turbulent throughout */
    bool is_unbounded;
    Point body_centre;
} FluxProblem;

/* What a boundary imposes at one face. Its kind says which of these count. */
typedef struct {
    Point velocity;
    double pressure, chi;
} FaceValue;

/* The numbers of the face on a site's low side. A gradient there is
 *     across (second cell - first cell) + along (the four cells beside them, differenced). */
enum {
    FACE_NORMAL,
    FACE_ACROSS = FACE_NORMAL + 2,
    FACE_ALONG = FACE_ACROSS + 2,
    FACE_LENGTH = FACE_ALONG + 2,
    FACE_UPWINDING, /* 0 where a boundary fixes the flow through the face, and otherwise 1 */
    FACE_NUMBERS
};
/* A site's numbers. A gradient in a cell is the sum over the axes of dual (next - previous). */
enum {
    CELL_DUALS = AXES * FACE_NUMBERS,
    CELL_AREA = CELL_DUALS + 2 * AXES,
    CELL_NEARNESS, /* 1 / (the distance to a wall)^2 */
    CELL_TRIP,     /* the share of the model's production that is switched on */
    SITE_NUMBERS,
    SITE_GROUP = 8 /* so many sites have each of their numbers side by side */
};

/* With q from the parent, and the face's value b:
 *     p = keep_p q.p + next_p (p of the cell behind the parent) + give_p b.p
 *     u = turn q.u + (b.u rotated and scaled by give_u)         chi = keep_chi q.chi + give_chi
 * b.chi
 */
typedef struct {
    ptrdiff_t site, parent, behind, face;
    double keep_p, next_p, give_p, keep_chi, give_chi;
    Point turn[2], give_u; /* the images of the x and the y axis */
} Ghost;

typedef struct {
    int cells[AXES];
    ptrdiff_t first;        /* the site of cell (0, 0) */
    ptrdiff_t stride[AXES]; /* between sites */
} FluxBlock;

typedef struct {
    const Domain *domain;
    FluxProblem problem;
    FluxBlock *blocks;
    ptrdiff_t sites;     /* a field has UNKNOWNS planes of so many numbers */
    double *numbers;     /* see site_number */
    Point *centres;      /* of each site */
    int *nearest_wall;   /* of each site, as an index of the domain's faces */
    double leading_x;    /* the least on any wall */
    FaceValue *values;   /* for each of the domain's faces */
    Point *wall_normals; /* likewise; into the fluid */
    Ghost *ghosts;
    ptrdiff_t ghost_count;
    double *sources; /* NULL, or a field that each cell gains besides */
} FluxGrid;

/* It takes over `values`. The domain and the boundaries must outlive it. Free it even if this fails
 * for want of memory. */
bool flux_grid_init(FluxGrid *grid, const Domain *domain, const FluxProblem *problem,
                    FaceValue *values);
void flux_grid_free(FluxGrid *grid);
double *flux_field(const FluxGrid *grid); /* zeroed; or NULL */

/* ghosts.c: the first makes the ghosts' rules and centres. */
bool flux_plan_ghosts(FluxGrid *grid);
void flux_fill_ghosts(const FluxGrid *grid, double *field);
/* Positive where the side bulges into the fluid. */
double flux_slip_curvature(const FluxGrid *grid, FaceRef face);

/* walls.c: the first sets each cell's nearest wall, its nearness and its trip. */
bool flux_measure_walls(FluxGrid *grid);
void flux_set_trips(FluxGrid *grid);

/* Whether each cell has an area, and the cells beside each face lie in order. It need not be
 * convex. */
bool flux_grid_is_sound(const FluxGrid *grid);

static inline ptrdiff_t flux_site(const FluxGrid *grid, int block, int i, int j)
{
    return grid->blocks[block].first + i * grid->blocks[block].stride[AXIS_I] + j;
}

static inline double *site_number(const FluxGrid *grid, ptrdiff_t site, int number)
{
    const size_t at = (size_t)site;
    return grid->numbers + (at / SITE_GROUP * SITE_NUMBERS + (size_t)number) * SITE_GROUP +
           at % SITE_GROUP;
}

static inline Point site_vector(const FluxGrid *grid, ptrdiff_t site, int number)
{
    return (Point){*site_number(grid, site, number), *site_number(grid, site, number + 1)};
}

static inline Point velocity_of_site(const FluxGrid *grid, const double *field, ptrdiff_t site)
{
    return (Point){field[FLUX_U * grid->sites + site], field[FLUX_V * grid->sites + site]};
}

static inline ptrdiff_t site_behind(const FluxGrid *grid, FaceRef face)
{
    return flux_site(grid, face.block, face.cell.at[AXIS_I], face.cell.at[AXIS_J]);
}

/* The site that has this face on its low side. */
static inline ptrdiff_t site_holding(const FluxGrid *grid, FaceRef face)
{
    return site_behind(grid, face) +
           (is_low(face.side) ? 0 : grid->blocks[face.block].stride[axis_of(face.side)]);
}

/* NULL at a join. */
static inline const Boundary *flux_boundary(const FluxGrid *grid, FaceRef face)
{
    const int index = face_at(grid->domain, face)->boundary;
    return index < 0 ? NULL : &grid->problem.boundaries[index];
}

static inline FaceValue *flux_value(const FluxGrid *grid, FaceRef face)
{
    return grid->values + (face_at(grid->domain, face) - grid->domain->faces);
}

/* Declares the first three, and takes them through all real cells. */
#define FOR_FLUX_CELLS(block, i, j, grid)                                                          \
    for (int(block) = 0; (block) < (grid)->domain->count; (block)++)                               \
        for (int(i) = 0; (i) < (grid)->blocks[block].cells[AXIS_I]; (i)++)                         \
            for (int(j) = 0; (j) < (grid)->blocks[block].cells[AXIS_J]; (j)++)

#endif
