/* The unit square, with a sliding lid and cells that shrink threefold toward every wall. The values
 * are transcribed from Ghia, Ghia and Shin 1982 and, for a second case, Botella and Peyret 1998. */
#include "base/error.h"
#include "drivers/validate/settle.h"

/* u on the vertical centreline, at each published Reynolds number. */
static const struct {
    double y, u[MOST_PUBLISHED];
} ghia[] = {
    {0.0547, {-0.03717, -0.08186, -0.18109}}, {0.0625, {-0.04192, -0.09266, -0.20196}},
    {0.0703, {-0.04775, -0.10338, -0.22220}}, {0.1016, {-0.06434, -0.14612, -0.29730}},
    {0.1719, {-0.10150, -0.24299, -0.38289}}, {0.2813, {-0.15662, -0.32726, -0.27805}},
    {0.4531, {-0.21090, -0.17119, -0.10648}}, {0.5000, {-0.20581, -0.11477, -0.06080}},
    {0.6172, {-0.13641, 0.02135, 0.05702}},   {0.7344, {0.00332, 0.16256, 0.18719}},
    {0.8516, {0.23151, 0.29093, 0.33304}},    {0.9531, {0.68717, 0.55892, 0.46604}},
    {0.9609, {0.73722, 0.61756, 0.51117}},    {0.9688, {0.78871, 0.68439, 0.57492}},
    {0.9766, {0.84123, 0.75837, 0.65928}},
};

/* The velocity across the centreline that runs along `axis`, at its cell number `along`. */
static double centreline_speed(const Run *run, int axis, int along)
{
    Point nearest[4];
    for (int k = 0; k < COUNT(nearest); k++) {
        const int across = run->parameters.n / 2 - 2 + k;
        const clb_cell *cell =
            axis == AXIS_J ? cell_at(run, across, along) : cell_at(run, along, across);
        nearest[k] = axis == AXIS_J ? (Point){cell->x, cell->u} : (Point){cell->y, cell->v};
    }
    return interpolate(nearest, COUNT(nearest), 0.5);
}

static void measure_centreline(Run *run)
{
    static const CurveKind kind = {
        "centreline_velocity", "y", "y", "u / U on the vertical centreline",
        "Ghia, Ghia and Shin", true};
    Result *result = run->result;
    Curve *line = add_curve(result, &kind);
    double least = 0, largest_error = 0, error = 0, size = 0;
    add_computed(result, line, 0, 0);
    for (int j = 0; j < run->parameters.n; j++) {
        const double u = centreline_speed(run, AXIS_J, j);
        add_computed(result, line, cell_at(run, 0, j)->y, u);
        least = fmin(least, u);
    }
    add_computed(result, line, 1, 1);
    for (int k = 0; k < COUNT(ghia); k++) {
        const double wanted = ghia[k].u[published_index(run)];
        const double off = interpolate(line->computed, line->computed_count, ghia[k].y) - wanted;
        add_expected(result, line, ghia[k].y, wanted);
        largest_error = worse(largest_error, fabs(off));
        error += off * off;
        size += wanted * wanted;
    }
    measure_published(run, "centreline_error", largest_error, (Published){-INFINITY, 0, 0.015, 2});
    measure(result, "l2_velocity", sqrt(error / size));
    measure(result, "least_velocity", least);
}

static clb_status set_up(Run *run, clb_error *error)
{
    const int n = run->parameters.n;
    const clb_stretch to_walls = {3, CLB_CLUSTER_BOTH, CLB_SPACING_SMOOTH};
    const clb_shape shape = {.kind = CLB_SHAPE_BOX,
                             .cells = {n, n},
                             .stretch = {to_walls, to_walls},
                             .width = 1,
                             .height = 1};
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_wall(&run->setup, side, side == CLB_JMAX ? 1 : 0);
    return generate_mesh(run, &shape, error);
}

static clb_status run_case(Run *run, clb_error *error)
{
    TRY(set_up(run, error));
    /* 52.3 is the first eigenvalue of Stokes flow in the unit square. */
    const double slowest = 1 / (52.3 * run->viscosity);
    const Settling settling = {
        .slowest_time = slowest, .window_length = 2, .nonlinear_time = slowest, .tolerance = 1e-4};
    TRY(settle(run, settling, error));
    measure_centreline(run);
    return CLB_OK;
}

const Case cavity = {.name = "cavity",
                     .source = "Ghia, Ghia and Shin 1982",
                     .defaults = {.n = 96, .speed = 0.1, .reynolds = 100},
                     .published = {100, 400, 1000},
                     .work = 5,
                     .run = run_case};

/* The greatest velocity across a centreline (way 1), or the least (way -1), from the parabola
 * through the three nearest cells. */
static double extreme_on(const Run *run, int axis, int way)
{
    int best = 1;
    for (int k = 1; k + 1 < run->parameters.n; k++)
        best = way * centreline_speed(run, axis, k) > way * centreline_speed(run, axis, best)
                   ? k
                   : best;
    const double before = centreline_speed(run, axis, best - 1),
                 peak = centreline_speed(run, axis, best),
                 after = centreline_speed(run, axis, best + 1);
    return peak - (after - before) * (after - before) / (8 * (after - 2 * peak + before));
}

static clb_status run_extremes(Run *run, clb_error *error)
{
    TRY(set_up(run, error));
    TRY(solve_as_user(run, NULL, error));
    measure_published(run, "least_u", extreme_on(run, AXIS_J, -1), within_share(-0.3885698, 0.005));
    measure_published(run, "greatest_v", extreme_on(run, AXIS_I, 1),
                      within_share(0.3769447, 0.005));
    measure_published(run, "least_v", extreme_on(run, AXIS_I, -1), within_share(-0.5270771, 0.005));
    return CLB_OK;
}

const Case cavity_extremes = {.name = "cavity-extremes",
                              .source = "Botella and Peyret 1998",
                              .defaults = {.n = 192, .reynolds = 1000},
                              .published = {1000},
                              .as_user = true,
                              .work = 2,
                              .run = run_extremes};
