/* The tables of several runs, with their rows matched. A "run" is one folder of results. */
#ifndef CURVLB_PERF_COMPARE_COMPARISON_H
#define CURVLB_PERF_COMPARE_COMPARISON_H

#include "io/util/table.h"
#include "perf/compare/sheet.h"
#include "perf/labels.h"

enum { MOST_RUNS = 16, MOST_KEYS = 16 };

/* A sort of results. Each list ends in a NULL. */
typedef struct {
    const char *file;
    const char *keys[MOST_KEYS];  /* rows match if they agree in these, */
    const char *swept[MOST_KEYS]; /* and in those of these that tell one run's rows apart */
    const char *facts[MOST_KEYS]; /* what describes a run */
    Column values[5];             /* what is compared */
    const char *limit;            /* a bound on the first value, or NULL */
    bool is_polar;
} Subject;

typedef struct {
    const char *folder;
    Sheet sheet;
} Run;

/* A row of the comparison: its row in each run, or -1. */
typedef struct {
    int rows[MOST_RUNS];
} Match;

typedef struct {
    const Subject *subject;
    Run runs[MOST_RUNS];
    int run_count;
    const char *keys[2 * MOST_KEYS]; /* in which matched rows agree */
    bool varies[2 * MOST_KEYS];      /* from match to match */
    int key_count;
    Match *matches;
    int match_count, shared_count; /* the second: rows that matched an earlier run's */
} Comparison;

/* Free it even if this fails. */
clb_status comparison_read(char *const *folders, int count, Comparison *comparison,
                           clb_error *error);
void comparison_free(Comparison *comparison);

/* A column of the file; or "size", as --size takes it. An older file gets the defaults. */
Label run_text(const Run *run, int row, const char *key);
Label match_text(const Comparison *comparison, const Match *match, const char *key);
/* NaN if the run lacks the row, or if that is a point that did not converge or a failed check. */
double match_number(const Comparison *comparison, const Match *match, int run, const char *key);
/* Names a match by the keys that vary among the matches, or by those that do not. */
Label match_label(const Comparison *comparison, const Match *match, bool by_varying);

/* report.c: a row for each run, and one for each match. */
void tabulate_runs(const Comparison *comparison, Table *table);
void tabulate_matches(const Comparison *comparison, Table *table);
clb_status print_comparison(const Comparison *comparison, const Table *runs, const Table *matches,
                            FILE *stream, clb_error *error);

/* plots.c */
clb_status plot_comparison(const Comparison *comparison, const char *path, clb_error *error);

#endif
