/* Control groups, in a mock of /proc and /sys. */
#include "base/memory.h"
#include "tests/support/scratch.h"
#include "util/files.h"

#include <criterion/criterion.h>
#include <math.h>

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
