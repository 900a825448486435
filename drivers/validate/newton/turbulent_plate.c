/* NASA's flat plate, from x = 0 to 2, with a symmetry line ahead of it and the far field at y = 1.
 * n counts the cells across. The value is the incompressible one of its Turbulence Modeling
 * Resource, for the Spalart-Allmaras model. */
#include "base/error.h"
#include "drivers/validate/run.h"

static const double ahead = 1.0 / 3, length = 2, height = 1, place = 0.97, nasa_friction = 0.002729;

/* From 0 to `end` as a sinh, whose first step is `first` if there are `steps` of them. */
static double spaced(double share, double first, double end, int steps)
{
    double rate = 10;
    for (int k = 0; k < 50; k++)
        rate = asinh(sinh(rate / steps) * end / first);
    return end * sinh(rate * share) / sinh(rate);
}

/* With 48 cells across, there are 20 ahead of the plate and 48 along it. */
static int columns_ahead(const Run *run) { return (5 * run->parameters.n + 6) / 12; }

static Point plate_mesh(const void *context, double xi, double eta)
{
    const Run *run = context;
    const double past = eta * (columns_ahead(run) + run->parameters.n) - columns_ahead(run);
    return (Point){past < 0 ? -spaced(-past / columns_ahead(run), 0.002, ahead, 20)
                            : spaced(past / run->parameters.n, 0.002, length, 48),
                   spaced(xi, 8e-6, height, 48)};
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kind = {"friction", "x", "x", "skin friction coefficient", "NASA", true};
    const int n = run->parameters.n, columns = columns_ahead(run) + n;
    run->setup.turbulence = TURBULENCE_SPALART_ALLMARAS;
    set_parts(run, &(clb_named_boundary){"plate", NULL, {.kind = CLB_WALL}}, 1);
    clb_setup_slip(&run->setup, CLB_IMIN);
    clb_setup_farfield(&run->setup, CLB_IMAX, 1, 0);
    clb_setup_farfield(&run->setup, CLB_JMIN, 1, 0);
    clb_setup_outlet(&run->setup, CLB_JMAX, 0);
    TRY(map_mesh(run, n, columns, plate_mesh, error));
    TRY(clb_mesh_name_part(run->mesh, "plate", "",
                           (clb_range){1, CLB_IMIN, columns - n + 1, columns + 1}, error));
    TRY(solve_as_user(run, uniform_stream, error));
    Curve *friction = NULL;
    TRY(trace_friction(run, &kind, "plate", &friction, error));
    add_expected(run->result, friction, place, nasa_friction);
    measure_published(run, "cf_at_0.97",
                      interpolate(friction->computed, friction->computed_count, place),
                      within_share(nasa_friction, 0.005));
    measure(run->result, "max_y_plus", clb_solver_method(run->solver)->max_y_plus);
    return CLB_OK;
}

const Case turbulent_plate = {.name = "turbulent-plate",
                              .source = "NASA's Turbulence Modeling Resource",
                              .defaults = {.n = 96, .reynolds = 5e6},
                              .published = {5e6},
                              .open = true,
                              .as_user = true,
                              .work = 0.3,
                              .run = run_case};
