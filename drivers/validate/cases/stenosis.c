/* A long channel that narrows gently to half its height h(x). As its slope and its Reynolds number
 * go to 0, the flow is Poiseuille's at every x, and a flow rate of 1 needs the pressure drop
 *
 *     12 nu integral of dx / h^3
 *
 * Inertia adds nothing at first order, since the channel ends as high as it begins. */
#include "base/error.h"
#include "drivers/validate/run.h"
#include "solver/inspect.h"

static const double length = 16;

static double height_at(double x) { return 0.75 + 0.25 * cos(2 * M_PI * x / length); }

static void walls(void *context, double x, double *lower, double *upper)
{
    (void)context;
    *upper = height_at(x) / 2;
    *lower = -*upper;
}

static clb_status run_case(Run *run, clb_error *error)
{
    enum { STRIPS = 256 };
    const int n = run->parameters.n;
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    clb_setup_wall(&run->setup, CLB_IMAX, 0);
    clb_setup_inlet(&run->setup, CLB_JMIN, 1, CLB_PARABOLIC);
    clb_setup_outlet(&run->setup, CLB_JMAX, 0);
    TRY(solver_check_size(NULL, &run->setup, n, 4 * n, error));
    TRY(clb_mesh_generate_channel(&(clb_shape){.cells = {n, 4 * n}, .length = length}, walls, NULL,
                                  &run->mesh, NULL, error));
    TRY(solve_as_user(run, NULL, error));
    clb_boundary_flow in, out;
    TRY(clb_get_boundary_flow(run->solver, "jmin", &in, error));
    TRY(clb_get_boundary_flow(run->solver, "jmax", &out, error));
    double exact = 0;
    for (int k = 0; k < STRIPS; k++)
        exact +=
            12 * run->setup.viscosity * length / STRIPS / pow(height_at(length * k / STRIPS), 3);
    measure_published(run, "pressure_drop", in.mean_pressure - out.mean_pressure,
                      within_share(exact, 0.005));
    return CLB_OK;
}

const Case stenosis = {.name = "stenosis",
                       .source = "lubrication theory",
                       .defaults = {.n = 32, .reynolds = 2},
                       .open = true,
                       .as_user = true,
                       .work = 0.2,
                       .run = run_case};
