#include "io/util/text.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/formats.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_unmarked_utf16(const unsigned char *bytes, size_t count, bool big_endian)
{
    if (count < ENCODING_SAMPLE)
        return false;
    for (int k = 0; k < ENCODING_SAMPLE; k += 2) {
        const int low = bytes[k + big_endian], high = bytes[k + !big_endian];
        if (high != 0 || !(isprint(low) || isspace(low)))
            return false;
    }
    return true;
}

Encoding text_encoding(const unsigned char *bytes, size_t count)
{
    if (count >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)
        return (Encoding){"UTF-8", 3, 1, false};
    for (int big = 0; big < 2; big++) {
        const bool marked = count >= 2 && bytes[big] == 0xff && bytes[!big] == 0xfe;
        if (marked || is_unmarked_utf16(bytes, count, big))
            return (Encoding){big ? "UTF-16BE" : "UTF-16LE", marked ? 2 : 0, 2, big};
    }
    return (Encoding){"UTF-8", 0, 1, false};
}

/* `text` has room for twice *count bytes. Updates *count. */
static bool convert_to_utf8(char *bytes, size_t *count, char *text)
{
    const Encoding encoding = text_encoding((unsigned char *)bytes, *count);
    char *in = bytes + encoding.mark_bytes, *out = text;
    size_t left = *count - (size_t)encoding.mark_bytes, room = 2 * *count;
    if (encoding.unit_bytes == 1) {
        memcpy(text, in, left);
        *count = left;
        return true;
    }
    iconv_t converter = iconv_open("UTF-8", encoding.name);
    if ((intptr_t)converter == -1)
        return false;
    const bool converted = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *count = (size_t)(out - text);
    return converted;
}

static void plain_blanks(char *text)
{
    static const struct {
        const char *from, *to;
    } changes[] = {
        {"\r\n", "\n"},  {"\r", "\n"},    {"\f", " "},     {"\x1a", ""},   {"\u00a0", " "},
        {"\u2009", " "}, {"\u202f", " "}, {"\u3000", " "}, {"\u200b", ""}, {"\ufeff", ""},
    };
    char *out = text;
    for (const char *in = text; *in;) {
        int k = 0;
        while (k < COUNT(changes) && (*in != *changes[k].from ||
                                      strncmp(in, changes[k].from, strlen(changes[k].from)) != 0))
            k++;
        if (k == COUNT(changes)) {
            *out++ = *in++;
            continue;
        }
        in += strlen(changes[k].from);
        if (*changes[k].to)
            *out++ = *changes[k].to;
    }
    *out = '\0';
}

static clb_status read_bytes(const char *path, size_t most_bytes, char *bytes, size_t *count,
                             clb_error *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot open it: %s.", path, strerror(errno));
    *count = fread(bytes, 1, most_bytes + 1, file);
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return FAIL(error, CLB_BAD_INPUT, "%s: cannot read it: %s.", path, strerror(cause));
    if (*count > most_bytes)
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it is over the limit of %zu bytes. Is it the right file?", path,
                    most_bytes);
    return CLB_OK;
}

static clb_status decode(const char *path, char *bytes, size_t count, char **text, clb_error *error)
{
    char *decoded = calloc(2 * count + 1, 1);
    if (!decoded)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", path);
    if (!convert_to_utf8(bytes, &count, decoded) || strlen(decoded) != count) {
        free(decoded);
        return FAIL(error, CLB_BAD_INPUT,
                    "%s: it is not text in UTF-8 or UTF-16. Is it the right file?", path);
    }
    plain_blanks(decoded);
    *text = decoded;
    return CLB_OK;
}

clb_status text_read(const char *path, size_t most_bytes, char **text, clb_error *error)
{
    *text = NULL;
    TRY(refuse_lfs_pointer(path, error));
    char *bytes = malloc(most_bytes + 1);
    if (!bytes)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", path);
    size_t count = 0;
    clb_status status = read_bytes(path, most_bytes, bytes, &count, error);
    if (status == CLB_OK)
        status = decode(path, bytes, count, text, error);
    free(bytes);
    return status;
}

/* The bytes in the character at `text`, or 0 if XML and JSON could not hold it. */
static int character_length(const unsigned char *text)
{
    if (*text < 0x80)
        return *text == '\t' || !iscntrl(*text);
    const int length = *text < 0xc2 || *text > 0xf4 ? 0 : 2 + (*text >= 0xe0) + (*text >= 0xf0);
    unsigned code = *text & (0x7fU >> length);
    for (int k = 1; k < length; k++) {
        if ((text[k] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3fU);
    }
    static const unsigned least[] = {0, 0, 0xa0, 0x800, 0x10000};
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    const bool valid = code >= least[length] && code <= 0x10ffff && (code | 1) != 0xffff;
    return valid && !surrogate ? length : 0;
}

const char *text_first_flaw(const char *text)
{
    while (*text) {
        const int length = character_length((const unsigned char *)text);
        if (length == 0)
            return text;
        text += length;
    }
    return NULL;
}

void text_mend(char *text)
{
    for (const char *flaw = text; (flaw = text_first_flaw(flaw));)
        text[flaw - text] = '?';
}

char *text_trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isblank((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

enum { LONGEST_WORD = 40 };

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters added, dropped, changed or swapped. */
static int edits_between(const char *a, const char *b)
{
    const int rows = (int)strnlen(a, LONGEST_WORD), columns = (int)strnlen(b, LONGEST_WORD);
    int edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int r = 0; r <= rows; r++)
        for (int c = 0; c <= columns; c++) {
            int least = r + c;
            if (r > 0 && c > 0)
                least = min_int(min_int(edits[r - 1][c], edits[r][c - 1]) + 1,
                                edits[r - 1][c - 1] + !same_letter(a[r - 1], b[c - 1]));
            if (r > 1 && c > 1 && same_letter(a[r - 1], b[c - 2]) &&
                same_letter(a[r - 2], b[c - 1]))
                least = min_int(least, edits[r - 2][c - 2] + 1);
            edits[r][c] = least;
        }
    return edits[rows][columns];
}

const char *text_closest(const char *word, const char *const *words)
{
    const int length = (int)strnlen(word, LONGEST_WORD);
    const char *closest = NULL;
    int fewest = 2 + length / 4;
    for (const char *const *other = words; *other; other++) {
        const int edits = edits_between(word, *other);
        if (edits < fewest) {
            fewest = edits;
            closest = *other;
        }
    }
    /* Shortened or lengthened, as in "re" and "kinematic_viscosity". */
    for (const char *const *other = words; *other && !closest; other++)
        if (strcasestr(word, *other) || (length > 1 && strcasestr(*other, word) == *other))
            closest = *other;
    return closest;
}
