/* The keys of an INI file and its overrides, each with the place it came from. */
#ifndef CURVLB_IO_SETTINGS_H
#define CURVLB_IO_SETTINGS_H

#include "base/error.h"
#include "base/numbers.h"

#include <stdbool.h>
#include <stddef.h>
#include <strings.h>

enum { MOST_SETTINGS_BYTES = 1 << 20, MOST_SETTINGS = 10000, LONGEST_KEY = 100 };

typedef struct {
    char *section, *key, *value; /* as they were spelt; look-ups ignore case */
    int line, section_line;      /* both 0 for an override */
    bool used;
    int axes;      /* the numbers in it, once it has been read as a vector */
    int column;    /* the characters before the value in its line; 0 for an override */
    bool is_aside; /* it holds a formula or a table, and look-ups pass it by for now */
} Setting;

typedef struct Settings {
    char *path;
    Setting *entries;
    int count;
} Settings;

#define PART_PREFIX "boundary."

/* The NAME of a section [boundary.NAME], or NULL. */
static inline const char *part_of_section(const char *section)
{
    return strncasecmp(section, PART_PREFIX, sizeof PART_PREFIX - 1) == 0
               ? section + sizeof PART_PREFIX - 1
               : NULL;
}

/* An override is "SECTION.KEY=VALUE". One with no value removes the key. */
clb_status settings_read(const char *path, const char *const *overrides, int override_count,
                         Settings **settings, clb_error *error);
void settings_free(Settings *settings);

/* NULL if absent. Taking a key marks it as used. */
Setting *settings_find(const Settings *settings, const char *section, const char *key);
Setting *settings_take(Settings *settings, const char *section, const char *key);
Setting *settings_first_in(const Settings *settings, const char *section);

/* Prefixes the message with the setting's place, or with the file alone if it is NULL. */
void settings_blame(const Settings *settings, const Setting *setting, clb_error *error);
/* The same with the line of the section's heading. */
void settings_blame_section(const Settings *settings, const char *section, clb_error *error);

#define REFUSE(settings, setting, error, ...)                                                      \
    (error_explain(error, __VA_ARGS__), settings_blame(settings, setting, error), CLB_BAD_INPUT)
#define REFUSE_SECTION(settings, section, error, ...)                                              \
    (error_explain(error, __VA_ARGS__), settings_blame_section(settings, section, error),          \
     CLB_BAD_INPUT)

#endif
