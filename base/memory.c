#include "base/memory.h"

#include "base/error.h"
#include "base/numbers.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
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

/* The two versions of Linux's control groups name their files differently. */
typedef struct {
    const char *file_system, *controller, *limit;
    const char *held[6]; /* the lines of memory.stat that only swap could free, or nothing */
} Hierarchy;

static const Hierarchy hierarchies[] = {
    {.file_system = "cgroup2",
     .controller = "",
     .limit = "memory.max",
     .held = {"anon ", "shmem ", "slab_unreclaimable ", "kernel_stack ", "pagetables "}},
    {.file_system = "cgroup",
     .controller = "memory",
     .limit = "memory.limit_in_bytes",
     .held = {"total_rss ", "total_shmem "}}};

enum { PATH_BYTES = 1024 };

static FILE *open_under(const char *root, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s", root, name);
    return fopen(path, "r");
}

static bool is_listed(const char *word, char *list)
{
    while (list)
        if (strcmp(strsep(&list, ","), word) == 0)
            return true;
    return false;
}

/* From lines such as "4:cpu,memory:/slurm/job_7". */
static bool find_own_group(const char *root, const Hierarchy *hierarchy, char group[PATH_BYTES])
{
    FILE *file = open_under(root, "/proc/self/cgroup");
    if (!file)
        return false;
    bool found = false;
    for (char line[PATH_BYTES]; !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        found = rest && is_listed(hierarchy->controller, controllers);
        if (found)
            snprintf(group, PATH_BYTES, "%s", strsep(&rest, "\n"));
    }
    fclose(file);
    return found;
}

/* Cached files do not count, since the kernel drops them when it must. It lists tmpfs and shared
 * memory, such as MPI's, among those too, but cannot drop them. */
static double bytes_held(const Hierarchy *hierarchy, const char *statistics)
{
    double sum = 0;
    for (const char *const *name = hierarchy->held; *name; name++) {
        const double bytes = number_in_file(statistics, *name);
        sum += isinf(bytes) ? 0 : bytes;
    }
    return sum;
}

/* A limit binds every group below it, so this climbs from `folder` to its first `top` characters.
 */
static double least_left_above(const Hierarchy *hierarchy, char *folder, size_t top)
{
    double least = INFINITY;
    for (char *end = folder + strlen(folder); end && end >= folder + top;
         end = strrchr(folder, '/')) {
        *end = '\0';
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", folder, hierarchy->limit);
        const double limit = number_in_file(path, "");
        snprintf(path, sizeof path, "%s/memory.stat", folder);
        if (!isinf(limit))
            least = fmin(least, fmax(0, limit - bytes_held(hierarchy, path)));
    }
    return least;
}

/* A mount may show only a part of the hierarchy, as in a container. See proc_pid_mountinfo(5). */
static double left_in_mount(const char *root, const Hierarchy *hierarchy, const char *group,
                            const char *line)
{
    char shown[PATH_BYTES], mounted[PATH_BYTES], file_system[32], options[PATH_BYTES];
    const char *tail = strstr(line, " - ");
    if (!tail || sscanf(line, "%*s %*s %*s %1023s %1023s", shown, mounted) != 2 ||
        sscanf(tail, " - %31s %*s %1023s", file_system, options) != 2)
        return INFINITY;
    if (strcmp(file_system, hierarchy->file_system) != 0 ||
        (hierarchy->controller[0] && !is_listed(hierarchy->controller, options)))
        return INFINITY;
    const size_t hidden = strcmp(shown, "/") == 0 ? 0 : strlen(shown);
    const bool is_inside = strncmp(group, shown, hidden) == 0;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s%s", root, mounted, is_inside ? group + hidden : "");
    return least_left_above(hierarchy, folder, strlen(root) + strlen(mounted));
}

double memory_left_in_cgroups(const char *root)
{
    double least = INFINITY;
    for (int k = 0; k < COUNT(hierarchies); k++) {
        char group[PATH_BYTES];
        if (!find_own_group(root, &hierarchies[k], group))
            continue;
        FILE *mounts = open_under(root, "/proc/self/mountinfo");
        if (!mounts)
            continue;
        for (char line[PATH_MAX]; fgets(line, sizeof line, mounts);)
            least = fmin(least, left_in_mount(root, &hierarchies[k], group, line));
        fclose(mounts);
    }
    return least;
}

static double available_bytes(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * number_in_file("/proc/meminfo", "MemAvailable:"));
    return fmin(bytes, memory_left_in_cgroups(""));
}

/* Each process has these limits to itself. The second covers private mappings too. */
static double allowed_bytes(void)
{
    struct rlimit space = {RLIM_INFINITY, RLIM_INFINITY}, data = space;
    getrlimit(RLIMIT_AS, &space);
    getrlimit(RLIMIT_DATA, &data);
    const rlim_t least = space.rlim_cur < data.rlim_cur ? space.rlim_cur : data.rlim_cur;
    return least == RLIM_INFINITY ? INFINITY : (double)least;
}

clb_status memory_check_each(double bytes, int processes, const char *what, clb_error *error)
{
    const double too_small_to_ask = 1e7, together = bytes * processes;
    if (together < too_small_to_ask)
        return CLB_OK;
    const double available = available_bytes(), allowed = allowed_bytes();
    if (!(together <= available))
        return FAIL(error, CLB_NO_MEMORY, "%s needs %.3g GB of memory, and %.3g GB are available.",
                    what, together / 1e9, available / 1e9);
    if (!(bytes <= allowed))
        return FAIL(error, CLB_NO_MEMORY,
                    "%s needs %.3g GB of memory%s, and `ulimit -v` or `ulimit -d` allows %.3g GB.",
                    what, bytes / 1e9, processes > 1 ? " on each rank" : "", allowed / 1e9);
    return CLB_OK;
}

clb_status memory_check(double bytes, const char *what, clb_error *error)
{
    return memory_check_each(bytes, 1, what, error);
}

/* ASan guards the ends of heap blocks, but not of mappings. */
#ifdef __SANITIZE_ADDRESS__
enum { USES_HEAP = 1 };
#else
enum { USES_HEAP = 0 };
#endif

/* A large block from calloc is on a cache line anyway, and its pages stay untouched. */
static void *allocate_on_heap(size_t bytes)
{
    const size_t line = 64;
    void *block = calloc(1, bytes);
    if ((uintptr_t)block % line == 0)
        return block;
    free(block);
    return posix_memalign(&block, line, bytes) ? NULL : memset(block, 0, bytes);
}

void *pages_allocate(size_t bytes)
{
    if (USES_HEAP)
        return allocate_on_heap(bytes);
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    const size_t worth_it = 8 << 20; /* a small block may be mostly unused */
    madvise(pages, bytes, bytes >= worth_it ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
    return pages;
}

void *pages_allocate_dense(size_t bytes)
{
    void *pages = pages_allocate(bytes);
#ifdef MADV_HUGEPAGE
    if (pages && !USES_HEAP)
        madvise(pages, bytes, MADV_HUGEPAGE);
#endif
    return pages;
}

void *pages_allocate_sparse(size_t bytes)
{
    if (USES_HEAP)
        return pages_allocate(bytes);
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    pages_keep_small(pages, bytes);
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
    if (USES_HEAP)
        free(pages);
    else if (pages)
        munmap(pages, bytes);
}
