/* Coordinate files, in Selig's or Lednicer's order, as people save them. */
#include "base/block.h"
#include "io/airfoils/columns.h"
#include "io/util/files.h"
#include "io/util/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 4 << 20, MOST_GARBLED = 3, MOST_PAIR_BYTES = 128 };

/* As in "0,99;0,01" or "0,99 0,01". */
static bool has_decimal_commas(const char *line)
{
    const size_t first = strcspn(line, " \t");
    const char *second = line + first + strspn(line + first, " \t");
    return !strchr(line, '.') && (strchr(line, ';') || (*second && first > 0 &&
                                                        line[first - 1] != ',' && *second != ','));
}

/* How many numbers the line holds, or 0 if it holds anything else. */
static int numbers_in(char *line, double numbers[MOST_COLUMNS])
{
    const bool decimal_commas = has_decimal_commas(line);
    int count = 0;
    for (char *rest = line, *word;
         (word = strsep(&rest, decimal_commas ? " \t;\"()[]" : " \t;,\"()[]"));) {
        if (!*word)
            continue;
        for (char *c = word; *c; c++)
            if (*c == ',' ||
                ((*c == 'D' || *c == 'd') && c > word && isdigit((unsigned char)c[-1])))
                *c = *c == ',' ? '.' : 'e';
        char *end = NULL;
        numbers[min_int(count++, MOST_COLUMNS - 1)] = strtod(word, &end);
        if (*end)
            return 0;
    }
    return count;
}

typedef struct {
    const char *path;
    NumberRow *rows;
    Given *given;
    int count, interruption;        /* the first line of text after a point */
    int thickness_heading;          /* the line of a heading that names thickness and camber */
    int wide_rows;                  /* of too many numbers, ahead of any point */
    bool skips, has_skipped;        /* the points of a camber or chord line */
    int garbled, first_garbled;     /* points that were left out, and the first one's line */
    bool too_garbled;               /* there are more of those than may be left out */
    int bracketed, first_bracketed; /* rows with one number in brackets, and the first one's line */
    bool has_minus;
    char title[CLB_NAME_BYTES];
    char separator[2]; /* of a table whose heading names x and y, or "" */
    int columns[AXES];
} Parser;

/* As in "0.684 0.0ABC16": two words that both start as numbers. */
static bool is_shaped_as_point(const char *line)
{
    char words[3][2];
    return sscanf(line, " %1[-+0-9.]%*s %1[-+0-9.]%*s %1s", words[0], words[1], words[2]) == 2;
}

/* As in "name,X,Y" or "y/c;x/c". */
static void look_for_heading(Parser *parser, const char *line)
{
    const char separator[2] = {line[strcspn(line, ",;\t")]};
    int found[AXES] = {-1, -1}, column = 0;
    for (const char *field = line; *separator && *field; column++) {
        field += strspn(field, " \"");
        for (int axis = 0; axis < AXES; axis++)
            if (tolower((unsigned char)*field) == "xy"[axis] && !isalnum((unsigned char)field[1]) &&
                found[axis] < 0)
                found[axis] = column;
        field += strcspn(field, separator);
        field += *field != '\0';
    }
    if (found[0] >= 0 && found[1] >= 0) {
        memcpy(parser->separator, separator, sizeof separator);
        memcpy(parser->columns, found, sizeof found);
    }
}

/* The line's x and y alone, in `room`, if it has both of the heading's columns. */
static char *named_columns(const Parser *parser, char *line, char room[MOST_PAIR_BYTES])
{
    const char *fields[AXES] = {line, line};
    for (int axis = 0; axis < AXES; axis++)
        for (int k = 0; k < parser->columns[axis]; k++) {
            if (!(fields[axis] = strchr(fields[axis], *parser->separator)))
                return line;
            fields[axis]++;
        }
    snprintf(room, MOST_PAIR_BYTES, "%.*s %.*s", (int)strcspn(fields[0], parser->separator),
             fields[0], (int)strcspn(fields[1], parser->separator), fields[1]);
    return room;
}

/* As in "x y", "X(mm),Y(mm)" or "x upper lower". */
static bool is_heading(const char *text)
{
    text += strspn(text, "\" ");
    return *text && strchr("xXyY", *text) && text[1] && strchr(" \t,;/(\"[_", text[1]);
}

