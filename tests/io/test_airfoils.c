/* Reading outlines, and meshing them. */
#include "curvlb_io.h"
#include "tests/support/draws.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

enum { HALF = 40 };

typedef struct {
    int camber, place, thickness; /* the digits of its name */
} Naca;

/* t runs from 1 at the tail, over the top to 0 at the nose, and on to -1. */
static Point naca_point(Naca naca, double t)
{
    const double x = (1 - cos(M_PI * t)) / 2, m = naca.camber / 100.0, p = naca.place / 10.0;
    const double half = copysign(naca.thickness / 20.0, t) *
                        (0.2969 * sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x))));
    const double scale = m / pow(x < p ? p : 1 - p, 2), slope = atan(2 * scale * (p - x));
    return (Point){x - half * sin(slope), m - scale * (x - p) * (x - p) + half * cos(slope)};
}

static char text[1 << 14];

static char *put_points(char *out, const char *format, int first, int last)
{
    for (int k = first, way = last > first ? 1 : -1; k != last + way; k += way) {
        const Point at = naca_point((Naca){4, 4, 12}, (double)k / HALF);
        out += sprintf(out, format, at.x, at.y);
    }
    return out;
}

static clb_status read_text(clb_outline **outline)
{
    return clb_outline_read(scratch_text("foil.dat", text), outline, &error);
}

static double distance_from(Naca naca, Point at)
{
    double least = INFINITY;
    for (int k = -100; k < 100; k++) {
        if (!(norm(minus(naca_point(naca, (k + 0.5) / 100), at)) < 0.03))
            continue;
        for (int part = 0; part < 20; part++) {
            const Point a = naca_point(naca, (k + part / 20.0) / 100),
                        edge = minus(naca_point(naca, (k + (part + 1) / 20.0) / 100), a);
            const double share = fmin(fmax(dot(minus(at, a), edge) / dot(edge, edge), 0), 1);
            least = fmin(least, norm(minus(at, plus(a, scaled(share, edge)))));
        }
    }
    return least;
}

/* Takes over the outline. */
static void expect_mesh_on(clb_outline *outline, Naca naca, const char *what)
{
    clb_mesh *mesh = NULL;
    clb_quality quality;
    OK(clb_outline_mesh(outline, CLB_O_GRID, 1000, 0, &mesh, &error));
    OK(clb_mesh_quality(mesh, &quality, &error));
    cr_expect(quality.can_settle, "%s: %s", what, quality.reasons.message);
    double farthest = 0;
    for (int j = 0; j < clb_mesh_size(mesh, 1).j; j++)
        farthest = worse(farthest, distance_from(naca, clb_mesh_vertices(mesh, 1)[j]));
    cr_expect_lt(farthest, 1e-4, "%s: %g", what, farthest);
    clb_mesh_destroy(mesh);
    clb_outline_destroy(outline);
}

Test(airfoils, long_200_naca_sections_get_a_valid_mesh_on_their_outline)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        const Naca naca = {draw(&seed, 10), 2 + draw(&seed, 6), 2 + draw(&seed, 29)};
        char name[32];
        snprintf(name, sizeof name, "naca%d%d%02d", naca.camber, naca.place, naca.thickness);
        clb_outline *outline = NULL;
        OK(clb_outline_read(name, &outline, &error));
        expect_mesh_on(outline, naca, name);
    }
}

static void expect_naca_4412(const char *what)
{
    clb_outline *outline = NULL;
    OK(read_text(&outline));
    expect_mesh_on(outline, (Naca){4, 4, 12}, what);
}

