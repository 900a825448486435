/* The lock on a folder of results. */
#include "io/run/results_folder.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

Test(folder_lock, keeps_others_out_until_it_is_closed)
{
    int lock = -1, rival = 0;
    OK(lock_folder(scratch_path("out"), &lock, &error));
    cr_expect_eq(lock_folder(scratch_path("out"), &rival, NULL), CLB_BAD_INPUT);
    cr_expect_eq(rival, -1);
    expect_outcome(RUN(small_case(), "out", NULL), 2, "another run is writing");
    close(lock);
    expect_outcome(RUN(small_case(), "out", NULL), 0, "");
}

/* A run on another NFS client shows here as a record lock on the whole file, and ours must show
 * there as one. */
Test(folder_lock, is_of_the_kind_that_nfs_passes_on)
{
    int lock = -1;
    OK(lock_folder(scratch_path("out"), &lock, &error));
    const int file = open(scratch_path("out/" LOCK_FILE), O_RDWR);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET}, found = whole;
    cr_assert_eq(fcntl(file, F_GETLK, &found), 0);
    cr_expect(found.l_type == F_WRLCK && found.l_start == 0 && found.l_len == 0);
    close(lock);
    cr_assert_eq(fcntl(file, F_SETLK, &whole), 0);
    expect_outcome(RUN(small_case(), "out", "--overwrite"), 2, "another run is writing");
    close(file);
}

Test(folder_lock, outlasts_the_results_and_is_open_to_all_who_share_the_folder)
{
    int lock = -1;
    struct stat status;
    cr_assert(!mkdir(scratch_path("out"), 0700) && !chmod(scratch_path("out"), 0770));
    umask(0077);
    OK(lock_folder(scratch_path("out"), &lock, &error));
    OK(remove_results(scratch_path("out"), &error));
    cr_assert_eq(stat(scratch_path("out/" LOCK_FILE), &status), 0);
    cr_expect_eq(status.st_mode & 0777, 0660);
    close(lock);
}
