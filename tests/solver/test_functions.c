/* Boundaries and accelerations that follow functions. */
#include "curvlb_io.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

#include <stdlib.h>

/* Fast enough for short windows, and with a jump. */
static const char *formula_for(const Boundary *b, bool in_time)
{
    if (is_outlet(b))
        return in_time ? "0.2*sin(t + x + y)" : "0.2*sin(x + y)";
    if (is_no_slip(b))
        return in_time ? "sin(3*t + x) + (t > 1.3)" : "sin(x + y)";
    return in_time ? "0.5*cos(2*t + y), 0.4 + 0.1*t" : "0.5 + 0.1*cos(y), 0.4";
}

static void drive_all(clb_setup *setup, bool in_time, bool walls)
{
    bool has_far_field = false, has_inlet = false;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const Boundary b = setup_boundary(setup, k);
        char key[100];
        snprintf(key, sizeof key, "boundary.%s.%s", clb_setup_boundary_at(setup, k).name,
                 is_outlet(&b)    ? "pressure"
                 : is_no_slip(&b) ? "speed"
                                  : "velocity");
        if ((walls && is_sliding(&b)) || is_inlet(&b) || lets_fluid_out(&b))
            OK(clb_setup_formula(setup, key, formula_for(&b, in_time), &error));
        has_far_field |= is_far_field(&b), has_inlet |= is_inlet(&b);
    }
    if (in_time)
        OK(clb_setup_formula(setup, "flow.acceleration", "0.1*sin(t), 0.2*cos(2*t)", &error));
    if (in_time && has_far_field && !has_inlet)
        OK(clb_setup_formula(setup, "flow.plunge_velocity", "0.1*t, 0.3*sin(t)", &error));
}

static const TestFlow flows[] = {
    {MESH_SQUARES, 10, 18, "ppmw"},
    {MESH_CHANNEL, 11, 35, "smio"},
    {MESH_SECTOR, 12, 19, "mfpp"},
    {MESH_WAVY, 11, 21, "mmpp"},
    {MESH_LOPSIDED, 13, 33, "ioom", false, true},
    {MESH_LOPSIDED, 13, 17, "fwso"},
};
enum { STEPS = 70 };

static clb_solver *marched(const clb_mesh *mesh, const clb_setup *setup, int first)
{
    clb_solver *solver = NULL;
    OK(perturbed_solver(mesh, setup, &solver, &error));
    OK(clb_step(solver, first, &error));
    OK(clb_check(solver, &error));
    OK(clb_step(solver, STEPS - first, &error));
    return solver;
}

Test(functions, every_variant_depth_and_thread_count_agrees_with_the_reference)
{
    for (const TestFlow *flow = flows; flow < flows + COUNT(flows); flow++) {
        clb_mesh *mesh = test_mesh(*flow);
        clb_setup setup = test_setup(*flow, MODEL_CORRECTED);
        drive_all(&setup, true, true);
        setup.variant = VARIANT_REFERENCE;
        clb_solver *reference = marched(mesh, &setup, 0);
        for (setup.variant = 1; setup.variant < variant_count; setup.variant++) {
            setup.threads = setup.depth = 1, setup.tile = 0;
            clb_solver *plain = marched(mesh, &setup, 0);
            setup.threads = 1 + (int)(flow - flows) % 2, setup.depth = 5, setup.tile = 16;
            clb_solver *other = marched(mesh, &setup, 23);
            const char *name = variant_table[setup.variant].name;
            cr_expect_leq(solver_state_difference(reference, plain), 1e-12, "%s %s", flow->sides,
                          name);
            cr_expect_eq(solver_state_difference(plain, other), 0, "%s %s", flow->sides, name);
            clb_solver_destroy(plain);
            clb_solver_destroy(other);
        }
        clb_solver_destroy(reference);
        functions_release(setup.functions);
        clb_mesh_destroy(mesh);
    }
}

typedef struct {
    int depth;
    clb_cell cells[MOST_TEST_RANKS][48 * 44];
} Blocks;

static void march_blocks(clb_team *team, void *context)
{
    Blocks *blocks = context;
    const TestFlow flow = {MESH_LOPSIDED, 48, 44, "iofm"};
    clb_mesh *whole = test_mesh(flow);
    clb_setup base = test_setup(flow, MODEL_CORRECTED);
    base.depth = blocks->depth;
    OK(clb_setup_choose(&base, "variant", "blocked-tiled", &error));
    Pieces pieces = cut_into_pieces(whole, 3, &(uint64_t){5});
    clb_setup *setup = setup_for_pieces(&pieces, &base);
    drive_all(setup, true, true);
    if (team)
        OK(clb_mesh_share(team, &pieces.mesh, &error));
    clb_solver *solver = marched(pieces.mesh, setup, 9);
    cr_expect_eq(clb_solver_info(solver)->depth, blocks->depth);
    OK(clb_get_all_cells(solver, blocks->cells[clb_team_rank(team)], &error));
    clb_solver_destroy(solver);
    clb_setup_destroy(setup);
    clb_mesh_destroy(pieces.mesh);
    clb_mesh_destroy(whole);
}

