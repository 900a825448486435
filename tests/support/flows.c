#include "tests/support/flows.h"

#include "base/error.h"

static Point vertex_of(const void *context, double xi, double eta)
{
    const TestFlow *flow = context;
    const double ni = flow->cells_i, nj = flow->cells_j, turn = 2 * M_PI;
    const double wave = 0.1 * fmin(ni, nj) / turn;
    switch (flow->kind) {
    case MESH_SQUARES:
        return (Point){0.6 * ni * xi - 0.8 * nj * eta, 0.8 * ni * xi + 0.6 * nj * eta};
    case MESH_STRETCHED:
        return (Point){ni * (xi - 0.15 * sin(turn * xi) / turn), 1.1 * nj * eta + 0.1 * ni * xi};
    case MESH_CHANNEL: {
        const double across = ni * (xi - 0.15 * sin(turn * xi) / turn), along = 1.1 * nj * eta;
        return (Point){0.6 * across + 0.8 * along, 0.8 * across - 0.6 * along};
    }
    case MESH_WAVY:
        return (Point){ni * xi + wave * (sin(turn * eta) + 0.5 * sin(turn * xi)),
                       nj * eta + wave * sin(turn * xi + 1)};
    case MESH_LOPSIDED:
        return (Point){ni * (xi + 0.15 * xi * xi) + 0.2 * nj * eta * eta,
                       nj * (eta + 0.2 * eta * eta * eta) * (1 + 0.1 * xi) + 0.2 * ni * xi * xi};
    default: {
        const double ripple = flow->kind == MESH_WAVY_SECTOR ? wave * sin(turn * eta) : 0;
        const double radius = ni * (3 + xi) + ripple, angle = eta * nj / (3.4 * ni);
        return (Point){radius * cos(angle), radius * sin(angle)};
    }
    }
}

clb_mesh *test_mesh(TestFlow flow)
{
    clb_mesh *mesh = NULL;
    mesh_from_map(NULL, flow.cells_i, flow.cells_j, vertex_of, &flow, &mesh, NULL);
    return mesh;
}

static Boundary boundary_for(char letter, int side)
{
    switch (letter) {
    case 'w':
        return (Boundary){.kind = CLB_WALL};
    case 'm':
        return (Boundary){.kind = CLB_WALL, .speed = 1 - 0.4 * side};
    case 's':
        return (Boundary){.kind = CLB_SLIP};
    case 'i':
        return (Boundary){.kind = CLB_INLET, .speed = 0.3, .profile = CLB_PARABOLIC};
    case 'o':
        return (Boundary){.kind = CLB_OUTLET, .pressure = 0.1 * side};
    case 'f':
        return (Boundary){.kind = CLB_FARFIELD, .velocity = {0.3, 0.1}};
    default:
        return (Boundary){.kind = CLB_PERIODIC};
    }
}

clb_setup test_setup(TestFlow flow, Model model)
{
    clb_setup setup = setup_default();
    setup.scheme = model == MODEL_CORRECTED ? SCHEME_CORRECTED : SCHEME_CHEN;
    setup.lattice = model == MODEL_CHEN_D2Q21 ? LATTICE_D2Q21 : LATTICE_D2Q9;
    setup.speed = 1;
    setup.length = flow.cells_i;
    setup.tau = 0.9;
    setup.lattice_speed = 0.03;
    setup.threads = 1;
    setup.unchecked = true;
    setup.damping = flow.damped;
    for (int side = 0; side < SIDES; side++)
        setup.sides[side] = boundary_for(flow.sides[side], side);
    if (flow.forced) {
        setup.acceleration_along_j = 0.02;
        if (flow.kind != MESH_SECTOR)
            setup.acceleration = (Point){0.01, -0.03};
    }
    return setup;
}

static void seeded_noise(void *context, int i, int j, clb_cell *cell)
{
    (void)context;
    const uint64_t key = 3 * (1000 * (uint64_t)i + (uint64_t)j);
    cell->u = 0.3 * noise(key);
    cell->v = 0.3 * noise(key + 1);
    cell->p = 3 * noise(key + 2);
}

clb_status perturb(clb_solver *solver, clb_error *error)
{
    return clb_initialise(solver, seeded_noise, NULL, error);
}

clb_status perturbed_solver(const clb_mesh *mesh, const clb_setup *setup, clb_solver **solver,
                            clb_error *error)
{
    TRY(clb_solver_create(mesh, setup, solver, error));
    return perturb(*solver, error);
}
