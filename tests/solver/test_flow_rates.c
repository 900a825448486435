/* The flow through inlets and outlets, and the density that scales pressures and forces. */
#include "curvlb_io.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"

static clb_boundary_flow flow_at(clb_solver *solver, const char *name)
{
    clb_boundary_flow flow;
    OK(clb_get_boundary_flow(solver, name, &flow, &error));
    return flow;
}

static double outflow_of(clb_solver *solver)
{
    const clb_setup *setup = clb_solver_setup(solver);
    double sum = 0;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const char *name = clb_setup_boundary_at(setup, k).name;
        if (clb_passes_flow(solver, name))
            sum += flow_at(solver, name).flow_rate;
    }
    return sum;
}

static void expect_balance(clb_solver *solver, const char *label)
{
    double before = NAN, after = NAN;
    OK(clb_step(solver, 20, &error));
    OK(clb_get_mass(solver, &before, &error));
    OK(clb_step(solver, 1, &error));
    OK(clb_get_mass(solver, &after, &error));
    const double lost = (before - after) / clb_solver_info(solver)->dt;
    cr_expect_leq(fabs(outflow_of(solver) - lost), 1e-9, "%s: %.12g, not %.12g", label,
                  outflow_of(solver), lost);
}

Test(flow_rates, they_add_up_to_the_mass_that_a_march_loses_with_every_corner)
{
    for (int k = 0; k < 2 * 625; k++) {
        TestFlow flow = {MESH_LOPSIDED, 7, 8, "", false, k >= 625};
        for (int side = 0, digits = k; side < SIDES; side++, digits /= 5)
            flow.sides[side] = "wmios"[digits % 5];
        /* On a slanted mesh, a slip side is not tight at a corner with an inlet or an outlet. */
        if (strchr(flow.sides, 's'))
            flow.kind = MESH_CHANNEL;
        clb_mesh *mesh = test_mesh(flow);
        const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
        clb_solver *solver = NULL;
        OK(perturbed_solver(mesh, &setup, &solver, &error));
        expect_balance(solver, flow.sides);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}

Test(flow_rates, they_add_up_across_joins)
{
    const TestFlow flow = {MESH_LOPSIDED, 24, 20, "iowo"};
    clb_mesh *mesh = test_mesh(flow);
    const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    for (uint64_t trial = 1; trial <= 12; trial++) {
        uint64_t seed = trial;
        const Pieces pieces = cut_into_pieces(mesh, 2 + (int)trial % 6, &seed);
        clb_setup *own = setup_for_pieces(&pieces, &setup);
        clb_solver *cut = NULL;
        OK(perturbed_solver(pieces.mesh, own, &cut, &error));
        expect_balance(cut, "pieces");
        clb_solver_destroy(cut);
        clb_setup_destroy(own);
        clb_mesh_destroy(pieces.mesh);
    }
    clb_mesh_destroy(mesh);
}

/* Water in SI units, which leaves at the pressure of the atmosphere. */
static const double height = 2e-3, length = 1e-2, speed = 5e-3, viscosity = 1e-6, density = 998,
                    outside = 101325;

typedef struct {
    clb_mesh *mesh;
    clb_setup *setup;
    clb_solver *solver;
} Channel;

static Channel start_channel(const char *method, double fluid)
{
    Channel c;
    OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_CHANNEL, {24, 40}, {{2}}, length, .height = height},
                         &c.mesh, NULL, &error));
    OK(clb_setup_create(&c.setup, &error));
    clb_setup_flow(c.setup, speed, height, viscosity);
    clb_setup_density(c.setup, fluid);
    clb_setup_mach(c.setup, 0.04);
    clb_setup_wall(c.setup, CLB_IMIN, 0);
    clb_setup_wall(c.setup, CLB_IMAX, 0);
    clb_setup_inlet(c.setup, CLB_JMIN, speed, CLB_PARABOLIC);
    clb_setup_outlet(c.setup, CLB_JMAX, outside * (fluid / density));
    OK(clb_setup_choose(c.setup, "method", method, &error));
    OK(clb_solver_create(c.mesh, c.setup, &c.solver, &error));
    OK(clb_start_uniform(c.solver, (clb_point){speed, 0}, &error));
    return c;
}

static void settle(Channel c)
{
    clb_outcome outcome;
    OK(clb_run(c.solver, &(clb_goal){.tolerance = 1e-5}, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached);
}

static void free_channel(Channel c)
{
    clb_solver_destroy(c.solver);
    clb_setup_destroy(c.setup);
    clb_mesh_destroy(c.mesh);
}

Test(flow_rates, a_channel_has_poiseuilles_rate_and_drop_by_both_methods)
{
    const double drop = 12 * density * viscosity * speed * length / (height * height);
    for (int marches = 0; marches < 2; marches++) {
        const Channel c = start_channel(marches ? "march" : "multigrid", density);
        settle(c);
        const clb_boundary_flow in = flow_at(c.solver, "jmin"), out = flow_at(c.solver, "jmax");
        cr_expect_lt(fabs(in.flow_rate / (speed * height) + 1), 2e-3, "%g", in.flow_rate);
        cr_expect_lt(fabs(out.flow_rate / in.flow_rate + 1), 1e-4, "%g", out.flow_rate);
        cr_expect_lt(fabs(out.mean_pressure - outside), 0.005 * drop, "%.12g", out.mean_pressure);
        cr_expect_lt(fabs((in.mean_pressure - out.mean_pressure) / drop - 1), 0.01);
        clb_boundary_flow none;
        expect_failure(clb_get_boundary_flow(c.solver, "imin", &none, &error), CLB_BAD_INPUT,
                       "only an inlet or an outlet");
        expect_failure(clb_get_boundary_flow(c.solver, NULL, &none, &error), CLB_BAD_INPUT,
                       "no boundary");
        free_channel(c);
    }
}

Test(flow_rates, density_scales_pressures_and_forces_and_nothing_else)
{
    clb_load loads[2];
    clb_cell cells[2][40];
    for (int k = 0; k < 2; k++) {
        const Channel c = start_channel("march", k ? density : 1);
        OK(clb_step(c.solver, 100, &error));
        OK(clb_get_load(c.solver, "imin", (clb_point){0, 0}, &loads[k], &error));
        OK(clb_get_cells(c.solver, 3, 1, cells[k], &error));
        if (k == 0)
            OK(clb_save_checkpoint(scratch_path("light.h5"), c.solver, INFINITY, &error));
        else
            expect_failure(clb_resume_checkpoint(scratch_path("light.h5"), c.solver, NULL, &error),
                           CLB_BAD_INPUT, "flow.density = 1, which is now 998");
        clb_setup_density(c.setup, k ? NAN : 0);
        expect_failure(clb_solver_change(c.solver, c.setup, &error), CLB_BAD_INPUT, "density");
        free_channel(c);
    }
    const double ratios[] = {loads[1].fx / loads[0].fx / density,
                             loads[1].fy / loads[0].fy / density,
                             loads[1].cd / loads[0].cd,
                             loads[1].cm / loads[0].cm,
                             cells[1][5].u / cells[0][5].u,
                             (cells[1][5].p - outside) / (density * cells[0][5].p - outside)};
    for (int k = 0; k < COUNT(ratios); k++)
        cr_expect_lt(fabs(ratios[k] - 1), 1e-6, "ratio %d is %.12g", k, ratios[k]);
}
