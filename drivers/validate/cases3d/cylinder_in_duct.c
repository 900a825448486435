/* Schafer and Turek's 3D-1Z: a cylinder across a square duct, scaled to a diameter and a mean speed
 * of 1. n counts the cells round it. The digits are transcribed from Braack and Richter 2006. */
#include "drivers/validate/space.h"

static const double width = 4.1;

static void product_of_parabolas(void *context, const double at[3], double time, double values[3])
{
    (void)context, (void)time;
    values[0] = 36 * at[1] * (width - at[1]) * at[2] * (width - at[2]) / pow(width, 4);
}

static clb_status make_mesh(Run *run, clb_error *error)
{
    const int n = run->parameters.n;
    const clb_shape shape = {.kind = CLB_SHAPE_CYLINDER_IN_CHANNEL,
                             .cells = {0, n},
                             .stretch[AXIS_J].ratio = 3,
                             .length = 25,
                             .height = width,
                             .radius = 0.5,
                             .centre = {5, 2}};
    const clb_stretch to_walls = {2, CLB_CLUSTER_BOTH, CLB_SPACING_SMOOTH};
    clb_mesh *flat = NULL;
    TRY(clb_mesh_generate(&shape, &flat, NULL, error));
    const clb_status status = clb_mesh_extrude(flat, width, n / 4, to_walls, &run->mesh, error);
    clb_mesh_destroy(flat);
    return status;
}

static clb_status run_case(Run *run, clb_error *error)
{
    static const clb_function inflow = {sizeof inflow, product_of_parabolas, .is_steady = 1};
    const clb_named_boundary parts[] = {
        {"inlet", NULL, {.kind = CLB_INLET}}, {"outlet", NULL, {.kind = CLB_OUTLET}},
        {"walls", NULL, {.kind = CLB_WALL}},  {"cylinder", NULL, {.kind = CLB_WALL}},
        {"kmin", NULL, {.kind = CLB_WALL}},   {"kmax", NULL, {.kind = CLB_WALL}}};
    set_parts(run, parts, COUNT(parts));
    run->parts->boundary.function = &inflow;
    run->parts->boundary.gives_speed = true;
    TRY(make_mesh(run, error));
    TRY(start_space(run, NULL, error));
    TRY(settle_space(run, error));
    double force[3], moment[3];
    TRY(clb_get_boundary_vectors(run->solver, "cylinder", (double[]){0, 0, 0}, force, moment,
                                 error));
    measure_published(run, "cd", 2 * force[0] / width, within_share(6.18533, 0.01));
    measure(run->result, "cl", 2 * force[1] / width);
    return CLB_OK;
}

const Case cylinder_in_duct = {.name = "cylinder-in-duct",
                               .source = "Schafer and Turek 1996; Braack and Richter 2006",
                               .defaults = {.n = 128, .reynolds = 20},
                               .published = {20},
                               .is_3d = true,
                               .open = true,
                               .as_user = true,
                               .full.sizes = {128},
                               .work = 20,
                               .run = run_case};
