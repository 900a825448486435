/* What the cases share whose flow is driven at a period of 1. */
#ifndef CURVLB_DRIVERS_VALIDATE_CASES_OSCILLATING_H
#define CURVLB_DRIVERS_VALIDATE_CASES_OSCILLATING_H

#include "drivers/validate/run.h"

#include <complex.h>

#define OMEGA (2 * M_PI)

/* The value at `time` of a swing with this complex amplitude. An amplitude of 1 is a sine. */
static inline double swing_at(double complex amplitude, double time)
{
    return cimag(amplitude * cexp(I * OMEGA * time));
}

/* The wave number sqrt(i omega / nu) of a viscous layer. */
static inline double complex layer_wave_number(const Run *run)
{
    return csqrt(I * OMEGA / run->setup.viscosity);
}

/* Sets a function whose context is the run. The run's end releases it. */
clb_status drive_by(Run *run, const char *key, clb_evaluate *evaluate, bool is_uniform,
                    clb_error *error);
/* Starts a solver by the run's method. */
clb_status start_driven(Run *run, clb_initial_flow *flow, clb_error *error);

/* Runs for `periods` periods. Through the last, `look` is called at evenly spread times, with the
 * cells read, and gives one number. This finds that number's complex amplitude. */
typedef clb_status PhaseLook(Run *run, void *context, double *number, clb_error *error);
clb_status follow_periods(Run *run, int periods, PhaseLook *look, void *context,
                          double complex *amplitude, clb_error *error);

#endif
