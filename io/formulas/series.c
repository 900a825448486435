#include "io/formulas/series.h"

#include "base/error.h"
#include "io/util/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_BYTES = 1 << 27, MOST_CELLS = 8, LONGEST_NUMBER = 64 };

/* A row's cells, without the empty ones at either end. */
typedef struct {
    char *text[MOST_CELLS];
    int count;
    char separator;
} Cells;

/* The first of ; tab and , that stands outside quotes. A comma may be a decimal one between blanks,
 * as in "0,5 1,5". */
static const char *separators_of(const char *line)
{
    bool quoted = false, semicolon = false, tab = false, blank_between_digits = false;
    int commas = 0;
    for (const char *c = line; *c; c++) {
        quoted ^= *c == '"';
        semicolon |= !quoted && (*c == ';' || *c == '|');
        tab |= !quoted && *c == '\t' && (c == line || c[-1] != ',');
        commas += !quoted && *c == ',';
        blank_between_digits |= !quoted && isdigit((unsigned char)*c) && c[1] == ' ' &&
                                strspn(c + 1 + strspn(c + 1, " "), "+-0123456789") > 0;
    }
    return semicolon ? ";|" : tab ? "\t" : commas > 0 && !blank_between_digits ? "," : " ";
}

static Cells split(char *line)
{
    const char *separators = separators_of(line);
    const bool merges = strchr(" \t", *separators);
    Cells cells = {.separator = *separators};
    bool quoted = false;
    for (char *start = line, *c = line; start; c++) {
        quoted ^= *c == '"';
        if (*c && (quoted || !strchr(separators, *c)))
            continue;
        char *cell = start;
        start = *c ? c + 1 : NULL;
        *c = '\0';
        cell = text_trim(cell);
        if (strlen(cell) >= 2 && strchr("\"'", *cell) && cell[strlen(cell) - 1] == *cell)
            cell[strlen(cell) - 1] = '\0', cell = text_trim(cell + 1);
        if ((*cell || (!merges && cells.count > 0)) && cells.count < MOST_CELLS)
            cells.text[cells.count++] = cell;
    }
    while (cells.count > 0 && !*cells.text[cells.count - 1])
        cells.count--;
    return cells;
}

/* Takes a decimal comma, a Fortran exponent and a typeset minus. */
static bool read_number(const char *cell, double *number)
{
    static const char minus[] = "\u2212";
    char plain[LONGEST_NUMBER + 1] = "", *end = NULL;
    for (int k = 0; *cell; k++) {
        const bool is_minus = strncmp(cell, minus, strlen(minus)) == 0;
        if (k == LONGEST_NUMBER || !(is_minus || strchr("0123456789+-.,eEdD", *cell)))
            return false;
        plain[k] = (char)(is_minus ? '-' : *cell == ',' ? '.' : strchr("dD", *cell) ? 'e' : *cell);
        cell += is_minus ? strlen(minus) : 1;
    }
    *number = strtod(plain, &end);
    return end != plain && !*end && isfinite(*number);
}

/* 1,500 may be either of two numbers, unless another cell shows that commas are decimal. So may
 * 1.500 between semicolons, which countries with a decimal comma use. */
typedef struct {
    int doubtful_line;
    char doubtful[LONGEST_NUMBER];
    bool is_decimal;
} Mark;
enum { COMMA, POINT, MARKS };

static void note_mark(Mark *mark, char sign, const char *cell, bool may_group, int line)
{
    const char *digits = cell + strcspn(cell, "0123456789,."), *at = strchr(cell, sign);
    if (!at)
        return;
    const bool may_be_thousands = may_group && *digits != '0' && at > digits && at - digits <= 3 &&
                                  strlen(at + 1) == 3 && strspn(at + 1, "0123456789") == 3;
    mark->is_decimal |= !may_be_thousands;
    if (may_be_thousands && !mark->doubtful_line) {
        mark->doubtful_line = line;
        strncpy(mark->doubtful, cell, LONGEST_NUMBER - 1);
    }
}

typedef struct {
    const char *path, *argument;
    Series *series;
    Mark marks[MARKS];
    int line;
    int damaged_line; /* the last heading, if it may be a first row whose time is no number */
    clb_error *error;
} Reader;

#define REFUSE_ROW(reader, format, ...)                                                            \
    FAIL((reader)->error, CLB_BAD_INPUT, "%s:%d: " format, (reader)->path, (reader)->line,         \
         __VA_ARGS__)

static bool names_argument(const char *cell, const char *argument)
{
    size_t length = 0;
    while (isalpha((unsigned char)cell[length]))
        length++;
    return (length == 1 || length == strlen(argument)) && strncasecmp(cell, argument, length) == 0;
}

