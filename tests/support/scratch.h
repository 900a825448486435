/* A temporary folder for each test. Failures fail the test.
 * Everything returned here lives until the test's process ends, when the folder is removed. */
#ifndef CURVLB_TESTS_SUPPORT_SCRATCH_H
#define CURVLB_TESTS_SUPPORT_SCRATCH_H

#include <stddef.h>

/* The path of the formatted name in this test's folder. scratch_path(".") is the folder. */
const char *scratch_path(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Each writes the file `name` in the folder, and returns its path. */
const char *scratch_text(const char *name, const char *text);
const char *scratch_bytes(const char *name, const void *bytes, size_t size);

/* The whole file, followed by a zero byte. `size` may be NULL. */
char *read_whole(const char *path, size_t *size);

/* Frees `memory` when the test ends. */
void *keep_until_exit(void *memory);

#endif
