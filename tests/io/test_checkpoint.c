#include "io/case/case_file.h"
#include "io/checkpoint/checkpoint.h"
#include "io/util/files.h"
#include "io/util/hdf5_errors.h"
#include "solver/inspect.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <criterion/criterion.h>
#include <hdf5.h>
#include <stdlib.h>

static const char kept_case[] = "tests/data/checkpoint-v1.ini";
static const char kept_checkpoint[] = "tests/data/checkpoint-v1.h5";

/* HDF5 1.10 leaks a few hundred bytes each time it refuses a damaged header, and clang's OpenMP
 * leaks its tables in the child of a fork. */
/* NOLINTBEGIN(bugprone-reserved-identifier): LeakSanitizer looks for this name. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void);
const char *__lsan_default_suppressions(void) { return "leak:libhdf5\nleak:libomp"; }
/* NOLINTEND(bugprone-reserved-identifier) */

static CaseFile case_file;
static clb_solver *solver, *other;
static const char *path;

static void save_a_run(void)
{
    path = scratch_path("checkpoint.h5");
    cr_assert_eq(case_file_read((&(CaseSource){kept_case, NULL, 0}), &case_file, &error), CLB_OK,
                 "%s", error.message);
    case_file.setup->method = METHOD_MARCH;
    cr_assert_eq(clb_solver_create(case_file.mesh, case_file.setup, &solver, &error), CLB_OK);
    cr_assert_eq(clb_solver_create(case_file.mesh, case_file.setup, &other, &error), CLB_OK);
    cr_assert_eq(clb_step(solver, 40, &error), CLB_OK);
    cr_assert_eq(clb_save_checkpoint(path, solver, 0.5, &error), CLB_OK, "%s", error.message);
}

static void free_the_run(void)
{
    clb_solver_destroy(solver);
    clb_solver_destroy(other);
    case_file_free(&case_file);
}

TestSuite(checkpoint, .init = save_a_run, .fini = free_the_run);

static clb_status load(const char *file)
{
    CheckpointHeader header;
    const clb_status status =
        read_checkpoint_header(file, case_file.mesh, case_file.setup, &header, &error);
    if (status != CLB_OK)
        return status;
    cr_assert_eq(header.steps, 40);
    return read_checkpoint_state(file, other, &error);
}

static void expect_refusal(const char *file, const char *phrase)
{
    cr_assert_eq(load(file), CLB_BAD_INPUT);
    cr_assert_not_null(strstr(error.message, phrase), "no '%s' in: %s", phrase, error.message);
}

Test(checkpoint, damage_is_refused_unless_it_missed_everything)
{
    size_t size = 0;
    char *bytes = read_whole(path, &size);
    int refused = 0;
    hdf5_silence(); /* it leaks a damaged file's structures, and would say so at exit */
    for (uint64_t k = 0; k < 120; k++) {
        /* Half of them near the start, where HDF5 keeps its own structures. */
        const size_t at = (size_t)((noise(k) + 1) / 2 * (double)(k % 2 ? size : 4096));
        bytes[at] ^= 1;
        const char *damaged = scratch_bytes("damaged.h5", bytes, size);
        bytes[at] ^= 1;
        if (load(damaged) == CLB_OK) {
            cr_assert_eq(solver_state_difference(solver, other), 0, "byte %zu", at);
        } else {
            cr_assert_not_null(strstr(error.message, "damaged"), "byte %zu: %s", at, error.message);
            refused++;
        }
    }
    cr_assert_gt(refused, 60);
    expect_refusal(scratch_bytes("short.h5", bytes, size - 1), "damaged");
    expect_refusal(scratch_bytes("empty.h5", bytes, 0), "damaged");
    expect_refusal(kept_case, "not a curvlb checkpoint");
}

Test(checkpoint, another_mesh_is_refused_but_rounding_is_not)
{
    Point *vertex = vertex_at(case_file.mesh->blocks, 3, 7);
    vertex->x += 1e-15;
    cr_assert_eq(load(path), CLB_OK, "%s", error.message);
    vertex->x += 1e-6;
    expect_refusal(path, "another mesh, whose vertex (3, 7)");
    case_file.mesh->blocks->cells[AXIS_I]--;
    expect_refusal(path, "another mesh, of 6 x 32 cells");
    case_file.mesh->blocks->cells[AXIS_I]++;
}

Test(checkpoint, a_changed_setting_is_named)
{
    case_file.setup->sides[CLB_IMAX].kind = CLB_SLIP;
    expect_refusal(path, "imax.type = wall, which is now slip");
    case_file.setup->viscosity = 0.25;
    expect_refusal(path, "flow.viscosity = 0.2, which is now 0.25");
}

