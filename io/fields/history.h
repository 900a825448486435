/* A CSV file that gains a row every so many steps, and that a resumed run continues. */
#ifndef CURVLB_IO_HISTORY_H
#define CURVLB_IO_HISTORY_H

#include "io/util/files.h"

/* {0} is a history without columns, for which every call here does nothing. */
typedef struct {
    char *header;
    int columns; /* after the step and the time */
    Path path;
    FILE *stream;
    int64_t last_step; /* of the last row, or -1 */
} History;

/* Adds the column "QUANTITY_OWNER". `owner` may be any text, or "" for none. */
clb_status history_add_column(History *history, const char *quantity, const char *owner,
                              clb_error *error);

/* Makes the file, or opens one that has the same columns. Nothing in it changes yet. */
clb_status history_open(History *history, const char *path, clb_error *error);
/* Drops the rows from `step` on, and any that a kill cut short. Call it before the first append. */
clb_status history_rewind(History *history, int64_t step, clb_error *error);

clb_status history_append(History *history, int64_t step, double time, const double *values,
                          clb_error *error);
/* Puts every row on the disk. */
clb_status history_sync(History *history, clb_error *error);
void history_close(History *history);

enum { HISTORY_STEP = -2, HISTORY_TIME };
/* Reads one column of every row, into an array that the caller frees even if this fails. */
clb_status history_read(History *history, int column, double **values, size_t *count,
                        clb_error *error);

#endif
