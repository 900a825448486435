#include "io/case/settings.h"

#include "io/util/text.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

Setting *settings_find(const Settings *settings, const char *section, const char *key)
{
    for (int k = 0; k < settings->count; k++) {
        Setting *entry = &settings->entries[k];
        if (!entry->is_aside && strcasecmp(entry->key, key) == 0 &&
            strcasecmp(entry->section, section) == 0)
            return entry;
    }
    return NULL;
}

Setting *settings_take(Settings *settings, const char *section, const char *key)
{
    Setting *entry = settings_find(settings, section, key);
    if (entry)
        entry->used = true;
    return entry;
}

Setting *settings_first_in(const Settings *settings, const char *section)
{
    for (int k = 0; k < settings->count; k++)
        if (strcasecmp(settings->entries[k].section, section) == 0)
            return &settings->entries[k];
    return NULL;
}

void settings_blame(const Settings *settings, const Setting *setting, clb_error *error)
{
    if (!error)
        return;
    if (!setting)
        error_explain(error, "%s: %s", settings->path, error->message);
    else if (setting->line > 0)
        error_explain(error, "%s:%d: %s", settings->path, setting->line, error->message);
    else
        error_explain(error, "%s, --set %s.%s: %s", settings->path, setting->section, setting->key,
                      error->message);
}

void settings_blame_section(const Settings *settings, const char *section, clb_error *error)
{
    const Setting *first = settings_first_in(settings, section);
    Setting heading = first ? *first : (Setting){0};
    heading.line = heading.section_line;
    settings_blame(settings, first ? &heading : NULL, error);
}

/* Copies the three texts into one block, which `section` owns. */
static clb_status append(Settings *settings, Setting entry, clb_error *error)
{
    if (settings->count == MOST_SETTINGS)
        return REFUSE(settings, &entry, error, "there are over %d keys, which is the limit.",
                      MOST_SETTINGS);
    if (text_first_flaw(entry.section) || text_first_flaw(entry.key) ||
        text_first_flaw(entry.value))
        return REFUSE(settings, &entry, error,
                      "this holds a control character, or a letter in a legacy code page. "
                      "Save the text as UTF-8.");
    if (!*entry.key || strlen(entry.key) > LONGEST_KEY)
        return REFUSE(settings, &entry, error, "a key of 1 to %d bytes must come before the =.",
                      LONGEST_KEY);
    char *section = malloc(strlen(entry.section) + strlen(entry.key) + strlen(entry.value) + 3);
    if (!section)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", settings->path);
    char *key = stpcpy(section, entry.section) + 1, *value = stpcpy(key, entry.key) + 1;
    stpcpy(value, entry.value);
    settings->entries[settings->count++] =
        (Setting){section, key, value, entry.line, entry.section_line, .column = entry.column};
    return CLB_OK;
}

static bool is_comment_or_nothing(const char *text)
{
    text += strspn(text, " \t");
    return !*text || *text == ';' || *text == '#';
}

