#include "mesh/generators.h"

#include "base/error.h"

#include <stdlib.h>

const char *const shape_names[SHAPES] = {"channel",           "box",      "annulus",
                                         "eccentric-annulus", "cylinder", "curved-duct"};
const char *const cluster_names[CLUSTERS] = {"both", "min", "max"};
const char *const spacing_names[SPACINGS] = {"smooth", "linear", "geometric"};

/* Where line k of cells + 1 lies, from 0 to 1. */
static double smooth_position(Stretch stretch, int k, int cells)
{
    const double s = (double)k / cells;
    const double depth = (stretch.ratio - 1) / (stretch.ratio + 1);
    const double waves = stretch.cluster == CLUSTER_BOTH ? 2 * M_PI : M_PI;
    const double sign = stretch.cluster == CLUSTER_MAX ? 1 : -1;
    return s + sign * depth * sin(waves * s) / waves;
}

/* Cell k's step, as a multiple of the smallest. */
static double relative_step(Stretch stretch, int k, int cells)
{
    const int from_max = cells - 1 - k;
    const bool both = stretch.cluster == CLUSTER_BOTH;
    const int distance = both                             ? min_int(k, from_max)
                         : stretch.cluster == CLUSTER_MIN ? k
                                                          : from_max;
    const double share = (double)distance / max_int(1, both ? (cells - 1) / 2 : cells - 1);
    return stretch.spacing == SPACING_LINEAR ? 1 + (stretch.ratio - 1) * share
                                             : pow(stretch.ratio, share);
}

static void place_lines(Stretch stretch, int cells, double *lines)
{
    if (stretch.ratio == 0)
        stretch.ratio = 1;
    lines[0] = 0;
    for (int k = 1; k <= cells; k++)
        lines[k] = stretch.spacing == SPACING_SMOOTH
                       ? smooth_position(stretch, k, cells)
                       : lines[k - 1] + relative_step(stretch, k - 1, cells);
    for (int k = 1; k <= cells; k++)
        lines[k] /= lines[cells];
}

static double between(double low, double high, double share) { return low + (high - low) * share; }

/* A whole turn comes back to the very same bits, so that a seam closes exactly. */
static Point polar(double radius, double degrees)
{
    const double angle = fmod(degrees, 360) * (M_PI / 180);
    return (Point){radius * cos(angle), radius * sin(angle)};
}

/* `along` is a share of the centre line's length. The flow enters along +y and turns left. */
static Point duct_point(const Shape *shape, double radius, double along)
{
    const double degrees = shape->degrees > 0 ? shape->degrees : 90;
    const double bend = (shape->radius + shape->outer_radius) / 2 * degrees * (M_PI / 180);
    const double distance = between(-shape->inlet_length, bend + shape->outlet_length, along);
    const double in_bend = fmin(fmax(distance, 0), bend);
    const double turned = degrees * (in_bend / bend);
    const Point outward = polar(1, turned), forward = {-outward.y, outward.x};
    return plus(scaled(radius, outward), scaled(distance - in_bend, forward));
}

static Point shape_point(const Shape *shape, double xi, double eta)
{
    const double radius = between(shape->radius, shape->outer_radius, xi);
    switch (shape->kind) {
    case SHAPE_CHANNEL:
        return (Point){shape->length * eta, shape->height * xi};
    case SHAPE_BOX:
        return (Point){shape->width * xi, shape->height * eta};
    case SHAPE_ANNULUS:
        return polar(radius, (shape->degrees > 0 ? shape->degrees : 360) * eta);
    case SHAPE_ECCENTRIC:
        return plus(polar(radius, 360 * eta), (Point){0, shape->offset * xi});
    case SHAPE_CYLINDER:
        return polar(shape->radius * pow(shape->outer_radius / shape->radius, xi), 360 * eta);
    default:
        return duct_point(shape, radius, eta);
    }
}

typedef struct {
    const Shape *shape;
    int cells[AXES];
    const double *lines[AXES];
} StretchedShape;