Test(functions, rims_and_ranks_keep_the_bits)
{
    static Blocks plain = {.depth = 1}, deep = {.depth = 3}, shared = {.depth = 1};
    march_blocks(NULL, &plain);
    march_blocks(NULL, &deep);
    run_on_ranks(3, march_blocks, &shared);
    cr_expect_arr_eq(plain.cells[0], deep.cells[0], sizeof *plain.cells);
    cr_expect_arr_eq(plain.cells[0], shared.cells[2], sizeof *plain.cells);
}

static void constant(void *context, const double at[3], double time, double values[3])
{
    (void)at, (void)time;
    memcpy(values, context, 3 * sizeof *values);
}

/* They are not declared steady or uniform, so they take the long way. */
Test(functions, one_that_is_constant_gives_the_flow_of_its_number)
{
    for (const TestFlow *flow = flows; flow < flows + COUNT(flows); flow++) {
        clb_mesh *mesh = test_mesh(*flow);
        clb_setup plain = test_setup(*flow, MODEL_CORRECTED);
        plain.acceleration = (Point){0.02, -0.03};
        plain.density = 3;
        clb_setup driven = plain;
        double values[SIDES + 1][3];
        for (int k = 0; k <= SIDES; k++) {
            const Boundary b = plain.sides[k % SIDES];
            char key[64] = "flow.acceleration";
            if (k < SIDES)
                snprintf(key, sizeof key, "boundary.%s.%s", clb_side_name(k),
                         is_outlet(&b)  ? "pressure"
                         : b.speed != 0 ? "speed"
                                        : "velocity");
            if (!clb_setup_read_numbers(&plain, key, values[k]) ||
                (k < SIDES && is_no_slip(&b) && !is_sliding(&b)))
                continue;
            const clb_function function = {sizeof function, constant, values[k],
                                           .is_uniform = k == SIDES || is_outlet(&b)};
            OK(clb_setup_function(&driven, key, &function, &error));
        }
        clb_solver *a = marched(mesh, &plain, 0), *b = marched(mesh, &driven, 0);
        cr_expect_leq(solver_state_difference(a, b), 1e-13, "%s", flow->sides);
        clb_force on_a, on_b;
        OK(clb_get_boundary_force(a, clb_watched_wall(a), (Point){0, 0}, &on_a, &error));
        OK(clb_get_boundary_force(b, clb_watched_wall(b), (Point){0, 0}, &on_b, &error));
        cr_expect_float_eq(on_a.pressure_x + on_a.friction_y, on_b.pressure_x + on_b.friction_y,
                           1e-8);
        clb_solver_destroy(a);
        clb_solver_destroy(b);
        functions_release(driven.functions);
        clb_mesh_destroy(mesh);
    }
}

static clb_setup *channel_setup(clb_mesh **mesh, const char *method)
{
    clb_setup *setup = NULL;
    OK(clb_mesh_generate(&(clb_shape){CLB_SHAPE_CHANNEL, {24, 32}, .length = 1.5, .height = 1},
                         mesh, NULL, &error));
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 0.05);
    clb_setup_wall(setup, CLB_IMIN, 0);
    clb_setup_wall(setup, CLB_IMAX, 0);
    clb_setup_inlet(setup, CLB_JMIN, 1, CLB_UNIFORM);
    clb_setup_outlet(setup, CLB_JMAX, 0);
    OK(clb_setup_choose(setup, "method", method, &error));
    return setup;
}

static void expect_steady_formula(const char *method)
{
    clb_mesh *mesh = NULL;
    clb_setup *setup = channel_setup(&mesh, method);
    OK(clb_setup_formula(setup, "boundary.jmin.velocity", "12*y*(1 - y), 0", &error));
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    const clb_goal goal = {.wall = "imin"};
    clb_outcome outcome;
    clb_coefficients found, bars;
    OK(clb_run(solver, &goal, NULL, NULL, &outcome, &error));
    OK(clb_get_coefficients(solver, &goal, &outcome, &found, &error));
    OK(clb_estimate_errors(solver, &goal, &outcome, NULL, NULL, &bars, &error));
    const double exact = 2 * 0.05 * 12 * 1.5;
    cr_expect_float_eq(found.cd, exact, 0.01 * exact);
    cr_expect_leq(bars.cd, 0.05 * exact);
    clb_solver_destroy(solver);

    OK(clb_setup_formula(setup, "boundary.jmin.speed", "1 + t", &error));
    expect_failure(clb_solver_create(mesh, setup, &solver, &error), CLB_BAD_INPUT,
                   "change in time");
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
}

