/* Schafer and Turek's cylinder, a little off the middle of a channel, scaled to a diameter and a
 * mean speed of 1. Their 2D-1 is steady, and their 2D-2, a second case here, sheds vortices. n
 * counts the cells round it. The digits are transcribed from later, finer computations. */
#include "base/error.h"
#include "drivers/validate/cases/street.h"

static const Point centre = {2, 2};
static const double height = 4.1;

/* The fully developed profile, so that starting makes little sound. */
static void first_flow(void *run, int i, int j, clb_cell *cell)
{
    (void)run, (void)i, (void)j;
    const double near = norm(minus(position_of(cell), centre)) - 0.5;
    cell->u = 6 * cell->y * (height - cell->y) / (height * height) * tanh(5 * near);
}

static clb_status pressure_at(Run *run, double x, double *pressure, clb_error *error)
{
    clb_probe *probe = NULL;
    clb_cell flow = {0};
    TRY(clb_probe_create(run->solver, (Point){x, centre.y}, &probe, error));
    const clb_status status = clb_probe_read(probe, &flow, error);
    clb_probe_destroy(probe);
    *pressure = flow.p;
    return status;
}

static clb_status run_steady(Run *run, clb_error *error)
{
    const double their_speed = 0.2;
    clb_load load;
    double front = NAN, rear = NAN;
    TRY(solve_as_user(run, NULL, error));
    TRY(clb_get_load(run->solver, "cylinder", centre, &load, error));
    TRY(pressure_at(run, centre.x - 0.5, &front, error));
    TRY(pressure_at(run, centre.x + 0.5, &rear, error));
    measure_published(run, "cd", load.cd, within_share(5.579535, 0.005));
    measure_published(run, "cl", load.cl, within_share(0.010619, 0.02));
    measure_published(run, "pressure_difference", (front - rear) * their_speed * their_speed,
                      within_share(0.117520, 0.01));
    return CLB_OK;
}

static clb_status run_shedding(Run *run, clb_error *error)
{
    const double usual_time = 100;
    clb_shedding shedding;
    TRY(start_solver(run, first_flow, usual_time, error));
    TRY(shed_vortices(run, "cylinder", usual_time, &shedding, error));
    measure_published(run, "cd_max", shedding.cd_max, within_share(3.2274, 0.015));
    measure_published(run, "cl_max", shedding.cl_max, within_share(0.9866, 0.03));
    measure_published(run, "strouhal", shedding.strouhal, within_share(0.3018, 0.01));
    return CLB_OK;
}

/* A shedding flow's lift needs two fifths more rings round the cylinder. */
static clb_status run_case(Run *run, clb_error *error)
{
    const clb_shape shape = {
        .kind = CLB_SHAPE_CYLINDER_IN_CHANNEL,
        .cells = {run->experiment->flow->transient ? 11 * run->parameters.n / 32 : 0,
                  run->parameters.n},
        .stretch[AXIS_J].ratio = 3,
        .length = 22,
        .height = height,
        .radius = 0.5,
        .centre = centre};
    const clb_named_boundary parts[] = {
        {"inlet", NULL, {CLB_INLET, .speed = 1, .profile = CLB_PARABOLIC}},
        {"outlet", NULL, {.kind = CLB_OUTLET}},
        {"walls", NULL, {.kind = CLB_WALL}},
        {"cylinder", NULL, {.kind = CLB_WALL}}};
    set_parts(run, parts, COUNT(parts));
    TRY(clb_mesh_generate(&shape, &run->mesh, NULL, error));
    return run->experiment->flow->transient ? run_shedding(run, error) : run_steady(run, error);
}

const Case cylinder_in_channel = {.name = "cylinder-in-channel",
                                  .source = "Schafer and Turek 1996; Nabh 1998; Featflow",
                                  .defaults = {.n = 304, .reynolds = 20},
                                  .published = {20},
                                  .open = true,
                                  .as_user = true,
                                  .work = 1,
                                  .run = run_case};

const Case shedding_in_channel = {.name = "shedding-in-channel",
                                  .source = "Schafer and Turek 1996; Featflow",
                                  .defaults = {.n = 384, .reynolds = 100},
                                  .published = {100},
                                  .open = true,
                                  .transient = true,
                                  .also_implicit = true,
                                  .as_user = true,
                                  .work = 600,
                                  .run = run_case};
