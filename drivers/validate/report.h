/* Tables and figures of a suite's finished experiments. */
#ifndef CURVLB_DRIVERS_VALIDATE_REPORT_H
#define CURVLB_DRIVERS_VALIDATE_REPORT_H

#include "drivers/validate/suite.h"
#include "io/util/table.h"

/* One row with every key, for JSON and CSV. */
void add_record(Table *table, const Entry *entry);

/* A line for each measure, for reading. */
clb_status print_summary(const Suite *suite, TableStyle style, FILE *stream, clb_error *error);

/* results.md, results.csv, and a CSV file of profiles for each series. */
clb_status write_tables(const Suite *suite, const char *folder, clb_error *error);

/* A PNG of profiles for each series, and convergence.png if any has several sizes. */
clb_status write_figures(const Suite *suite, const char *folder, clb_error *error);

/* How many finished experiments, from `first` on, belong to its series. */
int series_length(const Suite *suite, int first);

#endif
