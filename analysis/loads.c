#include "analysis/loads.h"

#include "base/error.h"

const char *const load_names[LOADS] = {"fx", "fy", "torque", "cd", "cl", "cm"};

bool bears_load(const clb_setup *setup, clb_side side)
{
    const clb_boundary_kind kind = setup->sides[side].kind;
    return setup->scheme == SCHEME_CORRECTED && (kind == CLB_WALL || kind == CLB_SLIP);
}

Point free_stream(const clb_setup *setup)
{
    Point stream = {0, 0};
    for (int side = 0; side < SIDES; side++) {
        const Boundary *boundary = &setup->sides[side];
        if (boundary->kind == CLB_FARFIELD)
            return boundary->velocity;
        if (boundary->kind == CLB_INLET && boundary->speed == 0)
            stream = boundary->velocity;
    }
    return stream;
}

clb_status measure_load(clb_solver *solver, const clb_setup *setup, clb_side side, Point centre,
                        Load *load, clb_error *error)
{
    clb_force parts;
    TRY(clb_get_force(solver, side, centre.x, centre.y, &parts, error));
    const Point force = {parts.pressure_x + parts.friction_x, parts.pressure_y + parts.friction_y};
    const double torque = parts.pressure_torque + parts.friction_torque;
    const Point stream = free_stream(setup);
    const Point downstream = norm(stream) > 0 ? scaled(1 / norm(stream), stream) : (Point){1, 0};
    const double scale = dynamic_pressure(setup) * setup->length;
    *load = (Load){parts,
                   {[LOAD_FX] = force.x,
                    [LOAD_FY] = force.y,
                    [LOAD_TORQUE] = torque,
                    [LOAD_CD] = dot(downstream, force) / scale,
                    [LOAD_CL] = cross(downstream, force) / scale,
                    [LOAD_CM] = torque / (scale * setup->length)}};
    return CLB_OK;
}
