/* Flows in the periodic unit cube, on a mesh that waves in all three directions. */
#include "drivers/validate/space.h"

static const double wave = 2 * M_PI;

static Vec3 waved(Vec3 unit, double depth)
{
    const double a = ripple(unit.x), b = ripple(unit.y), c = ripple(unit.z);
    return vec3_plus(unit,
                     vec3_scaled(depth / 2, (Vec3){a + 2 * b + c, b + 2 * c + a, c + 2 * a + b}));
}

/* With 29 degrees of skew. */
static Vec3 wavy_mesh(const void *run, Vec3 unit) { return (void)run, waved(unit, 0.2); }
static Vec3 gently_wavy_mesh(const void *run, Vec3 unit) { return (void)run, waved(unit, 0.1); }

static double decay_time(const Run *run) { return 1 / (wave * wave * run->viscosity); }

/* Arnold, Beltrami and Childress's flow decays without changing shape, at any Reynolds number. */
static void abc(const Run *run, SpaceCell *cell)
{
    const Vec3 at = vec3_scaled(wave, cell->at);
    const double left = exp(-clb_solver_info(run->solver)->time / decay_time(run));
    cell->velocity = vec3_scaled(
        left, (Vec3){sin(at.z) + cos(at.y), sin(at.x) + cos(at.z), sin(at.y) + cos(at.x)});
    cell->pressure = (3 * left * left - vec3_dot(cell->velocity, cell->velocity)) / 2;
}

static clb_status run_abc(Run *run, clb_error *error)
{
    static const KnownErrors slow = {
        {12, 3.36e-2, 5.16e-2}, {24, 9.56e-3, 1.57e-2}, {48, 2.50e-3, 4.17e-3}};
    static const KnownErrors fast = {{12, 5.25e-2, 1.66e-1}, {24, 1.39e-2, 4.91e-2}};
    const int n = run->parameters.n;
    set_sides(run, CLB_PERIODIC, CLB_PERIODIC, CLB_PERIODIC);
    TRY(map_space(run, n, n, n, wavy_mesh, error));
    TRY(start_space(run, abc, error));
    TRY(march_space(run, decay_time(run), decay_time(run), error));
    measure_below(run->result, "l2_velocity", space_error(run, abc),
                  known_limit(run, run->experiment->flow == &abc_flow ? slow : fast));
    return CLB_OK;
}

const Case abc_flow = {.name = "abc-flow",
                       .source = "exact",
                       .defaults = {.n = 24, .tau = 0.8, .speed = 0.001},
                       .is_3d = true,
                       .transient = true,
                       .full = {.sizes = {12, 24, 48}, .least_order = 1.65, .damped = true},
                       .work = 0.1,
                       .run = run_abc};

const Case fast_abc_flow = {.name = "fast-abc-flow",
                            .source = "exact",
                            .defaults = {.n = 24, .tau = 0.55, .reynolds = 40},
                            .is_3d = true,
                            .transient = true,
                            .full = {.sizes = {12, 24}, .least_order = 1.7, .damped = true},
                            .work = 0.5,
                            .run = run_abc};

/* The 2D case `taylor-green`, in one layer of cells that are 100 times as deep as wide. */
static Vec3 deep_mesh(const void *run, Vec3 unit)
{
    return (Vec3){unit.z + 0.2 * ripple(unit.y) + 0.1 * ripple(unit.z),
                  unit.y + 0.2 * ripple(unit.z),
                  -100.0 * unit.x / ((const Run *)run)->parameters.n};
}

static void plane_vortices(const Run *run, SpaceCell *cell)
{
    const Vec3 at = vec3_scaled(wave, cell->at);
    const double left = exp(-2 * clb_solver_info(run->solver)->time / decay_time(run));
    cell->velocity = vec3_scaled(left, (Vec3){-cos(at.x) * sin(at.y), sin(at.x) * cos(at.y), 0});
    cell->pressure = -left * left * (cos(2 * at.x) + cos(2 * at.y)) / 4;
}