static Point stretched_point(const void *context, double xi, double eta)
{
    const StretchedShape *s = context;
    return shape_point(s->shape, s->lines[AXIS_I][lround(xi * s->cells[AXIS_I])],
                       s->lines[AXIS_J][lround(eta * s->cells[AXIS_J])]);
}

static clb_status check_positive(const char *name, double value, clb_error *error)
{
    if (value > 0 && isfinite(value))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT, "%s = %g must be above 0.", name, value);
}

static clb_status check_round_sizes(const Shape *shape, clb_error *error)
{
    TRY(check_positive("radius", shape->radius, error));
    const double gap = shape->outer_radius - shape->radius;
    if (!(gap > 0 && isfinite(gap)))
        return FAIL(error, CLB_BAD_INPUT, "outer_radius = %g must be above the inner radius, %g.",
                    shape->outer_radius, shape->radius);
    if (shape->kind == SHAPE_ECCENTRIC && !(fabs(shape->offset) < gap))
        return FAIL(error, CLB_BAD_INPUT,
                    "offset = %g makes the circles touch or cross. Keep it between %g and %g.",
                    shape->offset, -gap, gap);
    if (!(shape->degrees >= 0 && shape->degrees <= 360))
        return FAIL(error, CLB_BAD_INPUT, "degrees = %g must be from 0 to 360.", shape->degrees);
    if (shape->inlet_length != 0)
        TRY(check_positive("inlet_length", shape->inlet_length, error));
    if (shape->outlet_length != 0)
        TRY(check_positive("outlet_length", shape->outlet_length, error));
    return CLB_OK;
}

static clb_status check_shape(const Shape *shape, clb_error *error)
{
    for (int axis = 0; axis < AXES; axis++) {
        const double ratio = shape->stretch[axis].ratio;
        if (ratio != 0 && !(ratio >= 1 && isfinite(ratio)))
            return FAIL(error, CLB_BAD_INPUT,
                        "stretch_%c = %g is the largest step over the smallest: give 1 or more.",
                        "ij"[axis], ratio);
    }
    if (shape->kind != SHAPE_CHANNEL && shape->kind != SHAPE_BOX)
        return check_round_sizes(shape, error);
    TRY(check_positive("height", shape->height, error));
    return shape->kind == SHAPE_BOX ? check_positive("width", shape->width, error)
                                    : check_positive("length", shape->length, error);
}

int shape_cells_i(const Shape *shape)
{
    if (shape->kind != SHAPE_CYLINDER || shape->cells[AXIS_I] != 0)
        return shape->cells[AXIS_I];
    const double square =
        log(shape->outer_radius / shape->radius) * shape->cells[AXIS_J] / (2 * M_PI);
    return (int)fmin(fmax(round(square), 1), MOST_CELLS_PER_AXIS);
}

clb_status mesh_generate(const Shape *shape, clb_mesh **mesh, clb_error *error)
{
    *mesh = NULL;
    TRY(check_shape(shape, error));
    const int cells_i = shape_cells_i(shape), cells_j = shape->cells[AXIS_J];
    if (min_int(cells_i, cells_j) < 1 || max_int(cells_i, cells_j) > MOST_CELLS_PER_AXIS)
        return mesh_allocate(cells_i, cells_j, mesh, error); /* which says why not */
    double *lines = malloc(((size_t)cells_i + (size_t)cells_j + 2) * sizeof *lines);
    if (!lines)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d x %d cells.", cells_i, cells_j);
    place_lines(shape->stretch[AXIS_I], cells_i, lines);
    place_lines(shape->stretch[AXIS_J], cells_j, lines + cells_i + 1);
    const StretchedShape stretched = {shape, {cells_i, cells_j}, {lines, lines + cells_i + 1}};
    const clb_status status =
        mesh_from_map(cells_i, cells_j, stretched_point, &stretched, mesh, error);
    free(lines);
    return status;
}
