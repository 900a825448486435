/* Newton's method against multigrid, which shares no arithmetic with it: a cylinder at Re 40, and
 * NACA 0012 at Re 1000 and 5 degrees. Each has n cells round it. A measure is the difference
 * between the methods over the sum of their error bars. */
#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/validate/run.h"

typedef struct {
    clb_coefficients values, bars;
} Finding;

static clb_status solve_by(Run *run, Method method, Finding *found, clb_error *error)
{
    const clb_goal goal = {.tolerance = 1e-5, .wall = "imin"};
    clb_outcome outcome;
    run->setup.method = method;
    TRY(start_solver(run, uniform_stream, 0, error));
    TRY(clb_run(run->solver, &goal, NULL, NULL, &outcome, error));
    TRY(clb_get_coefficients(run->solver, &goal, &outcome, &found->values, error));
    return clb_estimate_errors(run->solver, &goal, &outcome, NULL, NULL, &found->bars, error);
}

static clb_status compare(Run *run, const char *cd_key, const char *cl_key, clb_error *error)
{
    Finding a, b;
    TRY(solve_by(run, METHOD_MULTIGRID, &a, error));
    TRY(solve_by(run, METHOD_NEWTON, &b, error));
    measure_below(run->result, cd_key, fabs(a.values.cd - b.values.cd) / (a.bars.cd + b.bars.cd),
                  1);
    if (cl_key)
        measure_below(run->result, cl_key,
                      fabs(a.values.cl - b.values.cl) / (a.bars.cl + b.bars.cl), 1);
    return CLB_OK;
}

static clb_status run_case(Run *run, clb_error *error)
{
    const double angle = 5 * M_PI / 180;
    const int n = run->parameters.n;
    const clb_shape cylinder_shape = {
        .kind = CLB_SHAPE_CYLINDER, .cells = {3 * n / 4, n}, .radius = 0.5, .outer_radius = 50};
    run->setup.unbounded = true;
    run->setup.viscosity = 1.0 / 40;
    clb_setup_wall(&run->setup, CLB_IMIN, 0);
    clb_setup_farfield(&run->setup, CLB_IMAX, 1, 0);
    TRY(generate_mesh(run, &cylinder_shape, error));
    TRY(compare(run, "cylinder_cd_in_bars", NULL, error));
    clb_solver_destroy(run->solver);
    clb_mesh_destroy(run->mesh);
    run->solver = NULL, run->mesh = NULL;

    clb_outline *outline = NULL;
    TRY(clb_outline_read("naca0012", &outline, error));
    const clb_status meshed =
        clb_outline_mesh(outline, CLB_O_GRID, run->parameters.reynolds, n, &run->mesh, error);
    clb_outline_destroy(outline);
    TRY(meshed);
    run->setup.viscosity = 1 / run->parameters.reynolds;
    clb_setup_farfield(&run->setup, CLB_IMAX, cos(angle), sin(angle));
    return compare(run, "airfoil_cd_in_bars", "airfoil_cl_in_bars", error);
}

const Case two_methods = {.name = "two-methods",
                          .source = "multigrid",
                          .defaults = {.n = 128, .reynolds = 1000},
                          .published = {1000},
                          .open = true,
                          .as_user = true,
                          .work = 2,
                          .run = run_case};
