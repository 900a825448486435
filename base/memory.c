#include "base/memory.h"

#include "base/error.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* The number after `prefix` at the start of a line, or infinity. */
static double number_in_file(const char *path, const char *prefix)
{
    double number = INFINITY;
    FILE *file = fopen(path, "r");
    if (!file)
        return number;
    char line[256];
    while (isinf(number) && fgets(line, sizeof line, file)) {
        if (strncmp(line, prefix, strlen(prefix)) != 0)
            continue;
        char *start = line + strlen(prefix), *end = NULL;
        const double found = strtod(start, &end);
        if (end != start)
            number = found;
    }
    fclose(file);
    return number;
}

static double available_bytes(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * number_in_file("/proc/meminfo", "MemAvailable:"));
    bytes = fmin(bytes, number_in_file("/sys/fs/cgroup/memory.max", ""));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}

clb_status memory_check(double bytes, const char *what, clb_error *error)
{
    const double too_small_to_ask = 1e7;
    if (bytes < too_small_to_ask)
        return CLB_OK;
    const double available = available_bytes();
    if (bytes <= available)
        return CLB_OK;
    return FAIL(error, CLB_NO_MEMORY, "%s needs %.3g GB of memory, and %.3g GB are available.",
                what, bytes / 1e9, available / 1e9);
}

void *pages_allocate(size_t bytes)
{
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    const size_t worth_it = 8 << 20; /* a small block may be mostly unused */
    if (bytes >= worth_it)
        madvise(pages, bytes, MADV_HUGEPAGE);
#endif
    return pages;
}

void pages_keep_small(char *start, size_t bytes)
{
#ifdef MADV_NOHUGEPAGE
    const size_t into_page = (uintptr_t)start % (size_t)sysconf(_SC_PAGESIZE);
    madvise(start - into_page, bytes + into_page, MADV_NOHUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

void pages_free(void *pages, size_t bytes)
{
    if (pages)
        munmap(pages, bytes);
}