Test(functions, steady_methods_and_their_error_bars_take_a_formula_in_space)
{
    expect_steady_formula("multigrid");
    expect_steady_formula("newton");
}

/* The wall jerks for less time than a usual step takes. The fluid keeps the impulse for a while. */
Test(functions, implicit_steps_do_not_pass_over_a_short_pulse)
{
    double forces[2];
    for (int k = 0; k < 2; k++) {
        clb_mesh *mesh = NULL;
        clb_setup *setup = channel_setup(&mesh, k ? "implicit" : "march");
        clb_setup_periodic(setup, CLB_JMIN);
        OK(clb_setup_formula(setup, "boundary.imin.speed", "exp(-((t - 0.7)/0.02)^2)", &error));
        clb_solver *solver = NULL;
        clb_outcome outcome;
        clb_force force;
        OK(clb_solver_create(mesh, setup, &solver, &error));
        OK(clb_run(solver, &(clb_goal){CLB_UNTIL_TIME, .time = 1.2}, NULL, NULL, &outcome, &error));
        OK(clb_get_force(solver, CLB_IMIN, 0, 0, &force, &error));
        forces[k] = force.friction_x;
        clb_solver_destroy(solver);
        clb_setup_destroy(setup);
        clb_mesh_destroy(mesh);
    }
    const double exact = 1.5 * 0.02 * sqrt(0.05) / (2 * pow(0.5, 1.5)); /* of an impulse */
    cr_expect_float_eq(forces[0], exact, 0.05 * exact, "%g, not %g", forces[0], exact);
    cr_expect_float_eq(forces[1], exact, 0.05 * exact, "%g, not %g", forces[1], exact);
}

/* Only differences of pressure move an incompressible fluid. */
Test(functions, a_lone_outlet_or_a_shaken_box_changes_only_the_pressure)
{
    clb_mesh *mesh = NULL;
    clb_setup *setup = channel_setup(&mesh, "march");
    clb_solver *plain = marched(mesh, setup, 0);
    OK(clb_setup_formula(setup, "boundary.jmax.pressure", "1000*t", &error));
    OK(clb_setup_formula(setup, "flow.acceleration", "50*t, 0", &error));
    clb_solver *driven = marched(mesh, setup, 0);
    cr_expect_leq(solver_state_difference(plain, driven), 1e-13);
    clb_boundary_flow before, after;
    OK(clb_get_boundary_flow(plain, "jmin", &before, &error));
    OK(clb_get_boundary_flow(driven, "jmin", &after, &error));
    cr_expect_float_eq(after.mean_pressure - before.mean_pressure,
                       (1000 - 50 * 1.5) * clb_solver_info(driven)->time, 1e-8);
    clb_solver_destroy(plain);
    clb_solver_destroy(driven);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
}

static void count_release(void *context) { ++((double *)context)[3]; }

Test(functions, a_context_is_released_once_and_a_number_takes_its_place)
{
    clb_mesh *mesh = NULL;
    clb_setup *setup = channel_setup(&mesh, "march");
    double context[4] = {1};
    const clb_function function = {sizeof function, constant, context, count_release,
                                   .last_time = 0.01};
    expect_failure(clb_setup_function(setup, "flow.acceleration", &function, &error), CLB_BAD_INPUT,
                   "only in time");
    expect_failure(clb_setup_function(setup, "boundary.jmax.speed", &function, &error),
                   CLB_BAD_INPUT, "no such key");
    OK(clb_setup_function(setup, "boundary.jmin.speed", &function, &error));
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    expect_failure(clb_step(solver, 1000, &error), CLB_BAD_INPUT, "jmin end at time 0.01");
    OK(clb_setup_numbers(setup, "boundary.jmin.speed", context, 1, &error));
    cr_expect_not(clb_setup_varies_in_time(setup));
    clb_setup_destroy(setup);
    cr_expect_eq(context[3], 2);
    clb_solver_destroy(solver);
    cr_expect_eq(context[3], 3);
    clb_mesh_destroy(mesh);
}
