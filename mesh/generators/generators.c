#include "mesh/generators/generators.h"

#include "base/error.h"
#include "mesh/generators/assemblies.h"
#include "mesh/generators/solids.h"
#include "mesh/generators/spacing.h"

#include <stdlib.h>

static double between(double low, double high, double share) { return low + (high - low) * share; }

/* A whole turn comes back to the very same bits, so that a seam closes exactly. */
static Point polar(double radius, double degrees)
{
    const double angle = fmod(degrees, 360) * (M_PI / 180);
    return (Point){radius * cos(angle), radius * sin(angle)};
}

/* `along` is a share of the centre line's length. The flow enters along +y and turns left. */
static Point duct_point(const clb_shape *shape, double radius, double along)
{
    const double degrees = shape->degrees > 0 ? shape->degrees : 90;
    const double bend = (shape->radius + shape->outer_radius) / 2 * degrees * (M_PI / 180);
    const double distance = between(-shape->inlet_length, bend + shape->outlet_length, along);
    const double in_bend = fmin(fmax(distance, 0), bend);
    const double angle = degrees * (in_bend / bend);
    const Point outward = polar(1, angle), forward = {-outward.y, outward.x};
    return plus(scaled(radius, outward), scaled(distance - in_bend, forward));
}

static Point shape_point(const clb_shape *shape, double xi, double eta)
{
    const double radius = between(shape->radius, shape->outer_radius, xi);
    switch (shape->kind) {
    case CLB_SHAPE_CHANNEL:
        return (Point){shape->length * eta, shape->height * xi};
    case CLB_SHAPE_BOX:
        return (Point){shape->width * xi, shape->height * eta};
    case CLB_SHAPE_ANNULUS:
        return polar(radius, (shape->degrees > 0 ? shape->degrees : 360) * eta);
    case CLB_SHAPE_ECCENTRIC:
        return plus(polar(radius, 360 * eta), (Point){0, shape->offset * xi});
    case CLB_SHAPE_CYLINDER:
        return polar(shape->radius * pow(shape->outer_radius / shape->radius, xi), 360 * eta);
    default:
        return duct_point(shape, radius, eta);
    }
}

typedef struct {
    const clb_shape *shape;
    int cells[AXES];
    const double *lines[AXES];
} StretchedShape;

static Point stretched_point(const void *context, double xi, double eta)
{
    const StretchedShape *s = context;
    return shape_point(s->shape, s->lines[AXIS_I][lround(xi * s->cells[AXIS_I])],
                       s->lines[AXIS_J][lround(eta * s->cells[AXIS_J])]);
}

static clb_status check_round_sizes(const clb_shape *shape, clb_cause *cause, clb_error *error)
{
    TRY(check_radii(shape, cause, error));
    const double gap = shape->outer_radius - shape->radius;
    if (shape->kind == CLB_SHAPE_ECCENTRIC && !(fabs(shape->offset) < gap))
        return REFUSE_SIZE(
            "offset", "offset = %g makes the circles touch or cross. Keep it between %g and %g.",
            shape->offset, -gap, gap);
    if (!(shape->degrees >= 0 && shape->degrees <= 360))
        return REFUSE_SIZE("degrees", "degrees = %g must be from 0 to 360.", shape->degrees);
    return shape->outlet_length == 0
               ? CLB_OK
               : check_positive("outlet_length", shape->outlet_length, cause, error);
}

static clb_status check_shape(const clb_shape *shape, clb_cause *cause, clb_error *error)
{
    if ((unsigned)shape->kind > CLB_SHAPE_STEP)
        return REFUSE_SIZE("kind", "%d is not a kind of shape.", (int)shape->kind);
    for (int axis = 0; axis < AXES; axis++)
        TRY(stretch_check(shape->stretch[axis], axis, cause, error));
    if (shape->inlet_length != 0)
        TRY(check_positive("inlet_length", shape->inlet_length, cause, error));
    if (shape->kind >= CLB_SHAPE_ANNULUS && shape->kind <= CLB_SHAPE_DUCT)
        return check_round_sizes(shape, cause, error);
    TRY(check_positive("height", shape->height, cause, error));
    if (shape->kind == CLB_SHAPE_CYLINDER_IN_CHANNEL)
        TRY(check_positive("radius", shape->radius, cause, error));
    return shape->kind == CLB_SHAPE_BOX ? check_positive("width", shape->width, cause, error)
                                        : check_positive("length", shape->length, cause, error);
}

static clb_status assemble(const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                           clb_error *error)
{
    const bool is_step = shape->kind == CLB_SHAPE_STEP;
    const clb_status status =
        (is_step ? assemble_step : assemble_cylinder_in_channel)(shape, mesh, error);
    if (status != CLB_OK) {
        blame(cause, is_step ? "step_height" : "centre", "");
        clb_mesh_destroy(*mesh);
        *mesh = NULL;
    }
    return status;
}

int shape_cells_i(const clb_shape *shape)
{
    if (shape->kind != CLB_SHAPE_CYLINDER || shape->cells[AXIS_I] != 0)
        return shape->cells[AXIS_I];
    const double square =
        log(shape->outer_radius / shape->radius) * shape->cells[AXIS_J] / (2 * M_PI);
    return (int)fmin(fmax(round(square), 1), MOST_CELLS_PER_AXIS);
}

static clb_status generate(Team *team, const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                           clb_error *error)
{
    *mesh = NULL;
    blame(cause, "cells_j", "");
    if (shape->kind == CLB_SHAPE_SPHERE)
        return generate_sphere(shape, mesh, cause, error);
    if (shape->kind == CLB_SHAPE_PIPE)
        return clb_mesh_generate_pipe(shape, NULL, NULL, mesh, cause, error);
    TRY(check_shape(shape, cause, error));
    if (shape->kind == CLB_SHAPE_STEP || shape->kind == CLB_SHAPE_CYLINDER_IN_CHANNEL)
        return assemble(shape, mesh, cause, error);
    const int cells_i = shape_cells_i(shape), cells_j = shape->cells[AXIS_J];
    if (min_int(cells_i, cells_j) < 1 || max_int(cells_i, cells_j) > MOST_CELLS_PER_AXIS)
        return mesh_allocate(cells_i, cells_j, mesh, error); /* which says why not */
    double *lines = malloc(((size_t)cells_i + (size_t)cells_j + 2) * sizeof *lines);
    if (!lines)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d x %d cells.", cells_i, cells_j);
    stretch_lines(shape->stretch[AXIS_I], cells_i, lines);
    stretch_lines(shape->stretch[AXIS_J], cells_j, lines + cells_i + 1);
    const StretchedShape stretched = {shape, {cells_i, cells_j}, {lines, lines + cells_i + 1}};
    const clb_status status =
        mesh_from_map(team, cells_i, cells_j, stretched_point, &stretched, mesh, error);
    free(lines);
    return status;
}

clb_status clb_mesh_generate_shared(clb_team *team, const clb_shape *shape, clb_mesh **mesh,
                                    clb_cause *cause, clb_error *error)
{
    const clb_status status = team_agree(team, generate(team, shape, mesh, cause, error), error);
    if (status == CLB_OK)
        return clb_mesh_share(team, mesh, error); /* an assembly is made whole */
    clb_mesh_destroy(*mesh);
    *mesh = NULL;
    return status;
}

clb_status clb_mesh_generate(const clb_shape *shape, clb_mesh **mesh, clb_cause *cause,
                             clb_error *error)
{
    return clb_mesh_generate_shared(NULL, shape, mesh, cause, error);
}