static clb_status take_heading(Reader *reader, const Cells *cells)
{
    double value = 0;
    reader->damaged_line =
        cells->count == 2 && read_number(cells->text[1], &value) ? reader->line : 0;
    if (cells->count == 2 && names_argument(cells->text[1], reader->argument) &&
        !names_argument(cells->text[0], reader->argument))
        return REFUSE_ROW(reader, "%s must be the first column. Swap the two.", reader->argument);
    return CLB_OK;
}

static clb_status take_row(Reader *reader, const Cells *cells)
{
    Series *series = reader->series;
    double numbers[MOST_CELLS] = {0};
    int bad = 0;
    while (bad < cells->count && read_number(cells->text[bad], &numbers[bad]))
        bad++;
    if (series->count == 0 && (bad == 0 || (bad == 1 && cells->count > 2)))
        return take_heading(reader, cells);
    if (reader->damaged_line) {
        reader->line = reader->damaged_line;
        return REFUSE_ROW(reader,
                          "its %s is not a number. If this line is a title, start it with #.",
                          reader->argument);
    }
    if (bad < cells->count && cells->count <= 2)
        return REFUSE_ROW(reader,
                          "'%.40s' is not a number. Write one such as 0.05 or 1e-3, with no unit "
                          "or separators.",
                          cells->text[bad]);
    if (cells->count != 2)
        return REFUSE_ROW(reader, "a row needs two columns, the %s and the value, but this has %d.",
                          reader->argument, cells->count);
    const Point *rows = series->rows;
    const int count = series->count;
    if (count > 0 &&
        (numbers[0] < rows[count - 1].x || (count > 1 && numbers[0] == rows[count - 2].x)))
        return REFUSE_ROW(reader, "the %s must rise from row to row, but %.10g follows %.10g.",
                          reader->argument, numbers[0], rows[count - 1].x);
    if ((count & (count - 1)) == 0) {
        Point *more = realloc(series->rows, (2 * (size_t)count + 1) * sizeof *more);
        if (!more)
            return FAIL(reader->error, CLB_NO_MEMORY, "%s: no memory to read it.", reader->path);
        series->rows = more;
    }
    series->rows[series->count++] = (Point){numbers[0], numbers[1]};
    for (int k = 0; k < cells->count; k++) {
        note_mark(&reader->marks[COMMA], ',', cells->text[k], true, reader->line);
        note_mark(&reader->marks[POINT], '.', cells->text[k], cells->separator == ';',
                  reader->line);
    }
    return CLB_OK;
}

/* A spreadsheet's #N/A or #DIV/0! is no comment, or its row would be dropped unseen. */
static void cut_comment(char *line)
{
    char *sign = line + strcspn(line, "#");
    const size_t word = *sign ? strspn(sign + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (!(word > 0 && (strncmp(sign, "#N/A", 4) == 0 || strspn(sign + 1 + word, "!?") > 0)))
        *sign = '\0';
}

static clb_status take_lines(Reader *reader, char *text)
{
    while (text) {
        char *line = strsep(&text, "\n");
        reader->line++;
        cut_comment(line);
        const Cells cells = split(line);
        if (cells.count > 0)
            TRY(take_row(reader, &cells));
    }
    for (int k = 0; k < MARKS; k++) {
        const Mark *mark = &reader->marks[k];
        reader->line = mark->doubtful_line;
        if (reader->line && (!mark->is_decimal || reader->marks[1 - k].is_decimal))
            return REFUSE_ROW(
                reader,
                "%s is ambiguous. Use decimal points, commas between the columns, and "
                "nothing between thousands.",
                mark->doubtful);
    }
    const Series *series = reader->series;
    if (series->count < 2 || series->rows[series->count - 1].x == series->rows->x)
        return FAIL(reader->error, CLB_BAD_INPUT,
                    "%s: a table needs two or more rows of just two numbers: the %s and the value.",
                    reader->path, reader->argument);
    return CLB_OK;
}

clb_status series_read(const char *path, const char *argument, Series *series, clb_error *error)
{
    USE_C_LOCALE;
    *series = (Series){0};
    char *text = NULL;
    TRY(text_read(path, MOST_BYTES, &text, error));
    const clb_status status = take_lines(&(Reader){path, argument, series, .error = error}, text);
    free(text);
    return status;
}

int series_interval(const Series *series, double x)
{
    int low = 0, high = series->count - 1;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        *(x < series->rows[middle].x ? &high : &low) = middle;
    }
    return low;
}

double series_value(const Series *series, double x)
{
    const Point *row = series->rows + series_interval(series, x);
    if (x >= row[1].x || x <= row->x)
        return row[x >= row[1].x].y;
    return row->y + (x - row->x) / (row[1].x - row->x) * (row[1].y - row->y);
}
