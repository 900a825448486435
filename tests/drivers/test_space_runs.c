/* `curvlb run` on 3D meshes. tests/vtk reads their VTK and CGNS files. */
#include "base/numbers.h"
#include "curvlb_io.h"
#include "io/util/files.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#define CASE "tests/data/checkpoint-v3-3d.ini"
#define MARCHED "--set", "output.vtk_interval=0.6"

static double last_in(const char *file, const char *heading)
{
    const Numbers column = csv_column(file, heading);
    return column.values[column.count - 1];
}

Test(space_runs, the_files_agree_with_each_other_and_are_replaced_whole)
{
    expect_outcome(RUN(CASE, "out", MARCHED, "--set", "flow.area=4", "--set", "output.cgns=true",
                       "--set", "output.animation=speed", "--set", "output.animation_interval=0.6",
                       "--set", "output.slice=y 0.5"),
                   0, "");
    const cJSON *summary = summary_of("out"), *wall = member(summary, "forces", "imin");
    cr_expect(json_number(summary, "dimensions") == 3 && json_number(summary, "cells_k") == 4);
    cr_expect_str_eq(json_text(summary, "lattice"), "d3q19");
    cr_expect_eq(json_number(wall, "fz"), last_in("out/forces.csv", "fz_imin"));
    cr_expect_float_eq(json_number(wall, "cs"), json_number(wall, "fz") / 2, 1e-14);
    cr_expect_eq(json_number(member(summary, "probes", "middle"), "w"),
                 last_in("out/probes.csv", "w_middle"));
    cr_expect_float_eq(json_number(member(summary, "flows", "jmin"), "flow_rate"), -0.4, 0.4 / 16);
    cr_expect(csv_column("out/final.csv", "w").count == 96 && last_in("out/final.csv", "k") == 3);
    const Numbers area = csv_column("out/wall-imin.csv", "area"),
                  shear = csv_column("out/wall-imin.csv", "shear_z");
    double friction = 0;
    for (int n = 0; n < area.count; n++)
        friction += area.values[n] * shear.values[n];
    cr_expect(friction < 0 && fabs(friction - json_number(wall, "friction_fz")) < 1e-12);
    const char *files[] = {"final/wall-4.vtp", "final.cgns", "animation.png",
                           "flow-000000000/wall-1.vtp"};
    for (int k = 0; k < COUNT(files); k++)
        cr_expect(file_exists(scratch_path("out/%s", files[k])), "%s", files[k]);
    expect_outcome(RUN(CASE, "out", "--overwrite", "--set", "run.until=0", "--set",
                       "kmin.type=periodic", "--set", "kmax.type=periodic"),
                   0, "");
    cr_expect_not(file_exists(scratch_path("out/wall-kmin.csv")) ||
                  file_exists(scratch_path("out/final/wall-4.vtp")) ||
                  file_exists(scratch_path("out/flow-000000000")));
}

Test(space_runs, a_march_resumes_bit_for_bit_and_only_as_the_same_case)
{
    expect_outcome(RUN(CASE, "whole", MARCHED), 0, "");
    expect_outcome(RUN(CASE, "parts", MARCHED, "--set", "run.max_steps=32"), 1, "");
    const struct {
        const char *change, *phrase;
    } changes[] = {{"imin.spin=0.4", "imin.spin = 0.5"},
                   {"imin.velocity=0,0,0.2", "velocity_z = 0.25"},
                   {"flow.acceleration=0,0,0", "acceleration_z"},
                   {"mesh.cells_k=5", "4 x 6 x 4 cells"},
                   {"mesh.span=1.1", "vertex (0, 0, 1)"}};
    for (int k = 0; k < COUNT(changes); k++)
        expect_outcome(RUN(CASE, "parts", "--resume", "--set", changes[k].change), 2,
                       changes[k].phrase);
    expect_outcome(RUN(small_case(), "parts", "--resume"), 2, "from a 3D mesh");
    expect_outcome(RUN(CASE, "parts", MARCHED, "--resume", "--threads", "2"), 0, "");
    const char *names[] = {"final.csv", "final/block-1.vts", "forces.csv", "probes.csv",
                           "wall-imin.csv"};
    for (int k = 0; k < COUNT(names); k++)
        expect_same_file("whole", "parts", names[k]);
}

