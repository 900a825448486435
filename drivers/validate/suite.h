/* Lists of experiments, and their results. */
#ifndef CURVLB_DRIVERS_VALIDATE_SUITE_H
#define CURVLB_DRIVERS_VALIDATE_SUITE_H

#include "drivers/validate/case.h"

typedef struct {
    Experiment experiment;
    Result result;
} Entry;

/* {0} is empty. Running out of memory while adding is reported by check_suite. */
typedef struct {
    Entry *entries;
    int count, finished;
    bool out_of_memory;
} Suite;

void add_experiment(Suite *suite, Experiment experiment);
void free_suite(Suite *suite);

/* Both take the variant, threads and so on from `base`, and set the models themselves. */
void add_paper_experiments(Suite *suite,
                           Experiment base); /* every row of the paper's parameter tables */
void add_full_experiments(Suite *suite,
                          Experiment base); /* every target, with chen and f32 beside */

/* Finds an experiment that makes no sense before any has run. */
clb_status check_suite(const Suite *suite, clb_error *error);

/* Whether two experiments share a case, a model and a series, and so a figure. */
bool same_series(const Experiment *a, const Experiment *b);

/* Such as "circular-couette-chen-d2q21", for file names. */
typedef struct {
    char text[96];
} Name;
Name model_name(const Experiment *experiment, char separator);
Name series_name(const Experiment *experiment);

/* Runs the first experiment that has not finished, and adds the observed order to its result.
 * `progress` and `picture_folder` may be NULL. */
clb_status run_next(Suite *suite, Progress *progress, const char *picture_folder, clb_error *error);

#endif
