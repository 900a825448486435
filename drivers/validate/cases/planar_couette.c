/* A channel whose cells shrink toward both walls. The first wall slides. */
#include "drivers/validate/cases/strip.h"

static double exact_speed(double y) { return 1 - y; }

static clb_status run_case(Run *run, clb_error *error)
{
    const StripFlow flow = {.wall_speed = 1,
                            .channel_speed = exact_speed,
                            .limits = {[MODEL_CHEN_D2Q9] = {64, 1.1e-2, 1, 0},
                                       [MODEL_CHEN_D2Q21] = {64, 2.1e-2, 1, 0},
                                       [MODEL_CORRECTED] = {64, 1.4e-3, 1.6, 0}}};
    return run_strip(run, &flow, error);
}

const Case planar_couette = {.name = "planar-couette",
                             .source = PAPER_SOURCE,
                             .defaults = {.n = 64, .tau = 1, .speed = 0.001},
                             .paper_speed = 0.208,
                             .full = {.first_n = 32, .last_n = 128},
                             .work = 0.1,
                             .run = run_case};
