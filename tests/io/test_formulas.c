/* Formulas and tables, alone and in case files. */
#include "curvlb_io.h"
#include "io/formulas/quantity.h"
#include "tests/support/draws.h"
#include "tests/support/runs.h"
#include "tests/support/status.h"

#include <stdlib.h>

static const double point[3] = {0.3, -1.7, 0.9}, moment = 2.25;

static char *append(char *text, const char *more)
{
    memcpy(text + strlen(text), more, strlen(more) + 1);
    return text;
}

/* Appends a random formula, whose value it works out itself. */
static double make_formula(uint64_t *seed, int depth, char *text)
{
    static const char *const leaves[] = {"x", "y", "z", "t", "pi", "2", ".5", "3.", "1e-1"};
    const double values[] = {point[0], point[1], point[2], moment, M_PI, 2, 0.5, 3, 0.1};
    static const char *const shapes[][3] = {{"(", " + ", ")"},   {"(", "-", ")"},
                                            {"(", "*", ")"},     {"(", "/(1 + abs(", ")))"},
                                            {"(-", "^2*", ")"},  {"(sin (", ")**2*", ")"},
                                            {"min(", ", ", ")"}, {"(t > 1 ? ", " : ", ")"}};
    if (depth == 0 || draw(seed, 5) == 0) {
        const int leaf = draw(seed, COUNT(leaves));
        append(text, leaves[leaf]);
        return values[leaf];
    }
    const int shape = draw(seed, COUNT(shapes));
    const double a = make_formula(seed, depth - 1, append(text, shapes[shape][0]));
    const double b = make_formula(seed, depth - 1, append(text, shapes[shape][1]));
    append(text, shapes[shape][2]);
    return (double[]){a + b,      a - b, a * b, a / (1 + fabs(b)), -a * a * b, sin(a) * sin(a) * b,
                      fmin(a, b), a}[shape];
}

Test(formulas, seeded_ones_have_their_values_and_damaged_ones_a_column)
{
    int refused = 0;
    for (uint64_t trial = 0, seed = 1; trial < 1000; trial++) {
        char text[1000] = "";
        const double wanted = make_formula(&seed, 4, text);
        Formula *formula = NULL;
        int column = -1;
        cr_assert_eq(formula_parse(text, "xyzt", &formula, &column, &error), CLB_OK, "%s: %s", text,
                     error.message);
        cr_assert_float_eq(formula_value(formula, point, moment), wanted,
                           1e-11 * (1 + fabs(wanted)), "%s", text);
        formula_free(formula);
        text[damage(&seed, text, strlen(text))] = '\0';
        const clb_status status = formula_parse(text, "xyzt", &formula, &column, &error);
        refused += status != CLB_OK;
        cr_assert(status == CLB_OK ||
                      (status == CLB_BAD_INPUT && column >= 0 && column <= (int)strlen(text)),
                  "%s", text);
        if (formula)
            formula_value(formula, point, moment);
        formula_free(formula);
    }
    cr_expect_gt(refused, 600);
}

Test(formulas, a_fault_is_named_at_its_column)
{
    const struct {
        const char *text;
        int column;
        const char *phrase;
    } faults[] = {{"1 + sinn(t)", 4, "Did you mean sin?"},
                  {"2*(1 + sin(t)", 2, "never closed"},
                  {"1 + t)", 5, "no opening"},
                  {"0,5*t", 1, "decimal point"},
                  {"t = 3", 2, "no meaning"},
                  {"2 t", 2, "operator is missing"},
                  {"\u22121 + T", 5, "unknown name 'T'"},
                  {"rnd()", 0, "unknown name"},
                  {"\"a\"", 0, "no meaning"},
                  {"1 +", 3, "ends too soon"},
                  {"sin t", 0, "needs brackets"},
                  {"1e999*t", 0, "not a number"},
                  {"t*z", 2, "may use x, y, t, pi"}};
    for (int k = 0; k < COUNT(faults); k++) {
        Formula *formula = NULL;
        int column = -1;
        expect_failure(formula_parse(faults[k].text, "xyt", &formula, &column, &error),
                       CLB_BAD_INPUT, faults[k].phrase);
        cr_expect_eq(column, faults[k].column, "%s: %d", faults[k].text, column);
    }
}

