/* An annulus whose radii are as 1 to 11. The inner cylinder turns. */
#include "base/error.h"
#include "drivers/validate/cases/strip.h"

StripFlow circular_couette_flow(void)
{
    const double outer = OUTER_RADIUS * OUTER_RADIUS;
    const double a = -INNER_RADIUS / (outer - INNER_RADIUS * INNER_RADIUS);
    return (StripFlow){.circular = true,
                       .wall_speed = 1,
                       .swirl = {a, -a * outer, 0},
                       .limits = {[MODEL_CHEN_D2Q21] = {64, 0.17, 1.3, 0.18},
                                  [MODEL_CORRECTED] = {64, 1.299e-2, 2, 0.2}}};
}

static clb_status find_torque(Run *run, clb_side side, double *torque, clb_error *error)
{
    clb_force force;
    TRY(clb_get_force(run->solver, side, 0, 0, &force, error));
    const double strips =
        (double)cells_round_annulus(run->parameters.n) / run->mesh->blocks->cells[AXIS_J];
    *torque = strips * (force.pressure_torque + force.friction_torque);
    return CLB_OK;
}

static clb_status run_case(Run *run, clb_error *error)
{
    StripFlow flow = circular_couette_flow();
    /* The damped form has twice the error here. */
    if (run->setup.damping == 1)
        flow.limits[MODEL_CORRECTED].error = 2.2e-2;
    TRY(run_strip(run, &flow, error));
    if (run->model != MODEL_CORRECTED)
        return CLB_OK;
    double inner = NAN, outer = NAN;
    TRY(find_torque(run, CLB_IMIN, &inner, error));
    TRY(find_torque(run, CLB_IMAX, &outer, error));
    const double exact = 4 * M_PI * run->viscosity * flow.swirl.b;
    const double limit = limit_for(run, (Limit){128, 6.99e-3, 2, 0.5});
    measure_below(run->result, "torque_error",
                  worse(fabs(-inner / exact - 1), fabs(outer / exact - 1)), limit);
    measure_below(run->result, "torque_imbalance", fabs(inner + outer) / exact, limit / 10);
    return CLB_OK;
}

const Case circular_couette = {
    .name = "circular-couette",
    .source = PAPER_SOURCE,
    .defaults = {.n = 64, .tau = 1, .speed = 0.001},
    .paper_speed = 0.245,
    .full = {.first_n = 64, .last_n = 256, .least_order = 1.9, .damped = true},
    .work = 0.1,
    .run = run_case};
