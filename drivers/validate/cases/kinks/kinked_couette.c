/* Flow between a turning cylinder of radius 1 and a resting one of radius 2, on meshes with kinks,
 * steps in their spacing, and irregular corners. It is judged by its largest error. */
#include "base/error.h"
#include "drivers/validate/cases/kinks/kinked_meshes.h"
#include "drivers/validate/run.h"

/* u_theta = (4 / r - r) / 3 */
static Point exact_velocity(Point at)
{
    return scaled((4 / dot(at, at) - 1) / 3, (Point){-at.y, at.x});
}

static clb_status run_on(Run *run, Flaw flaw, clb_error *error)
{
    clb_setup_wall(&run->setup, CLB_IMIN, 1);
    clb_setup_wall(&run->setup, CLB_IMAX, 0);
    clb_setup_periodic(&run->setup, CLB_JMIN);
    TRY(kinked_ring(flaw, run->parameters.n, &run->mesh, error));
    TRY(solve_as_user(run, NULL, error));
    double largest = 0;
    for (const clb_cell *cell = run->cells; cell < run->cells + cell_count(run); cell++) {
        const double off = norm(minus(velocity_of(cell), exact_velocity(position_of(cell))));
        largest = off > largest || isnan(off) ? off : largest;
    }
    measure_below(run->result, "max_velocity", largest, limit_for(run, (Limit){64, 5e-3, 1.5, 0}));
    /* An eighth of 4 pi nu Omega R1^2 R2^2 / (R2^2 - R1^2). */
    const double torque = 2 * M_PI / 3 * run->setup.viscosity;
    clb_load inner, outer;
    TRY(clb_get_load(run->solver, "imin", (Point){0, 0}, &inner, error));
    TRY(clb_get_load(run->solver, "imax", (Point){0, 0}, &outer, error));
    measure_published(run, "inner_torque", -inner.torque / torque, within_share(1, 0.005));
    measure_published(run, "outer_torque", outer.torque / torque, within_share(1, 0.005));
    return CLB_OK;
}

#define KINKED_CASE(constant, text, flaw)                                                          \
    static clb_status run_##constant(Run *run, clb_error *error)                                   \
    {                                                                                              \
        return run_on(run, flaw, error);                                                           \
    }                                                                                              \
    const Case constant = {.name = (text),                                                         \
                           .source = "exact",                                                      \
                           .defaults = {.n = 64, .reynolds = 20},                                  \
                           .as_user = true,                                                        \
                           .open = true,                                                           \
                           .full = {.first_n = 32, .last_n = 128, .least_order = 1.5},             \
                           .work = 0.1,                                                            \
                           .run = run_##constant};

KINKED_CASE(kinked_lines, "kinked-lines", FLAW_KINKS)
KINKED_CASE(abrupt_spacing, "abrupt-spacing", FLAW_SPACING)
KINKED_CASE(irregular_corners, "irregular-corners", FLAW_CORNERS)