/* The text between a pair of quotes that hold the whole value, or NULL. */
static char *unquoted(char *value)
{
    static const char *const quotes[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
    for (int k = 0; k < COUNT(quotes); k++) {
        if (strncmp(value, quotes[k][0], strlen(quotes[k][0])) != 0)
            continue;
        char *inside = value + strlen(quotes[k][0]), *end = strstr(inside, quotes[k][1]);
        if (end && is_comment_or_nothing(end + strlen(quotes[k][1]))) {
            *end = '\0';
            return inside;
        }
    }
    return NULL;
}

/* A '#' needs a blank on both sides to start a comment, so that "Run #3" can be a title. */
static char *bare_value(char *text)
{
    char *value = text_trim(text), *inside = unquoted(value);
    if (inside)
        return inside;
    for (char *c = value; *c; c++) {
        const bool after_blank = c == value || isblank((unsigned char)c[-1]);
        if (after_blank && (*c == ';' || (*c == '#' && (!c[1] || isblank((unsigned char)c[1]))))) {
            *c = '\0';
            break;
        }
    }
    return text_trim(value);
}

typedef struct {
    Settings *settings;
    char *rest, *line, *untrimmed;
    int line_number, section_line;
    clb_status status;
    clb_error *error;
} Parser;

/* Hands inih one line, without the indent that it would take for a continued value, and cut to its
 * small buffer. on_key reads the value from the whole line. */
static char *next_line(char *buffer, int size, void *context)
{
    Parser *parser = context;
    if (!parser->rest || parser->status != CLB_OK)
        return NULL;
    parser->line = text_trim(parser->untrimmed = strsep(&parser->rest, "\n"));
    parser->line_number++;
    const char *close = *parser->line == '[' ? strchr(parser->line, ']') : NULL;
    if (close)
        parser->section_line = parser->line_number;
    if (close && !is_comment_or_nothing(close + 1)) {
        const Setting place = {"", "", "", .line = parser->line_number};
        parser->status = REFUSE(parser->settings, &place, parser->error,
                                "move what follows the ] to a line of its own.");
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", size - 4, parser->line);
    return buffer;
}

static clb_status add_line(Parser *parser, char *section, char *key, clb_error *error)
{
    Settings *settings = parser->settings;
    char *separator = parser->line + strcspn(parser->line, "=:");
    Setting entry = {section,
                     key,
                     bare_value(separator + (*separator != '\0')),
                     parser->line_number,
                     parser->section_line,
                     .used = false};
    for (const char *c = parser->untrimmed; c < entry.value; c++)
        entry.column += (*c & 0xc0) != 0x80;
    if (!*section)
        return REFUSE(settings, &entry, error,
                      "'%s' is in no section. Put a heading such as [flow] above it.", key);
    const Setting *earlier = settings_find(settings, section, key);
    if (earlier)
        return REFUSE(settings, &entry, error, "[%s] already has %s, on line %d. Remove one.",
                      section, key, earlier->line);
    return append(settings, entry, error);
}

static int on_key(void *context, const char *section, const char *key, const char *value)
{
    (void)value;
    Parser *parser = context;
    char section_copy[2 * LONGEST_KEY], key_copy[2 * LONGEST_KEY];
    snprintf(section_copy, sizeof section_copy, "%s", section);
    snprintf(key_copy, sizeof key_copy, "%s", key);
    parser->status = add_line(parser, text_trim(section_copy), key_copy, parser->error);
    return true;
}

static clb_status parse_file(Settings *settings, clb_error *error)
{
    char *text = NULL;
    TRY(text_read(settings->path, MOST_SETTINGS_BYTES, &text, error));
    Parser parser = {.settings = settings, .rest = text, .error = error};
    const int bad_line = ini_parse_stream(next_line, &parser, on_key, &parser);
    free(text);
    if (bad_line > 0)
        return REFUSE(settings, &(Setting){.line = bad_line}, error,
                      "expected '[section]' or 'key = value'. A comment starts with ; or #.");
    if (bad_line < 0)
        return FAIL(error, CLB_NO_MEMORY, "%s: no memory to read it.", settings->path);
    return parser.status;
}

/* Takes `copy`, a copy of `override`, apart. */
static clb_status apply_override(Settings *settings, const char *override, char *copy,
                                 clb_error *error)
{
    char *value = copy, *section = text_trim(strsep(&value, "="));
    char *key = part_of_section(section) ? strrchr(section, '.') : strchr(section, '.');
    if (key)
        *key++ = '\0';
    if (!value || !key)
        return FAIL(error, CLB_BAD_INPUT,
                    "--set '%s': write SECTION.KEY=VALUE, as in flow.reynolds=40.", override);
    value = text_trim(value);
    char *inside = unquoted(value);
    const Setting entry = {text_trim(section), text_trim(key), inside ? inside : value, .line = 0};
    Setting *earlier = settings_find(settings, entry.section, entry.key);
    if (earlier) {
        free(earlier->section);
        const Setting *end = settings->entries + --settings->count;
        memmove(earlier, earlier + 1, (size_t)(end - earlier) * sizeof *earlier);
    }
    if (*entry.value)
        return append(settings, entry, error);
    return earlier ? CLB_OK
                   : REFUSE(settings, &entry, error,
                            "an empty value removes a key, but the file has no such key.");
}

static clb_status fill(Settings *settings, const char *const *overrides, int override_count,
                       clb_error *error)
{
    if (!settings || !settings->path || !settings->entries)
        return FAIL(error, CLB_NO_MEMORY, "no memory to read a case file.");
    TRY(parse_file(settings, error));
    for (int k = 0; k < override_count; k++) {
        if (!overrides || !overrides[k])
            return FAIL(error, CLB_BAD_INPUT, "override %d is NULL.", k);
        char *copy = strdup(overrides[k]);
        if (!copy)
            return FAIL(error, CLB_NO_MEMORY, "no memory for --set.");
        const clb_status status = apply_override(settings, overrides[k], copy, error);
        free(copy);
        TRY(status);
    }
    return CLB_OK;
}

clb_status settings_read(const char *path, const char *const *overrides, int override_count,
                         Settings **settings, clb_error *error)
{
    Settings *made = malloc(sizeof *made);
    if (made)
        *made = (Settings){strdup(path), calloc(MOST_SETTINGS, sizeof(Setting)), 0};
    const clb_status status = fill(made, overrides, override_count, error);
    if (status != CLB_OK)
        settings_free(made);
    *settings = status == CLB_OK ? made : NULL;
    return status;
}

void settings_free(Settings *settings)
{
    if (!settings)
        return;
    for (int k = 0; k < settings->count; k++)
        free(settings->entries[k].section);
    free(settings->entries);
    free(settings->path);
    free(settings);
}
