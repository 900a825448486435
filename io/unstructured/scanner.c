#include "io/unstructured/scanner.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { BUFFER_BYTES = 1 << 16 };

/* UTF-16 is taken down to a byte a character. */
static int narrow(Encoding encoding, char *bytes, int count)
{
    const int unit = encoding.unit_bytes;
    for (int k = 0; k < count / unit && unit > 1; k++)
        bytes[k] = bytes[k * unit + (encoding.big_endian ? unit - 1 : 0)];
    return count / unit;
}

static void refill(Scanner *s)
{
    const size_t left = (size_t)(s->end - s->at);
    memmove(s->buffer, s->at, left);
    const int count = gzread(s->file, s->buffer + left, BUFFER_BYTES);
    s->at = s->buffer;
    s->end = s->buffer + left + narrow(s->encoding, s->buffer + left, count > 0 ? count : 0);
    *s->end = '\0';
    if (count < 0)
        SCAN_TRY(s, FAIL(s->error, CLB_BAD_INPUT, "it cannot be read or unpacked. Is it damaged?"));
}

/* Whether so many bytes are left. A whole word is then in the buffer too. */
static inline bool has(Scanner *s, int bytes)
{
    if (s->end - s->at < WORD_BYTES && scan_ok(s) && !gzeof(s->file))
        refill(s);
    return scan_ok(s) && s->end - s->at >= bytes;
}

void scan_open(Scanner *s, const char *path, clb_error *error)
{
    const double most_packing = 1100; /* of deflate */
    *s = (Scanner){.line = 1, .error = error, .encoding = {.unit_bytes = 1}};
    struct stat facts;
    /* A scanner that has failed is still read, as an empty file. */
    s->at = s->end = s->buffer = calloc(BUFFER_BYTES + WORD_BYTES + 1, 1);
    errno = 0;
    if (!s->buffer)
        s->status = NO_ROOM(error);
    else if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) || !(s->file = gzopen(path, "rbe")))
        s->status = FAIL(error, CLB_BAD_INPUT, "cannot open it: %s.",
                         errno ? strerror(errno) : "it is no ordinary file");
    if (!scan_ok(s))
        return;
    refill(s);
    s->most_bytes = (double)facts.st_size * (gzdirect(s->file) ? 1 : most_packing);
    const int count = (int)(s->end - s->at);
    s->encoding = text_encoding((unsigned char *)s->at, (size_t)count);
    s->at += s->encoding.mark_bytes;
    s->end = s->at + narrow(s->encoding, s->at, count - s->encoding.mark_bytes);
    *s->end = '\0';
}

clb_status scan_close(Scanner *s)
{
    if (s->file)
        gzclose(s->file);
    free(s->buffer);
    return s->status;
}

void scan_fail(Scanner *s, const char *format, ...)
{
    if (!scan_ok(s))
        return;
    clb_error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    text_mend(cause.message);
    s->status = s->is_binary
                    ? FAIL(s->error, CLB_BAD_INPUT, "%s", cause.message)
                    : FAIL(s->error, CLB_BAD_INPUT, "line %" PRId64 ": %s", s->line, cause.message);
}

void scan_fail_for(Scanner *s, const char *wanted, const char *found)
{
    char among[96] = "";
    if (s->items)
        snprintf(among, sizeof among, " It claims %" PRId64 " %s.", s->claimed, s->items);
    if (!has(s, 1))
        scan_fail(s, "the file is cut short: it ends where %s should be.%s", wanted, among);
    else if (!*found)
        scan_fail(s, "%s is missing.%s", wanted, among);
    else
        scan_fail(s, "'%.40s' stands where %s should be.%s", found, wanted, among);
}

static inline bool ends_line(char c) { return c == '\n' || c == '\r'; }
static inline bool is_blank(char c) { return c == ' ' || c == '\t' || ends_line(c); }

static inline bool is_mark(char c)
{
    return c == '(' || c == ')' || c == '{' || c == '}' || c == ';' || c == '=';
}

static inline bool ends_word(const char *at)
{
    return !*at || is_blank(*at) || is_mark(*at) || (*at == '/' && (at[1] == '/' || at[1] == '*'));
}

static inline void pass(Scanner *s)
{
    s->line += *s->at == '\n' || (*s->at == '\r' && s->at[1] != '\n');
    s->at++;
}

static void pass_comment(Scanner *s)
{
    const bool is_block = s->at[1] == '*';
    for (s->at += 2; has(s, 1); pass(s))
        if (is_block ? *s->at == '*' && s->at[1] == '/' : ends_line(*s->at)) {
            s->at += is_block ? 2 : 0;
            return;
        }
}

