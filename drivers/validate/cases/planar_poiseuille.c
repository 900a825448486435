/* A channel whose cells shrink toward both walls. A body force gives it a mean speed of 1. */
#include "drivers/validate/cases/strip.h"

static double exact_speed(double y) { return 6 * y * (1 - y); }

static clb_status run_case(Run *run, clb_error *error)
{
    const StripFlow flow = {.force_per_viscosity = 12,
                            .channel_speed = exact_speed,
                            .limits = {[MODEL_CHEN_D2Q9] = {64, 1e-3, 1.9, 0},
                                       [MODEL_CHEN_D2Q21] = {64, 1.2e-3, 1.8, 0},
                                       [MODEL_CORRECTED] = {64, 1.2e-3, 1.5, 0}}};
    return run_strip(run, &flow, error);
}

const Case planar_poiseuille = {.name = "planar-poiseuille",
                                .source = PAPER_SOURCE,
                                .defaults = {.n = 64, .tau = 1, .speed = 0.001},
                                .paper_speed = 0.208,
                                .full = {.first_n = 32, .last_n = 128},
                                .work = 0.1,
                                .run = run_case};
