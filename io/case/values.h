/* Typed values from one section of a case file. Each reader leaves its result alone if the key is
 * absent, and does nothing once one has failed, so a caller checks `status` once, at the end. */
#ifndef CURVLB_IO_VALUES_H
#define CURVLB_IO_VALUES_H

#include "io/case/settings.h"

typedef struct {
    Settings *settings;
    const char *name;
    clb_error *error;
    clb_status status;
} Section;

typedef enum { ANY_NUMBER, ZERO_OR_MORE, ABOVE_ZERO } Sign;

/* Fails if the key is absent. `meaning` says what to give. */
void value_require(Section *section, const char *key, const char *meaning);
/* Which of two keys that exclude each other is given, or NULL. An override beats the file. */
const char *value_either(Section *section, const char *first, const char *second);
/* Whether the key's value is this word. Takes the key if so. */
bool value_is(Section *section, const char *key, const char *word);
/* Whether the key's value starts with a letter, and so was not meant as a number. */
bool value_is_word(const Section *section, const char *key);
/* Fails on any key that nothing has read. `owner` is what it does not apply to. */
void value_refuse_rest(Section *section, const char *owner);

void value_text(Section *section, const char *key, const char **text);
void value_number(Section *section, const char *key, Sign sign, double *number);
void value_count(Section *section, const char *key, int64_t least, int64_t most, int64_t *count);
void value_point(Section *section, const char *key, Point *point);
/* A pair or a triple. Which of them the mesh needs is checked once that has been read. */
void value_vector(Section *section, const char *key, double vector[3]);
/* "AXIS" or "AXIS NUMBER", where the axes x, y and z count from 0. */
void value_plane(Section *section, const char *key, int *axis, double *at);
/* "XMIN, XMAX, YMIN, YMAX". If the last two are left out, they are 0. */
void value_box(Section *section, const char *key, Box *box);
void value_flag(Section *section, const char *key, bool *flag);
void value_choice(Section *section, const char *key, const char *const *names, int count,
                  int *index);

/* Fails with "KEY = VALUE", then the text. The key must be present. */
void value_refuse(Section *section, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
