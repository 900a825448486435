#include "solver/planner/cpus.h"

#include <math.h>
#include <unistd.h>

/* Virtual machines may hide or misreport it, which the trials make up for. */
static double second_level_cache(void)
{
    const double reported = (double)sysconf(_SC_LEVEL2_CACHE_SIZE);
    return reported >= 256e3 && reported <= 8e6 ? reported : 1e6;
}

CacheBudget cache_budget(void)
{
    /* The first row that matches holds. */
    const struct {
        int matches;
        CacheBudget bytes;
    } cpus[] = {
#ifdef __x86_64__
        /* Its third-level cache is nearly as fast as its second, with 2 to 4 MB for each core. */
        {__builtin_cpu_is("amd"),
         {.deep = 1.4e6,
          .single = 2.5e5,
          .deepest = 3.8e6,
          .fast_third_level = fmin(33.6e6, (double)sysconf(_SC_LEVEL3_CACHE_SIZE))}},
#endif
        /* Another thread may share the cache, and so do the rows that stream through one step. */
        {1, {.deep = 0.47 * second_level_cache(), .single = 0.23 * second_level_cache()}}};
    int k = 0;
    while (!cpus[k].matches)
        k++;
    return cpus[k].bytes;
}
