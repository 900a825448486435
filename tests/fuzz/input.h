/* What the libFuzzer targets share. Each is a program of its own, and includes this once. */
#ifndef CURVLB_TESTS_FUZZ_INPUT_H
#define CURVLB_TESTS_FUZZ_INPUT_H

#include "base/error.h"
#include "base/memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Takes the place of base/memory.c's, so that no time goes into filling huge meshes. */
clb_status memory_check(double bytes, const char *what, clb_error *error)
{
    return bytes < 1e5 ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "%s is too large to fuzz.", what);
}

/* Writes the input into the current folder, and returns its name. */
static const char *saved(const uint8_t *bytes, size_t size)
{
    static int file = -1; /* kept open, since making a file costs more than parsing it */
    if (file < 0)
        file = open("input", O_WRONLY | O_CREAT, 0600);
    if (file < 0 || pwrite(file, bytes, size, 0) != (ssize_t)size ||
        ftruncate(file, (off_t)size) != 0)
        abort();
    return "input";
}

#endif
