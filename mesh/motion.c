#include "mesh/motion.h"

/* The least-squares rigid fit of line 0 to line `shift`. */
static Motion fit_motion(const Block *block, int axis, int shift)
{
    const int count = block->cells[1 - axis] + 1;
    Motion motion = {{0, 0}, {0, 0}, {0, 0}};
    /* Summed as departures from the first vertex's step, which leaves a pure shift exact. */
    const Point step = minus(vertex_on(block, axis, shift, 0), vertex_on(block, axis, 0, 0));
    Point departure = {0, 0};
    for (int along = 0; along < count; along++) {
        const Point start = vertex_on(block, axis, 0, along);
        motion.from = plus(motion.from, scaled(1.0 / count, start));
        departure =
            plus(departure, minus(minus(vertex_on(block, axis, shift, along), start), step));
    }
    motion.to = plus(motion.from, plus(step, scaled(1.0 / count, departure)));
    for (int along = 0; along < count; along++) {
        const Point before = minus(vertex_on(block, axis, 0, along), motion.from);
        const Point after = minus(vertex_on(block, axis, shift, along), motion.to);
        motion.rotation = plus(motion.rotation, (Point){dot(before, after), cross(before, after)});
    }
    motion.rotation = scaled(1 / norm(motion.rotation), motion.rotation);
    return motion;
}

static bool carries(const Block *block, Range own, int axis, int shift, double tolerance,
                    Motion motion)
{
    const int last = block->cells[1 - axis];
    Range seen[AXES] = {lines_round(own), {0, block->cells[AXIS_J] + 1}};
    seen[axis].end = min_int(seen[axis].end, block->cells[axis] - shift + 1);
    for (int line = seen[axis].begin; line < seen[axis].end; line++)
        for (int along = seen[1 - axis].begin; along < seen[1 - axis].end; along++) {
            const Point vertex = vertex_on(block, axis, line, along);
            const Point miss =
                minus(moved(motion, vertex), vertex_on(block, axis, line + shift, along));
            const Point across = minus(vertex_on(block, axis, line + 1, along), vertex);
            const Point beside =
                minus(vertex_on(block, axis, line, along < last ? along + 1 : along - 1), vertex);
            const double size_squared = fmin(dot(across, across), dot(beside, beside));
            if (!(dot(miss, miss) <= tolerance * tolerance * size_squared))
                return false;
        }
    return true;
}

bool motion_find(const Block *block, Team *team, Range own, int axis, int shift, double tolerance,
                 Motion *motion)
{
    const Motion fit = fit_motion(block, axis, shift);
    *motion = (Motion){fit.from, fit.to, {1, 0}};
    if (team_all(team, carries(block, own, axis, shift, tolerance, *motion)))
        return true;
    *motion = fit;
    return team_all(team, carries(block, own, axis, shift, tolerance, *motion));
}
