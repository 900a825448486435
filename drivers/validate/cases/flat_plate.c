/* The boundary layer on a plate of length 1, with a slip section ahead of it. n counts the cells
 * across. At the default n the first is 1/20,000 high, which only multigrid can run. */
#include "base/error.h"
#include "drivers/validate/run.h"

static const double ahead = 0.5, height = 1, first_cell = 1.0 / 20000;

/* From 0 to 1, with steps that grow by e^rate in all. */
static double grown(double share, double rate) { return expm1(rate * share) / expm1(rate); }

static Point plate_mesh(const void *context, double xi, double eta)
{
    const int rows = ((const Run *)context)->experiment->flow->defaults.n;
    double rate = 10;
    for (int k = 0; k < 20; k++)
        rate = log1p(expm1(rate / rows) * height / first_cell);
    const double from_edge = (3 * eta - 1) / 2;
    return (Point){from_edge < 0 ? -ahead * grown(-2 * from_edge, 3.4) : grown(from_edge, 3.4),
                   height * grown(xi, rate)};
}

static double blasius(const Run *run, double x)
{
    return 0.664 / sqrt(run->parameters.reynolds * x);
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kind = {"friction", "x",  "x", "skin friction coefficient",
                                   "Blasius",  false};
    const int n = run->parameters.n, columns_ahead = (n + 1) / 2;
    const clb_range plate = {1, CLB_IMIN, columns_ahead + 1, 3 * columns_ahead + 1};
    set_parts(run, &(clb_named_boundary){"plate", NULL, {.kind = CLB_WALL}}, 1);
    clb_setup_slip(&run->setup, CLB_IMIN);
    clb_setup_outlet(&run->setup, CLB_IMAX, 0);
    clb_setup_inlet_velocity(&run->setup, CLB_JMIN, 1, 0);
    clb_setup_outlet(&run->setup, CLB_JMAX, 0);
    TRY(map_mesh(run, n, 3 * columns_ahead, plate_mesh, error));
    TRY(clb_mesh_name_part(run->mesh, "plate", "", plate, error));
    TRY(solve_as_user(run, uniform_stream, error));
    Curve *friction = NULL;
    TRY(trace_friction(run, &kind, "plate", &friction, error));
    for (int k = 1; k <= 200; k++)
        add_expected(run->result, friction, k / 200.0, blasius(run, k / 200.0));
    measure_published(run, "cf_at_middle",
                      interpolate(friction->computed, friction->computed_count, 0.5),
                      within_share(blasius(run, 0.5), 0.03));
    return CLB_OK;
}

const Case flat_plate = {.name = "flat-plate",
                         .source = "Blasius 1908",
                         .defaults = {.n = 96, .reynolds = 10000},
                         .published = {10000},
                         .open = true,
                         .as_user = true,
                         .work = 2,
                         .run = run_case};
