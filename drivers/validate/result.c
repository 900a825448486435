#include "drivers/validate/result.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

void measure_between(Result *result, const char *key, double value, double low, double high)
{
    assert(result->measure_count < MOST_MEASURES);
    result->measures[result->measure_count++] = (Measure){key, value, low, high};
}

void measure_below(Result *result, const char *key, double value, double high)
{
    measure_between(result, key, value, -INFINITY, high);
}

void measure(Result *result, const char *key, double value)
{
    measure_below(result, key, value, INFINITY);
}

double measured(const Result *result, const char *key)
{
    for (int k = 0; k < result->measure_count; k++)
        if (strcmp(result->measures[k].key, key) == 0)
            return result->measures[k].value;
    return NAN;
}

bool has_limit(Measure measure) { return !isinf(measure.low) || !isinf(measure.high); }

bool within_limits(Measure measure)
{
    return measure.value >= measure.low && measure.value <= measure.high;
}

bool has_passed(const Result *result)
{
    for (int k = 0; k < result->measure_count; k++)
        if (!within_limits(result->measures[k]))
            return false;
    return result->steady && within_limits(result->mass_drift);
}

double observed_order(const Result *before, const Result *after)
{
    const char *key = isnan(measured(after, "max_velocity")) ? "l2_velocity" : "max_velocity";
    return log(measured(before, key) / measured(after, key)) / log((double)after->n / before->n);
}

Curve *add_curve(Result *result, const CurveKind *kind)
{
    assert(result->curve_count < MOST_CURVES);
    Curve *curve = &result->curves[result->curve_count++];
    curve->kind = kind;
    return curve;
}

/* The capacity is the count rounded up to a power of two. */
static void append(Result *result, Point **points, int *count, Point point)
{
    if ((*count & (*count - 1)) == 0) {
        Point *grown = realloc(*points, (size_t)max_int(1, 2 * *count) * sizeof *grown);
        if (!grown) {
            result->out_of_memory = true;
            return;
        }
        *points = grown;
    }
    (*points)[(*count)++] = point;
}

void add_computed(Result *result, Curve *curve, double x, double y)
{
    append(result, &curve->computed, &curve->computed_count, (Point){x, y});
}

void add_expected(Result *result, Curve *curve, double x, double y)
{
    append(result, &curve->expected, &curve->expected_count, (Point){x, y});
}

double interpolate(const Point *points, int count, double x)
{
    if (count < 4)
        return NAN;
    int first = 0;
    while (first + 4 < count && points[first + 2].x < x)
        first++;
    double sum = 0;
    for (int k = first; k < first + 4; k++) {
        double weight = 1;
        for (int other = first; other < first + 4; other++)
            if (other != k)
                weight *= (x - points[other].x) / (points[k].x - points[other].x);
        sum += weight * points[k].y;
    }
    return sum;
}

void free_result(Result *result)
{
    for (int k = 0; k < result->curve_count; k++) {
        free(result->curves[k].computed);
        free(result->curves[k].expected);
    }
    *result = (Result){0};
}
