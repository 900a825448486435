/* Forces on a side, from the momentum that its links exchange. */
#include "solver/solver.h"

#include <stdlib.h>

/* In the user's units. */
typedef struct {
    Point middle, tangent, normal; /* the normal points into the fluid */
    double length;
    Point force;
    double torque; /* about the middle */
} FaceLoad;

static void add_half_link(const clb_solver *solver, clb_side side, int along, int alpha,
                          const Traffic *traffic, FaceLoad *load)
{
    const Metric *metric = &solver->problem.metric;
    int cell[AXES];
    cell_by_side(metric->mesh, side, along, 0, cell);
    const int i = cell[AXIS_I], j = cell[AXIS_J], ci = step_i[alpha], cj = step_j[alpha];
    const Point e = midway(combine(metric_basis(metric, i, j), ci, cj),
                           combine(metric_basis(metric, i + ci, j + cj), ci, cj));
    const double unit = solver->info.dx * speed_unit(solver) * speed_unit(solver);
    const double carried =
        traffic[along].leaving[alpha] + traffic[along].arriving[opposite_of(alpha)];
    const Point force = scaled(unit * carried / 2, e);
    const Point hit = midway(metric_centre(metric, i, j), metric_centre(metric, i + ci, j + cj));
    load->force = plus(load->force, force);
    load->torque += cross(minus(hit, load->middle), force);
}

/* A link through a corner counts for both sides, so that each feels an even pressure as even. */
static FaceLoad load_on_face(const clb_solver *solver, clb_side side, int along,
                             const Traffic *traffic)
{
    const Metric *metric = &solver->problem.metric;
    const int axis = axis_of(side), line = is_low(side) ? 0 : metric->mesh->cells[axis];
    const Point edge = edge_of_face(metric->mesh, side, along);
    FaceLoad load = {.middle = plus(vertex_on(metric->mesh, axis, line, along), scaled(0.5, edge)),
                     .tangent = scaled(1 / norm(edge), edge),
                     .normal = inward_normal(metric, side, along),
                     .length = norm(edge)};
    const int faces = metric->mesh->cells[1 - axis];
    for (int alpha = 1; alpha < COUNT(traffic->leaving); alpha++) {
        if (step_on(axis, alpha) != (is_low(side) ? -1 : 1))
            continue;
        /* A diagonal link hits a vertex, so the faces on both sides of that share it. */
        const int behind = along - step_on(1 - axis, alpha);
        add_half_link(solver, side, along, alpha, traffic, &load);
        add_half_link(solver, side,
                      metric->periodic[1 - axis] ? wrap_index(behind, faces)
                                                 : clamp_int(behind, 0, faces - 1),
                      alpha, traffic, &load);
    }
    load.force = minus(load.force, scaled(solver->pressure_level * load.length, load.normal));
    return load;
}

/* The caller frees *traffic. */
static clb_status observe_side(clb_solver *solver, clb_side side, Traffic **traffic, int *faces,
                               clb_error *error)
{
    if ((unsigned)side >= SIDES)
        return FAIL(error, CLB_BAD_INPUT, "%d is not a side.", (int)side);
    if (solver->problem.model != MODEL_CORRECTED)
        return FAIL(error, CLB_BAD_INPUT, "forces need scheme corrected.");
    const clb_boundary_kind kind = solver->problem.sides[side].kind;
    if (kind != CLB_WALL && kind != CLB_SLIP)
        return FAIL(error, CLB_BAD_INPUT, "%s: only a wall or a slip side bears a force.",
                    side_names[side]);
    *faces = solver->problem.metric.mesh->cells[1 - axis_of(side)];
    *traffic = malloc((size_t)*faces * sizeof **traffic);
    if (!*traffic)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d faces.", *faces);
    engine_observe_side(solver->engine, side, *traffic);
    return CLB_OK;
}

clb_status clb_get_force(clb_solver *solver, clb_side side, double about_x, double about_y,
                         clb_force *force, clb_error *error)
{
    Traffic *traffic = NULL;
    int faces = 0;
    TRY(observe_side(solver, side, &traffic, &faces, error));
    *force = (clb_force){0};
    for (int along = 0; along < faces; along++) {
        const FaceLoad load = load_on_face(solver, side, along, traffic);
        const Point arm = minus(load.middle, (Point){about_x, about_y});
        const Point pressure = scaled(dot(load.force, load.normal), load.normal);
        const Point friction = minus(load.force, pressure);
        force->pressure_x += pressure.x;
        force->pressure_y += pressure.y;
        force->pressure_torque += cross(arm, pressure);
        force->friction_x += friction.x;
        force->friction_y += friction.y;
        force->friction_torque += cross(arm, friction) + load.torque;
    }
    free(traffic);
    return CLB_OK;
}

clb_status clb_get_faces(clb_solver *solver, clb_side side, clb_face *faces, clb_error *error)
{
    Traffic *traffic = NULL;
    int count = 0;
    TRY(observe_side(solver, side, &traffic, &count, error));
    for (int along = 0; along < count; along++) {
        const FaceLoad load = load_on_face(solver, side, along, traffic);
        faces[along] = (clb_face){load.middle.x, load.middle.y, load.length,
                                  -dot(load.force, load.normal) / load.length,
                                  dot(load.force, load.tangent) / load.length};
    }
    free(traffic);
    return CLB_OK;
}
