/* Sharp noses, flat backs and flared or cusped tails are meshed as they were given. */
#include "curvlb_io.h"
#include "mesh/coarsen.h"
#include "mesh/quality.h"
#include "tests/support/status.h"

enum { HALF = 60, POINTS = 2 * HALF + 2 };

/* The y of the upper side, or of the lower if `side` is -1. */
typedef double Surface(double x, int side);

static double diamond(double x, int side) { return side * 0.1 * fmin(x, 1 - x); }
static double triangle(double x, int side) { return side < 0 ? 0 : 0.12 * fmin(x, 1 - x); }
static double wedge(double x, int side) { return side * 0.05 * x; }
static double plate(double x, int side) { return (void)x, side * 0.01; }
static double flat_back(double x, int side) { return side * sqrt(x) * (0.25 - 0.19 * x); }
static double cusp(double x, int side)
{
    return 0.1 * x * (1 - pow(x, 6)) + side * 0.15 * sqrt(x) * (1 - x) * (1.02 - x);
}
static double flared(double x, int side)
{
    return side * sqrt(x) * (0.15 * (1 - x) * (1 - x) + 0.0015) + (side > 0) * 0.003 * pow(x, 40);
}

static const struct {
    const char *name;
    Surface *surface;
} bodies[] = {{"diamond", diamond},     {"triangle", triangle}, {"wedge", wedge},  {"plate", plate},
              {"flat back", flat_back}, {"cusp", cusp},         {"flared", flared}};

static clb_outline *outline_of(int body, Point points[POINTS])
{
    for (int k = 0; k <= HALF; k++) {
        const double x = (1 + cos(M_PI * k / HALF)) / 2;
        points[k] = (Point){x, bodies[body].surface(x, 1)};
        points[POINTS - 1 - k] = (Point){x, bodies[body].surface(x, -1)};
    }
    clb_outline *outline = NULL;
    OK(clb_outline_create(bodies[body].name, points, POINTS, &outline, &error));
    return outline;
}

static double distance_to_polygon(Point at, const Point *corners, int count)
{
    double least = INFINITY;
    for (int k = 0; k < count; k++)
        least = fmin(least, distance_to_segment(at, corners[k], corners[(k + 1) % count]));
    return least;
}

static bool folds_when_coarsened(const clb_mesh *mesh, double ratio)
{
    Domain domain;
    Coarsening coarse;
    cr_assert(domain_of_mesh(&domain, mesh) && domain_coarsen(&domain, ratio, 4, &coarse));
    const bool folds = quality_measure(&coarse.domain).folded.value > 0;
    coarsening_free(&coarse);
    domain_free(&domain);
    return folds;
}

Test(awkward_bodies, the_wall_is_the_outline_and_has_its_corners)
{
    for (int n = 0; n < 2 * COUNT(bodies); n++) {
        const int body = n / 2, around = n % 2 ? 256 : 128;
        const char *name = bodies[body].name;
        Point points[POINTS];
        clb_outline *outline = outline_of(body, points);
        clb_mesh *mesh = NULL;
        clb_quality quality;
        OK(clb_outline_mesh(outline, CLB_O_GRID, 1000, around, &mesh, &error));
        OK(clb_mesh_quality(mesh, &quality, &error));
        cr_expect(quality.can_settle, "%s: %s", name, quality.reasons.message);
        const Point *wall = clb_mesh_vertices(mesh, 1);
        for (int j = 0; j < around; j++)
            cr_assert_lt(distance_to_polygon(wall[j], points, POINTS), 2e-4, "%s, %d", name, j);
        for (int k = 0; k < POINTS; k++) {
            const bool is_corner = points[k].x == 1 || (points[k].x == 0 && body <= 3);
            cr_assert_lt(distance_to_polygon(points[k], wall, around), is_corner ? 1e-12 : 2e-3,
                         "%s, point %d", name, k);
        }
        const double ratios[] = {1.5, 2, 2.25, 4};
        for (int k = 0; k < COUNT(ratios); k++)
            cr_expect_not(folds_when_coarsened(mesh, ratios[k]), "%s, by %g", name, ratios[k]);
        cr_expect_lt(fabs(clb_outline_info(outline)->chord - 1), 1e-4, "%s", name);
        clb_mesh_destroy(mesh);
        clb_outline_destroy(outline);
    }
}

Test(awkward_bodies, long_each_has_a_drag_whose_error_bar_covers_a_finer_mesh)
{
    for (int body = 0; body < COUNT(bodies); body++) {
        Point points[POINTS];
        clb_outline *outline = outline_of(body, points);
        clb_polar_row rows[2];
        for (int k = 0; k < 2; k++)
            OK(clb_polar(outline,
                         &(clb_polar_options){(double[]){500}, (double[]){2}, 1, 1,
                                              .cells_around = k ? 192 : 128},
                         &rows[k], &error));
        cr_expect(fabs(rows[0].cd - rows[1].cd) < rows->cd_error && rows->cd_error < 0.1 * rows->cd,
                  "%s: %g +- %g, and %g", bodies[body].name, rows->cd, rows->cd_error, rows[1].cd);
        clb_outline_destroy(outline);
    }
}

Test(awkward_bodies, a_c_grid_closes_a_thin_base_and_refuses_a_thick_one)
{
    Point points[POINTS];
    clb_outline *thin = outline_of(6, points), *thick = outline_of(4, points);
    clb_mesh *mesh = NULL;
    expect_failure(clb_outline_mesh(thick, CLB_C_GRID, 1000, 0, &mesh, &error), CLB_BAD_INPUT,
                   "Use an O-grid");
    cr_expect(strstr(clb_outline_info(thin)->note, "Only a C-grid closes it"));
    OK(clb_outline_mesh(thin, CLB_C_GRID, 1000, 0, &mesh, &error));
    clb_mesh_destroy(mesh);
    clb_outline_destroy(thin);
    clb_outline_destroy(thick);
}
