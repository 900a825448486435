/* A closed cavity with no symmetry to hide an error: its sides lean and bulge, and its cells are
 * spaced unevenly along every wall. With the lid sliding it must keep its mass. With the lid still,
 * a second case, the fluid must stay exactly at rest. */
#include "base/error.h"
#include "drivers/validate/run.h"

static Point lopsided_mesh(const void *context, double xi, double eta)
{
    (void)context;
    const double s = xi + 0.3 * xi * (1 - xi), t = eta - 0.25 * eta * (1 - eta);
    return (Point){s * (1 + 0.15 * t) + 0.25 * t + 0.03 * sin(M_PI * t),
                   t * (1 + 0.1 * s) + 0.04 * sin(M_PI * s)};
}

static clb_status run_with_lid(Run *run, double lid_speed, double *fastest, clb_error *error)
{
    const int n = run->parameters.n;
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_wall(&run->setup, side, side == CLB_JMAX ? lid_speed : 0);
    TRY(map_mesh(run, n, n, lopsided_mesh, error));
    TRY(start_solver(run, NULL, fixed_duration(run), error));
    TRY(step_checked(run, run->parameters.steps, 0, 1, error));
    TRY(read_cells(run, error));
    *fastest = 0;
    for (size_t k = 0; k < cell_count(run); k++)
        *fastest = worse(*fastest, norm(velocity_of(&run->cells[k])));
    return CLB_OK;
}

/* Every closed case has a limit on its mass. This one only adds that the lid did drive the fluid.
 */
static clb_status run_driven(Run *run, clb_error *error)
{
    double fastest = NAN;
    TRY(run_with_lid(run, 1, &fastest, error));
    measure_between(run->result, "largest_speed", fastest, 0.3, 1.1);
    run->result->shows_mass = true;
    return CLB_OK;
}

static clb_status run_still(Run *run, clb_error *error)
{
    double fastest = NAN, pressure = 0;
    TRY(run_with_lid(run, 0, &fastest, error));
    for (size_t k = 0; k < cell_count(run); k++)
        pressure = worse(pressure, fabs(run->cells[k].p));
    measure_below(run->result, "largest_speed", fastest, 0);
    measure_below(run->result, "largest_pressure", pressure, 0);
    return CLB_OK;
}

const Case skewed_cavity = {.name = "skewed-cavity",
                            .source = "conservation of mass",
                            .defaults = {.n = 48, .tau = 0.7, .speed = 0.08, .steps = 50000},
                            .transient = true,
                            .work = 3,
                            .run = run_driven};

const Case still_fluid = {.name = "still-fluid",
                          .source = "exact",
                          .defaults = {.n = 48, .tau = 0.7, .speed = 0.08, .steps = 5000},
                          .transient = true,
                          .work = 0.3,
                          .run = run_still};