Test(airfoils, files_are_read_as_people_save_them)
{
    put_points(stpcpy(text, "NACA 4412\n12 percent, Fl\xfcgel\n"), " %.7f\t%.7f\t\r\n", HALF,
               -HALF);
    expect_naca_4412("Selig");
    put_points(put_points(text, "%.7f %.7f\n", -HALF, 0), "%.7e %.7e\n", 0, HALF);
    expect_naca_4412("backward, with a repeated point");
    put_points(stpcpy(put_points(stpcpy(text, "name\n41. 41.\n\n"), "%.7f %.7f\n", 0, HALF), "\n"),
               "%.7f %.7f\n", 0, -HALF);
    expect_naca_4412("Lednicer");
    put_points(stpcpy(text, "\xef\xbb\xbfx,y\n"), "%.7f,%.7f\n", HALF, -HALF);
    expect_naca_4412("CSV");
    put_points(stpcpy(text, "side,Y/c,X/c,\n"), "top,%2$.7f,%1$.7f,\n", HALF, -HALF);
    expect_naca_4412("CSV with named columns");
    put_points(text, "%.7f;%.7f\n", HALF, -HALF);
    for (char *c = text; (c = strchr(c, '.'));)
        *c = ',';
    expect_naca_4412("decimal commas");
}

static void expect_table(const char *heading, const char *format, int first, const char *after,
                         const char *note)
{
    char *out = stpcpy(text, heading);
    for (int k = HALF; k >= first; k--) {
        const Point at = naca_point((Naca){0, 4, 12}, (double)k / HALF);
        out += sprintf(out, format, at.x, at.y, -at.y, HALF + 1 - k);
    }
    stpcpy(out, after);
    clb_outline *outline = NULL;
    OK(read_text(&outline));
    cr_expect(strstr(clb_outline_info(outline)->note, note), "%s", format);
    expect_mesh_on(outline, (Naca){0, 4, 12}, format);
}

Test(airfoils, tables_are_read_in_their_usual_layouts)
{
    expect_table("x upper lower\n", "%.7f %.7f %.7f\n", 0, "", "the upper y and the lower y");
    expect_table("", "%1$.7f %2$.7f %1$.7f %3$.7f\n", 0, "", "and the lower's");
    expect_table("", "%.7f 0.0 %.7f\n", -HALF, "", "constant column");
    expect_table("", "5 %.7f %.7f\n", -HALF, "", "constant column");
    expect_table("", "%.7f %.7f 0\n", -HALF, "", "");
    expect_table("", "%4$d %1$.7f %2$.7f # %3$f\n", -HALF, "", "a row's number");
    expect_table("", "%4$d %1$.7f %2$.7f 0 # %3$f\n", -HALF, "", "");
    expect_table("MSES\n-2 3 -2.5 3.5\n", "%.7f %.7f\n", -HALF, "", "");
    expect_table("NACA\n1.0000 ......\n", "%.7f (%.7f)\n", -HALF, "1.0000 ----\n", "");
    expect_table("Name,foil\nChord(mm),1\n,\nAirfoil surface,\nX(mm),Y(mm)\n", "%.7f,%.7f\n", -HALF,
                 ",\nCamber line,\nY(mm),X(mm)\n0,0\n0.5,0\n1,0\n,\nChord line,\n0,0\n1,0\n",
                 "left out the camber");
}

Test(airfoils, a_table_that_is_not_read_has_its_layout_named)
{
    clb_outline *outline = NULL;
    put_points(stpcpy(text, "x thickness camber\n"), "%f %f 0.0\n", 0, HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, ":1: this is a table of thickness");
    put_points(text, "%f %f 1 2 3\n", HALF, -HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, "has 5 columns");
    put_points(text, "%f %f\n", HALF, 12 - HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, "stops short of the trailing edge");
}

Test(airfoils, a_spreadsheets_ways_to_write_a_negative_number_are_named)
{
    const char *const cases[][2] = {{"%f,(%f)\n", ":42: the brackets here may mean a negative"},
                                    {"%f %f-\n", ":42: this is the first of over 3"}};
    for (int n = 0; n < COUNT(cases); n++) {
        char *out = put_points(text, "%f %f\n", HALF, 0);
        for (int k = 1; k < HALF; k++) {
            const Point at = naca_point((Naca){0, 4, 12}, (double)k / HALF);
            out += sprintf(out, cases[n][0], at.x, at.y);
        }
        stpcpy(out, "1 0\n");
        clb_outline *outline = NULL;
        expect_failure(read_text(&outline), CLB_BAD_INPUT, cases[n][1]);
    }
}

