#include "tests/support/command.h"

#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 64 };

/* A test runner in the background ignores SIGINT, and its children would inherit that. */
static void restore_signals(posix_spawnattr_t *attributes)
{
    sigset_t all, none;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_setsigdefault(attributes, &all);
    posix_spawnattr_setsigmask(attributes, &none);
    posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
}

Child start_curvlb(const char *const *words)
{
    static int started;
    started++;
    Child child = {0, scratch_path(".out-%d", started), scratch_path(".err-%d", started)};
    const char *program = getenv("CURVLB");
    const char *argv[MOST_WORDS + 2] = {program ? program : "build/curvlb"};
    for (int k = 0; k < MOST_WORDS && words[k]; k++)
        argv[k + 1] = words[k];

    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    restore_signals(&attributes);
    posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, 1, child.out_path, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_addopen(&files, 2, child.err_path, O_WRONLY | O_CREAT, 0600);
    const int failure =
        posix_spawn(&child.pid, argv[0], &files, &attributes, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    cr_assert_eq(failure, 0, "cannot run %s: %s", argv[0], strerror(failure));
    return child;
}

Outcome finish_curvlb(Child child)
{
    int status = 0;
    cr_assert_eq(waitpid(child.pid, &status, 0), child.pid);
    return (Outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     read_whole(child.out_path, NULL), read_whole(child.err_path, NULL)};
}

void expect_outcome(Outcome outcome, int status, const char *phrase)
{
    cr_assert(outcome.status == status && strstr(outcome.err, phrase),
              "wanted status %d and '%s', but got status %d and:\n%s%s", status, phrase,
              outcome.status, outcome.out, outcome.err);
}

cJSON *json_line(const char *text, int line)
{
    const char *start = text;
    for (int k = 0; k < line && *start; k++) {
        start += strcspn(start, "\n");
        start += *start != '\0';
    }
    cJSON *value = cJSON_Parse(start);
    cr_assert_not_null(value, "line %d is not JSON in:\n%s", line, text);
    return value;
}

double json_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, key));
}

const char *json_text(const cJSON *object, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, key));
    return text ? text : "";
}
