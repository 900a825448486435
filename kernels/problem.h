/* A flow problem in lattice units: all that decides the results, and nothing about speed. */
#ifndef CURVLB_KERNELS_PROBLEM_H
#define CURVLB_KERNELS_PROBLEM_H

#include "base/crew.h"
#include "kernels/boundaries/driving.h"
#include "kernels/boundaries/far_flow.h"
#include "kernels/boundaries/links.h"

/* What a boundary imposes at one face. */
typedef struct {
    double velocity[AXES]; /* contravariant */
    double leak;           /* its share of the mass that a sliding wall's terms would add */
    Point stream;          /* of a far field that varies, in the ghost beyond the face */
    double excess;         /* the density of an outlet that varies */
} ImposedVelocity;

/* Indices are those of the metric's block. A copy from problem_on serves another. */
typedef struct {
    Model model;
    Geometry geometry;
    CellKind cells;
    Metric metric;
    Fluid fluid;
    const Boundary *boundaries; /* an outlet's pressure is its excess density */
    int boundary_count;
    Driving driving;
    struct Window *window; /* of a march whose surroundings change in time, or NULL */
    FarBody far_body;      /* what an unbounded far field allows for */
    double largest_area;   /* J */
    ImposedVelocity
        *imposed_velocities; /* for each face of the domain; set by problem_impose_velocities */
    Crew *crew;              /* NULL if every thread always takes part; it changes no result */

    /* For the steady scheme, or NULL; both by padded_number. With them the fluid is incompressible.
     */
    const Basis *bases;
    const double *steps; /* each cell's own length h, in units of dx */
    bool has_kinks;      /* so a wall must slide along its faces, which the bases miss at a kink */
} Problem;

static inline Problem problem_on(const Problem *problem, int block)
{
    Problem there = *problem;
    there.metric = metric_on(&problem->metric, block);
    return there;
}

/* For `corrected`. The caller frees `imposed_velocities`, even if memory runs out. */
bool problem_impose_velocities(Problem *problem);
/* Works them out again in place, for the problem's present driving. */
bool problem_follow_driving(const Problem *problem);

/* Each adds the links that serve the real cell (i, j). */
void links_add_chen(const Problem *problem, int i, int j, Links *links);
void links_add_corrected(const Problem *problem, int i, int j, Links *links);

static inline const Boundary *boundary_of(const Problem *problem, const Face *face)
{
    return &problem->boundaries[face->boundary];
}

/* For `chen`, whose walls fill their sides. */
static inline const Boundary *wall_of(const Problem *problem, clb_side side)
{
    return boundary_of(problem, problem->metric.zone->faces[side]);
}

/* In units of dx, whatever the cell's step. */
static inline Basis problem_basis(const Problem *problem, int i, int j)
{
    return problem->bases ? problem->bases[padded_number(problem->metric.zone, i, j)]
                          : metric_basis(&problem->metric, i, j);
}

static inline double problem_step(const Problem *problem, int i, int j)
{
    return problem->steps ? problem->steps[padded_number(problem->metric.zone, i, j)] : 1;
}

/* The basis that the lattice sees: over the cell's step. */
static inline Basis lattice_basis(const Problem *problem, int i, int j)
{
    const Basis basis = problem_basis(problem, i, j);
    const double inverse = 1 / problem_step(problem, i, j);
    return (Basis){{scaled(inverse, basis.g[0]), scaled(inverse, basis.g[1])}};
}

/* The area is divided by the step once, not twice, so that fluxes match across every link. */
static inline Site problem_site(const Problem *problem, int i, int j)
{
    Site site = site_of_basis(lattice_basis(problem, i, j));
    site.J *= problem_step(problem, i, j);
    return site;
}

/* The equilibrium of `corrected`, in the problem's form. `U` is contravariant. */
static inline void problem_equilibrium(const Problem *problem, const Site *site, double excess,
                                       Point U, double *state)
{
    if (problem->steps)
        corrected_equilibrium_steady(site, excess, (double[]){U.x, U.y}, state);
    else
        corrected_equilibrium(site, problem->fluid.damped, excess, (double[]){U.x, U.y}, state);
}

/* Of the cell at `along` on a side, `layer` cells in from it. Ghosts are at -1. */
static inline Basis basis_by_side(const Problem *problem, clb_side side, int along, int layer)
{
    const int axis = axis_of(side);
    const int across = is_low(side) ? layer : problem->metric.zone->block.cells[axis] - 1 - layer;
    return axis == AXIS_I ? problem_basis(problem, across, along)
                          : problem_basis(problem, along, across);
}

/* The length of the step along a side, at a face: the mean over the two cells that share it. */
static inline double step_along_side(const Problem *problem, clb_side side, int along)
{
    const int tangent = 1 - axis_of(side);
    return (norm(basis_by_side(problem, side, along, 0).g[tangent]) +
            norm(basis_by_side(problem, side, along, -1).g[tangent])) /
           2;
}

#endif
