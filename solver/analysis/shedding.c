#include "solver/analysis/shedding.h"

#include "solver/analysis/oscillation.h"
#include "solver/solver.h"

#include <stdlib.h>

static const double least_amplitude = 1e-4;

/* The highest value, from a parabola through each period's highest sample, averaged. */
static double mean_peak(Signal signal, Oscillation periods)
{
    double sum = 0;
    size_t k = 1;
    for (int n = 1; n <= periods.periods; n++) {
        size_t top = 0;
        for (; k + 1 < signal.count && signal.time[k] < periods.start + n / periods.frequency; k++)
            if (signal.time[k] >= periods.start && (!top || signal.value[k] > signal.value[top]))
                top = k;
        const double *v = signal.value + (top ? top : 1);
        const double bend = v[1] - 2 * v[0] + v[-1], slope = (v[1] - v[-1]) / 2;
        sum += v[0] - (fabs(slope) < -bend ? slope * slope / (2 * bend) : 0);
    }
    return sum / periods.periods;
}

static bool measure(clb_force_history history, double from, double time_scale,
                    clb_shedding *shedding)
{
    const Signal lift = {history.time, history.cl, (size_t)history.count};
    const Signal drag = {history.time, history.cd, (size_t)history.count};
    Oscillation seen;
    if (!find_oscillation(lift, from, &seen) || !(seen.amplitude > least_amplitude))
        return false;
    *shedding = (clb_shedding){.periods = seen.periods,
                               .start = seen.start,
                               .end = seen.end,
                               .frequency = seen.frequency,
                               .strouhal = seen.frequency * time_scale,
                               .cd_mean = mean_between(drag, seen.start, seen.end),
                               .cl_mean = seen.mean,
                               .cd_max = mean_peak(drag, seen),
                               .cl_max = mean_peak(lift, seen),
                               .cl_amplitude = seen.amplitude,
                               .cl_drift = seen.drift};
    return true;
}

clb_shedding clb_find_shedding(clb_force_history history, double time_scale)
{
    const double settled_drift = 0.01, most_drift = 0.1;
    clb_shedding best = {0};
    for (int parts = 2; parts <= 8 && history.count > 0; parts *= 2) {
        clb_shedding seen;
        if (!measure(history, history.time[history.count - 1] * (1 - 1.0 / parts), time_scale,
                     &seen) ||
            !(fabs(seen.cl_drift) < most_drift))
            continue;
        if (!best.periods || fabs(seen.cl_drift) < fabs(best.cl_drift))
            best = seen;
        if (fabs(seen.cl_drift) < settled_drift)
            break;
    }
    return best;
}

const char *clb_watched_wall(const clb_solver *solver)
{
    const clb_setup *setup = clb_solver_setup(solver);
    const char *shortest = NULL;
    double least = INFINITY;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const clb_named_boundary named = clb_setup_boundary_at(setup, k);
        if (!clb_kind_has(named.boundary.kind, CLB_FIXES_VELOCITY) ||
            !clb_bears_load(solver, named.name))
            continue;
        const double length = clb_boundary_area(solver, named.name);
        if (length < least)
            least = length, shortest = named.name;
    }
    return shortest;
}

void watch_start(Watch *watch, const clb_solver *solver, const clb_goal *goal)
{
    const clb_setup *setup = clb_solver_setup(solver);
    *watch = (Watch){.about = goal->about,
                     .tolerance = goal->periodic_tolerance > 0 ? goal->periodic_tolerance : 2e-3};
    watch->averages = goal->until == CLB_UNTIL_AVERAGED;
    bool watches = goal->until == CLB_UNTIL_PERIODIC || watch->averages;
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        watches |= clb_kind_has(clb_setup_boundary_at(setup, k).boundary.kind, CLB_FEEDS_FLOW);
    if (watches)
        watch->wall = goal->wall ? goal->wall : clb_watched_wall(solver);
}

void watch_free(Watch *watch)
{
    for (int k = 0; k < WATCHED_SERIES; k++)
        free(watch->series[k]);
    *watch = (Watch){0};
}

static double mean_of(const Watch *watch, int series, clb_shedding over)
{
    return mean_between((Signal){watch->series[WATCHED_TIME], watch->series[series], watch->count},
                        over.start, over.end);
}

/* Whether the last span of time and the one before it agree. Sound makes single swings uneven for
 * far longer than it affects these means. */
static bool has_settled(const Watch *watch, double span, double time_scale, clb_shedding *now)
{
    enum { LEAST_PERIODS = 5 };
    double *const *series = watch->series;
    clb_force_history history = {series[WATCHED_TIME], series[WATCHED_CD], series[WATCHED_CL],
                                 (int64_t)watch->count};
    const double end = history.time[history.count - 1];
    if (!(end - 2 * span >= history.time[0]) || !measure(history, end - span, time_scale, now))
        return false;
    while (history.time[history.count - 1] > end - span)
        history.count--;
    clb_shedding before;
    return now->periods >= LEAST_PERIODS && now->cl_amplitude > 10 * least_amplitude &&
           measure(history, end - 2 * span, time_scale, &before) &&
           fabs(now->cd_mean - before.cd_mean) <= watch->tolerance * fabs(now->cd_mean) &&
           fabs(now->frequency / before.frequency - 1) <= watch->tolerance &&
           fabs(now->cl_amplitude / before.cl_amplitude - 1) <= 5 * watch->tolerance;
}

clb_status watch_sample(Watch *watch, clb_solver *solver, clb_outcome *outcome, clb_error *error)
{
    enum { SAMPLES_PER_LOOK = 16, SHORTEST_SPAN = 8, LONGEST_SPAN = 512 };
    clb_load load;
    TRY(solver_plane_load(solver, watch->wall, watch->about, &load, error));
    const double sample[WATCHED_SERIES] = {clb_solver_info(solver)->time, load.cd, load.cl, load.cm,
                                           load.cd_pressure};
    const bool is_full = watch->count == watch->capacity;
    watch->capacity = is_full ? 2 * watch->capacity + 256 : watch->capacity;
    for (int k = 0; k < WATCHED_SERIES; k++) {
        double *series = is_full ? realloc(watch->series[k], watch->capacity * sizeof *series)
                                 : watch->series[k];
        if (!series)
            return FAIL(error, CLB_NO_MEMORY, "no memory for the history of the force.");
        (watch->series[k] = series)[watch->count] = sample[k];
    }
    const clb_settings flow = clb_setup_settings(clb_solver_setup(solver));
    const double crossing = flow.length / flow.speed;
    clb_shedding found;
    const bool is_last = watch->averages && clb_solver_info(solver)->steps >= outcome->last_step;
    if (++watch->count % SAMPLES_PER_LOOK != 0 && !is_last)
        return CLB_OK;
    for (int span = SHORTEST_SPAN; span <= LONGEST_SPAN; span += span / 2)
        if (has_settled(watch, span * crossing, crossing, &found)) {
            outcome->shedding = found;
            outcome->cm_mean = mean_of(watch, WATCHED_CM, found);
            outcome->cd_pressure_mean = mean_of(watch, WATCHED_CD_PRESSURE, found);
            watch->verdict = CLB_ENDED_PERIODIC;
            return CLB_OK;
        }
    if (watch->averages && !solver_varies_in_time(solver) && watch_has_calmed(watch, crossing))
        watch->verdict = CLB_ENDED_STEADY;
    else if (watch->averages && watch_average(watch, crossing, is_last, outcome))
        watch->verdict = CLB_ENDED_AVERAGED;
    return CLB_OK;
}
