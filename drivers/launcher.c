#include "drivers/launcher.h"

#include "base/numbers.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_set_to(const char *name, const char *value)
{
    const char *found = getenv(name);
    return found && strcmp(found, value) == 0;
}

/* The number in the first of these variables that is set. A name may be NULL. */
static long first_number(const char *const *names, int count, long otherwise)
{
    for (int k = 0; k < count; k++) {
        const char *text = names[k] ? getenv(names[k]) : NULL;
        if (text)
            return strtol(text, NULL, 10);
    }
    return otherwise;
}

static long launched(bool counts_slurm)
{
    const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                 counts_slurm ? "SLURM_STEP_NUM_TASKS" : NULL};
    return is_set_to("CURVLB_MPI", "0") ? 1 : first_number(names, COUNT(names), 1);
}

long launched_ranks(void) { return launched(getenv("PMIX_RANK") != NULL); }

bool is_first_launched(void)
{
    const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"};
    return first_number(names, COUNT(names), 0) == 0;
}

/* Open MPI names the program that it started, and counts the parts of its command line. Asking MPI
 * itself would break scripts that call curvlb more than once, since a rank can join only once. */
bool is_spare_copy(const char *program)
{
    const char *slash = strrchr(program, '/');
    return launched_ranks() > 1 && !is_first_launched() && is_set_to("OMPI_NUM_APP_CTX", "1") &&
           is_set_to("OMPI_COMMAND", slash ? slash + 1 : program);
}

void warn_of_separate_copies(const char *command, bool takes_ranks)
{
    const long count = launched(true);
    if (count <= 1 || !is_first_launched())
        return;
    if (takes_ranks)
        fprintf(stderr,
                "warning: srun has started %ld tasks without MPI, so each runs alone. To share one "
                "case, give srun --mpi=pmix. CURVLB_MPI=0 says that separate copies are meant.\n",
                count);
    else
        fprintf(stderr,
                "warning: `curvlb %s` uses one process, and gains nothing from the %ld that were "
                "started. CURVLB_MPI=0 says that separate copies are meant.\n",
                command, count);
}

cpu_set_t cpus_of_process(void)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    sched_getaffinity(0, sizeof cpus, &cpus);
    for (int place = 0; place < omp_get_num_places(); place++) {
        int numbers[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, numbers);
        for (int k = 0; k < count; k++)
            CPU_SET((size_t)numbers[k], &cpus);
    }
    return cpus;
}
