/* Checkpoints and CGNS files in a program that uses HDF5 itself. */
#include "curvlb_io.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <hdf5.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static clb_case *flow_case;
static clb_solver *solver;

static void make_solver(void)
{
    OK(clb_case_read(small_case(), NULL, 0, &flow_case, &error));
    OK(clb_case_solver(flow_case, &solver, &error));
}

static void free_all(void)
{
    clb_solver_destroy(solver);
    clb_case_destroy(flow_case);
}

TestSuite(hdf5_host, .init = make_solver, .fini = free_all);

/* Once with success and once without, each way. */
static void save_and_resume(void)
{
    const char *path = scratch_path("saved.h5");
    OK(clb_save_checkpoint(path, solver, 1, &error));
    OK(clb_resume_checkpoint(path, solver, NULL, &error));
    cr_expect_eq(clb_save_checkpoint(scratch_path("no/folder"), solver, 1, NULL), CLB_IO_FAILED);
    cr_expect_eq(clb_resume_checkpoint(scratch_text("text", "no HDF5"), solver, NULL, NULL),
                 CLB_BAD_INPUT);
}

static void write_and_read_cgns(void)
{
    clb_mesh *mesh = NULL;
    OK(clb_write_cgns(scratch_path("flow.cgns"), solver, &error));
    OK(clb_read_grid(scratch_path("flow.cgns"), NULL, &mesh, NULL, &error));
    clb_mesh_destroy(mesh);
}

static herr_t count_error(void *count) { return ++*(int *)count, 0; }
static herr_t count_stack(hid_t stack, void *count) { return (void)stack, count_error(count); }

static void expect_only_the_hosts_error(const int *count)
{
    save_and_resume();
    write_and_read_cgns();
    cr_expect_eq(*count, 0);
    cr_expect_lt(H5Fclose(-1), 0);
    cr_expect_eq(*count, 1);
}

Test(hdf5_host, keeps_its_error_handler)
{
    int count = 0;
    H5Eset_auto2(H5E_DEFAULT, count_stack, &count);
    expect_only_the_hosts_error(&count);
#ifndef H5_NO_DEPRECATED_SYMBOLS
    count = 0;
    H5Eset_auto1(count_error, &count);
    expect_only_the_hosts_error(&count);
#endif
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

typedef clb_status Writer(const char *path);
static clb_status save(const char *path) { return clb_save_checkpoint(path, solver, 1, &error); }
static clb_status write_cgns(const char *path) { return clb_write_cgns(path, solver, &error); }

/* A limit on the size of files fails a write part way through, as a full disk does. */
static void fill_the_disk(Writer *writer, const char *path)
{
    struct stat whole;
    struct rlimit before;
    OK(writer(path));
    cr_assert(stat(path, &whole) == 0 && getrlimit(RLIMIT_FSIZE, &before) == 0);
    signal(SIGXFSZ, SIG_IGN);
    const rlim_t size = (rlim_t)whole.st_size, limits[] = {0, 100, 3000, size / 2, size - 1};
    for (size_t k = 0; k < sizeof limits / sizeof *limits; k++) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){limits[k], before.rlim_max});
        const clb_status status = writer(path);
        setrlimit(RLIMIT_FSIZE, &before);
        cr_assert_eq(status, CLB_IO_FAILED);
        cr_expect(strstr(error.message, "File too large"), "%s", error.message);
        cr_expect_eq(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    }
}

Test(hdf5_host, a_full_disk_leaves_no_checkpoint_open)
{
    fill_the_disk(save, scratch_path("saved.h5"));
    OK(clb_resume_checkpoint(scratch_path("saved.h5"), solver, NULL, &error));
    cr_expect_geq(H5close(), 0); /* as at exit */
}

Test(hdf5_host, a_full_disk_leaves_no_cgns_file_open)
{
    fill_the_disk(write_cgns, scratch_path("flow.cgns"));
    write_and_read_cgns();
    cr_expect_geq(H5close(), 0);
}

/* HDF5's exit handler saves a file that the program has left open. */
Test(hdf5_host, keeps_its_clean_up_at_exit)
{
    /* The child's exit removes the scratch folder, so its file lies outside. */
    char path[] = "/tmp/curvlb-host-XXXXXX";
    cr_assert_eq(close(mkstemp(path)), 0);
    const char *saved = scratch_path("saved.h5");
    const pid_t child = fork();
    if (child == 0) {
        const bool is_saved = clb_save_checkpoint(saved, solver, 1, NULL) == CLB_OK;
        const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
        exit(!is_saved || H5Gcreate2(file, "own", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT) < 0);
    }
    int status = -1;
    cr_expect(waitpid(child, &status, 0) == child && status == 0, "status %d", status);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    cr_expect_gt(H5Lexists(file, "own", H5P_DEFAULT), 0);
    H5Fclose(file);
    remove(path);
}
