/* NACA 0012 at Re 1000 and 10 degrees, where it sheds vortices, on the usual O-grid with n cells
 * round it. */
#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/validate/cases/street.h"

static clb_status run_case(Run *run, clb_error *error)
{
    const double angle = 10 * M_PI / 180, usual_time = 50;
    const clb_named_boundary parts[] = {
        {"airfoil", NULL, {.kind = CLB_WALL}},
        {"farfield", NULL, {CLB_FARFIELD, .velocity = {cos(angle), sin(angle)}}}};
    set_parts(run, parts, COUNT(parts));
    clb_outline *outline = NULL;
    TRY(clb_outline_read("naca0012", &outline, error));
    const clb_status meshed = clb_outline_mesh(outline, CLB_O_GRID, run->parameters.reynolds,
                                               run->parameters.n, &run->mesh, error);
    clb_outline_destroy(outline);
    TRY(meshed);
    run->setup.method = run->method;
    run->setup.needs_time = run->setup.takes_any_steps = run->setup.absorbs = true;
    clb_shedding shedding;
    TRY(start_solver(run, uniform_stream, usual_time, error));
    TRY(shed_vortices(run, "airfoil", usual_time, &shedding, error));
    measure_published(run, "cd", shedding.cd_mean, within_share(0.165, 0.03));
    measure_published(run, "cl", shedding.cl_mean, within_share(0.414, 0.03));
    measure(run->result, "strouhal", shedding.strouhal);
    measure(run->result, "cl_amplitude", shedding.cl_amplitude);
    return CLB_OK;
}

const Case shedding_airfoil = {.name = "shedding-airfoil",
                               .source = "Kouser et al. 2021",
                               .defaults = {.n = 128, .reynolds = 1000},
                               .published = {1000},
                               .open = true,
                               .transient = true,
                               .as_user = true,
                               .work = 8,
                               .run = run_case};
