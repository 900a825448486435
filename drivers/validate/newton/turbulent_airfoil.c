/* NACA 0012 in turbulent flow, on the mesh that a polar makes, with n cells round it. The limits
 * are on CFL3D's values at Mach 0.15, from NASA's Turbulence Modeling Resource. The plots have
 * Ladson's measurements (NASA TM 4074, 1988; tripped with grit 80), as that site transcribes them.
 */
#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/validate/run.h"

typedef struct {
    double angle, cl, cd;
} PolarPoint;

static const PolarPoint ladson[] = {
    {-0.05, -0.0126, 0.00809}, {2.05, 0.2125, 0.00816},  {4.04, 0.4316, 0.00823},
    {6.09, 0.6546, 0.00885},   {8.30, 0.8873, 0.01050},  {10.12, 1.0707, 0.01201},
    {11.13, 1.1685, 0.01239},  {12.12, 1.2605, 0.01332}, {13.08, 1.3455, 0.01503},
    {14.22, 1.4365, 0.01625},  {15.26, 1.5129, 0.01900}, {16.30, 1.5739, 0.02218},
    {17.13, 1.6116, 0.02560}};

static const struct {
    PolarPoint cfl3d;
    const char *cl_key, *cd_key; /* NULL where it is only plotted */
} angles[] = {{{0, 0, 0.00819}, NULL, "cd_at_0"},
              {.cfl3d.angle = 4},
              {.cfl3d.angle = 7},
              {{10, 1.0909, 0.01231}, "cl_at_10", "cd_at_10"},
              {.cfl3d.angle = 13},
              {{15, 1.5461, 0.02124}, "cl_at_15", "cd_at_15"},
              {.cfl3d.angle = 17}};

static clb_status solve_at(Run *run, double degrees, clb_load *load, clb_error *error)
{
    const double angle = degrees * M_PI / 180;
    const clb_named_boundary parts[] = {
        {"airfoil", NULL, {.kind = CLB_WALL}},
        {"farfield", NULL, {CLB_FARFIELD, .velocity = {cos(angle), sin(angle)}}}};
    set_parts(run, parts, COUNT(parts));
    TRY(solve_as_user(run, uniform_stream, error));
    return clb_get_load(run->solver, "airfoil", (Point){0.25, 0}, load, error);
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const CurveKind kinds[] = {{"lift", "angle", "angle, degrees", "Cl", "Ladson", true},
                                      {"drag", "cl", "Cl", "Cd", "Ladson", true}};
    run->setup.turbulence = TURBULENCE_SPALART_ALLMARAS;
    clb_outline *outline = NULL;
    TRY(clb_outline_read("naca0012", &outline, error));
    const clb_status meshed =
        clb_outline_mesh(outline, CLB_RESOLVED_O_GRID, run->parameters.reynolds, run->parameters.n,
                         &run->mesh, error);
    clb_outline_destroy(outline);
    TRY(meshed);
    Curve *lift = add_curve(run->result, &kinds[0]), *drag = add_curve(run->result, &kinds[1]);
    for (const PolarPoint *at = ladson; at < ladson + COUNT(ladson); at++) {
        add_expected(run->result, lift, at->angle, at->cl);
        add_expected(run->result, drag, at->cl, at->cd);
    }
    run->done_share = 1.0 / COUNT(angles);
    for (int k = 0; k < COUNT(angles); k++) {
        const PolarPoint cfl3d = angles[k].cfl3d;
        clb_load load;
        run->done_before = k * run->done_share;
        TRY(solve_at(run, cfl3d.angle, &load, error));
        add_computed(run->result, lift, cfl3d.angle, load.cl);
        add_computed(run->result, drag, load.cl, load.cd);
        if (angles[k].cd_key)
            measure_published(run, angles[k].cd_key, load.cd, within_share(cfl3d.cd, 0.025));
        if (angles[k].cl_key)
            measure_published(run, angles[k].cl_key, load.cl, within_share(cfl3d.cl, 0.02));
    }
    return CLB_OK;
}

const Case turbulent_airfoil = {.name = "turbulent-airfoil",
                                .source = "CFL3D, and Ladson 1988",
                                .defaults = {.n = 192, .reynolds = 6e6},
                                .published = {6e6},
                                .open = true,
                                .as_user = true,
                                .work = 2,
                                .run = run_case};
