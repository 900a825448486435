/* An inlet, with a speed along its normal or one velocity. */
#include "kernels/boundaries/rules.h"

static Point velocity_at(const Problem *problem, const Boundary *inlet, RunFace at, double parabola)
{
    const Point inward = inward_normal(&problem->metric.zone->block, at.side, at.along);
    const Point mean = inlet->speed == 0 ? inlet->velocity : scaled(inlet->speed, inward);
    const Point u = scaled(inlet->profile == CLB_PARABOLIC ? parabola : 1, mean);
    return components_at_face(problem, at, u);
}

const Condition inlet_condition = {bounce_population, bounce_momentum, velocity_at};
