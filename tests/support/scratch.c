#include "tests/support/scratch.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Criterion gives each test its own process, so these belong to one test. */
static char *folder;
static void **kept;
static size_t kept_count;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void clean_up(void)
{
    if (folder)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    while (kept_count)
        free(kept[--kept_count]);
    free((void *)kept);
}

void *keep_until_exit(void *memory)
{
    if (!kept)
        atexit(clean_up);
    void **grown = (void **)realloc((void *)kept, (kept_count + 1) * sizeof *kept);
    if (!memory || !grown)
        abort();
    kept = grown;
    return kept[kept_count++] = memory;
}

static char *joined(const char *parent, const char *name)
{
    char *path = NULL;
    return keep_until_exit(asprintf(&path, "%s/%s", parent, name) < 0 ? NULL : path);
}

const char *scratch_path(const char *format, ...)
{
    if (!folder) {
        const char *parent = getenv("TMPDIR");
        folder = mkdtemp(joined(parent && *parent ? parent : "/tmp", "curvlb-test-XXXXXX"));
        cr_assert_not_null(folder, "cannot make a temporary folder");
    }
    char name[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    return joined(folder, name);
}

const char *scratch_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path("%s", name);
    FILE *file = fopen(path, "wb");
    const bool written = file && fwrite(bytes, 1, size, file) == size;
    const bool closed = file && fclose(file) == 0;
    cr_assert(written && closed, "cannot write %s", path);
    return path;
}

const char *scratch_text(const char *name, const char *text)
{
    return scratch_bytes(name, text, strlen(text));
}

char *read_whole(const char *path, size_t *size)
{
    struct stat status = {0};
    cr_assert_eq(stat(path, &status), 0, "there is no file %s", path);
    const size_t length = (size_t)status.st_size;
    char *bytes = keep_until_exit(calloc(length + 1, 1));
    FILE *file = fopen(path, "rb");
    const bool whole = file && fread(bytes, 1, length, file) == length;
    if (file)
        fclose(file);
    cr_assert(whole, "cannot read %s", path);
    if (size)
        *size = length;
    return bytes;
}
