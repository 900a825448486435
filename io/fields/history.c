#include "io/fields/history.h"

#include "base/error.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The quantity comes first, so that no spreadsheet takes the owner's name for a formula. */
static void put_column_name(FILE *stream, const char *quantity, const char *owner)
{
    const char *quote = strpbrk(owner, ",;\"\r\n") ? "\"" : "";
    fprintf(stream, ",%s%s%s", quote, quantity, *owner ? "_" : "");
    for (; *owner; owner++) {
        if (*owner == '"')
            fputc('"', stream);
        fputc(*owner, stream);
    }
    fputs(quote, stream);
}

clb_status history_add_column(History *history, const char *quantity, const char *owner,
                              clb_error *error)
{
    char *header = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&header, &size);
    if (stream) {
        fputs(history->header ? history->header : "step,time", stream);
        put_column_name(stream, quantity, owner);
    }
    if (!stream || fclose(stream) != 0) {
        free(header);
        return FAIL(error, CLB_NO_MEMORY, "no memory for the columns of a history.");
    }
    free(history->header);
    history->header = header;
    history->columns++;
    return CLB_OK;
}

/* Leaves the stream at the first row. */
static bool skip_header(History *history)
{
    rewind(history->stream);
    for (const char *letter = history->header; *letter; letter++)
        if (fgetc(history->stream) != (unsigned char)*letter)
            return false;
    return fgetc(history->stream) == '\n';
}

clb_status history_open(History *history, const char *path, clb_error *error)
{
    history->last_step = -1;
    if (!history->columns || history->stream)
        return CLB_OK;
    TRY(join_path(&history->path, error, "", "%s", path));
    if (!file_exists(path)) {
        OutputFile file;
        TRY(open_output(&file, path, error));
        fprintf(file.stream, "%s\n", history->header);
        TRY(close_output(&file, CLB_OK, error));
    }
    if (!(history->stream = fopen(path, "a+e")))
        return write_failed(path, error);
    if (!skip_header(history))
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' does not have this case's columns, so it cannot be continued. Undo the "
                    "change, or move that file away to start a new one.",
                    path);
    return CLB_OK;
}

clb_status history_rewind(History *history, int64_t step, clb_error *error)
{
    if (!history->stream)
        return CLB_OK;
    skip_header(history);
    history->last_step = -1;
    off_t kept = ftello(history->stream);
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&line, &capacity, history->stream)) > 0;) {
        const int64_t row_step = strtoll(line, NULL, 10);
        if (line[length - 1] != '\n' || row_step >= step)
            break;
        history->last_step = row_step;
        kept += length;
    }
    free(line);
    if (ferror(history->stream) || fflush(history->stream) != 0 ||
        ftruncate(fileno(history->stream), kept) != 0 || fseeko(history->stream, 0, SEEK_END) != 0)
        return write_failed(history->path.text, error);
    return CLB_OK;
}

clb_status history_append(History *history, int64_t step, double time, const double *values,
                          clb_error *error)
{
    if (!history->stream || step == history->last_step)
        return CLB_OK;
    history->last_step = step;
    fprintf(history->stream, "%" PRId64 ",%.17g", step, time);
    for (int k = 0; k < history->columns; k++)
        fprintf(history->stream, ",%.17g", values[k]);
    fputc('\n', history->stream);
    /* Flushed, so that the file can be watched. */
    if (fflush(history->stream) != 0 || ferror(history->stream))
        return write_failed(history->path.text, error);
    return CLB_OK;
}

clb_status history_sync(History *history, clb_error *error)
{
    if (history->stream && fsync(fileno(history->stream)) != 0 && errno != EINVAL)
        return write_failed(history->path.text, error);
    return CLB_OK;
}

void history_close(History *history)
{
    if (history->stream)
        fclose(history->stream);
    free(history->header);
    *history = (History){0};
}

static double field_of(const char *line, int field)
{
    for (int k = 0; k < field && line; k++)
        if ((line = strchr(line, ',')))
            line++;
    return line ? strtod(line, NULL) : NAN;
}

clb_status history_read(History *history, int column, double **values, size_t *count,
                        clb_error *error)
{
    *values = NULL;
    *count = 0;
    if (!history->stream || !skip_header(history))
        return CLB_OK;
    size_t size = 0, capacity = 0;
    char *line = NULL;
    FILE *array = open_memstream((char **)values, &size);
    while (array && getline(&line, &capacity, history->stream) > 0) {
        const double value = field_of(line, column + 2);
        fwrite(&value, sizeof value, 1, array);
    }
    free(line);
    if (!array || fclose(array) != 0)
        return FAIL(error, CLB_NO_MEMORY, "no memory to read '%s'.", history->path.text);
    *count = size / sizeof **values;
    return CLB_OK;
}
