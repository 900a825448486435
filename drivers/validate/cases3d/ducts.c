/* Developed flow along x in a unit square, with cells that shrink threefold toward the walls, and
 * in a round pipe. The mean speed is 1. */
#include "drivers/validate/space.h"

/* Fanning's friction factor times the Reynolds number. */
static const double square_friction = 14.22708, length = 4;

static Vec3 duct_mesh(const void *context, Vec3 unit)
{
    const Run *run = context;
    const double x = length * unit.x / (run->experiment->flow->open ? 1 : run->parameters.n);
    return (Vec3){x, toward_ends(unit.y), toward_ends(unit.z)};
}

static double duct_gradient(const Run *run) { return 2 * square_friction * run->viscosity; }

/* u = (G / nu) [y (1 - y) / 2 - sum over odd m of 4 sin(m pi y) cosh(m pi z') / ((m pi)^3 cosh(m pi
 * / 2))] with z' from the middle. */
static void duct_flow(const Run *run, SpaceCell *cell)
{
    const double y = cell->at.y, z = fabs(cell->at.z - 0.5);
    double u = y * (1 - y) / 2;
    for (int m = 1; m < 200; m += 2) {
        const double k = m * M_PI;
        u -= 4 / (k * k * k) * sin(k * y) * (exp(k * (z - 0.5)) + exp(-k * (z + 0.5))) /
             (1 + exp(-k));
    }
    cell->velocity.x = 2 * square_friction * u;
    cell->pressure = run->experiment->flow->open ? duct_gradient(run) * (length - cell->at.x) : 0;
}

static double mean_speed(const Run *run)
{
    double flux = 0, volume = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++)
        flux += cell->volume * cell->velocity.x, volume += cell->volume;
    return flux / volume;
}

static clb_status run_forced(Run *run, clb_error *error)
{
    static const KnownErrors known = {
        {16, 5.2e-3, 9.6e-3}, {32, 2.5e-3, 3.5e-3}, {64, 7.8e-4, 9.9e-4}};
    const int n = run->parameters.n;
    set_sides(run, CLB_PERIODIC, CLB_WALL, CLB_WALL);
    TRY(map_space(run, 1, n, n, duct_mesh, error));
    TRY(start_space(run, NULL, error)); /* for the viscosity */
    run->setup.acceleration.x = duct_gradient(run);
    TRY(start_space(run, duct_flow, error));
    TRY(march_space(run, 0.4 / run->viscosity, 0.4 / run->viscosity, error));
    const double slack = square_friction * known_limit(run, known);
    measure_between(run->result, "friction", square_friction / mean_speed(run),
                    square_friction - slack, square_friction + slack);
    measure(run->result, "l2_velocity", space_error(run, duct_flow));
    return CLB_OK;
}

const Case square_duct = {.name = "square-duct",
                          .source = "exact; Shah and London 1978",
                          .defaults = {.n = 16, .tau = 0.8, .speed = 0.001},
                          .is_3d = true,
                          .transient = true,
                          .full = {.sizes = {16, 32, 64}, .damped = true},
                          .work = 0.05,
                          .run = run_forced};

static clb_status run_open(Run *run, clb_error *error)
{
    static const KnownErrors known = {
        {8, 1.78e-2, 1.78e-2}, {16, 5.02e-3, 5.02e-3}, {32, 1.07e-3, 1.07e-3}};
    const int n = run->parameters.n;
    set_sides(run, CLB_OUTLET, CLB_WALL, CLB_WALL);
    set_side(run, CLB_IMIN, (Boundary){CLB_INLET, .speed = 1, .profile = CLB_PARABOLIC});
    TRY(map_space(run, 2 * n, n, n, duct_mesh, error));
    TRY(start_space(run, duct_flow, error));
    TRY(march_space(run, 0.5 / run->viscosity, 0.5 / run->viscosity, error));
    measure_below(run->result, "l2_velocity", space_error(run, duct_flow), known_limit(run, known));
    measure(run->result, "friction",
            pressure_gradient(run, 0, length / 4, 3 * length / 4) / (2 * run->viscosity));
    return CLB_OK;
}

const Case open_duct = {.name = "open-duct",
                        .source = "exact",
                        .defaults = {.n = 8, .tau = 0.8, .speed = 0.001},
                        .is_3d = true,
                        .open = true,
                        .transient = true,
                        .full = {.sizes = {8, 16, 32}, .least_order = 1.7},
                        .work = 0.05,
                        .run = run_open};

static void pipe_flow(const Run *run, SpaceCell *cell)
{
    (void)run;
    cell->velocity.x = 2 - 8 * (cell->at.y * cell->at.y + cell->at.z * cell->at.z);
}

/* Hagen and Poiseuille's flow, from inlet to outlet. The pipe's diameter is 1, and its core of n by
 * n cells has four blocks round it, so n = 16 gives 1,024 cells a section. */
static clb_status run_pipe(Run *run, clb_error *error)
{
    const int n = run->parameters.n;
    const clb_shape shape = {
        .kind = CLB_SHAPE_PIPE, .cells = {3 * n / 4, n, 4 * n}, .radius = 0.5, .length = length};
    const clb_named_boundary parts[] = {
        {"inlet", NULL, {CLB_INLET, .speed = 1, .profile = CLB_PARABOLIC}},
        {"outlet", NULL, {.kind = CLB_OUTLET}},
        {"wall", NULL, {.kind = CLB_WALL}}};
    set_parts(run, parts, COUNT(parts));
    TRY(clb_mesh_generate(&shape, &run->mesh, NULL, error));
    TRY(start_space(run, NULL, error));
    TRY(settle_space(run, error));
    clb_boundary_flow in, out;
    TRY(clb_get_boundary_flow(run->solver, "inlet", &in, error));
    TRY(clb_get_boundary_flow(run->solver, "outlet", &out, error));
    const double gradient = 32 * run->viscosity;
    measure_below(run->result, "pressure_drop_error",
                  fabs((in.mean_pressure - out.mean_pressure) / (gradient * length) - 1),
                  0.01 * fmax(16.0 / n, pow(16.0 / n, 2)));
    measure(run->result, "gradient_error",
            pressure_gradient(run, 0, length / 4, 3 * length / 4) / gradient - 1);
    measure(run->result, "l2_velocity", space_error(run, pipe_flow));
    double largest = 0;
    for (const SpaceCell *cell = run->space; cell < run->space + cell_count(run); cell++) {
        SpaceCell wanted = {.at = cell->at};
        pipe_flow(run, &wanted);
        largest = worse(largest, vec3_norm(vec3_minus(cell->velocity, wanted.velocity)));
    }
    measure(run->result, "largest_error", largest);
    return CLB_OK;
}

const Case round_pipe = {.name = "round-pipe",
                         .source = "exact",
                         .defaults = {.n = 16, .reynolds = 100},
                         .is_3d = true,
                         .open = true,
                         .as_user = true,
                         .full = {.sizes = {8, 16, 32}, .least_order = 0.9},
                         .work = 2,
                         .run = run_pipe};