char scan_peek(Scanner *s)
{
    while (has(s, 1)) {
        if (is_blank(*s->at) && !(s->stays_on_line && ends_line(*s->at)))
            pass(s);
        else if (s->has_c_comments && *s->at == '/' && ends_word(s->at))
            pass_comment(s);
        else
            return (char)(ends_line(*s->at) ? '\0' : *s->at);
    }
    return '\0';
}

bool scan_is_at_end(Scanner *s) { return !has(s, 1); }

bool scan_accept(Scanner *s, char mark)
{
    if (scan_peek(s) != mark)
        return false;
    s->at++;
    return true;
}

void scan_expect(Scanner *s, char mark)
{
    if (!scan_accept(s, mark))
        scan_fail_for(s, (char[]){'\'', mark, '\'', '\0'}, scan_word(s).text);
}

Word scan_word(Scanner *s)
{
    Word word = {""};
    const char first = scan_peek(s);
    if (!first || is_mark(first)) {
        s->at += (*word.text = first) != '\0';
        return word;
    }
    const bool is_quoted = scan_accept(s, '"');
    for (int k = 0; has(s, 1); s->at++) {
        if (is_quoted ? *s->at == '"' || ends_line(*s->at) : k > 0 && ends_word(s->at))
            break;
        if (k < WORD_BYTES - 1)
            word.text[k++] = *s->at;
    }
    s->at += is_quoted && *s->at == '"';
    return word;
}

Word scan_line(Scanner *s)
{
    Word line;
    int count = 0;
    for (; has(s, 1) && !ends_line(*s->at); s->at++)
        if (count < WORD_BYTES - 1 && (count > 0 || !is_blank(*s->at)))
            line.text[count++] = *s->at;
    while (count > 0 && is_blank(line.text[count - 1]))
        count--;
    line.text[count] = '\0';
    if (has(s, 2) && *s->at == '\r' && s->at[1] == '\n')
        s->at++;
    if (has(s, 1))
        pass(s);
    return line;
}

static uint64_t scan_bits(Scanner *s, int bytes)
{
    if (!has(s, bytes)) {
        s->at = s->end;
        scan_fail_for(s, "a number", "");
        return 0;
    }
    uint32_t four;
    uint64_t eight;
    s->at += bytes;
    if (bytes == 4) {
        memcpy(&four, s->at - 4, 4);
        return s->is_swapped ? __builtin_bswap32(four) : four;
    }
    memcpy(&eight, s->at - 8, 8);
    return s->is_swapped ? __builtin_bswap64(eight) : eight;
}

int64_t scan_integer(Scanner *s, int bytes)
{
    enum { MOST_DIGITS = 18 };
    if (bytes)
        return bytes == 4 ? (int32_t)scan_bits(s, 4) : (int64_t)scan_bits(s, 8);
    const char first = scan_peek(s);
    if (!scan_ok(s))
        return 0;
    char *const digits = s->at + (first == '-' || first == '+'), *end = digits;
    int64_t value = 0;
    for (; *end >= '0' && *end <= '9' && end - digits < MOST_DIGITS; end++)
        value = 10 * value + (*end - '0');
    if (end == digits || !ends_word(end)) {
        scan_fail_for(s, "a whole number", scan_word(s).text);
        return 0;
    }
    s->at = end;
    return first == '-' ? -value : value;
}

double scan_real(Scanner *s, int bytes)
{
    union {
        uint32_t bits;
        float value;
    } single;
    union {
        uint64_t bits;
        double value;
    } wide;
    if (bytes == 4)
        return single.bits = (uint32_t)scan_bits(s, 4), single.value;
    if (bytes == 8)
        return wide.bits = scan_bits(s, 8), wide.value;
    char *end = NULL;
    const double value = scan_peek(s) ? strtod(s->at, &end) : 0;
    if (!end || end == s->at || !ends_word(end) || end - s->at >= WORD_BYTES - 1) {
        scan_fail_for(s, "a number", scan_word(s).text);
        return 0;
    }
    s->at = end;
    return value;
}

int scan_count(Scanner *s, int bytes, const char *items)
{
    const int64_t count = scan_integer(s, bytes);
    if (count < 0 || count > INT_MAX || (double)count > s->most_bytes)
        scan_fail(s, "it claims %" PRId64 " %s, which the file cannot hold. Is it cut short?",
                  count, items);
    s->items = items, s->claimed = count;
    return scan_ok(s) ? (int)count : 0;
}

int scan_index(Scanner *s, int bytes)
{
    const int64_t index = scan_integer(s, bytes);
    return index < 0 || index >= INT_MAX ? -1 : (int)index;
}
