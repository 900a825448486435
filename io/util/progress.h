/* Progress and time left, on standard error. A terminal gets one line that is rewritten; a log gets
 * a new line now and then. Work that ends within a second or so prints nothing. */
#ifndef CURVLB_IO_UTIL_PROGRESS_H
#define CURVLB_IO_UTIL_PROGRESS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    double started, next_report; /* seconds on omp_get_wtime's clock */
    bool on_terminal, line_is_open;
} Progress;

Progress progress_start(void);

/* Cheap enough to call often. `done` is the share of the work, from 0 to 1, or NaN if it is not
 * known. The format says what is going on, such as "cavity: step %d". */
void progress_report(Progress *progress, double done, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Wipes the terminal's line. Call it before printing anything else, and at the end. */
void progress_clear(Progress *progress);

/* Such as "42 s", "7 min" or "3.5 h". Use it as `duration_text(seconds).text`. */
typedef struct {
    char text[32];
} DurationText;
DurationText duration_text(double seconds);

#endif