Test(space_runs, a_frozen_checkpoint_loads_as_the_flow_that_was_stored)
{
    clb_case *flow_case = NULL;
    clb_solver *solver = NULL;
    OK(clb_case_read(CASE, NULL, 0, &flow_case, &error));
    OK(clb_case_solver(flow_case, &solver, &error));
    OK(clb_resume_checkpoint("tests/data/checkpoint-v3-3d.h5", solver, NULL, &error));
    cr_expect_eq(clb_solver_info(solver)->steps, 20);
    double cells[96][7];
    OK(clb_get_field(solver, 1, "cell", 0, 4, *cells, &error));
    char *stored = read_whole("tests/data/checkpoint-v3-3d.txt", NULL);
    for (int n = 0; n < 4 * COUNT(cells); n++) {
        const double wanted = strtod(stored, &stored);
        cr_assert_float_eq(cells[n / 4][3 + n % 4], wanted, 1e-9, "number %d", n);
    }
    OK(clb_step(solver, 5, &error));
    clb_solver_destroy(solver);
    clb_case_destroy(flow_case);
}

Test(space_runs, bad_input_gets_status_2_and_its_line)
{
    const struct {
        const char *before, *after, *phrase;
    } edits[] = {
        {"0, 0, -1", "0, -1", ":15: acceleration = 0, -1 is a pair, but the mesh is 3D"},
        {"1.3, 0.7, 0.5", "1.3, 0.7", ":36: middle = 1.3, 0.7 is a pair"},
        {"1.3, 0.7, 0.5", "1.3, 0.7, 2", ":36: the probe 'middle' at (1.3, 0.7, 2) is outside"},
        {"0, 0, 0.25", "0, 0.25", ":19: velocity = 0, 0.25"},
        {"0, 0, 0.25", "0, t", ":19: velocity = 0, t is a pair"},
        {"0, 0, 0.25", "1, 0, 0", "imin: a wall can only slide along itself"},
        {"0, 0, 0.25", "sin(t), 0, 0", "imin: a wall can only slide along itself"},
        {"spin = 0.5", "speed = 0.5", ":18: imin: in 3D a wall's speed has no direction"},
        {"spin = 0.5", "axis = 0, 0, 1", ":18: axis = 0, 0, 1 needs a spin"},
        {"spin = 0.5", "spin = 0.5\naxis = 0, 0, 0", ":19: axis = 0, 0, 0 has no direction"},
        {"[run]", "[solver]\nscheme = chen\n[run]", ":33: scheme chen exists only in 2D"},
        {"[run]", "[solver]\nlattice = d2q9\n[run]", ":33: lattice = d2q9 is for 2D"},
        {"method = march\nuntil = 1", "method = newton",
         ":33: method = newton does not go with a 3D mesh"},
        {"[run]", "[output]\nslice = z 3\n[run]", ":33: slice = z 3 lies outside"},
        {"[run]", "[output]\nslice = q\n[run]", ":33: slice = q is not a plane"},
        {"[kmax]\ntype = slip", "", "kmax"},
        {"span = 1\ncells_k = 4", "\n", ":15: acceleration = 0, 0, -1 is not a pair"}};
    const char *good = read_whole(CASE, NULL);
    for (int k = 0; k < COUNT(edits); k++) {
        const char *at = strstr(good, edits[k].before);
        char text[2048];
        snprintf(text, sizeof text, "%.*s%s%s", (int)(at - good), good, edits[k].after,
                 at + strlen(edits[k].before));
        expect_outcome(RUN(scratch_text("bad.ini", text), "out", NULL), 2, edits[k].phrase);
    }
}

