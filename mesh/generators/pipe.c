/* A round pipe. Its section is a 2D mesh of five blocks, which is swept along the centre line. */
#include "base/memory.h"
#include "mesh/generators/smoothing.h"
#include "mesh/generators/spacing.h"
#include "mesh/ranges.h"
#include "mesh/space/making.h"

enum { CORE, BLOCKS = 5, MOST_SWEEPS = 4096 };

static Point quarter_turned(Point at, int quarters)
{
    while (quarters-- > 0)
        at = left_of(at);
    return at;
}

/* The core starts as a square, of the size that would give square cells in the ring. */
static void lay_section(const clb_mesh *section)
{
    const int layers = section->blocks[1].cells[AXIS_I], n = section->blocks[1].cells[AXIS_J];
    const double half = fmin(0.85 * exp(-M_PI / 2 * layers / n), 0.65);
    for (int i = 0; i <= n; i++)
        for (int j = 0; j <= n; j++)
            *vertex_at(&section->blocks[CORE], i, j) =
                scaled(half / n, (Point){2 * i - n, 2 * j - n});
    for (int b = 1; b < BLOCKS; b++)
        for (int i = 0; i <= layers; i++)
            for (int j = 0; j <= n; j++) {
                const double along = (double)(n - 2 * j) / n;
                const Point wall = {cos(M_PI / 4 * along), sin(M_PI / 4 * along)},
                            core = {half, half * along};
                const double share = (1 - pow(half, (double)i / layers)) / (1 - half);
                *vertex_at(&section->blocks[b], i, j) =
                    quarter_turned(blend(wall, core, share), b - 1);
            }
}

/* r + d sin(pi r) / pi  thins the cells toward the wall, and is smooth through the core. */
static void stretch_section(const clb_mesh *section, double ratio)
{
    const double depth = ratio > 1 ? (ratio - 1) / (ratio + 1) : 0;
    for (int b = 0; b < BLOCKS; b++)
        for (ptrdiff_t k = 0; k < box_count(vertex_box(&section->blocks[b])); k++) {
            Point *at = section->blocks[b].vertices + k;
            const double angle = M_PI * norm(*at);
            *at = scaled(angle > 0 ? 1 + depth * sin(angle) / angle : 1, *at);
        }
}

/* Of radius 1. Smoothing takes out the kinks between its blocks. Destroy it even if this fails. */
static clb_status make_section(const clb_shape *shape, clb_mesh **section, clb_error *error)
{
    const int n = shape->cells[AXIS_J],
              layers = shape->cells[AXIS_I] ? shape->cells[AXIS_I] : max_int(n / 2, 1);
    const clb_size ring = {layers, n, 1}, sizes[BLOCKS] = {{n, n, 1}, ring, ring, ring, ring};
    const double across = n + 2.0 * layers, cells = (n + 4.0 * layers) * n * shape->cells[AXIS_K];
    TRY(memory_check(cells * sizeof(Vec3), "a pipe of so many cells", error));
    TRY(clb_mesh_begin(BLOCKS, sizes, section, error));
    lay_section(*section);
    TRY(clb_mesh_finish(*section, error));
    TRY(mesh_smooth(*section, (Point){0, 0}, INFINITY, (int)fmin(across * across, MOST_SWEEPS),
                    error));
    stretch_section(*section, shape->stretch[AXIS_I].ratio);
    return CLB_OK;
}

static double bend_length(const clb_shape *shape)
{
    return shape->outer_radius * shape->degrees * (M_PI / 180);
}

/* `at` is (y, z) in the section as it lies at the inlet. */
static Vec3 pipe_point(const clb_shape *shape, double distance, Point at)
{
    if (shape->degrees == 0)
        return (Vec3){distance, at.x, at.y};
    const double past_leg = distance - shape->inlet_length,
                 in_bend = fmin(fmax(past_leg, 0), bend_length(shape));
    const double angle = in_bend / shape->outer_radius;
    const Point forward = {cos(angle), sin(angle)},
                centre = {shape->inlet_length, shape->outer_radius};
    const Point flat = plus(plus(centre, scaled(at.x - shape->outer_radius, left_of(forward))),
                            scaled(past_leg - in_bend, forward));
    return (Vec3){flat.x, flat.y, at.y};
}

