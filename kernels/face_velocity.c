/* The velocity that a wall or an inlet imposes at each of its faces. */
#include "kernels/problem.h"

#include <stdlib.h>

/* Has mean 1 over `share` from 0 to 1. It falls to zero at each end but one with a slip side,
 * where it peaks, as in half a channel. */
static double parabola(const Problem *problem, clb_side side, double share)
{
    const int tangent = 1 - axis_of(side);
    const bool peaks_first = problem->sides[side_at(tangent, true)].kind == CLB_SLIP;
    const bool peaks_last = problem->sides[side_at(tangent, false)].kind == CLB_SLIP;
    if (peaks_first && peaks_last)
        return 1;
    const double across = peaks_first ? (1 + share) / 2 : peaks_last ? share / 2 : share;
    return 6 * across * (1 - across);
}

static Point inlet_velocity(const Problem *problem, clb_side side, int along, double share)
{
    const Boundary *inlet = &problem->sides[side];
    const Point mean = inlet->speed == 0
                           ? inlet->velocity
                           : scaled(inlet->speed, inward_normal(&problem->metric, side, along));
    const Point u =
        scaled(inlet->profile == CLB_PARABOLIC ? parabola(problem, side, share) : 1, mean);
    const Basis inside = basis_by_side(&problem->metric, side, along, 0);
    const Basis outside = basis_by_side(&problem->metric, side, along, -1);
    const Basis dual =
        dual_of((Basis){{midway(inside.g[0], outside.g[0]), midway(inside.g[1], outside.g[1])}});
    return (Point){dot(dual.g[0], u), dot(dual.g[1], u)};
}

static Point wall_velocity(const Problem *problem, clb_side side, int along)
{
    const double speed =
        problem->sides[side].speed / step_along_side(&problem->metric, side, along);
    return axis_of(side) == AXIS_I ? (Point){0, speed} : (Point){speed, 0};
}

Point *problem_face_velocities(const Problem *problem, clb_side side)
{
    const clb_mesh *mesh = problem->metric.mesh;
    const int faces = mesh->cells[1 - axis_of(side)];
    Point *velocities = malloc((size_t)faces * sizeof *velocities);
    double length = 0, passed = 0;
    for (int along = 0; along < faces; along++)
        length += norm(edge_of_face(mesh, side, along));
    for (int along = 0; velocities && along < faces; along++) {
        const double face = norm(edge_of_face(mesh, side, along));
        velocities[along] =
            problem->sides[side].kind == CLB_WALL
                ? wall_velocity(problem, side, along)
                : inlet_velocity(problem, side, along, (passed + face / 2) / length);
        passed += face;
    }
    return velocities;
}
