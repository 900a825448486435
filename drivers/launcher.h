/* What mpirun or srun has told this process, and the CPUs that it gave it. Needs no MPI. */
#ifndef CURVLB_DRIVERS_LAUNCHER_H
#define CURVLB_DRIVERS_LAUNCHER_H

#include <sched.h>
#include <stdbool.h>

/* How many processes a launcher has started and offers MPI to, or 1. */
long launched_ranks(void);
bool is_first_launched(void);

/* For a command that uses one process: whether the first rank is known to run the very same. */
bool is_spare_copy(const char *program);
/* Warns, once, that the processes of a launcher each run `command` alone. */
void warn_of_separate_copies(const char *command, bool takes_ranks);

/* Those that the process started with, though OMP_PROC_BIND has since pinned this thread to one. */
cpu_set_t cpus_of_process(void);

#endif
