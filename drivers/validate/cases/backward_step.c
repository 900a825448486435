/* Gartling's backward-facing step: a channel of 30 by 1, whose upper half at x = 0 is the inlet.
 * n counts the cells across. The values are transcribed. */
#include "base/error.h"
#include "drivers/validate/run.h"

/* Where the friction first rises (way 1) or falls (way -1) through zero. The corner's own eddy,
 * close behind the step, does not count. */
static double crossing(const Curve *friction, int way)
{
    for (int k = 1; k < friction->computed_count; k++) {
        const Point a = friction->computed[k - 1], b = friction->computed[k];
        if (a.x > 1 && way * a.y < 0 && way * b.y >= 0)
            return (a.x * b.y - b.x * a.y) / (b.y - a.y);
    }
    return NAN;
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind below = {
        "floor_friction", "x", "x", "skin friction on the floor", NULL, false};
    static const CurveKind above = {
        "roof_friction", "x", "x", "skin friction on the roof", NULL, false};
    const int n = run->parameters.n;
    const clb_shape shape = {.kind = CLB_SHAPE_STEP,
                             .cells = {n, 10 * n},
                             .stretch[AXIS_J].ratio = 4,
                             .length = 30,
                             .height = 1,
                             .step_height = 0.5};
    const clb_named_boundary parts[] = {
        {"inlet", NULL, {CLB_INLET, .speed = 1, .profile = CLB_PARABOLIC}},
        {"outlet", NULL, {.kind = CLB_OUTLET}},
        {"step", NULL, {.kind = CLB_WALL}},
        {"floor", NULL, {.kind = CLB_WALL}},
        {"roof", NULL, {.kind = CLB_WALL}}};
    set_parts(run, parts, COUNT(parts));
    Curve *floor = NULL, *roof = NULL;
    TRY(generate_mesh(run, &shape, error));
    TRY(solve_as_user(run, NULL, error));
    TRY(trace_friction(run, &below, "floor", &floor, error));
    TRY(trace_friction(run, &above, "roof", &roof, error));
    measure_published(run, "floor_reattachment", crossing(floor, 1), within_share(6.10, 0.02));
    measure_published(run, "roof_separation", crossing(roof, -1), within_share(4.85, 0.02));
    measure_published(run, "roof_reattachment", crossing(roof, 1), within_share(10.48, 0.02));
    return CLB_OK;
}

const Case backward_step = {.name = "backward-step",
                            .source = "Gartling 1990",
                            .defaults = {.n = 64, .reynolds = 800},
                            .published = {800},
                            .open = true,
                            .as_user = true,
                            .work = 10,
                            .run = run_case};
