/* Limits on memory. Control groups are in a mock of /proc and /sys. */
#include "base/memory.h"
#include "base/ranks/team.h"
#include "io/util/files.h"
#include "tests/support/scratch.h"
#include "tests/support/threads_as_ranks.h"

#include <criterion/criterion.h>
#include <math.h>
#include <sys/resource.h>

static void mock(const char *groups, const char *mounts, const char *folder)
{
    cr_assert_eq(make_folders(scratch_path("proc/self"), NULL), CLB_OK);
    cr_assert_eq(make_folders(scratch_path("%s", folder), NULL), CLB_OK);
    scratch_text("proc/self/cgroup", groups);
    scratch_text("proc/self/mountinfo", mounts);
}

Test(memory, a_limit_on_a_parent_group_binds)
{
    mock("0::/job/step\n", "30 23 0:26 / /cg rw - cgroup2 cgroup2 rw\n", "cg/job/step");
    cr_assert(isinf(memory_left_in_cgroups(scratch_path("."))));
    scratch_text("cg/job/step/memory.max", "max\n");
    scratch_text("cg/job/memory.max", "5000\n");
    scratch_text("cg/job/memory.stat", "file 3000\nanon 1000\n");
    cr_assert_eq(memory_left_in_cgroups(scratch_path(".")), 4000);
}

Test(memory, version_1_is_read_where_a_container_shows_only_its_own_part)
{
    mock("5:cpu:/other\n4:blkio,memory:/box/job\n",
         "31 23 0:27 /box /cg rw - cgroup cgroup rw,blkio,memory\n", "cg/job");
    scratch_text("cg/job/memory.limit_in_bytes", "7000\n");
    scratch_text("cg/job/memory.stat", "rss 1\ntotal_rss 500\n");
    cr_assert_eq(memory_left_in_cgroups(scratch_path(".")), 6500);
}

Test(memory, shared_memory_and_the_kernels_own_are_not_free)
{
    mock("0::/job\n", "30 23 0:26 / /cg rw - cgroup2 cgroup2 rw\n", "cg/job");
    scratch_text("cg/job/memory.max", "5000\n");
    scratch_text("cg/job/memory.stat", "anon 1000\nfile 3900\npagetables 20\nshmem 3500\n"
                                       "shmem_thp 2000\nslab_reclaimable 40\n");
    cr_assert_eq(memory_left_in_cgroups(scratch_path(".")), 480);

    mock("4:memory:/job\n", "31 23 0:27 / /cg rw - cgroup cgroup rw,memory\n", "cg/job");
    scratch_text("cg/job/memory.limit_in_bytes", "7000\n");
    scratch_text("cg/job/memory.stat", "total_cache 3000\ntotal_rss 500\ntotal_shmem 2500\n");
    cr_assert_eq(memory_left_in_cgroups(scratch_path(".")), 4000);
}

typedef struct {
    int resource;
    clb_status within, beyond, together;
    clb_error error;
} Verdicts;

/* The limit is lowered only while all ranks stand still, since a sanitizer maps far more. */
static void ask_under_a_limit(clb_team *team, void *context)
{
    Verdicts *verdicts = context, own = *verdicts;
    const bool is_first = clb_team_rank(team) == 0;
    struct rlimit before;
    getrlimit(own.resource, &before);
    own.together = team_check_memory(team, 1e15, "it", NULL);
    if (is_first)
        setrlimit(own.resource, &(struct rlimit){100000000, before.rlim_max});
    team_all(team, true);
    own.within = team_check_memory(team, 9e7, "it", NULL);
    own.beyond = team_check_memory(team, 1.1e8, "it", &own.error);
    if (is_first) {
        setrlimit(own.resource, &before);
        *verdicts = own;
    }
    team_all(team, true);
}

Test(memory, each_rank_has_the_limits_of_a_process_to_itself)
{
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("ASan cannot map memory of its own under so low a limit.");
#endif
    const int resources[] = {RLIMIT_AS, RLIMIT_DATA};
    for (int k = 0; k < 2; k++) {
        Verdicts verdicts = {.resource = resources[k]};
        run_on_ranks(2, ask_under_a_limit, &verdicts);
        cr_expect_eq(verdicts.within, CLB_OK);
        cr_expect(verdicts.beyond == CLB_NO_MEMORY && verdicts.together == CLB_NO_MEMORY);
        cr_expect(strstr(verdicts.error.message, "0.11 GB of memory on each rank, and `ulimit"),
                  "%s", verdicts.error.message);
    }
}
