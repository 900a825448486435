/* How runs to a steady or periodic flow start, stop and go on. */
#include "base/numbers.h"
#include "io/util/files.h"
#include "tests/support/runs.h"

#include <criterion/criterion.h>
#include <math.h>
#include <signal.h>
#include <unistd.h>

#define CYLINDER                                                                                   \
    scratch_text(                                                                                  \
        "cylinder.ini",                                                                            \
        "[mesh]\nkind = cylinder\nradius = 0.5\nouter_radius = 20\ncells_j = 64\n[flow]\nspeed = " \
        "1\nlength = 1\nreynolds = 20\n[imin]\ntype = wall\n[imax]\ntype = farfield\n")
#define COARSE "--set", "mesh.cells_j=48", "--set", "mesh.outer_radius=15"

static double of_the_wall(const char *folder, const char *key)
{
    return json_number(member(summary_of(folder), "forces", "imin"), key);
}

static double drag_in(const char *folder) { return of_the_wall(folder, "cd"); }

/* Work counts updates, in steps of the finest mesh, so no machine's speed changes it. Each bound
 * below leaves about 15% to spare. */
static double work_of(const char *flow_case, const char *setting, double most)
{
    expect_outcome(RUN(flow_case, "out", "--overwrite", "--set", setting), 0, "");
    cr_expect_str_eq(json_text(summary_of("out"), "method"), "multigrid");
    const double work = json_number(summary_of("out"), "work");
    cr_expect_lt(work, most, "%s: %g steps", setting, work);
    return work;
}

Test(steady_runs, the_work_round_a_cylinder_does_not_grow_with_the_mesh)
{
    const double coarse = work_of(CYLINDER, "mesh.cells_j=96", 770);
    cr_expect_lt(work_of(CYLINDER, "mesh.cells_j=256", 500), coarse);
}

#define AIRFOIL                                                                                    \
    scratch_text("foil.ini", "[mesh]\nairfoil = naca0012\n[flow]\nreynolds = 500\nangle = 5\n")

Test(steady_runs, the_work_on_an_o_grid_is_bounded)
{
    work_of(AIRFOIL, "mesh.cells_around=128", 1550);
}

Test(steady_runs, long_the_work_on_a_c_grid_is_bounded)
{
    work_of(AIRFOIL, "mesh.kind=c-grid", 6500);
}

Test(steady_runs, an_interrupted_solve_resumes_and_can_then_be_marched)
{
    expect_outcome(RUN(CYLINDER, "whole", COARSE), 0, "");
    const Child child =
        START_RUN(CYLINDER, "parts", "--set", "run.tolerance=1e-300", "--set", "mesh.cells_j=200");
    for (int waits = 0; waits < 30000 && !file_exists(scratch_path("parts/residuals.csv")); waits++)
        usleep(1000);
    kill(child.pid, SIGINT);
    cr_assert_neq(finish_curvlb(child).status, 0);
    cr_assert_str_eq(json_text(summary_of("parts"), "status"), "interrupted");
    expect_outcome(RUN(CYLINDER, "parts", "--resume", "--set", "mesh.cells_j=200"), 0, "");
    cr_expect_str_eq(json_text(summary_of("parts"), "method"), "multigrid");
    const double steady = drag_in("whole");
    expect_outcome(RUN(CYLINDER, "whole", COARSE, "--resume", "--set", "run.until=20"), 0, "");
    cr_expect_str_eq(json_text(summary_of("whole"), "method"), "march");
    cr_expect_lt(fabs(drag_in("whole") / steady - 1), 0.03);
}

Test(steady_runs, a_start_from_another_mesh_saves_work_and_changes_no_answer)
{
    char start[sizeof(Path) + 16];
    snprintf(start, sizeof start, "run.start=%s", scratch_path("first"));
    expect_outcome(RUN(CYLINDER, "first", "--set", "mesh.cells_j=80"), 0, "");
    expect_outcome(RUN(CYLINDER, "cold", "--set", "run.tolerance=1e-4"), 0, "");
    expect_outcome(RUN(CYLINDER, "warm", "--set", "run.tolerance=1e-4", "--set", start), 0, "");
    cr_expect_lt(json_number(summary_of("warm"), "work"), json_number(summary_of("cold"), "work"));
    cr_expect_lt(fabs(drag_in("warm") / drag_in("cold") - 1), 1e-3);
    expect_outcome(RUN(CYLINDER, "no", "--set", "run.start=absent"), 2, "absent");
}

#define SHEDDING                                                                                   \
    COARSE, "--set", "flow.reynolds=100", "--set", "run.initial=1,0.2", "--set", "run.method=march"

Test(steady_runs, long_a_shedding_flow_stops_once_it_is_periodic)
{
    expect_outcome(RUN(CYLINDER, "steady", SHEDDING), 1, "periodic");
    expect_outcome(RUN(CYLINDER, "periodic", SHEDDING, "--set", "run.until=periodic"), 0, "");
    cr_expect_str_eq(json_text(summary_of("steady"), "status"), "periodic");
    /* So coarse a mesh sheds 9% more slowly than the published 0.165. */
    cr_expect_lt(fabs(of_the_wall("periodic", "strouhal") / 0.150 - 1), 0.005);
    char longer[64];
    snprintf(longer, sizeof longer, "run.until=%g",
             2 * json_number(summary_of("periodic"), "time"));
    expect_outcome(RUN(CYLINDER, "timed", SHEDDING, "--set", longer), 0, "");
    cr_expect_str_eq(json_text(summary_of("timed"), "status"), "finished");
    const char *const keys[] = {"strouhal", "cd_mean", "cl_mean", "cl_amplitude"};
    for (int k = 0; k < COUNT(keys); k++) {
        const double off = of_the_wall("periodic", keys[k]) - of_the_wall("timed", keys[k]);
        cr_expect_lt(fabs(off), 2e-4, "%s is off by %g", keys[k], off);
    }
}

Test(steady_runs, a_badly_resolved_flow_gets_a_warning_in_the_users_terms)
{
    const char *box = "examples/box.ini";
    expect_outcome(RUN(box, "no", "--set", "flow.reynolds=50000", "--set", "run.until=0.1"), 2,
                   "Reynolds number to");
    expect_outcome(
        RUN(box, "out", "--set", "flow.reynolds=50000", "--set", "run.until=0.1", "--unchecked"), 0,
        "resolve");
    expect_outcome(
        RUN(box, "idle", "--set", "run.until=0.1", "--variant", "fused-soa", "--depth", "4"), 0,
        "--depth");
}
