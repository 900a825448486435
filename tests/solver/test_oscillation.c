#include "base/numbers.h"
#include "solver/analysis/oscillation.h"

#include <criterion/criterion.h>

enum { SAMPLES = 4000 };
static double times[SAMPLES], values[SAMPLES];

static Signal sampled(double (*function)(double))
{
    for (int k = 0; k < SAMPLES; k++) {
        times[k] = 0.025 * (k + 0.3 * noise(k));
        values[k] = function(times[k]);
    }
    return (Signal){times, values, SAMPLES};
}

static double shedding(double t) { return 0.7 + 0.3 * tanh(t / 8) * sin(2 * M_PI * 0.164 * t); }
static double rippled(double t) { return shedding(t) + 0.01 * sin(40 * t); }
static double fading(double t) { return exp(-t / 50) * sin(t); }
static double settling(double t) { return exp(-t); }
static double random_values(double t) { return noise((uint64_t)(1000 * (t + 1))); }

Test(oscillation, measures_whole_periods_after_the_transient)
{
    Oscillation found;
    cr_assert(find_oscillation(sampled(shedding), 50, &found));
    cr_assert_eq(found.periods, 7);
    cr_assert_lt(fabs(found.frequency - 0.164), 1e-6);
    cr_assert_lt(fabs(found.mean - 0.7), 1e-5);
    cr_assert_lt(fabs(found.amplitude - 0.3), 1e-4);
    cr_assert_lt(fabs(found.drift), 1e-3);
}

Test(oscillation, ignores_ripples_and_reports_fading)
{
    Oscillation found;
    cr_assert(find_oscillation(sampled(rippled), 50, &found));
    cr_assert_lt(fabs(found.frequency - 0.164), 5e-4);
    cr_assert(find_oscillation(sampled(fading), 50, &found));
    cr_assert_lt(found.drift, -0.4);
}

Test(oscillation, finds_none_in_a_settling_random_short_or_broken_signal)
{
    Oscillation found;
    cr_assert_not(find_oscillation(sampled(settling), 0, &found));
    cr_assert_not(find_oscillation(sampled(random_values), 0, &found));
    cr_assert_not(find_oscillation(sampled(shedding), 90, &found));
    cr_assert_not(find_oscillation(sampled(shedding), 200, &found));
    values[3000] = NAN;
    cr_assert_not(find_oscillation((Signal){times, values, SAMPLES}, 50, &found));
}