Test(formulas, tables_are_read_as_spreadsheets_save_them)
{
    const char *const same[] = {"0,1\n0.5,-2.5\n",
                                "Pump 3\r\n\r\ntime;speed\r\n0;1\r\n0,5;-2,5;\r\n;;\r\n",
                                "\ufeff\"t\",\"u\"\n\"0\",\"1\"\n\"0,5\",\"\u22122,5\"",
                                "# t u\n 0   1\n 5D-1\t-2.5 # last\n"};
    Series series;
    for (int k = 0; k < COUNT(same); k++) {
        OK(series_read(scratch_text("a.csv", same[k]), "time", &series, &error));
        cr_expect(series.count == 2 && series_value(&series, 0.25) == -0.75, "%s", same[k]);
        free(series.rows);
    }
    const char *const faults[][2] = {{"0,1\n1,2\n0.5,3\n", ":3: the time must rise"},
                                     {"0,1\n1,\n2,3\n", ":2: a row needs two"},
                                     {"0;1,500\n1;2\n", "1,500 is ambiguous"},
                                     {"u,time\n0,0\n1,1\n", "first column"},
                                     {"0,1\n1,nan\n", "'nan' is not a number"},
                                     {"0,1,2\n1,2,3\n", "this has 3"},
                                     {"0;1.000\n1;2\n", "1.000 is ambiguous"},
                                     {"t,u\nn/a,1\n1,2\n2,3\n", ":2: its time is not a number"},
                                     {"0,1\n#DIV/0!,2\n2,3\n", "'#DIV/0!' is not a number"},
                                     {"time,u\n", "two or more rows"}};
    for (int k = 0; k < COUNT(faults); k++) {
        expect_failure(series_read(scratch_text("a.csv", faults[k][0]), "time", &series, &error),
                       CLB_BAD_INPUT, faults[k][1]);
        free(series.rows);
    }
}

/* The inlet's line is the 17th. */
static const char *case_with(const char *inlet)
{
    char text[1000];
    snprintf(text, sizeof text,
             "[mesh]\nkind = channel\nlength = 1\nheight = 1\ncells_i = 12\ncells_j = 12\n[flow]\n"
             "speed = 1\nlength = 1\nviscosity = 0.1\n[imin]\ntype = wall\n[imax]\ntype = wall\n"
             "[jmin]\ntype = inlet\n%s\n[jmax]\ntype = outlet\n[run]\nuntil = 1\nmethod = march\n"
             "[output]\ncheckpoint_interval = 0.2\nvtk_interval = 10\n[initial]\nu = 6*y*(1 - y)\n",
             inlet);
    return scratch_text("case.ini", text);
}

Test(formulas, a_case_follows_a_table_and_resumes_only_with_the_same)
{
    scratch_text("pump.csv", "time,speed\n0,1\n0.3,1.5\n0.6,1\n");
    expect_outcome(RUN(case_with("speed = pump.csv"), "whole", NULL), 2,
                   "end at time 0.6, but the run goes on to 1");
    const char *path = case_with("speed = pump.csv repeat\nprofile = parabolic");
    expect_outcome(RUN(path, "whole", NULL), 0, "");
    const double time = json_number(summary_of("whole"), "time");
    cr_expect_float_eq(json_number(member(summary_of("whole"), "flows", "jmin"), "flow_rate"),
                       -(1 + (1.2 - time) / 0.6), 0.01);
    expect_outcome(RUN(path, "parts", "--set", "run.until=0.43"), 0, "");
    expect_outcome(RUN(path, "parts", "--resume", "--set", "jmin.speed=1"), 2,
                   "which is now a constant");
    expect_outcome(RUN(path, "parts", "--resume", "--set", "jmin.speed=1+t"), 2,
                   "which is now 1+t");
    expect_outcome(RUN(path, "parts", "--resume"), 0, "");
    expect_same_file("whole", "parts", "final.csv");
    scratch_text("pump.csv", "time,speed\n0,1\n0.3,1.6\n0.6,1\n");
    expect_outcome(RUN(path, "parts", "--resume"), 2, "boundary.jmin.speed = table");
}

Test(formulas, a_case_refuses_bad_ones_and_stops_at_bad_values)
{
    const char *const faults[][2] = {
        {"speed = 1 + tt", "case.ini:17: column 13: unknown name 'tt'"},
        {"  velocity = 1, 2*(y", "case.ini:17: column 19: this bracket"},
        {"u = y\nspeed = 1", "u conflicts with speed"},
        {"pressure = t", "does not apply to type = inlet"},
        {"u = sqrt(y - 0.5)", "not a finite number at (0, 0.0416667)"},
        {"w = t + 1", "the mesh is 2D"},
        {"speed = none.csv", "none.csv"}};
    for (int k = 0; k < COUNT(faults); k++)
        expect_outcome(RUN(case_with(faults[k][0]), "out", NULL), 2, faults[k][1]);
    expect_outcome(RUN(case_with("u = t"), "out", "--set", "run.until=steady"), 2,
                   "no steady state");
    const Outcome lost = RUN(case_with("speed = sqrt(0.5 - t)"), "lost", NULL);
    expect_outcome(lost, 1, "not a finite number at time 0.50");
    expect_outcome(lost, 1, "is kept");
    expect_outcome(RUN(case_with("speed = t < 0.5 ? 1 : 100"), "fast", NULL), 1,
                   "reaches 100 at time 0.50");
}

Test(formulas, a_march_warns_when_its_sound_is_too_slow)
{
    const char *path = case_with("speed = 1 + 0.1*sin(4*pi*t)");
    const Outcome outcome = RUN(path, "out", "--set", "run.until=0.05");
    expect_outcome(outcome, 0, "Use method = implicit, or lower mach");
    expect_outcome(outcome, 0, "a period of about 0.5");
}

