/* The means of a force that never repeats itself. */
#include "solver/analysis/oscillation.h"
#include "solver/analysis/shedding.h"

/* The method of batch means. The means of eight equal spans scatter by s, so the whole's is within
 * t s / sqrt(8) of the endless one, where t is Student's for 95% and seven degrees of freedom. */
double clb_time_average(const double *time, const double *values, int64_t count, double start,
                        double end, double *uncertainty)
{
    enum { BATCHES = 8 };
    const double students_t = 2.365, span = (end - start) / BATCHES;
    const bool is_covered =
        time && values && count > 1 && start < end && start >= time[0] && end <= time[count - 1];
    const Signal signal = {time, values, is_covered ? (size_t)count : 0};
    const double mean = is_covered ? mean_between(signal, start, end) : NAN;
    double squares = 0;
    for (int k = 0; k < BATCHES; k++)
        squares += pow(mean_between(signal, start + k * span, start + (k + 1) * span) - mean, 2);
    if (uncertainty)
        *uncertainty = students_t * sqrt(squares / (BATCHES - 1) / BATCHES);
    return mean;
}

static Signal signal_of(const Watch *watch, int series)
{
    return (Signal){watch->series[WATCHED_TIME], watch->series[series], watch->count};
}

/* The r.m.s. about the mean. */
static double swing_of(const Watch *watch, int series, double start, double end)
{
    const Signal signal = signal_of(watch, series);
    const double mean = mean_between(signal, start, end);
    double squares = 0, span = 0;
    for (size_t k = 1; k < signal.count; k++)
        if (signal.time[k] > start && signal.time[k] <= end) {
            squares += (signal.time[k] - signal.time[k - 1]) * pow(signal.value[k] - mean, 2);
            span += signal.time[k] - signal.time[k - 1];
        }
    return sqrt(squares / span);
}

static double swing_of_force(const Watch *watch, double start, double end)
{
    return hypot(swing_of(watch, WATCHED_CD, start, end), swing_of(watch, WATCHED_CL, start, end));
}

bool watch_has_calmed(const Watch *watch, double crossing)
{
    const double span = 4 * crossing, most_swing = 1e-4;
    const double *time = watch->series[WATCHED_TIME], end = time[watch->count - 1];
    if (end - 3 * span < time[0])
        return false;
    const double force = hypot(watch->series[WATCHED_CD][watch->count - 1],
                               watch->series[WATCHED_CL][watch->count - 1]);
    const double now = swing_of_force(watch, end - span, end);
    return now <= most_swing * force && now <= swing_of_force(watch, end - 2 * span, end - span);
}

static double average_of(const Watch *watch, int series, double start, double end,
                         double *uncertainty)
{
    return clb_time_average(watch->series[WATCHED_TIME], watch->series[series],
                            (int64_t)watch->count, start, end, uncertainty);
}

/* The first third is left to the start. A swing that still grows or dies away has not reached its
 * last mean, however well that seems known. */
bool watch_average(const Watch *watch, double crossing, bool is_last, clb_outcome *outcome)
{
    const double least_crossings = 36, most_uncertainty = 0.02, most_swing_ratio = 1.3;
    if (watch->count < 2)
        return false;
    const double *time = watch->series[WATCHED_TIME], end = time[watch->count - 1];
    const double start = time[0] + (end - time[0]) / 3, middle = (start + end) / 2;
    if (end - time[0] < least_crossings * crossing)
        return false;
    double cd_uncertainty, cl_uncertainty;
    const double cd = average_of(watch, WATCHED_CD, start, end, &cd_uncertainty),
                 cl = average_of(watch, WATCHED_CL, start, end, &cl_uncertainty);
    const double uncertainty = fmax(cd_uncertainty / fabs(cd), cl_uncertainty / hypot(cd, cl));
    const double growth = swing_of_force(watch, middle, end) / swing_of_force(watch, start, middle);
    if (!isfinite(uncertainty) || !(is_last || (uncertainty <= most_uncertainty &&
                                                fabs(log(growth)) <= log(most_swing_ratio))))
        return false;
    const clb_force_history history = {time, watch->series[WATCHED_CD], watch->series[WATCHED_CL],
                                       (int64_t)watch->count};
    const clb_shedding regular = clb_find_shedding(history, crossing);
    outcome->shedding =
        (clb_shedding){.start = start,
                       .end = end,
                       .frequency = regular.frequency,
                       .strouhal = regular.strouhal,
                       .cd_mean = cd,
                       .cl_mean = cl,
                       .cl_amplitude = M_SQRT2 * swing_of(watch, WATCHED_CL, start, end)};
    outcome->cm_mean = average_of(watch, WATCHED_CM, start, end, NULL);
    outcome->cd_pressure_mean = average_of(watch, WATCHED_CD_PRESSURE, start, end, NULL);
    outcome->unsteadiness = uncertainty;
    return true;
}
