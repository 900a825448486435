/* Runs the command that $CURVLB names, without a shell. Results live until the test ends. */
#ifndef CURVLB_TESTS_SUPPORT_COMMAND_H
#define CURVLB_TESTS_SUPPORT_COMMAND_H

#include <cJSON.h>
#include <sys/types.h>

typedef struct {
    int status; /* the exit status, or 128 plus the signal that ended it */
    const char *out, *err;
} Outcome;

/* CURVLB("mesh", path, "--json") */
#define CURVLB(...) finish_curvlb(start_curvlb((const char *[]){__VA_ARGS__, NULL}))

typedef struct {
    pid_t pid;
    const char *out_path, *err_path;
} Child;

/* `words` follow the program's name, and end in NULL. */
Child start_curvlb(const char *const *words);
Outcome finish_curvlb(Child child);

/* Fails the test, showing the output, unless the status is right and standard error holds
 * `phrase`, which may be "". */
void expect_outcome(Outcome outcome, int status, const char *phrase);

/* Parses the JSON value that starts on line `line` of `text`, counted from 0. The caller deletes
 * it. Fails the test if there is none. */
cJSON *json_line(const char *text, int line);
/* NaN unless `key` holds a number. */
double json_number(const cJSON *object, const char *key);
/* "" unless `key` holds a string. */
const char *json_text(const cJSON *object, const char *key);

#endif