Test(airfoils, a_naca_series_that_is_not_built_in_is_named)
{
    const char *const names[] = {"naca63-412", "naca63412", "NACA 64A010", "naca0012-34",
                                 "naca65(2)-415"};
    clb_outline *outline = NULL;
    for (int k = 0; k < COUNT(names); k++)
        expect_failure(clb_outline_read(names[k], &outline, &error), CLB_BAD_INPUT,
                       "four- and five-digit");
    cr_expect(clb_outline_read("naca0012.dat", &outline, &error) != CLB_OK &&
              strstr(error.message, "No such file"));
}

Test(airfoils, the_first_line_of_words_is_the_name)
{
    const char *const lines[][2] = {{"E387\n", "E387"},
                                    {"2032c\n", "2032c"},
                                    {"Name,e387\n", "e387"},
                                    {"x y\n", "foil.dat"},
                                    {"", "foil.dat"}};
    for (int k = 0; k < COUNT(lines); k++) {
        clb_outline *outline = NULL;
        put_points(stpcpy(text, lines[k][0]), "%E %E\n", HALF, -HALF);
        OK(read_text(&outline));
        cr_expect_str_eq(clb_outline_info(outline)->name, lines[k][1]);
        clb_outline_destroy(outline);
    }
}

Test(airfoils, an_exact_section_of_19999_points_has_a_sharp_tail)
{
    static Point points[19999];
    for (int k = 0; k < COUNT(points); k++)
        points[k] = naca_point((Naca){0, 4, 12}, 1 - k / 9999.0);
    clb_outline *outline = NULL;
    OK(clb_outline_create("exact", points, COUNT(points), &outline, &error));
    expect_mesh_on(outline, (Naca){0, 4, 12}, "exact");
}

Test(airfoils, thin_wall_cells_do_not_bend_the_mesh_behind_the_tail)
{
    clb_outline *outline = NULL;
    OK(clb_outline_read("naca2408", &outline, &error));
    for (int around = 192; around <= 384; around *= 2) {
        clb_mesh *mesh = NULL;
        clb_quality quality;
        OK(clb_outline_mesh(outline, CLB_O_GRID, 20000, around, &mesh, &error));
        OK(clb_mesh_quality(mesh, &quality, &error));
        cr_expect(quality.can_settle, "%d: %s", around, quality.reasons.message);
        clb_mesh_destroy(mesh);
    }
    clb_outline_destroy(outline);
}

Test(airfoils, what_was_changed_is_said)
{
    clb_outline *outline = NULL;
    put_points(text, "%.7f %.7f\n", HALF - 2, 2 - HALF);
    OK(read_text(&outline));
    cr_expect(strstr(clb_outline_info(outline)->note, "blunt"));
    clb_outline_destroy(outline);
    put_points(stpcpy(put_points(text, "%.7f %.7f\n", HALF, 21), "0.5 0.0AB\n"), "%.7f %.7f\n", 19,
               -HALF);
    OK(read_text(&outline));
    cr_expect(strstr(clb_outline_info(outline)->note, "1 unreadable point, on line 21"));
    clb_outline_destroy(outline);
}

Test(airfoils, a_bad_outline_gets_the_line_at_fault)
{
    clb_outline *outline = NULL;
    put_points(text, "%f %f\n", HALF, -HALF / 2);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, ":61: the outline is far from closed");
    put_points(stpcpy(put_points(text, "%f %f\n", HALF, 21), "0.5 nan\n"), "%f %f\n", 19, -HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, ":21: a number here is not finite");
    put_points(stpcpy(put_points(text, "%f %f\n", HALF, 21), "0.5 -0.3\n"), "%f %f\n", 19, -HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, "crosses itself");
    put_points(put_points(text, "%f %f\n", HALF, -HALF), "1%f %f\n", HALF, -HALF);
    expect_failure(read_text(&outline), CLB_BAD_INPUT, ":82: a second body");
    stpcpy(text, "1 0\n0 0.1\n1 0\n");
    expect_failure(read_text(&outline), CLB_BAD_INPUT, "too few points");
}

