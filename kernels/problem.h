/* A flow problem in lattice units: all that decides the results, and nothing about speed. */
#ifndef CURVLB_KERNELS_PROBLEM_H
#define CURVLB_KERNELS_PROBLEM_H

#include "kernels/boundary.h"
#include "kernels/links.h"

typedef struct {
    Model model;
    Geometry geometry;
    CellKind cells;
    Metric metric;
    Fluid fluid;
    Boundary sides[SIDES]; /* an outlet's pressure is its excess density */
    double largest_area;   /* J */

    /* Set by problem_prepare_sides, for `corrected`. */
    Point *face_velocity[SIDES]; /* contravariant, for each face of a wall or an inlet */
    double face_leak[SIDES];     /* the mass that a sliding wall's terms would add, per face */
} Problem;

/* A new array for `face_velocity`, or NULL if there is no memory. */
Point *problem_face_velocities(const Problem *problem, clb_side side);
bool problem_prepare_sides(Problem *problem);
void problem_release_sides(Problem *problem);

/* Each adds the links that serve the real cell (i, j). */
void links_add_chen(const Problem *problem, int i, int j, Links *links);
void links_add_corrected(const Problem *problem, int i, int j, Links *links);

static inline bool is_sliding(const Boundary *side)
{
    return side->kind == CLB_WALL && side->speed != 0;
}

/* The indices of the cell at `along` on a side, `layer` cells in from it. Ghosts are at -1. */
static inline void cell_by_side(const clb_mesh *mesh, clb_side side, int along, int layer,
                                int cell[AXES])
{
    const int axis = axis_of(side);
    cell[axis] = is_low(side) ? layer : mesh->cells[axis] - 1 - layer;
    cell[1 - axis] = along;
}

static inline Basis basis_by_side(const Metric *metric, clb_side side, int along, int layer)
{
    int cell[AXES];
    cell_by_side(metric->mesh, side, along, layer, cell);
    return metric_basis(metric, cell[AXIS_I], cell[AXIS_J]);
}

/* The length of the step along a side, at a face: the mean over the two cells that share it. */
static inline double step_along_side(const Metric *metric, clb_side side, int along)
{
    const int tangent = 1 - axis_of(side);
    return (norm(basis_by_side(metric, side, along, 0).g[tangent]) +
            norm(basis_by_side(metric, side, along, -1).g[tangent])) /
           2;
}

/* A face from its first vertex to its second, in the mesh's units. */
static inline Point edge_of_face(const clb_mesh *mesh, clb_side side, int along)
{
    const int axis = axis_of(side), line = is_low(side) ? 0 : mesh->cells[axis];
    return minus(vertex_on(mesh, axis, line, along + 1), vertex_on(mesh, axis, line, along));
}

/* The unit normal of a face that points into the fluid. */
static inline Point inward_normal(const Metric *metric, clb_side side, int along)
{
    const Point edge = edge_of_face(metric->mesh, side, along);
    const Point normal = scaled(1 / norm(edge), (Point){-edge.y, edge.x});
    const bool follows_index =
        dot(normal, basis_by_side(metric, side, along, 0).g[axis_of(side)]) > 0;
    return scaled(follows_index == is_low(side) ? 1 : -1, normal);
}

#endif