typedef struct {
    clb_pipe_radius *at;
    void *context;
} Radius;

/* Bends the extruded section, whose z is the distance along the centre line. */
static clb_status sweep(const clb_shape *shape, Radius varying, const clb_mesh *mesh,
                        clb_cause *cause, clb_error *error)
{
    for (int k = 0; k <= shape->cells[AXIS_K]; k++) {
        const double distance = point_at(mesh->blocks, (Index){{0, 0, k}})->z;
        const double radius = varying.at ? varying.at(varying.context, distance) : shape->radius;
        if (!(radius > 0 && isfinite(radius)))
            return REFUSE_SIZE("radius",
                               "the pipe's radius is %g at %g from its inlet, and must be above 0.",
                               radius, distance);
        const double past_leg = distance - shape->inlet_length;
        if (shape->degrees > 0 && past_leg >= 0 && past_leg <= bend_length(shape) &&
            radius >= shape->outer_radius)
            return REFUSE_SIZE("bend_radius",
                               "the bend's radius, %g, must be above the pipe's, %g.",
                               shape->outer_radius, radius);
        for (int b = 0; b < BLOCKS; b++) {
            IndexBox plane = vertex_box(&mesh->blocks[b]);
            plane.begin.at[AXIS_K] = k, plane.end.at[AXIS_K] = k + 1;
            FOR_BOX (vertex, plane) {
                Vec3 *at = point_at(&mesh->blocks[b], vertex);
                *at = pipe_point(shape, distance, scaled(radius, (Point){at->x, at->y}));
            }
        }
    }
    return CLB_OK;
}

static clb_status name_parts(clb_mesh *mesh, clb_error *error)
{
    for (int k = 0; k < mesh->free_count; k++) {
        const clb_side side = mesh->free_patches[k].side;
        TRY(mesh_name_faces(mesh,
                            side == CLB_KMIN   ? "inlet"
                            : side == CLB_KMAX ? "outlet"
                                               : "wall",
                            "", mesh->free_patches[k], error));
    }
    return CLB_OK;
}

static clb_status check_pipe(const clb_shape *shape, clb_cause *cause, clb_error *error)
{
    TRY(stretch_check(shape->stretch[AXIS_I], AXIS_I, cause, error));
    TRY(stretch_check(shape->stretch[AXIS_K], AXIS_K, cause, error));
    if (shape->cells[AXIS_I] > 2.0 * shape->cells[AXIS_J])
        return REFUSE_SIZE("cells_i",
                           "cells_i = %d would leave next to no core. Keep it within twice "
                           "cells_j, and thin the cells at the wall with stretch_i.",
                           shape->cells[AXIS_I]);
    if (shape->degrees == 0)
        return check_positive("length", shape->length, cause, error);
    if (!(shape->degrees > 0 && shape->degrees <= 180))
        return REFUSE_SIZE("degrees", "degrees = %g must be from 0 to 180.", shape->degrees);
    if (shape->inlet_length != 0)
        TRY(check_positive("inlet_length", shape->inlet_length, cause, error));
    if (shape->outlet_length != 0)
        TRY(check_positive("outlet_length", shape->outlet_length, cause, error));
    return check_positive("bend_radius", shape->outer_radius, cause, error);
}

clb_status clb_mesh_generate_pipe(const clb_shape *shape, clb_pipe_radius *radius, void *context,
                                  clb_mesh **mesh, clb_cause *cause, clb_error *error)
{
    *mesh = NULL;
    blame(cause, "cells_j", "");
    TRY(check_pipe(shape, cause, error));
    const double length = shape->degrees == 0
                              ? shape->length
                              : shape->inlet_length + bend_length(shape) + shape->outlet_length;
    clb_mesh *section = NULL;
    clb_status status = make_section(shape, &section, error);
    if (status == CLB_OK)
        status = clb_mesh_extrude(section, length, shape->cells[AXIS_K], shape->stretch[AXIS_K],
                                  mesh, error);
    clb_mesh_destroy(section);
    TRY(status);
    status = sweep(shape, (Radius){radius, context}, *mesh, cause, error);
    return mesh_complete(status == CLB_OK ? name_parts(*mesh, error) : status, mesh, error);
}
