#include "base/error.h"
#include "base/numbers.h"

clb_status clb_get_load(clb_solver *solver, const char *boundary, clb_point about, clb_load *load,
                        clb_error *error)
{
    clb_force parts;
    TRY(clb_get_boundary_force(solver, boundary, about, &parts, error));
    const Point pressure = {parts.pressure_x, parts.pressure_y};
    const Point friction = {parts.friction_x, parts.friction_y}, force = plus(pressure, friction);
    const double torque = parts.pressure_torque + parts.friction_torque;
    const clb_settings flow = clb_setup_settings(clb_solver_setup(solver));
    const Point stream = clb_free_stream(clb_solver_setup(solver));
    const Point downstream = norm(stream) > 0 ? unit(stream) : (Point){1, 0};
    const double density = clb_fluid_density(clb_solver_setup(solver));
    const double scale = density * flow.speed * flow.speed / 2 * flow.length;
    *load = (clb_load){.fx = force.x,
                       .fy = force.y,
                       .torque = torque,
                       .cd = dot(downstream, force) / scale,
                       .cl = cross(downstream, force) / scale,
                       .cm = torque / (scale * flow.length),
                       .cd_pressure = dot(downstream, pressure) / scale,
                       .cd_friction = dot(downstream, friction) / scale,
                       .parts = parts};
    return CLB_OK;
}
