/* Numbers as Fortran's list-directed input takes them. */
#include "io/grids/plot3d_source.h"

#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 100, NO_BREAK_SPACE = 0xa0, END_OF_DOS_FILE = 0x1a };
static const char digits[] = "0123456789";

typedef struct {
    char text[LONGEST_WORD + 2]; /* with room to put in an exponent's letter */
    char *number;                /* what follows the repeat count */
    int64_t repeats, line;
} Word;

void plot3d_rewind_text(Source *source)
{
    fseeko(source->file, source->encoding.mark_bytes, SEEK_SET);
    source->line = 1;
    source->repeats_left = 0;
    source->after_return = false;
    *source->carried = '\0';
}

static inline int next_character(Source *source)
{
    const int first = getc_unlocked(source->file);
    if (source->encoding.unit_bytes == 1) {
        const bool may_be_blank = first == 0xc2;
        return may_be_blank && getc_unlocked(source->file) == NO_BREAK_SPACE ? ' ' : first;
    }
    const int second = getc_unlocked(source->file);
    if (second == EOF)
        return EOF;
    return source->encoding.big_endian ? first << 8 | second : second << 8 | first;
}

static inline bool is_separator(int c)
{
    return c == ' ' || c == ',' || (c >= '\t' && c <= '\r') || c == NO_BREAK_SPACE ||
           c == END_OF_DOS_FILE;
}

static clb_status refuse_word(const Source *source, const Word *word, clb_error *error)
{
    return FAIL(error, CLB_BAD_INPUT,
                "%s:%" PRId64 ": '%.40s' is not a finite number. A Plot3D grid holds only numbers "
                "such as 0.5, 1.5D-3 or 3*0.5, between blanks or commas.",
                source->path, word->line, word->text);
}

/* Counts a line at CR or LF, and once for the pair. */
static inline int next_counting_lines(Source *source)
{
    const int c = next_character(source);
    source->line += c == '\r' || (c == '\n' && !source->after_return);
    source->after_return = c == '\r';
    return c;
}

/* At the end of the file, leaves word->repeats at 0. */
static clb_status next_word(Source *source, Word *word, clb_error *error)
{
    int c = next_counting_lines(source);
    while (is_separator(c) && !*source->carried)
        c = next_counting_lines(source);
    word->line = source->line - (c == '\n' || c == '\r');
    word->number = word->text;
    int length = (int)(stpcpy(word->text, source->carried) - word->text), inner_sign = 0;
    *source->carried = '\0';
    bool numeric = true;
    for (; c != EOF && !is_separator(c) && length < LONGEST_WORD; c = next_counting_lines(source)) {
        numeric &= (c >= '*' && c <= '9') || (c | 0x20) == 'e' || (c | 0x20) == 'd';
        word->text[length++] = (char)(c > ' ' && c <= '~' ? c : '?');
        if (c == '*')
            word->number = word->text + length;
        if ((c == '-' || c == '+') && length > 1 && strchr(".0123456789", word->text[length - 2]))
            inner_sign = length - 1;
        /* No exponent has a point, so that sign began a number of fixed width, as in 1.5-0.25. */
        if (c == '.' && inner_sign) {
            snprintf(source->carried, sizeof source->carried, "%.*s", length - inner_sign,
                     word->text + inner_sign);
            length = inner_sign;
            break;
        }
    }
    word->text[length] = '\0';
    word->repeats = length > 0;
    if (!numeric || length == LONGEST_WORD)
        return refuse_word(source, word, error);
    if (word->number == word->text)
        return CLB_OK;
    char *end = NULL;
    word->repeats = strtoll(word->text, &end, 10);
    if (end + 1 != word->number || word->repeats < 1 || word->repeats > UINT_MAX)
        return refuse_word(source, word, error);
    return CLB_OK;
}

static bool parse_number(char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    if (end != text && (*end == 'd' || *end == 'D')) {
        *end = 'E';
        *number = strtod(text, &end);
    } else if (end != text && (*end == '-' || *end == '+') && strlen(end + 1) == 3 &&
               strspn(end + 1, digits) == 3 && strchr(text, '.')) {
        /* Fortran drops the letter to make room for a third digit, as in 0.15-100. */
        memmove(end + 1, end, strlen(end) + 1);
        *end = 'E';
        *number = strtod(text, &end);
    }
    return end != text && !*end && isfinite(*number);
}

static bool is_whole(const char *text)
{
    text += *text == '+' || *text == '-';
    return *text && !text[strspn(text, digits)];
}

/* A size may be written as a real, as numpy.savetxt does, but only on a line of the header. */
static void note_leading(Survey *survey, Word *word, bool in_header)
{
    double number = 0;
    if (!(in_header || is_whole(word->number)) || !parse_number(word->number, &number) ||
        number < 1 || number > INT_MAX || number != floor(number))
        return;
    for (int64_t k = 0; k < word->repeats && survey->leading_count < MOST_LEADING; k++)
        survey->leading[survey->leading_count++] = (int)number;
}

clb_status plot3d_survey_text(Source *source, Survey *survey, clb_error *error)
{
    source->storage = STORED_AS_TEXT;
    plot3d_rewind_text(source);
    *survey = (Survey){0};
    int64_t lines = 0, last_line = 0;
    for (Word word; survey->size < INT64_MAX / 2; survey->spelt_out++) {
        TRY(next_word(source, &word, error));
        if (word.repeats == 0)
            break;
        lines += word.line != last_line;
        last_line = word.line;
        if (lines == 1 || lines == 2)
            survey->grouped[lines - 1] += word.repeats;
        if (survey->size == survey->leading_count)
            note_leading(survey, &word,
                         lines <= 2 ||
                             (survey->grouped[0] == 1 && lines - 1 <= survey->leading[0]));
        survey->size += word.repeats;
        survey->ends_in_iblank = !strchr(word.number, '.');
    }
    return CLB_OK;
}

clb_status plot3d_read_text(Source *source, int count, double *numbers, clb_error *error)
{
    for (int k = 0; k < count; k++, source->repeats_left--) {
        if (source->repeats_left == 0) {
            Word word;
            TRY(next_word(source, &word, error));
            if (!parse_number(word.number, &source->repeated))
                return refuse_word(source, &word, error);
            source->repeats_left = word.repeats;
        }
        numbers[k] = source->repeated;
    }
    return CLB_OK;
}
