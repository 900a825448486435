#include "base/crew.h"

#include "base/numbers.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The kernel counts in ticks of 10 ms, so a window must be much longer. */
static const double window_seconds = 0.2, glance_seconds = 0.01;

static FILE *open_in_proc(const char *root, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/%s", root, name);
    return fopen(path, "re");
}

/* What follows the last `mark` in the file's first line, or "". */
static const char *read_after(const char *root, const char *name, char mark, char line[128])
{
    FILE *file = open_in_proc(root, name);
    const char *found = file && fgets(line, 128, file) ? strrchr(line, mark) : NULL;
    if (file)
        fclose(file);
    return found ? found + 1 : "";
}

/* Lines such as "cpu3 user nice system idle iowait irq softirq steal". Returns how many CPUs the
 * machine has. */
static int count_ticks(const char *root, CpuTally *tally)
{
    static const bool is_busy[] = {true, true, true, false, false, true, true, false};
    cpu_set_t allowed;
    FILE *file = sched_getaffinity(0, sizeof allowed, &allowed) ? NULL : open_in_proc(root, "stat");
    int listed = 0;
    for (char line[256]; file && fgets(line, sizeof line, file) && !strncmp(line, "cpu", 3);) {
        char *next = line + 3;
        if (!isdigit((unsigned char)*next))
            continue;
        listed++;
        const size_t cpu = strtoul(next, &next, 10);
        if (!CPU_ISSET(cpu, &allowed))
            continue;
        tally->cpus++;
        for (int k = 0; k < COUNT(is_busy); k++) {
            const double ticks = (double)strtoull(next, &next, 10);
            tally->all_ticks += ticks;
            tally->busy_ticks += is_busy[k] ? ticks : 0;
        }
    }
    if (file)
        fclose(file);
    return listed;
}

/* An earlier solver's threads may still be spinning. */
static int own_runnable(const char *root)
{
    char path[PATH_MAX], line[128];
    snprintf(path, sizeof path, "%s/proc/self/task", root);
    DIR *tasks = opendir(path);
    int count = 0;
    for (const struct dirent *task; tasks && (task = readdir(tasks));) {
        snprintf(path, sizeof path, "self/task/%s/stat", task->d_name);
        count += task->d_name[0] != '.' && !strncmp(read_after(root, path, ')', line), " R", 2);
    }
    if (tasks)
        closedir(tasks);
    return max_int(count, 1);
}

/* The fourth field of "0.20 0.18 0.12 3/80 11206" counts what wants a CPU at this instant. It
 * cannot tell which CPUs, so others are taken to fill those that are not ours first. */
static int others_runnable(const char *root)
{
    char line[128] = "";
    read_after(root, "loadavg", '/', line);
    line[strcspn(line, "/")] = '\0';
    const char *field = strrchr(line, ' ');
    const int runnable = field ? (int)strtol(field, NULL, 10) : 0;
    return runnable > 1 ? runnable - own_runnable(root) : 0;
}

/* free = cpus - (cpus busy / all - own seconds / seconds), over the window. The slack is for the
 * ticks' rounding and the system's own chores. */
static int free_between(CpuTally before, CpuTally now)
{
    const double ticks = now.all_ticks - before.all_ticks, slack = 0.25 + 0.04 * now.cpus;
    if (!(ticks > 0) || now.cpus != before.cpus)
        return INT_MAX;
    const double others = now.cpus * (now.busy_ticks - before.busy_ticks) / ticks -
                          (now.own_seconds - before.own_seconds) / (now.second - before.second);
    return others <= slack ? INT_MAX : max_int((int)(now.cpus - others + slack), 1);
}

void crew_look(Crew *crew, const char *root, double second, double own_seconds)
{
    CpuTally now = {.second = second, .own_seconds = own_seconds};
    const int machine_cpus = count_ticks(root, &now);
    if (crew->free_cpus == 0)
        crew->tally = now;
    if (crew->has_history || second >= crew->tally.second + window_seconds) {
        crew->free_cpus = free_between(crew->tally, now);
        crew->tally = now;
        crew->has_history = true;
    } else {
        const int others = machine_cpus ? others_runnable(root) : 0;
        crew->free_cpus = others > 0 ? max_int(machine_cpus - others, 1) : INT_MAX;
    }
    crew->next_look = second + (crew->has_history ? window_seconds : glance_seconds);
}

int crew_threads(Crew *crew, int shares)
{
    if (!crew || shares <= 1)
        return shares;
    const double second = omp_get_wtime();
    if (second >= crew->next_look) {
        const int cause = errno;
        struct timespec own = {0};
        clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &own);
        crew_look(crew, "", second, (double)own.tv_sec + 1e-9 * (double)own.tv_nsec);
        errno = cause;
    }
    /* The fewest threads that finish in as few turns. */
    const int turns = (shares - 1) / crew->free_cpus + 1;
    return (shares - 1) / turns + 1;
}

bool crew_is_pinned(void) { return omp_get_proc_bind() != omp_proc_bind_false; }
