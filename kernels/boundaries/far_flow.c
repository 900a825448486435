#include "kernels/boundaries/far_flow.h"

/* With x along the stream U, drag D, lift F, Q = D/U and w = 4 nu x/U:
 *
 *     u = U + (Q r + (F/U) r turned clockwise) / (2 pi |r|^2)        p = (U^2 - |u|^2)/2
 *
 * and then, for x > 0, the wake is taken from u_x: Q exp(-y^2/w) / sqrt(pi w). */
FarFlow far_flow_at(Point stream, Point force, double viscosity, Point offset, Point width)
{
    const double speed = norm(stream);
    const Point along = unit(stream);
    const double source = dot(along, force) / speed, vortex = cross(along, force) / speed;
    const Point potential =
        plus(stream, scaled(1 / (2 * M_PI * dot(offset, offset)),
                            minus(scaled(source, offset), scaled(vortex, left_of(offset)))));
    const double x = dot(along, offset), y = cross(along, offset);
    double wake = 0;
    if (x > 0) {
        const double spread = sqrt(4 * viscosity * x / speed);
        const double span = fmax(fabs(cross(along, width)), 1e-3 * spread);
        wake = source * (erf((y + span / 2) / spread) - erf((y - span / 2) / spread)) / (2 * span);
    }
    return (FarFlow){minus(potential, scaled(wake, along)),
                     (speed * speed - dot(potential, potential)) / 2};
}
