/* How many of a solver's threads take part in the next parallel region.
 *
 * A thread that waits at a barrier spins, for milliseconds if another program has its partner's
 * CPU. A small mesh then runs tens of times slower than on one thread. So a crew takes only as many
 * threads as other programs leave CPUs. The work stays cut into the same shares, which fewer
 * threads take in turn, so no bit of the results depends on it. */
#ifndef CURVLB_BASE_CREW_H
#define CURVLB_BASE_CREW_H

#include <stdbool.h>

/* What the kernel has counted so far, over the CPUs that this thread may use. */
typedef struct {
    double second;
    double busy_ticks, all_ticks;
    double own_seconds; /* of this process */
    int cpus;
} CpuTally;

/* Starts as all zeros. */
typedef struct {
    int free_cpus;
    double next_look;
    CpuTally tally;   /* at the start of the present window */
    bool has_history; /* a window has ended */
} Crew;

/* From 1 to `shares`, and all of them for a NULL crew. Call it outside parallel regions. */
int crew_threads(Crew *crew, int shares);
/* Whether threads are pinned, which says that their CPUs are theirs alone. */
bool crew_is_pinned(void);

/* Updates `free_cpus`. `root` stands before every path, and is "" outside tests. */
void crew_look(Crew *crew, const char *root, double second, double own_seconds);

#endif
