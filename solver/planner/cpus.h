/* How much of each kind of CPU's caches a plan may fill. */
#ifndef CURVLB_SOLVER_PLANNER_CPUS_H
#define CURVLB_SOLVER_PLANNER_CPUS_H

/* In bytes. The first three are for a wavefront. */
typedef struct {
    double deep, single;     /* in a pass of several steps, and of one */
    double deepest;          /* at twice the usual depth; 0 where that does not pay */
    double fast_third_level; /* the part of that cache that is quick enough for coefficients */
} CacheBudget;

/* Of the CPU that this process runs on. */
CacheBudget cache_budget(void);

#endif