static int word_at(const char *bytes)
{
    const unsigned char *b = (const unsigned char *)bytes;
    return b[0] << 24 | b[1] << 16 | b[2] << 8 | b[3];
}

Test(formulas, an_animation_has_a_chunk_for_each_frame_and_changes_no_result)
{
    const char *path = case_with("speed = 1 + 0.1*sin(t)");
    expect_outcome(RUN(path, "plain", NULL), 0, "");
    expect_outcome(RUN(path, "filmed", "--set", "output.animation=speed", "--set",
                       "output.animation_interval=0.3"),
                   0, "");
    expect_same_file("plain", "filmed", "final.csv");
    size_t size = 0;
    const char *bytes = read_whole(scratch_path("filmed/animation.png"), &size), *chunk = bytes + 8;
    int declared = 0, frames = 0, sequence = 0;
    for (; chunk < bytes + size; chunk += word_at(chunk) + 12) {
        declared += strncmp(chunk + 4, "acTL", 4) == 0 ? word_at(chunk + 8) : 0;
        frames += strncmp(chunk + 4, "fcTL", 4) == 0;
        if (chunk[4] == 'f')
            cr_expect_eq(word_at(chunk + 8), sequence++);
    }
    cr_expect(chunk == bytes + size && frames == 4 && declared == 4 && sequence == 7, "%d", frames);
}

Test(formulas, a_channel_follows_a_table_smoothly_and_refuses_walls_that_cross)
{
    const char *path = case_with("");
    scratch_text("roof.csv", "x,y\n0,1\n0.25,1\n0.5,0.8\n0.75,1\n1,1\n");
    const char *settings[] = {"mesh.height=", "mesh.upper=roof.csv", "mesh.lower=0.1*x"};
    clb_case *flow_case = NULL;
    OK(clb_case_read(path, settings, COUNT(settings), &flow_case, &error));
    const clb_point *lower = clb_mesh_vertices(clb_case_mesh(flow_case), 1),
                    *upper = lower + (ptrdiff_t)12 * 13;
    cr_expect_float_eq(lower[6].y, 0.05, 1e-15);
    cr_expect_float_eq(upper[2].y, 1, 1e-15);
    cr_expect_float_eq(upper[4].y, 1 - 0.2 * 7 / 27, 1e-15); /* 3 s^2 - 2 s^3, at s = 1/3 */
    cr_expect_float_eq(upper[6].y, 0.8, 1e-15);
    clb_case_destroy(flow_case);
    const char *const faults[][2] = {{"mesh.lower=2*x", "at x = 0.5 the upper wall"},
                                     {"mesh.lower=y", "column 1: unknown name 'y'"},
                                     {"mesh.length=2", "its x goes from 0 to 1"}};
    for (int k = 0; k < COUNT(faults); k++) {
        settings[2] = faults[k][0];
        expect_failure(clb_case_read(path, settings, COUNT(settings), &flow_case, &error),
                       CLB_BAD_INPUT, faults[k][1]);
    }
}

/* The frozen files are from the release that first had formulas. */
Test(formulas, a_frozen_checkpoint_resumes_and_knows_its_formula)
{
    size_t size = 0;
    const char *bytes = read_whole("tests/data/checkpoint-formulas.h5", &size);
    const char *path = "tests/data/checkpoint-formulas.ini";
    expect_outcome(RUN(path, "whole", NULL), 0, "");
    OK(make_folders(scratch_path("parts"), &error));
    scratch_bytes("parts/checkpoint.h5", bytes, size);
    expect_outcome(RUN(path, "parts", "--resume", "--set", "imin.speed=cos(t)"), 2,
                   "speed = sin(3*t), which");
    expect_outcome(RUN(path, "parts", "--resume"), 0, "");
    cr_expect_float_eq(json_number(member(summary_of("whole"), "forces", "imin"), "fx"),
                       json_number(member(summary_of("parts"), "forces", "imin"), "fx"), 1e-10);
}

Test(formulas, a_pipe_has_the_radius_of_its_formula)
{
    const char *settings[] = {"mesh.radius=0.5 - 0.05*x", "mesh.cells_k=8"};
    clb_case *flow_case = NULL;
    OK(clb_case_read_mesh("examples/nozzle.ini", settings, COUNT(settings), &flow_case, &error));
    const clb_mesh *mesh = clb_case_mesh(flow_case);
    int on_wall = 0;
    for (int block = 1; block <= clb_mesh_blocks(mesh); block++) {
        const clb_size n = clb_mesh_size(mesh, block);
        const double *at = clb_mesh_coordinates(mesh, block);
        for (int k = 0; k < (n.i + 1) * (n.j + 1) * (n.k + 1); k++, at += 3) {
            const double share = hypot(at[1], at[2]) / (0.5 - 0.05 * at[0]);
            cr_assert_leq(share, 1 + 1e-12);
            on_wall += share > 1 - 1e-12;
        }
    }
    cr_expect_eq(on_wall, 4 * 11 * 9);
    clb_case_destroy(flow_case);
}
