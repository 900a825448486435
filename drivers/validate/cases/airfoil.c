/* NACA 0012 at 5 degrees, on a C-grid with n cells on the airfoil. The values are from OpenFOAM
 * v1912's simpleFoam, on a C-grid of 114 x 482 cells that reaches 50 chords. */
#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/validate/run.h"

static const struct {
    double cd, cl;
} openfoam[MOST_PUBLISHED] = {{0.1802, 0.2657}, {0.1269, 0.2449}};

static clb_status run_case(Run *run, clb_error *error)
{
    const double angle = 5 * M_PI / 180;
    const clb_named_boundary parts[] = {
        {"airfoil", NULL, {.kind = CLB_WALL}},
        {"farfield", NULL, {CLB_FARFIELD, .velocity = {cos(angle), sin(angle)}}}};
    set_parts(run, parts, COUNT(parts));
    run->setup.unbounded = false; /* as OpenFOAM's far field was */
    clb_outline *outline = NULL;
    TRY(clb_outline_read("naca0012", &outline, error));
    const clb_status meshed = clb_outline_mesh(outline, CLB_C_GRID, run->parameters.reynolds,
                                               run->parameters.n, &run->mesh, error);
    clb_outline_destroy(outline);
    TRY(meshed);
    TRY(solve_as_user(run, uniform_stream, error));
    clb_load load;
    TRY(clb_get_load(run->solver, "airfoil", (Point){0.25, 0}, &load, error));
    measure_published(run, "cd", load.cd, within_share(openfoam[published_index(run)].cd, 0.015));
    measure_published(run, "cl", load.cl, within_share(openfoam[published_index(run)].cl, 0.03));
    return CLB_OK;
}

const Case airfoil = {.name = "airfoil",
                      .source = "OpenFOAM v1912",
                      .defaults = {.n = 160, .reynolds = 500},
                      .published = {500, 1000},
                      .open = true,
                      .as_user = true,
                      .work = 2,
                      .run = run_case};
