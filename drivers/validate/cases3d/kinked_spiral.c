/* The inner of two cylinders turns and slides, on the kinked rings of the 2D cases, extruded. So
 * the flow runs both across their kinks and along the edges at which three or five blocks meet. */
#include "drivers/validate/cases/kinks/kinked_meshes.h"
#include "drivers/validate/space.h"

static Vec3 exact_velocity(Vec3 at)
{
    const double radius = hypot(at.x, at.y), spin = (4 / (radius * radius) - 1) / 3;
    return (Vec3){-spin * at.y, spin * at.x, 1 - log2(radius)};
}

static clb_status run_on(Run *run, Flaw flaw, clb_error *error)
{
    enum { LAYERS = 4 };
    const int n = run->parameters.n;
    const double span = (double)LAYERS / n;
    set_sides(run, CLB_WALL, CLB_PERIODIC, CLB_PERIODIC);
    set_side(run, CLB_IMIN, (Boundary){CLB_WALL, .velocity_z = 1, .spin = 1});
    clb_mesh *ring = NULL;
    clb_status status = kinked_ring(flaw, n, &ring, error);
    if (status == CLB_OK)
        status = clb_mesh_extrude(ring, span, LAYERS, (clb_stretch){0}, &run->mesh, error);
    clb_mesh_destroy(ring);
    TRY(status);
    TRY(start_space(run, NULL, error));
    TRY(settle_space(run, error));
    double largest = 0, force[3], moment[3];
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++)
        largest = worse(largest, vec3_norm(vec3_minus(cell->velocity, exact_velocity(cell->at))));
    measure_below(run->result, "max_velocity", largest, limit_for(run, (Limit){32, 5e-3, 1.5, 0}));
    TRY(clb_get_boundary_vectors(run->solver, "imin", (double[]){0, 0, 0}, force, moment, error));
    const double scale = -run->viscosity * span * M_PI;
    measure_published(run, "torque", moment[2] / (scale * 2 / 3), within_share(1, 0.005));
    measure_published(run, "axial_force", force[2] / (scale / (4 * M_LN2)), within_share(1, 0.005));
    return CLB_OK;
}

static clb_status run_kinked(Run *run, clb_error *error) { return run_on(run, FLAW_KINKS, error); }
static clb_status run_irregular(Run *run, clb_error *error)
{
    return run_on(run, FLAW_CORNERS, error);
}

const Case kinked_sheets = {.name = "kinked-sheets",
                            .source = "exact",
                            .defaults = {.n = 32, .reynolds = 20},
                            .is_3d = true,
                            .as_user = true,
                            .open = true,
                            .full = {.sizes = {16, 32, 64}, .least_order = 1.5},
                            .work = 0.5,
                            .run = run_kinked};

const Case irregular_edges = {.name = "irregular-edges",
                              .source = "exact",
                              .defaults = {.n = 32, .reynolds = 20},
                              .is_3d = true,
                              .as_user = true,
                              .open = true,
                              .full = {.sizes = {16, 32, 64}, .least_order = 1.5},
                              .work = 0.5,
                              .run = run_irregular};
