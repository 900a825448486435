/* Frequency, mean and amplitude of a periodic signal, such as the lift behind a bluff body. */
#ifndef CURVLB_SOLVER_ANALYSIS_OSCILLATION_H
#define CURVLB_SOLVER_ANALYSIS_OSCILLATION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const double *time, *value; /* times rise, but need not be evenly spaced */
    size_t count;
} Signal;

typedef struct {
    double start, end; /* of the whole periods that were measured */
    int periods;
    double frequency, mean;
    double amplitude; /* half the swing from trough to peak, averaged over the periods */
    double drift;     /* the last period's amplitude over the first's, minus 1 */
} Oscillation;

/* Measures the whole periods after time `from`. False unless there are two or more, of equal
 * length to within 10%. It ignores the signal's size, so compare the amplitude with a scale. */
bool find_oscillation(Signal signal, double from, Oscillation *oscillation);

/* The time average between two times within the signal, such as the drag's over the lift's
 * periods. */
double mean_between(Signal signal, double start, double end);

#endif
