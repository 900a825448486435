#include "mesh/generators/spacing.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdbool.h>

/* Where line k of cells + 1 lies, from 0 to 1. */
static double smooth_position(clb_stretch stretch, int k, int cells)
{
    const double s = (double)k / cells;
    const double depth = (stretch.ratio - 1) / (stretch.ratio + 1);
    const double waves = stretch.cluster == CLB_CLUSTER_BOTH ? 2 * M_PI : M_PI;
    const double sign = stretch.cluster == CLB_CLUSTER_MAX ? 1 : -1;
    return s + sign * depth * sin(waves * s) / waves;
}

/* Cell k's step, as a multiple of the smallest. */
static double relative_step(clb_stretch stretch, int k, int cells)
{
    const int from_max = cells - 1 - k;
    const bool both = stretch.cluster == CLB_CLUSTER_BOTH;
    const int distance = both                                 ? min_int(k, from_max)
                         : stretch.cluster == CLB_CLUSTER_MIN ? k
                                                              : from_max;
    const double share = (double)distance / max_int(1, both ? (cells - 1) / 2 : cells - 1);
    return stretch.spacing == CLB_SPACING_LINEAR ? 1 + (stretch.ratio - 1) * share
                                                 : pow(stretch.ratio, share);
}

void stretch_lines(clb_stretch stretch, int cells, double *lines)
{
    if (stretch.ratio == 0)
        stretch.ratio = 1;
    lines[0] = 0;
    for (int k = 1; k <= cells; k++)
        lines[k] = stretch.spacing == CLB_SPACING_SMOOTH
                       ? smooth_position(stretch, k, cells)
                       : lines[k - 1] + relative_step(stretch, k - 1, cells);
    for (int k = 1; k <= cells; k++)
        lines[k] /= lines[cells];
}

clb_status stretch_check(clb_stretch stretch, int axis, clb_cause *cause, clb_error *error)
{
    const char *const keys[] = {"stretch_i", "stretch_j", "stretch_k"};
    if (stretch.ratio != 0 && !(stretch.ratio >= 1 && isfinite(stretch.ratio)))
        return REFUSE_SIZE(keys[axis],
                           "%s = %g is the largest step over the smallest: give 1 or more.",
                           keys[axis], stretch.ratio);
    return CLB_OK;
}

clb_status check_positive(const char *name, double value, clb_cause *cause, clb_error *error)
{
    return value > 0 && isfinite(value)
               ? CLB_OK
               : REFUSE_SIZE(name, "%s = %g must be above 0.", name, value);
}

clb_status check_radii(const clb_shape *shape, clb_cause *cause, clb_error *error)
{
    TRY(check_positive("radius", shape->radius, cause, error));
    if (!(shape->outer_radius > shape->radius && isfinite(shape->outer_radius)))
        return REFUSE_SIZE("outer_radius", "outer_radius = %g must be above the inner radius, %g.",
                           shape->outer_radius, shape->radius);
    return CLB_OK;
}
