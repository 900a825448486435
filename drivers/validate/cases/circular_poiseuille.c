/* An annulus whose radii are as 1 to 11, with a force round it that grows with the radius. The mean
 * speed across the gap is 1. */
#include "drivers/validate/cases/strip.h"

/* The multiple of (r^2 - inner^2)(outer^2 - r^2) / r whose mean is 1. */
static Swirl exact_swirl(void)
{
    const double inner = INNER_RADIUS * INNER_RADIUS, outer = OUTER_RADIUS * OUTER_RADIUS;
    const double mean =
        (outer * outer - inner * inner) / 4 - inner * outer * log(OUTER_RADIUS / INNER_RADIUS);
    return (Swirl){(inner + outer) / mean, -inner * outer / mean, -1 / mean};
}

static clb_status run_case(Run *run, clb_error *error)
{
    const Swirl swirl = exact_swirl();
    const StripFlow flow = {
        .circular = true,
        .force_per_viscosity = -8 * swirl.c,
        .swirl = swirl,
        .limits = {
            [MODEL_CHEN_D2Q21] = {64, 0.55, 1.5, 0.6}, [MODEL_CORRECTED] = {64, 7.99e-3, 2, 0.6}}};
    return run_strip(run, &flow, error);
}

const Case circular_poiseuille = {.name = "circular-poiseuille",
                                  .source = PAPER_SOURCE,
                                  .defaults = {.n = 64, .tau = 1, .speed = 0.001},
                                  .paper_speed = 0.130,
                                  .full = {.first_n = 64, .last_n = 256, .least_order = 1.9},
                                  .work = 0.1,
                                  .run = run_case};
