/* Flows between an inner cylinder of radius 1, which moves, and a resting one of radius 2. */
#include "drivers/validate/space.h"

static const Boundary turning = {CLB_WALL, .spin = 1};

static double radius_of(Vec3 at) { return hypot(at.x, at.y); }

static void circular_flow(const Run *run, SpaceCell *cell)
{
    (void)run;
    const double spin = (4 / pow(radius_of(cell->at), 2) - 1) / 3;
    cell->velocity = (Vec3){-spin * cell->at.y, spin * cell->at.x, 0};
}

static void spiral_flow(const Run *run, SpaceCell *cell)
{
    circular_flow(run, cell);
    cell->velocity.z = 1 - log2(radius_of(cell->at));
}

/* It has 41 degrees of skew, and a period of 2 along z. */
static Vec3 wavy_annulus(const void *run, Vec3 unit)
{
    (void)run;
    const double round = 2 * M_PI * unit.z, along = 2 * M_PI * unit.y;
    const double r = 1 + unit.x + sin(M_PI * unit.x) * (sin(along) + cos(2 * round)) / (8 * M_PI);
    const double angle = round + (unit.x * cos(along) + sin(along + 1)) / 20;
    return (Vec3){r * cos(angle), r * sin(angle),
                  -2 * unit.y - (unit.x * sin(2 * round) + cos(round)) / 8};
}

static clb_status run_spiral(Run *run, clb_error *error)
{
    static const KnownErrors velocities = {
        {4, 3.64e-2, 3.29e-2}, {8, 1.12e-2, 1.10e-2}, {16, 3.02e-3, 3.18e-3}};
    static const KnownErrors torques = {
        {4, 6.00e-2, 6.21e-2}, {8, 1.58e-2, 1.63e-2}, {16, 4.0e-3, 4.1e-3}};
    const int n = run->parameters.n;
    set_sides(run, CLB_WALL, CLB_PERIODIC, CLB_UNSET);
    set_side(run, CLB_IMIN, (Boundary){CLB_WALL, .velocity_z = 1, .spin = 1});
    TRY(map_space(run, n, 2 * n, 6 * n, wavy_annulus, error));
    TRY(start_space(run, spiral_flow, error));
    TRY(march_space(run, 0.5 / run->viscosity, 0.5 / run->viscosity, error));
    double force[3], moment[3];
    TRY(clb_get_boundary_vectors(run->solver, "imin", (double[]){0, 0, 0}, force, moment, error));
    measure_below(run->result, "l2_velocity", space_error(run, spiral_flow),
                  known_limit(run, velocities));
    measure_below(run->result, "torque_error",
                  fabs(moment[2] / (32 * M_PI / 3 * run->viscosity) + 1),
                  known_limit(run, torques));
    measure(run->result, "axial_force_error",
            fabs(force[2] / (4 * M_PI / M_LN2 * run->viscosity) + 1));
    return CLB_OK;
}

const Case spiral_couette = {.name = "spiral-couette",
                             .source = "exact",
                             .defaults = {.n = 8, .tau = 0.8, .speed = 0.001},
                             .is_3d = true,
                             .transient = true,
                             .full = {.sizes = {4, 8, 16}, .least_order = 1.5, .damped = true},
                             .work = 0.1,
                             .run = run_spiral};

static const double wave_number = 3.162; /* of the first vortices */

/* One cell round, between sides that are turned copies. */
static Vec3 wedge(const void *run, Vec3 unit)
{
    const double angle = 2 * unit.x / ((const Run *)run)->parameters.n, r = 1 + unit.z;
    return (Vec3){r * cos(angle), r * sin(angle), 2 * M_PI / wave_number * unit.y};
}

static void disturbed_flow(const Run *run, SpaceCell *cell)
{
    circular_flow(run, cell);
    cell->velocity = vec3_scaled(1 + 0.01 * cos(wave_number * cell->at.z), cell->velocity);
}

static double vortex_strength(const Run *run)
{
    double sum = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++)
        sum += cell->volume * cos(wave_number * cell->at.z) *
               (cell->velocity.x * cell->at.x + cell->velocity.y * cell->at.y);
    return sum;
}

/* The growth rates of a disturbance at two Reynolds numbers, and where the line through them is 0.
 */
static clb_status run_onset(Run *run, clb_error *error)
{
    static const KnownErrors known = {
        {8, 0.0440, 0.1043}, {16, 8.9e-3, 0.0243}, {32, 1.9e-3, 5.7e-3}};
    const double published = 68.19, reynolds[] = {67, 70}, span = 0.6;
    const int n = run->parameters.n;
    double rates[2];
    set_sides(run, CLB_PERIODIC, CLB_PERIODIC, CLB_WALL);
    set_side(run, CLB_KMIN, turning);
    TRY(map_space(run, 1, 2 * n, n, wedge, error));
    run->done_share = 0.5;
    for (int k = 0; k < 2; k++) {
        run->setup.viscosity = 1 / reynolds[k];
        run->done_before = 0.5 * k;
        TRY(start_space(run, disturbed_flow, error));
        TRY(march_space(run, span * reynolds[k], 2 * span * reynolds[k], error));
        const double before = vortex_strength(run);
        TRY(march_space(run, 2 * span * reynolds[k], 2 * span * reynolds[k], error));
        rates[k] = log(vortex_strength(run) / before);
    }
    const double onset =
        reynolds[0] + (reynolds[1] - reynolds[0]) * rates[0] / (rates[0] - rates[1]);
    measure_between(run->result, "onset", onset, published * (1 - known_limit(run, known)),
                    published * (1 + known_limit(run, known)));
    return CLB_OK;
}

const Case taylor_vortices = {.name = "taylor-vortices",
                              .source = "DiPrima and Swinney",
                              .defaults = {.n = 16, .tau = 0.55, .reynolds = 70},
                              .published = {70},
                              .is_3d = true,
                              .transient = true,
                              .full = {.sizes = {8, 16, 32}, .damped = true},
                              .work = 1,
                              .run = run_onset};
