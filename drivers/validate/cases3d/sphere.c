/* A sphere of diameter 1 in a stream along x, with the far field 15 diameters out. Each of the six
 * blocks has n by n cells on the sphere. The values are transcribed from Johnson and Patel 1999. */
#include "drivers/validate/space.h"

static const double radius = 0.5, outer_radius = 15, drag_at_100 = 1.087;

static clb_status set_up(Run *run, int layers, double crowding, clb_error *error)
{
    const clb_shape shape = {.kind = CLB_SHAPE_SPHERE,
                             .cells = {layers, run->parameters.n},
                             .stretch[AXIS_I] = {crowding, CLB_CLUSTER_MIN, CLB_SPACING_LINEAR},
                             .radius = radius,
                             .outer_radius = outer_radius};
    const clb_named_boundary parts[] = {{"sphere", NULL, {.kind = CLB_WALL}},
                                        {"farfield", NULL, {CLB_FARFIELD, .velocity = {1, 0}}}};
    set_parts(run, parts, COUNT(parts));
    run->setup.area = M_PI * radius * radius;
    return clb_mesh_generate(&shape, &run->mesh, NULL, error);
}

static void potential_flow(const Run *run, SpaceCell *cell)
{
    (void)run;
    const double r = vec3_norm(cell->at), near = pow(radius / r, 3);
    cell->velocity = vec3_scaled(-1.5 * near * cell->at.x / (r * r), cell->at);
    cell->velocity.x += 1 + near / 2;
    cell->pressure = (1 - vec3_dot(cell->velocity, cell->velocity)) / 2;
}

/* Of the drag, and of the side force along y. */
static clb_status find_coefficients(Run *run, Point *coefficients, clb_error *error)
{
    double force[3], moment[3];
    TRY(clb_get_boundary_vectors(run->solver, "sphere", (double[]){0, 0, 0}, force, moment, error));
    *coefficients = scaled(2 / run->setup.area, (Point){force[0], force[1]});
    return CLB_OK;
}

static void measure_drag(Run *run, double drag, const KnownErrors known)
{
    const double slack = drag_at_100 * known_limit(run, known);
    measure_between(run->result, "cd", drag, drag_at_100 - slack, drag_at_100 + slack);
}

static clb_status run_steady(Run *run, clb_error *error)
{
    static const KnownErrors known = {
        {8, 0.0248, 0.0248}, {16, 0.012, 0.012}, {24, 0.0055, 0.0055}};
    Point found;
    TRY(set_up(run, 3 * run->parameters.n, 3, error));
    TRY(start_space(run, potential_flow, error));
    TRY(settle_space(run, error));
    TRY(find_coefficients(run, &found, error));
    measure_drag(run, found.x, known);
    return CLB_OK;
}

const Case sphere = {.name = "sphere",
                     .source = "Johnson and Patel 1999",
                     .defaults = {.n = 16, .reynolds = 100},
                     .published = {100},
                     .is_3d = true,
                     .open = true,
                     .as_user = true,
                     .full.sizes = {8, 16, 24},
                     .work = 2,
                     .run = run_steady};

/* Sound still rings at the end, so the drag is a mean over the last eight diameters. */
static clb_status run_marched(Run *run, clb_error *error)
{
    enum { SAMPLES = 50 };
    static const KnownErrors known = {{12, 0.0074, 0.0074}};
    const double start = 40, end = 48;
    double mean = 0;
    Point found;
    TRY(set_up(run, 8 * run->parameters.n / 3, 13.0 / 7, error));
    TRY(start_space(run, potential_flow, error));
    for (int k = 1; k <= SAMPLES; k++) {
        TRY(march_space(run, start + (end - start) * k / SAMPLES, end, error));
        TRY(find_coefficients(run, &found, error));
        mean += found.x / SAMPLES;
    }
    measure_drag(run, mean, known);
    return CLB_OK;
}

const Case marched_sphere = {.name = "marched-sphere",
                             .source = "Johnson and Patel 1999",
                             .defaults = {.n = 12, .speed = 0.08, .reynolds = 100},
                             .published = {100},
                             .is_3d = true,
                             .open = true,
                             .transient = true,
                             .full.sizes = {12},
                             .work = 30,
                             .run = run_marched};

/* Left to itself, the wake would take hundreds of diameters to lose its symmetry. So the sphere
 * turns about z for the first six. */
static void first_turn(void *context, const double at[3], double time, double values[3])
{
    (void)context;
    const double duration = 6, spin = time < duration ? -pow(sin(M_PI * time / duration), 2) : 0;
    values[0] = -spin * at[1], values[1] = spin * at[0];
}

/* The side force swings about a steady value. Means are over whole periods of the later half. */
static clb_status run_shedding(Run *run, clb_error *error)
{
    static const CurveKind kinds[] = {
        {"cd", "time", "time U / D", "drag coefficient", NULL, false},
        {"cl", "time", "time U / D", "side force coefficient", NULL, false}};
    static const clb_function turn = {.size = sizeof turn, .evaluate = first_turn};
    enum { SAMPLES = 600, JOLTED = 40 };
    const double interval = 0.25;
    double times[SAMPLES], drags[SAMPLES], sides[SAMPLES];
    TRY(set_up(run, 2 * run->parameters.n, 3, error));
    run->parts->boundary.function = &turn;
    run->method = run->method == METHOD_AUTO ? METHOD_IMPLICIT : run->method;
    run->setup.time_step = run->method == METHOD_IMPLICIT ? interval : 0;
    TRY(start_space(run, potential_flow, error));
    Curve *drag = add_curve(run->result, &kinds[0]), *side = add_curve(run->result, &kinds[1]);
    const clb_info *info = clb_solver_info(run->solver);
    for (int k = 0; k < SAMPLES; k++) {
        Point found;
        TRY(step_checked(run, clb_step_at(run->solver, (k + 1) * interval) - info->steps,
                         (double)k / SAMPLES, (k + 1.0) / SAMPLES, error));
        TRY(find_coefficients(run, &found, error));
        times[k] = info->time, drags[k] = found.x, sides[k] = found.y;
        if (k < JOLTED)
            continue;
        add_computed(run->result, drag, times[k], drags[k]);
        add_computed(run->result, side, times[k], sides[k]);
    }
    const clb_shedding shedding =
        clb_find_shedding((clb_force_history){times, drags, sides, SAMPLES}, 1);
    measure_published(run, "cd", shedding.cd_mean, within_share(0.656, 0.04));
    measure_published(run, "strouhal", shedding.strouhal, within_share(0.137, 0.05));
    measure(run->result, "side_force", fabs(shedding.cl_mean));
    return CLB_OK;
}

const Case shedding_sphere = {.name = "shedding-sphere",
                              .source = "Johnson and Patel 1999",
                              .defaults = {.n = 24, .reynolds = 300},
                              .published = {300},
                              .is_3d = true,
                              .open = true,
                              .transient = true,
                              .as_user = true,
                              .full.sizes = {24},
                              .work = 400,
                              .run = run_shedding};
