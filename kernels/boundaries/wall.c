/* A no-slip wall, which may slide along itself. */
#include "kernels/boundaries/rules.h"

static Point velocity_at(const Problem *problem, const Boundary *wall, RunFace at, double parabola)
{
    (void)parabola;
    if (problem->has_kinks) {
        const Point edge = edge_of_face(&problem->metric.zone->block, at.side, at.along);
        return components_at_face(problem, at, scaled(wall->speed, unit(edge)));
    }
    const double along = wall->speed / step_along_side(problem, at.side, at.along);
    return axis_of(at.side) == AXIS_I ? (Point){0, along} : (Point){along, 0};
}

const Condition wall_condition = {bounce_population, bounce_momentum, velocity_at};
