/* A boundary's load, as coefficients. */
#include "solver/solver.h"

static double reference_area(const clb_solver *solver)
{
    const clb_setup *setup = solver->setup;
    if (!is_3d(solver))
        return setup->length;
    return setup->area > 0 ? setup->area : setup->length * setup->length;
}

static clb_spatial_load load_of(const clb_solver *solver, Load pressure, Load friction)
{
    const clb_setup *setup = solver->setup;
    const Vec3 stream = setup_free_stream(setup);
    const Vec3 drag = vec3_norm(stream) > 0 ? vec3_unit(stream) : (Vec3){1, 0, 0};
    const Vec3 left = {-drag.y, drag.x, 0};
    const Vec3 lift = drag.z == 0 ? left : vec3_norm(left) > 0 ? vec3_unit(left) : (Vec3){0, 1, 0};
    const double scale = setup->density * setup->speed * setup->speed / 2 * reference_area(solver);
    const Vec3 force = vec3_plus(pressure.force, friction.force);
    const Vec3 moment = vec3_plus(pressure.moment, friction.moment);
    clb_spatial_load load = {.size = sizeof load,
                             .cd = vec3_dot(drag, force) / scale,
                             .cl = vec3_dot(lift, force) / scale,
                             .cs = vec3_dot(vec3_cross(drag, lift), force) / scale,
                             .cm = moment.z / (scale * setup->length),
                             .cd_pressure = vec3_dot(drag, pressure.force) / scale,
                             .cd_friction = vec3_dot(drag, friction.force) / scale};
    put_vector(load.force, force, 3);
    put_vector(load.moment, moment, 3);
    put_vector(load.pressure_force, pressure.force, 3);
    put_vector(load.pressure_moment, pressure.moment, 3);
    put_vector(load.friction_force, friction.force, 3);
    put_vector(load.friction_moment, friction.moment, 3);
    return load;
}

clb_status clb_get_spatial_load(clb_solver *solver, const char *boundary, const double about[3],
                                clb_spatial_load *load, clb_error *error)
{
    if (!about || !load || load->size != sizeof *load)
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_get_spatial_load: give a point, and a load whose size is "
                    "sizeof(clb_spatial_load).");
    Load pressure, friction;
    TRY(solver_sum_loads(solver, boundary, get_vector(about, 3), &pressure, &friction, error));
    *load = load_of(solver, pressure, friction);
    return CLB_OK;
}

clb_status solver_plane_load(clb_solver *solver, const char *boundary, Point about, clb_load *load,
                             clb_error *error)
{
    Load p, f;
    TRY(solver_sum_loads(solver, boundary, vec3_of(about), &p, &f, error));
    const clb_spatial_load whole = load_of(solver, p, f);
    *load =
        (clb_load){.fx = whole.force[0],
                   .fy = whole.force[1],
                   .torque = whole.moment[2],
                   .cd = whole.cd,
                   .cl = whole.cl,
                   .cm = whole.cm,
                   .cd_pressure = whole.cd_pressure,
                   .cd_friction = whole.cd_friction,
                   .parts = {p.force.x, p.force.y, p.moment.z, f.force.x, f.force.y, f.moment.z}};
    return CLB_OK;
}

clb_status clb_get_load(clb_solver *solver, const char *boundary, clb_point about, clb_load *load,
                        clb_error *error)
{
    TRY(solver_needs_plane(solver, "a clb_load", "clb_get_spatial_load", error));
    return solver_plane_load(solver, boundary, about, load, error);
}
