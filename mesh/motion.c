#include "mesh/motion.h"

/* The least-squares rigid fit of line 0 to line `shift`. */
static Motion fit_motion(const clb_mesh *mesh, int axis, int shift)
{
    const int count = mesh->cells[1 - axis] + 1;
    Motion motion = {{0, 0}, {0, 0}, {0, 0}};
    /* Summed as departures from the first vertex's step, which leaves a pure shift exact. */
    const Point step = minus(vertex_on(mesh, axis, shift, 0), vertex_on(mesh, axis, 0, 0));
    Point departure = {0, 0};
    for (int along = 0; along < count; along++) {
        const Point start = vertex_on(mesh, axis, 0, along);
        motion.from = plus(motion.from, scaled(1.0 / count, start));
        departure = plus(departure, minus(minus(vertex_on(mesh, axis, shift, along), start), step));
    }
    motion.to = plus(motion.from, plus(step, scaled(1.0 / count, departure)));
    for (int along = 0; along < count; along++) {
        const Point before = minus(vertex_on(mesh, axis, 0, along), motion.from);
        const Point after = minus(vertex_on(mesh, axis, shift, along), motion.to);
        motion.turn = plus(motion.turn, (Point){dot(before, after), cross(before, after)});
    }
    motion.turn = scaled(1 / norm(motion.turn), motion.turn);
    return motion;
}

static bool carries(const clb_mesh *mesh, int axis, int shift, double tolerance, Motion motion)
{
    const int last = mesh->cells[1 - axis];
    for (int line = 0; line + shift <= mesh->cells[axis]; line++)
        for (int along = 0; along <= last; along++) {
            const Point vertex = vertex_on(mesh, axis, line, along);
            const Point miss =
                minus(moved(motion, vertex), vertex_on(mesh, axis, line + shift, along));
            const Point across = minus(vertex_on(mesh, axis, line + 1, along), vertex);
            const Point beside =
                minus(vertex_on(mesh, axis, line, along < last ? along + 1 : along - 1), vertex);
            const double size_squared = fmin(dot(across, across), dot(beside, beside));
            if (!(dot(miss, miss) <= tolerance * tolerance * size_squared))
                return false;
        }
    return true;
}

bool motion_find(const clb_mesh *mesh, int axis, int shift, double tolerance, Motion *motion)
{
    const Motion fit = fit_motion(mesh, axis, shift);
    *motion = (Motion){fit.from, fit.to, {1, 0}};
    if (carries(mesh, axis, shift, tolerance, *motion))
        return true;
    *motion = fit;
    return carries(mesh, axis, shift, tolerance, *motion);
}