Test(checkpoint, a_later_format_is_named)
{
    const int version = CHECKPOINT_VERSION + 1;
    const hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t attribute = H5Aopen(file, "format_version", H5P_DEFAULT);
    cr_assert_geq(H5Awrite(attribute, H5T_NATIVE_INT, &version), 0);
    H5Aclose(attribute);
    H5Fclose(file);
    expect_refusal(path, "format version is 4");
}

Test(checkpoint, a_diverged_flow_does_not_replace_a_good_one)
{
    double *row = keep_until_exit(calloc(32, clb_solver_info(other)->state_values * sizeof *row));
    row[0] = 1e6;
    cr_assert_eq(clb_set_state(other, 2, 1, row, 50, &error), CLB_OK, "%s", error.message);
    cr_assert_eq(clb_save_checkpoint(path, other, 0, &error), CLB_DIVERGED);
    cr_assert_eq(load(path), CLB_OK);
    cr_assert_eq(solver_state_difference(solver, other), 0);
}

/* tests/data/checkpoint-NAME.txt has u, v and p for each cell of the flow as loaded. Release 0.2.0
 * wrote them, but 0.3.0 wrote those of version 3 and of the two files that loading converts. */
static void expect_stored_flow(const char *name, const clb_cell *cells, int64_t count)
{
    Path file;
    snprintf(file.text, sizeof file.text, "tests/data/checkpoint-%s.txt", name);
    char *rest = read_whole(file.text, NULL);
    for (int64_t cell = 0; cell < count; cell++) {
        const double found[] = {cells[cell].u, cells[cell].v, cells[cell].p};
        for (int k = 0; k < COUNT(found); k++) {
            const double off = found[k] - strtod(rest, &rest);
            cr_assert_lt(fabs(off), 1e-12, "%s, cell %d: %c is off by %g", name, (int)cell,
                         "uvp"[k], off);
        }
    }
    cr_assert_str_eq(rest, "\n", "%s has more cells", name);
}

Test(checkpoint, frozen_files_load_as_the_flows_that_were_stored)
{
    const struct {
        const char *name, *flow_case, *method;
    } files[] = {{"v1", "v1", "march"},     {"v2-marched", "v2", "march"},
                 {"v2", "v2", "multigrid"}, {"v2-cylinder", "v2-cylinder", "multigrid"},
                 {"v3", "v3", "march"},     {"v1-gravity", "v3", "march"}};
    for (int k = 0; k < COUNT(files); k++) {
        char ini[64], checkpoint[64];
        snprintf(ini, sizeof ini, "tests/data/checkpoint-%s.ini", files[k].flow_case);
        snprintf(checkpoint, sizeof checkpoint, "tests/data/checkpoint-%s.h5", files[k].name);
        clb_case *flow_case = NULL;
        clb_solver *loaded = NULL;
        OK(clb_case_read(ini, NULL, 0, &flow_case, &error));
        OK(clb_setup_choose(clb_case_setup(flow_case), "method", files[k].method, &error));
        OK(clb_solver_create(clb_case_mesh(flow_case), clb_case_setup(flow_case), &loaded, &error));
        OK(clb_resume_checkpoint(checkpoint, loaded, NULL, &error));
        const int64_t count = clb_mesh_cells(clb_case_mesh(flow_case));
        clb_cell *cells = keep_until_exit(calloc((size_t)count, sizeof *cells));
        OK(clb_get_all_cells(loaded, cells, &error));
        expect_stored_flow(files[k].name, cells, count);
        clb_solver_destroy(loaded);
        clb_case_destroy(flow_case);
    }
}

/* Goes on from a frozen file, and runs the same afresh. Not bit for bit, since the collision may be
 * refined, and other machines round differently. */
static void expect_resumes(const char *ini, const char *checkpoint, const char *goal, int status,
                           int cells)
{
    size_t size = 0;
    const char *bytes = read_whole(checkpoint, &size);
    cr_assert_eq(make_folders(scratch_path("kept"), NULL), CLB_OK);
    scratch_bytes("kept/checkpoint.h5", bytes, size);
    expect_outcome(RUN(ini, "kept", "--resume", "--set", goal), status, "");
    expect_outcome(RUN(ini, "fresh", "--set", goal), status, "");
    const char *columns[] = {"u", "v", "p"};
    for (int k = 0; k < COUNT(columns); k++) {
        const Numbers kept = csv_column("kept/final.csv", columns[k]);
        const Numbers fresh = csv_column("fresh/final.csv", columns[k]);
        cr_assert_eq(kept.count, cells);
        for (int cell = 0; cell < kept.count; cell++)
            cr_assert_lt(fabs(kept.values[cell] - fresh.values[cell]), 0.02, "%s", columns[k]);
    }
}