static clb_status run_deep(Run *run, clb_error *error)
{
    static const KnownErrors known = {{32, 1.149e-2, 1.149e-2}, {64, 2.903e-3, 2.903e-3}};
    set_sides(run, CLB_PERIODIC, CLB_PERIODIC, CLB_PERIODIC);
    prefer_plain_form(run);
    TRY(map_space(run, 1, run->parameters.n, run->parameters.n, deep_mesh, error));
    TRY(start_space(run, plane_vortices, error));
    TRY(march_space(run, decay_time(run) / 2, decay_time(run) / 2, error));
    measure_below(run->result, "l2_velocity", space_error(run, plane_vortices),
                  known_limit(run, known));
    return CLB_OK;
}

const Case deep_taylor_green = {.name = "deep-taylor-green",
                                .source = "exact",
                                .defaults = {.n = 32, .tau = 0.8, .speed = 0.001},
                                .is_3d = true,
                                .transient = true,
                                .full = {.sizes = {32, 64}, .least_order = 1.9},
                                .work = 0.01,
                                .run = run_deep};

static void green_vortex(const Run *run, SpaceCell *cell)
{
    (void)run;
    const Vec3 at = cell->at;
    cell->velocity =
        vec3_scaled(cos(at.z), (Vec3){sin(at.x) * cos(at.y), -cos(at.x) * sin(at.y), 0});
    cell->pressure = (cos(2 * at.x) + cos(2 * at.y)) * (cos(2 * at.z) + 2) / 16;
}

static Vec3 green_mesh(const void *run, Vec3 unit)
{
    return vec3_scaled(wave, gently_wavy_mesh(run, unit));
}

static double mean_energy(const Run *run)
{
    double energy = 0, volume = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++)
        energy += cell->volume * vec3_dot(cell->velocity, cell->velocity) / 2,
            volume += cell->volume;
    return energy / volume;
}

/* The vortex breaks down into turbulence. Its loss of energy is a mean over each unit of time. */
static clb_status run_breakdown(Run *run, clb_error *error)
{
    static const CurveKind kind = {"loss", "time", "time", "loss of kinetic energy", NULL, false};
    static const KnownErrors known = {{64, 0.0010, 0.0009}};
    const double published = 0.013;
    const int n = run->parameters.n, end = 11;
    set_sides(run, CLB_PERIODIC, CLB_PERIODIC, CLB_PERIODIC);
    run->setup.unchecked = true; /* its tau is below any that a wall would bear */
    TRY(map_space(run, n, n, n, green_mesh, error));
    TRY(start_space(run, green_vortex, error));
    Curve *curve = add_curve(run->result, &kind);
    Point last = {0, mean_energy(run)}, peak = {0, 0};
    for (int time = 1; time <= end; time++) {
        TRY(march_space(run, time, end, error));
        const Point now = {clb_solver_info(run->solver)->time, mean_energy(run)};
        const Point loss = {time - 0.5, (last.y - now.y) / (now.x - last.x)};
        add_computed(run->result, curve, loss.x, loss.y);
        peak = loss.y > peak.y ? loss : peak;
        last = now;
    }
    const double slack = known_limit(run, known);
    measure_between(run->result, "peak_loss", peak.y, published - slack, published + slack);
    measure_published(run, "peak_time", peak.x, (Published){8.97, 8.97, 0.6, 2});
    return CLB_OK;
}

const Case vortex_breakdown = {.name = "vortex-breakdown",
                               .source = "van Rees, Leonard, Pullin and Koumoutsakos 2011",
                               .defaults = {.n = 64, .speed = 0.1, .reynolds = 1600},
                               .published = {1600},
                               .is_3d = true,
                               .transient = true,
                               .full = {.sizes = {64}, .damped = true},
                               .work = 15,
                               .run = run_breakdown};