/* The first line of words, unless it heads columns. "Name,E387" gives its second field. */
static void look_for_title(Parser *parser, const char *text)
{
    text += strspn(text, "#%! \t");
    if (strncasecmp(text, "name", 4) == 0 && text[4] && strchr(",;:", text[4]))
        text += 5;
    char copy[MOST_PAIR_BYTES];
    double numbers[MOST_COLUMNS];
    snprintf(copy, sizeof copy, "%s", text);
    const char *comma = strchr(text, ',');
    if (!is_heading(text) && !strchr(text, ';') && !(comma && comma[1] != ' ') &&
        !is_shaped_as_point(text) && !numbers_in(copy, numbers) &&
        strpbrk(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"))
        snprintf(parser->title, sizeof parser->title, "%s", text);
}

/* NACA's tables print dots or dashes where a station has no ordinate. */
static bool is_placeholder(const char *text)
{
    char rest[2], mark[3] = "";
    return sscanf(text, " %*[-+0-9.]%*[ \t,;]%2[-.]%*[-. ]%1s", mark, rest) == 1 && mark[1] &&
           !isdigit((unsigned char)text[strlen(text) - 1]);
}

static void take_words(Parser *parser, const char *text, int line)
{
    if (parser->count == 0) {
        if (strcasestr(text, "thick") && (strcasestr(text, "camber") || strcasestr(text, "mean")) &&
            (is_heading(text) || strcasestr(text, "station")))
            parser->thickness_heading = line;
    } else if (strcasestr(text, "camber") || strcasestr(text, "chord line") ||
               strcasestr(text, "mean line")) {
        parser->skips = true;
    } else if (!(parser->skips && is_heading(text))) {
        parser->skips = false;
        parser->interruption = parser->interruption ? parser->interruption : line;
    }
}

static clb_status take_row(Parser *parser, NumberRow row, clb_error *error)
{
    for (int k = 0; k < row.count; k++)
        if (!isfinite(row.numbers[k]))
            return FAIL(error, CLB_BAD_INPUT, "%s:%d: a number here is not finite.", parser->path,
                        row.line);
    if (parser->too_garbled)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: this is the first of over %d unreadable points. Write numbers such as "
                    "0.25 or -1.5e-3.",
                    parser->path, parser->first_garbled, MOST_GARBLED);
    if (parser->interruption)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: expected a point, as x and y. If a second body starts here: several "
                    "bodies are not supported.",
                    parser->path, parser->interruption);
    if (row.numbers[0] == 999 && row.numbers[1] == 999)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: a second body starts here. Several bodies are not supported.",
                    parser->path, row.line);
    if (parser->count == MOST_GIVEN)
        return FAIL(error, CLB_BAD_INPUT, "%s:%d: there are over %d points, which is the limit.",
                    parser->path, row.line, MOST_GIVEN);
    parser->rows[parser->count++] = row;
    return CLB_OK;
}

/* As in "0.5 (0.012)", but not "(0.5, 0.012)". */
static bool brackets_one_number(const char *text)
{
    const char *open = strchr(text, '(');
    return open && open > text && open[1 + strspn(open + 1, "0123456789.,")] == ')';
}

static clb_status take_line(Parser *parser, char *text, int line, clb_error *error)
{
    /* Four numbers alone are the box that MSES puts ahead of the points. */
    const bool has_begun = parser->count > (parser->rows->count == MOST_COLUMNS);
    if (!*parser->title && parser->count == 0)
        look_for_title(parser, text);
    text = text_trim(strsep(&text, "#!"));
    char pair[MOST_PAIR_BYTES], words[MOST_PAIR_BYTES];
    snprintf(words, sizeof words, "%s", text);
    if (*parser->separator)
        text = named_columns(parser, text, pair);
    else if (!has_begun)
        look_for_heading(parser, text);
    for (char *minus; (minus = strstr(text, "\u2212"));)
        memmove(minus + 1, minus + 3, strlen(minus + 2)), *minus = '-';
    if (!text[strspn(text, ",; \t")] || is_placeholder(text))
        return CLB_OK;
    const bool is_like_a_point = is_shaped_as_point(text), is_bracketed = brackets_one_number(text);
    NumberRow row = {.line = line};
    row.count = numbers_in(text, row.numbers);
    if (row.count >= 2 && row.count <= MOST_COLUMNS) {
        parser->has_skipped |= parser->skips;
        parser->has_minus |= row.numbers[1] < 0 || row.numbers[row.count - 1] < 0;
        if (is_bracketed && !parser->skips && parser->bracketed++ == 0)
            parser->first_bracketed = line;
        const bool is_remark = row.count == MOST_COLUMNS && parser->interruption &&
                               parser->rows[parser->count - 1].count < MOST_COLUMNS;
        return parser->skips || is_remark ? CLB_OK : take_row(parser, row, error);
    }
    if (row.count > MOST_COLUMNS && !has_begun && ++parser->wide_rows > MOST_GARBLED)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: this table has %d columns. Keep only x and y, or name them in a "
                    "heading, with commas between the columns.",
                    parser->path, line, row.count);
    if (!has_begun)
        parser->count = 0;
    if (row.count > 0 || !is_like_a_point || !has_begun)
        take_words(parser, words, line);
    else if (parser->garbled < MOST_GARBLED)
        parser->first_garbled = parser->garbled++ ? parser->first_garbled : line;
    else
        parser->too_garbled = true;
    return CLB_OK;
}

