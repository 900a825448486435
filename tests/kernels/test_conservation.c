#include "kernels/schemes/state.h"
#include "tests/support/flows.h"
#include "tests/support/status.h"

static void expect_constant_mass(TestFlow flow, Model model)
{
    clb_mesh *mesh = test_mesh(flow);
    const clb_setup setup = test_setup(flow, model);
    clb_solver *solver = NULL;
    double before = 0, after = 0;
    OK(perturbed_solver(mesh, &setup, &solver, &error));
    OK(clb_get_mass(solver, &before, &error));
    OK(clb_step(solver, 1000, &error));
    OK(clb_get_mass(solver, &after, &error));
    cr_assert_leq(fabs(after / before - 1), 1e-12, "%s, model %d: %g", flow.sides, model,
                  after / before - 1);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(conservation, every_model_keeps_its_mass)
{
    for (Model model = 0; model < MODELS; model++) {
        expect_constant_mass((TestFlow){MESH_WAVY, 14, 19, "pppp", true}, model);
        expect_constant_mass((TestFlow){MESH_WAVY, 14, 19, "mwpp", false}, model);
        expect_constant_mass((TestFlow){MESH_SECTOR, 14, 9, "wmpp", true}, model);
    }
}

Test(conservation, every_closed_corner_keeps_the_mass)
{
    for (int k = 0; k < 2 * 81; k++) {
        TestFlow flow = {MESH_LOPSIDED, 9, 11, "", false, k >= 81};
        for (int side = 0, digits = k; side < SIDES; side++, digits /= 3)
            flow.sides[side] = "wms"[digits % 3];
        expect_constant_mass(flow, MODEL_CORRECTED);
    }
}

Test(conservation, rest_is_exact_on_any_mesh)
{
    for (MeshKind kind = MESH_SQUARES; kind <= MESH_LOPSIDED; kind++) {
        const TestFlow flow = {kind, 9, 11, "owsw", false};
        clb_mesh *mesh = test_mesh(flow);
        const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
        clb_solver *solver = NULL;
        clb_cell cells[9 * 11];
        OK(clb_solver_create(mesh, &setup, &solver, &error));
        OK(clb_step(solver, 200, &error));
        OK(clb_get_cells(solver, 0, 9, cells, &error));
        for (int k = 0; k < COUNT(cells); k++)
            cr_assert(cells[k].u == 0 && cells[k].v == 0 && cells[k].p == 0);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}

enum { ROWS = 12, COLUMNS = 15 };

typedef struct {
    const Metric *metric;
    Model model;
    double state[ROWS * COLUMNS * MOST_VALUES];
} Snapshot;

static double value_at(const Snapshot *s, int i, int j, int value)
{
    const int cell = wrap_index(i, ROWS) * COLUMNS + wrap_index(j, COLUMNS);
    return s->state[cell * state_values(s->model) + value];
}

/* A cell's Cartesian momentum after its collision, or after the streaming that follows. */
static Point momentum_of(const Snapshot *s, int i, int j, int streamed)
{
    const int Q = lattice_of(s->model)->directions;
    double p[AXES] = {0, 0};
    for (int m = 0; m < AXES; m++) {
        for (int alpha = 0; alpha < Q; alpha++)
            p[m] += step_on(m, alpha) *
                    value_at(s, i - streamed * step_i[alpha], j - streamed * step_j[alpha], alpha);
        if (s->model == MODEL_CORRECTED)
            p[m] += value_at(s, i, j, Q + KEPT + m);
    }
    return combine(metric_basis(s->metric, i, j), p[0], p[1]);
}

static double epsilon_at(const Snapshot *s, int i, int j)
{
    double epsilon = 0;
    for (int m = 0; m < AXES && s->model != MODEL_CHEN_D2Q21; m++)
        for (int n = 0; n < AXES; n++) {
            const Point here = metric_basis(s->metric, i, j).g[m];
            const Point change = minus(metric_basis(s->metric, i + 1 - n, j + n).g[m],
                                       metric_basis(s->metric, i - 1 + n, j - n).g[m]);
            epsilon += dot(change, change) / (8 * dot(here, here));
        }
    return s->model == MODEL_CORRECTED ? epsilon / (1 + 4 * epsilon) : epsilon;
}

/* The total after a collision, plus epsilon times the momentum that went into it. */
static Point invariant(clb_solver *solver, Snapshot *s)
{
    Point total = {0, 0};
    for (int streamed = 1; streamed >= 0; streamed--) {
        OK(clb_step(solver, 1, &error));
        OK(clb_get_state(solver, 0, ROWS, s->state, &error));
        for (int i = 0; i < ROWS; i++)
            for (int j = 0; j < COLUMNS; j++)
                total = plus(total, scaled(streamed ? epsilon_at(s, i, j) : 1,
                                           momentum_of(s, i, j, streamed)));
    }
    return total;
}

Test(conservation, a_periodic_curved_mesh_keeps_cartesian_momentum)
{
    for (Model model = 0; model < MODELS; model++) {
        const TestFlow flow = {MESH_WAVY, ROWS, COLUMNS, "pppp", false};
        clb_mesh *mesh = test_mesh(flow);
        const clb_setup setup = test_setup(flow, model);
        clb_solver *solver = NULL;
        OK(perturbed_solver(mesh, &setup, &solver, &error));
        Snapshot snapshot = {solver_metric(solver), model, {0}};
        const Point before = invariant(solver, &snapshot);
        OK(clb_step(solver, 200, &error));
        const Point after = invariant(solver, &snapshot);
        cr_assert_gt(norm(before), 1e-3);
        cr_assert_leq(norm(minus(after, before)), 1e-12, "model %d: %g", model,
                      norm(minus(after, before)));
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}
