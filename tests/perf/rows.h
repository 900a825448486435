/* Reads the JSON lines and the figures of the suite's commands. */
#ifndef CURVLB_TESTS_PERF_ROWS_H
#define CURVLB_TESTS_PERF_ROWS_H

#include "base/numbers.h"
#include "tests/support/command.h"
#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>

/* The JSON lines of a command that succeeded; only those of one `kind`, unless that is "". */
static inline cJSON *rows_of(Outcome outcome, const char *kind)
{
    expect_outcome(outcome, 0, "");
    cJSON *rows = cJSON_CreateArray();
    for (const char *line = outcome.out; *line; line = strchr(line, '\n') + 1) {
        cJSON *row = json_line(line, 0);
        if (strcmp(json_text(row, "kind"), kind) == 0)
            cJSON_AddItemToArray(rows, row);
        else
            cJSON_Delete(row);
    }
    return rows;
}

static inline bool flag_of(const cJSON *row, const char *key)
{
    return cJSON_IsTrue(cJSON_GetObjectItem(row, key));
}

static inline void expect_close(double value, double expected)
{
    cr_expect(fabs(value / expected - 1) < 1e-12, "%g is not %g", value, expected);
}

static inline void expect_picture(const char *path)
{
    cr_expect(strncmp(read_whole(path, NULL), "\x89PNG", 4) == 0, "%s", path);
}

/* The row whose `keys` all equal those of `like`. */
static inline const cJSON *matching(const cJSON *rows, const cJSON *like, const char *const *keys)
{
    for (const cJSON *row = rows->child; row; row = row->next) {
        const char *const *key = keys;
        while (*key &&
               cJSON_Compare(cJSON_GetObjectItem(row, *key), cJSON_GetObjectItem(like, *key), true))
            key++;
        if (!*key)
            return row;
    }
    cr_assert_fail("no ceiling for %s", json_text(like, "variant"));
    return NULL;
}

#endif
