#include "io/case/values.h"

#include "io/util/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_VALUE = 128, MOST_CHOICES = 16 };

void value_refuse(Section *section, const char *key, const char *format, ...)
{
    char reason[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    const Setting *setting = settings_find(section->settings, section->name, key);
    if (section->status == CLB_OK)
        section->status = REFUSE(section->settings, setting, section->error, "%s = %.200s %s", key,
                                 setting->value, reason);
}

/* NULL if there is nothing to read. */
static const char *take(Section *section, const char *key)
{
    const Setting *setting = settings_take(section->settings, section->name, key);
    if (!setting || section->status != CLB_OK)
        return NULL;
    if (*setting->value)
        return setting->value;
    section->status = REFUSE(section->settings, setting, section->error,
                             "%s has no value. Give one, or remove the line.", key);
    return NULL;
}

void value_require(Section *section, const char *key, const char *meaning)
{
    if (section->status == CLB_OK && !settings_find(section->settings, section->name, key))
        section->status = REFUSE_SECTION(section->settings, section->name, section->error,
                                         "[%s] needs %s: %s.", section->name, key, meaning);
}

const char *value_either(Section *section, const char *first, const char *second)
{
    const Setting *a = settings_take(section->settings, section->name, first);
    const Setting *b = settings_take(section->settings, section->name, second);
    if (!a || !b)
        return a ? first : b ? second : NULL;
    if ((a->line == 0) == (b->line == 0))
        value_refuse(section, a > b ? first : second, "conflicts with %s. Give only one of them.",
                     a > b ? second : first);
    return a > b ? first : second; /* overrides come last */
}

bool value_is(Section *section, const char *key, const char *word)
{
    const Setting *setting = settings_find(section->settings, section->name, key);
    return setting && strcasecmp(setting->value, word) == 0 && take(section, key);
}

bool value_is_word(const Section *section, const char *key)
{
    const Setting *setting = settings_find(section->settings, section->name, key);
    return setting && isalpha((unsigned char)*setting->value);
}

void value_refuse_rest(Section *section, const char *owner)
{
    for (int k = 0; k < section->settings->count; k++) {
        const Setting *setting = &section->settings->entries[k];
        if (!setting->used && strcasecmp(setting->section, section->name) == 0)
            value_refuse(section, setting->key, "does not apply to %s. Remove it.", owner);
    }
}

void value_text(Section *section, const char *key, const char **text)
{
    const char *value = take(section, key);
    if (value)
        *text = value;
}

/* Reads one decimal number and moves past it. Unlike strtod, takes a Fortran D exponent and a
 * typeset minus, and takes no hexadecimal, infinity or NaN. */
static bool scan_number(const char **text, double *number)
{
    static const char typeset_minus[] = "\u2212";
    char plain[LONGEST_VALUE] = "";
    const char *in = *text;
    for (size_t length = 0; length < sizeof plain - 1; length++) {
        if (strncmp(in, typeset_minus, strlen(typeset_minus)) == 0) {
            plain[length] = '-';
            in += strlen(typeset_minus);
        } else if (*in && strchr("0123456789+-.eEdD", *in)) {
            plain[length] = (char)(*in == 'd' || *in == 'D' ? 'e' : *in);
            in++;
        } else {
            break;
        }
    }
    char *end = NULL;
    errno = 0;
    *number = strtod(plain, &end);
    *text = in;
    return end != plain && !*end && errno == 0;
}

static void refuse_number(Section *section, const char *key, const char *value)
{
    const size_t length = strlen(value);
    if (length < LONGEST_VALUE && strchr(value, ',') &&
        strspn(value, "0123456789+-.,eE") == length) {
        const int before = (int)strcspn(value, ",");
        const char *after = value + before + 1;
        if (strchr(value, '.') || strchr(after, ','))
            value_refuse(section, key, "is ambiguous. Use a decimal point, and no separators.");
        else if (strspn(after, "0123456789") == 3 && strtol(value, NULL, 10) != 0)
            value_refuse(section, key, "is ambiguous. Write %.*s.%s or %.*s%s.", before, value,
                         after, before, value, after);
        else
            value_refuse(section, key, "has a decimal comma. Write %.*s.%s.", before, value, after);
    } else if (strpbrk(value, ";#")) {
        value_refuse(section, key, "is not a number. Start a comment with a blank and a ;.");
    } else {
        value_refuse(section, key,
                     "is not a number. Write one such as 0.05 or 1e-3, with no unit, formula or "
                     "separators.");
    }
}

static bool take_number(Section *section, const char *key, double *number)
{
    const char *value = take(section, key), *rest = value;
    if (!value)
        return false;
    if (scan_number(&rest, number) && !*rest)
        return true;
    refuse_number(section, key, value);
    return false;
}

void value_number(Section *section, const char *key, Sign sign, double *number)
{
    double found = 0;
    if (!take_number(section, key, &found))
        return;
    if (sign == ABOVE_ZERO && found <= 0)
        value_refuse(section, key, "must be above 0.");
    else if (sign == ZERO_OR_MORE && found < 0)
        value_refuse(section, key, "must be 0 or more.");
    else
        *number = found;
}

void value_count(Section *section, const char *key, int64_t least, int64_t most, int64_t *count)
{
    double found = 0;
    if (!take_number(section, key, &found))
        return;
    const char *point = strchr(settings_find(section->settings, section->name, key)->value, '.');
    if (point && strlen(point + 1) == 3 && strspn(point + 1, "0123456789") == 3)
        value_refuse(section, key, "is ambiguous. Write %g or %.0f.", found, 1000 * found);
    else if (found != floor(found) || found < (double)least || found > (double)most)
        value_refuse(section, key, "must be a whole number from %" PRId64 " to %" PRId64 ".", least,
                     most);
    else
        *count = (int64_t)found;
}

static const char *after_blanks(const char *text) { return text + strspn(text, " \t"); }

/* How many numbers the whole text lists, or 0 if it is no list of up to `most`. */
static int scan_list(const char *text, double *numbers, int most)
{
    const char *close = *text == '(' ? ")" : *text == '[' ? "]" : "";
    text = after_blanks(text + strlen(close));
    for (int count = 1; count <= most && scan_number(&text, &numbers[count - 1]); count++) {
        text = after_blanks(text);
        if (strcmp(text, close) == 0)
            return count;
        text = after_blanks(text + (*text == ','));
    }
    return 0;
}

void value_point(Section *section, const char *key, Point *point)
{
    const char *value = take(section, key);
    double pair[2];
    if (value && scan_list(value, pair, 2) == 2)
        *point = (Point){pair[0], pair[1]};
    else if (value)
        value_refuse(section, key, "is not a pair of numbers. Write x, y, as in 1.5, 0.");
}

void value_vector(Section *section, const char *key, double vector[3])
{
    const char *value = take(section, key);
    double numbers[3] = {0};
    const int count = value ? scan_list(value, numbers, COUNT(numbers)) : 0;
    if (count >= 2) {
        memcpy(vector, numbers, sizeof numbers);
        settings_find(section->settings, section->name, key)->axes = count;
    } else if (value) {
        value_refuse(
            section, key,
            "is not a pair of numbers. Write x, y, as in 1.5, 0; or x, y, z on a 3D mesh.");
    }
}

void value_plane(Section *section, const char *key, int *axis, double *at)
{
    const char *value = take(section, key);
    if (!value)
        return;
    const char *rest = value + 1 + strspn(value + 1, " \t=,");
    *axis = tolower((unsigned char)*value) - 'x';
    if (*axis < 0 || *axis > 2 || (value[1] && !(scan_number(&rest, at) && !*rest)))
        value_refuse(section, key,
                     "is not a plane. Write an axis, and if you like a place on it, as in z 0.5.");
}

void value_box(Section *section, const char *key, Box *box)
{
    const char *value = take(section, key);
    double ends[4] = {0};
    const int count = value ? scan_list(value, ends, COUNT(ends)) : 0;
    if ((count == 2 || (count == 4 && ends[2] < ends[3])) && ends[0] < ends[1])
        *box = (Box){{ends[0], ends[2]}, {ends[1], ends[3]}};
    else if (value)
        value_refuse(section, key,
                     "is not a range. Write the least and the greatest x, and then, if you like, "
                     "those of y, as in 2, 8, 0, 1.");
}

void value_choice(Section *section, const char *key, const char *const *names, int count,
                  int *index)
{
    const char *value = take(section, key);
    if (!value)
        return;
    char word[LONGEST_VALUE];
    snprintf(word, sizeof word, "%s", value);
    for (char *c = word; (c = strpbrk(c, " _"));)
        *c = '-';
    clb_error unknown;
    if (name_find(key, word, names, count, index, NULL) == CLB_OK ||
        name_find(key, value, names, count, index, &unknown) == CLB_OK) /* quotes it as typed */
        return;
    const char *list[MOST_CHOICES + 1] = {NULL};
    memcpy(list, names, (size_t)min_int(count, MOST_CHOICES) * sizeof *list);
    const char *closest = text_closest(word, list);
    if (closest)
        error_explain(&unknown, "%s Did you mean %s?", unknown.message, closest);
    section->status =
        REFUSE(section->settings, settings_find(section->settings, section->name, key),
               section->error, "%s", unknown.message);
}

void value_flag(Section *section, const char *key, bool *flag)
{
    static const char *const names[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    int index = *flag;
    value_choice(section, key, names, COUNT(names), &index);
    *flag = index % 2;
}