/* Lednicer gives two counts, and then each surface from the nose. Returns the first surface's
 * points, or 0 for Selig's order. The shape decides, since counts may be missing or wrong. */
static int first_surface(const Given *given, int count)
{
    for (int k = 3; k + 3 <= count; k++) {
        const double chord = norm(minus(given[k - 1].at, given->at));
        if (norm(minus(given[k].at, given->at)) < 0.1 * chord &&
            norm(minus(given[count - 1].at, given[k - 1].at)) < 0.15 * chord &&
            norm(minus(given[1].at, given->at)) < 0.5 * chord)
            return k;
    }
    return 0;
}

static clb_status parse(Parser *parser, char *text, clb_outline **outline, clb_error *error)
{
    for (int line = 1; text; line++)
        TRY(take_line(parser, strsep(&text, "\n"), line, error));
    /* NACA's tables bracket the tail's two ordinates, but a spreadsheet each negative number. */
    if (parser->bracketed > 2 && parser->bracketed < parser->count && !parser->has_minus)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: the brackets here may mean a negative number. Write a minus sign, or "
                    "leave them out.",
                    parser->path, parser->first_bracketed);
    Given *given = parser->given;
    int count = 0;
    const char *layout = NULL;
    TRY(points_of_rows(parser->path, parser->rows, parser->count, given, &count, &layout, error));
    if (parser->thickness_heading)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s:%d: this is a table of thickness and camber. Give the points of the two "
                    "surfaces.",
                    parser->path, parser->thickness_heading);
    const Point first = given->at;
    if (count > 0 && first.x >= 2 && first.y >= 2 && first.x == floor(first.x) &&
        first.y == floor(first.y) && first_surface(given + 1, count - 1))
        given++, count--;
    for (int upper = first_surface(given, count), k = 0; k < upper / 2; k++) {
        const Given held = given[k];
        given[k] = given[upper - 1 - k];
        given[upper - 1 - k] = held;
    }
    TRY(outline_from_points(parser->path, given, count, outline, error));
    char *name = (*outline)->facts.name;
    snprintf(name, CLB_NAME_BYTES, "%s",
             *parser->title ? text_trim(parser->title) : basename(parser->path));
    text_mend(name);
    if (layout)
        outline_add_note(*outline, "read the columns as %s.", layout);
    if (parser->has_skipped)
        outline_add_note(*outline, "left out the camber or chord line.");
    if (parser->garbled)
        outline_add_note(*outline, "left out %d unreadable point%s, %s line %d.", parser->garbled,
                         parser->garbled > 1 ? "s" : "",
                         parser->garbled > 1 ? "the first on" : "on", parser->first_garbled);
    return CLB_OK;
}

clb_status clb_outline_read(const char *source, clb_outline **outline, clb_error *error)
{
    USE_C_LOCALE;
    *outline = NULL;
    TRY(check_path(source, error));
    clb_status status = CLB_OK;
    if (!file_exists(source) && naca_outline(source, outline, &status, error))
        return status;
    char *text = NULL;
    TRY(text_read(source, MOST_BYTES, &text, error));
    Parser parser = {.path = source,
                     .rows = calloc(MOST_GIVEN, sizeof(NumberRow)),
                     .given = calloc(MOST_GIVEN, 2 * sizeof(Given))};
    status = parser.rows && parser.given
                 ? parse(&parser, text, outline, error)
                 : FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", source);
    free(parser.rows);
    free(parser.given);
    free(text);
    return status;
}
