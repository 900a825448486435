/* What the tests of `curvlb run` share. Folders and files are named within the scratch folder. */
#ifndef CURVLB_TESTS_SUPPORT_RUNS_H
#define CURVLB_TESTS_SUPPORT_RUNS_H

#include "tests/support/command.h"
#include "tests/support/scratch.h"

/* Eccentric cylinders on a small general mesh, with a probe, until time 1. Returns its path. */
const char *small_case(void);

/* RUN(path, "out", "--resume"), or RUN(path, "out", NULL) for no options. */
#define START_RUN(path, folder, ...)                                                               \
    start_curvlb((const char *[]){"run", path, "--out", scratch_path(folder), __VA_ARGS__, NULL})
#define RUN(path, folder, ...) finish_curvlb(START_RUN(path, folder, __VA_ARGS__))

/* Lives until the test ends. */
const cJSON *summary_of(const char *folder);
/* Such as member(summary, "forces", "imin"). */
const cJSON *member(const cJSON *object, const char *group, const char *name);

typedef struct {
    double *values;
    int count;
} Numbers;

/* The column of a CSV file with that unquoted heading. */
Numbers csv_column(const char *file, const char *heading);

void expect_same_file(const char *first_folder, const char *second_folder, const char *name);

#endif