Test(airfoils, an_ellipse_and_a_rounded_square_have_a_polar)
{
    for (int power = 2; power <= 6; power += 4) {
        Point points[120];
        for (int k = 0; k < COUNT(points); k++) {
            const double c = cos(2 * M_PI * k / COUNT(points)),
                         s = sin(2 * M_PI * k / COUNT(points));
            const double radius = pow(pow(c, power) + pow(s, power), -1.0 / power);
            points[k] = (Point){7 + 3 * radius * c, (power == 2 ? 1 : 3) * radius * s};
        }
        clb_outline *outline = NULL;
        clb_polar_row row;
        OK(clb_outline_create("shape", points, COUNT(points), &outline, &error));
        OK(clb_polar(outline,
                     &(clb_polar_options){(double[]){20}, (double[]){0}, 1, 1, .cells_around = 64},
                     &row, &error));
        cr_expect(row.converged && row.cd > 1 && row.cd < 2.5 && fabs(row.cl) < 0.01,
                  "power %d: cd %g, cl %g", power, row.cd, row.cl);
        clb_outline_destroy(outline);
    }
}

Test(airfoils, a_file_with_its_flap_down_can_keep_its_chord)
{
    Point points[2 * HALF + 1];
    const Point hinge = {0.7, 0}, down = {cos(M_PI / 6), -sin(M_PI / 6)};
    for (int k = 0; k < COUNT(points); k++) {
        const Point at = naca_point((Naca){0, 4, 6}, 1 - (double)k / HALF);
        points[k] = at.x > hinge.x ? plus(hinge, rotated(down, minus(at, hinge))) : at;
    }
    clb_outline *outline = NULL;
    OK(clb_outline_create("flapped", points, COUNT(points), &outline, &error));
    const clb_outline_facts *facts = clb_outline_info(outline);
    cr_expect_lt(fabs(facts->chord - 0.972), 1e-3);
    OK(clb_outline_set_chord(outline, 1, &error));
    cr_expect(facts->chord == 1 && norm(minus(facts->quarter_chord, (Point){0.25, 0})) < 1e-3);
    clb_outline_destroy(outline);
}

/* Each wall vertex lies on the fixed part, on the turned flap, or on the arc between them. */
Test(airfoils, a_flap_is_the_rear_turned_about_its_hinge)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 12; trial++) {
        const Naca naca = {0, 4, 4 + draw(&seed, 20)};
        const double t = (55 + draw(&seed, 25)) / 100.0,
                     degrees = trial ? draw(&seed, 121) - 60 : 0;
        const Point top = naca_point(naca, t), hinge = {top.x, 0},
                    back = {cos(degrees * M_PI / 180), sin(degrees * M_PI / 180)};
        char name[32];
        snprintf(name, sizeof name, "naca00%02d", naca.thickness);
        clb_outline *plain = NULL, *flapped = NULL;
        clb_mesh *mesh = NULL;
        OK(clb_outline_read(name, &plain, &error));
        OK(clb_outline_flap(plain, hinge.x, degrees, &flapped, &error));
        OK(clb_outline_mesh(flapped, CLB_O_GRID, 1000, 0, &mesh, &error));
        const Point *wall = clb_mesh_vertices(mesh, 1);
        for (int j = 0; j < clb_mesh_size(mesh, 1).j; j++) {
            const Point before = plus(hinge, rotated(back, minus(wall[j], hinge)));
            const double miss =
                fmin(fmin(wall[j].x < hinge.x + top.y ? distance_from(naca, wall[j]) : 1,
                          before.x > hinge.x ? distance_from(naca, before) : 1),
                     fabs(norm(minus(wall[j], hinge)) - 0.99 * top.y) - 0.02 * top.y);
            cr_assert_lt(miss, 1e-4, "%s at %g by %g: vertex %d", name, hinge.x, degrees, j);
        }
        cr_expect_lt(fabs(wall->y + (1 - hinge.x) * back.y), 1e-9);
        cr_expect_eq(clb_outline_info(flapped)->chord, 1);
        clb_mesh_destroy(mesh);
        clb_outline_destroy(flapped);
        clb_outline_destroy(plain);
    }
}
