/* An inlet, with a speed along its normal or one velocity. */
#include "kernels/boundaries/rules.h"

static Point velocity_at(const Problem *problem, const Boundary *inlet, RunFace at, double parabola)
{
    const Point inward = inward_normal(&problem->metric.zone->block, at.side, at.along);
    const Point mean = inlet->speed == 0 ? inlet->velocity : scaled(inlet->speed, inward);
    const Point u = scaled(inlet->profile == CLB_PARABOLIC ? parabola : 1, mean);
    const Basis dual = dual_of(mean_basis(basis_by_side(problem, at.side, at.along, 0),
                                          basis_by_side(problem, at.side, at.along, -1)));
    return (Point){dot(dual.g[0], u), dot(dual.g[1], u)};
}

const Condition inlet_condition = {bounce_population, bounce_momentum, velocity_at};