Test(space_runs, formulas_give_all_three_components)
{
    expect_outcome(RUN(CASE, "start", "--set", "run.until=0", "--set", "initial.w=0.1*x*z", "--set",
                       "initial.p=z"),
                   0, "");
    const Numbers x = csv_column("start/final.csv", "x"), z = csv_column("start/final.csv", "z");
    for (int n = 0; n < x.count; n += 19)
        cr_expect_float_eq(csv_column("start/final.csv", "w").values[n],
                           0.1 * x.values[n] * z.values[n], 1e-12);
    /* The spin and the velocity of the case, in other words. */
    expect_outcome(RUN(CASE, "plain", MARCHED), 0, "");
    expect_outcome(RUN(CASE, "formulas", MARCHED, "--set", "imin.spin=", "--set",
                       "imin.velocity=", "--set", "imin.u=-0.5*y", "--set", "imin.v=0.5*x", "--set",
                       "imin.w=0.25+0*t"),
                   0, "");
    const char *keys[] = {"torque", "fz"};
    for (int k = 0; k < COUNT(keys); k++) {
        const double wanted = json_number(member(summary_of("plain"), "forces", "imin"), keys[k]);
        cr_expect_float_eq(json_number(member(summary_of("formulas"), "forces", "imin"), keys[k]),
                           wanted, 0.01 * fabs(wanted));
    }
}

Test(space_runs, a_run_starts_from_the_results_of_a_3d_or_a_2d_one)
{
    char start[PATH_MAX + 16];
    expect_outcome(RUN(CASE, "deep", MARCHED), 0, "");
    snprintf(start, sizeof start, "run.start=%s", scratch_path("deep"));
    expect_outcome(RUN(CASE, "again", "--set", start, "--set", "run.until=0"), 0, "");
    cr_expect_float_eq(last_in("again/final.csv", "w"), last_in("deep/final.csv", "w"), 1e-12);
    cr_assert_eq(make_folders(scratch_path("flat"), &error), CLB_OK);
    scratch_text("flat/final.csv", "i,j,x,y,u,v,p\n0,0,2,0,0.1,0.2,0\n0,1,1,2,0.3,0.4,0\n");
    snprintf(start, sizeof start, "run.start=%s", scratch_path("flat"));
    expect_outcome(RUN(CASE, "raised", "--set", start, "--set", "run.until=0"), 0, "");
    cr_expect_float_eq(last_in("raised/final.csv", "v"), 0.4, 1e-12);
}

/* The torque of circular Couette flow is 4 pi nu spin / (1 / a^2 - 1 / b^2) for each unit of span.
 */
Test(space_runs, error_bars_cover_the_torque_on_a_spinning_cylinder)
{
    const char *path = scratch_text(
        "ring.ini",
        "[mesh]\nkind = annulus\ninner_radius = 1\nouter_radius = 2\ncells_i = 18\n"
        "cells_j = 90\nspan = 0.2\ncells_k = 2\n[flow]\nspeed = 1\nlength = 1\nviscosity = 0.2\n"
        "[imin]\ntype = wall\nspin = 1\n[imax]\ntype = wall\n[kmin]\ntype = periodic\n"
        "[run]\nerror_bars = true\n");
    expect_outcome(RUN(path, "out", NULL), 0, "");
    const cJSON *wall = member(summary_of("out"), "forces", "imin");
    cr_expect_float_eq(last_in("out/wall-imin.csv", "cf"), 2 * 2 * 0.2 / 0.75, 0.005);
    const double exact = -2 * 0.2 * 4 * M_PI * 0.2 / 0.75, bar = json_number(wall, "cm_error");
    cr_expect(fabs(json_number(wall, "cm") - exact) <= bar && bar < 0.03 * fabs(exact),
              "%g and %g, for %g", json_number(wall, "cm"), bar, exact);
}