Test(checkpoint, version_1_still_opens_and_resumes)
{
    expect_resumes(kept_case, kept_checkpoint, "run.max_steps=45", 1, 6 * 32);
    cr_assert_eq(json_number(summary_of("kept"), "first_step"), 40);
}

Test(checkpoint, version_2_of_a_march_still_opens_and_resumes)
{
    expect_resumes("tests/data/checkpoint-v2.ini", "tests/data/checkpoint-v2-marched.h5",
                   "run.max_steps=45", 1, 112);
    cr_assert_eq(json_number(summary_of("kept"), "first_step"), 40);
}

Test(checkpoint, version_2_of_multigrid_still_opens_and_resumes)
{
    expect_resumes("tests/data/checkpoint-v2.ini", "tests/data/checkpoint-v2.h5",
                   "run.tolerance=1e-6", 0, 112);
    cr_assert_lt(json_number(summary_of("kept"), "cycles"),
                 json_number(summary_of("fresh"), "cycles"));
}

Test(checkpoint, version_3_still_opens_and_resumes)
{
    expect_resumes("tests/data/checkpoint-v3.ini", "tests/data/checkpoint-v3.h5",
                   "run.max_steps=45", 1, 64);
    cr_assert_eq(json_number(summary_of("kept"), "first_step"), 40);
}

Test(checkpoint, the_weight_is_taken_out_of_an_earlier_versions_density)
{
    expect_resumes("tests/data/checkpoint-v3.ini", "tests/data/checkpoint-v1-gravity.h5",
                   "run.max_steps=1005", 1, 64);
    cr_assert_eq(json_number(summary_of("kept"), "first_step"), 1000);
}

Test(checkpoint, multigrid_goes_on_at_another_time_step)
{
    expect_resumes("tests/data/checkpoint-v2-cylinder.ini", "tests/data/checkpoint-v2-cylinder.h5",
                   "run.tolerance=1e-6", 0, 12 * 32);
}

Test(checkpoint, a_blunt_airfoil_keeps_the_mesh_that_it_began_with)
{
    const char *ini = "tests/data/checkpoint-v2-blunt.ini";
    size_t size = 0;
    const char *bytes = read_whole("tests/data/checkpoint-v2-blunt.h5", &size);
    cr_assert_eq(make_folders(scratch_path("kept"), NULL), CLB_OK);
    scratch_bytes("kept/checkpoint.h5", bytes, size);
    expect_outcome(RUN(ini, "kept", "--resume", "--set", "mesh.airfoil=naca0012"), 2,
                   "another mesh");
    expect_outcome(RUN(ini, "kept", "--resume", "--set", "flow.reynolds=30"), 2, "flow.viscosity");
    /* The case's own cap is the step at which it was saved. */
    expect_outcome(RUN(ini, "kept", "--resume"), 1, "checkpoint's mesh");
    const Numbers u = csv_column("kept/final.csv", "u"), v = csv_column("kept/final.csv", "v");
    const Numbers p = csv_column("kept/final.csv", "p");
    clb_cell *cells = keep_until_exit(calloc((size_t)u.count, sizeof *cells));
    for (int k = 0; k < u.count; k++)
        cells[k] = (clb_cell){.u = u.values[k], .v = v.values[k], .p = p.values[k]};
    expect_stored_flow("v2-blunt", cells, u.count);
    expect_outcome(RUN(ini, "kept", "--resume", "--set", "run.max_steps=45"), 1,
                   "checkpoint's mesh");
    expect_outcome(RUN(ini, "kept", "--resume", "--set", "run.max_steps=50"), 1,
                   "checkpoint's mesh");
    cr_assert_eq(json_number(summary_of("kept"), "first_step"), 45);
}

Test(checkpoint, a_refused_resume_leaves_the_case_as_it_was_read)
{
    size_t size = 0;
    const char *bytes = read_whole("tests/data/checkpoint-v2-blunt.h5", &size);
    cr_assert_eq(make_folders(scratch_path("kept"), NULL), CLB_OK);
    scratch_bytes("kept/checkpoint.h5", bytes, size);
    clb_case *flow_case = NULL;
    cr_assert_eq(clb_case_read("tests/data/checkpoint-v2-blunt.ini",
                               (const char *[]){"flow.reynolds=30"}, 1, &flow_case, &error),
                 CLB_OK);
    const clb_mesh *mesh = clb_case_mesh(flow_case);
    const double length = clb_setup_settings(flow_case->setup).length;
    const clb_case_options options = {.folder = scratch_path("kept"), .resume = 1};
    clb_case_result result;
    cr_expect_eq(clb_case_run(flow_case, &options, &result, &error), CLB_BAD_INPUT);
    cr_expect_eq(clb_case_mesh(flow_case), mesh);
    cr_expect_eq(clb_setup_settings(flow_case->setup).length, length);
    clb_case_destroy(flow_case);
}
