/* What an experiment measured. */
#ifndef CURVLB_DRIVERS_VALIDATE_RESULT_H
#define CURVLB_DRIVERS_VALIDATE_RESULT_H

#include "base/numbers.h"
#include "curvlb.h"

#include <stdbool.h>

typedef struct {
    const char *key; /* in JSON and CSV */
    double value;
    double low, high; /* the limits; infinite where there is none */
} Measure;

typedef struct {
    const char *key;             /* in CSV */
    const char *x_key, *x_label; /* in CSV, and in figures */
    const char *y_label;
    const char *reference; /* whose the expected values are, or NULL if there are none */
    bool tabulated;        /* they are a few published points, not a formula */
} CurveKind;

typedef struct {
    const CurveKind *kind;
    Point *computed, *expected;
    int computed_count, expected_count;
} Curve;

enum { MOST_MEASURES = 8, MOST_CURVES = 4 };

typedef struct {
    int n;
    clb_info info;
    const char *method;
    int64_t cells;
    double seconds;
    bool steady;           /* false if it should have settled and did not */
    bool unstable;         /* the steady state was found, but plain steps leave it */
    bool expected_failure; /* the limits then demand a large error */
    bool unchecked;        /* the mesh is too coarse for some limit to mean anything */
    bool shows_mass;       /* the drift is the point of the case, not just a check */
    Measure mass_drift, measures[MOST_MEASURES];
    Curve curves[MOST_CURVES];
    int measure_count, curve_count;
    bool out_of_memory;
} Result;

void measure_between(Result *result, const char *key, double value, double low, double high);
void measure_below(Result *result, const char *key, double value, double high);
void measure(Result *result, const char *key, double value); /* reported, without a limit */
double measured(const Result *result, const char *key);      /* NaN if it was not */

bool has_limit(Measure measure);
bool within_limits(Measure measure); /* NaN never is */
bool has_passed(const Result *result);

/* The slope of max_velocity, or else of l2_velocity, against n, on logarithmic axes. */
double observed_order(const Result *before, const Result *after);

/* Running out of memory sets the result's flag. */
Curve *add_curve(Result *result, const CurveKind *kind);
void add_computed(Result *result, Curve *curve, double x, double y);
void add_expected(Result *result, Curve *curve, double x, double y);

/* The cubic through the four points nearest to x. They are sorted by x. */
double interpolate(const Point *points, int count, double x);

void free_result(Result *result);

#endif
