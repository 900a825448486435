#include "solver/analysis/oscillation.h"

#include "base/numbers.h"

typedef struct {
    double low, high;
} Swing;

static double value_in_interval(Signal signal, size_t k, double time)
{
    const double share = (time - signal.time[k - 1]) / (signal.time[k] - signal.time[k - 1]);
    return signal.value[k - 1] + share * (signal.value[k] - signal.value[k - 1]);
}

double mean_between(Signal signal, double start, double end)
{
    double integral = 0;
    for (size_t k = 1; k < signal.count; k++) {
        const double a = fmax(start, signal.time[k - 1]), b = fmin(end, signal.time[k]);
        if (b > a)
            integral += (b - a) * value_in_interval(signal, k, (a + b) / 2);
    }
    return integral / (end - start);
}

static Swing range_of(Signal signal, size_t first, size_t last)
{
    Swing range = {INFINITY, -INFINITY};
    for (size_t k = first; k <= last; k++)
        range = (Swing){-worse(-range.low, -signal.value[k]), worse(range.high, signal.value[k])};
    return range;
}

/* The first sample after `k` that has risen through `level`, having been below `dip` first, so
 * that ripples are not counted. signal.count if there is none. */
static size_t next_rise(Signal signal, size_t k, double level, double dip)
{
    while (k < signal.count && !(signal.value[k] < dip))
        k++;
    while (k < signal.count && !(signal.value[k] >= level))
        k++;
    return k;
}

static double rise_time(Signal signal, size_t k, double level)
{
    const double share = (level - signal.value[k - 1]) / (signal.value[k] - signal.value[k - 1]);
    return signal.time[k - 1] + share * (signal.time[k] - signal.time[k - 1]);
}

bool find_oscillation(Signal signal, double from, Oscillation *oscillation)
{
    *oscillation = (Oscillation){0};
    size_t first = 0;
    while (first < signal.count && signal.time[first] < from)
        first++;
    if (first == signal.count)
        return false;
    const Swing range = range_of(signal, first, signal.count - 1);
    const double level = (range.low + range.high) / 2, dip = level - (range.high - range.low) / 8;

    size_t rise = next_rise(signal, first, level, dip);
    if (rise == signal.count)
        return false;
    Oscillation found = {.start = rise_time(signal, rise, level)};
    found.end = found.start;
    Swing period = {INFINITY, 0};
    double first_amplitude = 0;
    for (size_t next; (next = next_rise(signal, rise, level, dip)) < signal.count; rise = next) {
        const Swing swing = range_of(signal, rise, next);
        const double amplitude = (swing.high - swing.low) / 2;
        const double end = rise_time(signal, next, level);
        period = (Swing){fmin(period.low, end - found.end), fmax(period.high, end - found.end)};
        if (found.periods++ == 0)
            first_amplitude = amplitude;
        found.amplitude += amplitude;
        found.drift = amplitude / first_amplitude - 1;
        found.end = end;
    }
    if (found.periods < 2 || !(period.high <= 1.1 * period.low))
        return false;
    found.amplitude /= found.periods;
    found.frequency = found.periods / (found.end - found.start);
    found.mean = mean_between(signal, found.start, found.end);
    *oscillation = found;
    return true;
}
