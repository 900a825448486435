/* Marching, multigrid and implicit steps on 3D meshes, through the public API. */
#include "mesh/space/making.h"
#include "tests/support/cuts3.h"
#include "tests/support/status.h"

#include <stdlib.h>

typedef struct {
    clb_mesh *mesh;
    clb_setup *setup;
    clb_solver *solver;
} Flow;

static const clb_boundary wall = {CLB_WALL}, slip = {CLB_SLIP}, periodic = {CLB_PERIODIC},
                          outlet = {CLB_OUTLET}, far = {CLB_FARFIELD, .velocity = {0.8, 0.6}},
                          inlet = {CLB_INLET, .speed = 1, .profile = CLB_PARABOLIC};

/* The unit cube, with flat sides that may be periodic, and curved lines within. */
static Vec3 warped(const void *context, Vec3 u)
{
    (void)context;
    const double bump = 0.04 * sin(2 * M_PI * u.x) * sin(2 * M_PI * u.y) * sin(2 * M_PI * u.z);
    return (Vec3){u.x + bump, u.y - bump + 0.04 * sin(2 * M_PI * u.y), u.z + bump / 2};
}

static Flow box_of(int ni, int nj, int nk, const char *method, double reynolds,
                   const clb_boundary sides[MOST_SIDES])
{
    Flow flow = {0};
    OK(mesh_from_map3((int[]){ni, nj, nk}, warped, NULL, &flow.mesh, &error));
    OK(clb_setup_create(&flow.setup, &error));
    clb_setup_flow(flow.setup, 1, 1, 1 / reynolds);
    OK(clb_setup_choose(flow.setup, "method", method, &error));
    for (int side = 0; side < MOST_SIDES; side++)
        OK(clb_setup_boundary(flow.setup, clb_side_name(side), NULL, sides[side], &error));
    return flow;
}

static Flow cavity(int cells, const char *method, double reynolds)
{
    const Flow flow = box_of(cells, cells, cells, method, reynolds,
                             (clb_boundary[]){wall, wall, wall, wall, wall, wall});
    OK(clb_setup_numbers(flow.setup, "boundary.kmax.velocity", (double[]){1, 0, 0}, 3, &error));
    return flow;
}

static void start(Flow *flow)
{
    clb_solver_destroy(flow->solver);
    OK(clb_solver_create(flow->mesh, flow->setup, &flow->solver, &error));
}

static void finish(Flow flow)
{
    clb_solver_destroy(flow.solver);
    clb_setup_destroy(flow.setup);
    clb_mesh_destroy(flow.mesh);
}

static void run_to(const Flow *flow, clb_goal goal)
{
    clb_outcome outcome;
    OK(clb_run(flow->solver, &goal, NULL, NULL, &outcome, &error));
    cr_assert(outcome.reached);
}

static void take_cycles(const Flow *flow, int cycles)
{
    double distance;
    while (cycles-- > 0)
        OK(clb_cycle(flow->solver, &distance, &error));
}

static double *field_of(const Flow *flow, int block, const char *name)
{
    const Block *held = &flow->mesh->blocks[block];
    double *values =
        calloc(cells_in(held), clb_field_components(flow->solver, name) * sizeof *values);
    OK(clb_get_field(flow->solver, block + 1, name, 0, held->cells[AXIS_I], values, &error));
    return values;
}

/* The largest, between the velocity of a flow on one block and an earlier one. */
static double difference_from(const Flow *flow, const double *earlier)
{
    double *now = field_of(flow, 0, "velocity"), largest = 0;
    for (int64_t n = 0; n < 3 * clb_mesh_cells(flow->mesh); n++)
        largest = worse(largest, fabs(now[n] - earlier[n]));
    free(now);
    return largest;
}

Test(methods3, multigrid_converges_briskly_with_every_boundary_and_odd_sizes)
{
    const clb_boundary sides[][MOST_SIDES] = {{inlet, outlet, wall, slip, wall, wall},
                                              {periodic, periodic, periodic, periodic, wall, wall},
                                              {far, far, wall, far, periodic, periodic}};
    for (int k = 0; k < COUNT(sides); k++) {
        Flow flow = box_of(7, 9, 15, "multigrid", 10, sides[k]);
        if (sides[k][0].kind == CLB_PERIODIC)
            OK(clb_setup_numbers(flow.setup, "flow.acceleration", (double[]){1, 0.5, 0}, 3,
                                 &error));
        start(&flow);
        run_to(&flow, (clb_goal){0});
        const clb_method *method = clb_solver_method(flow.solver);
        cr_expect(method->levels > 1 && method->cycles < 60 && !*method->note,
                  "flow %d: %d levels, %d cycles. %s", k, method->levels, method->cycles,
                  method->note);
        cr_expect_lt(method->mass_imbalance, 1e-5, "flow %d", k);
        finish(flow);
    }
}

static Vec3 long_box(const void *context, Vec3 u)
{
    (void)context;
    return (Vec3){16 * u.z, u.x, u.y};
}

Test(methods3, a_long_duct_gets_its_pressure_drop_by_multigrid_and_by_implicit_steps)
{
    const double reynolds = 10, drop = 2 * 14.227 * 16 / reynolds;
    for (int k = 0; k < 2; k++) {
        Flow flow = box_of(1, 1, 1, k ? "implicit" : "multigrid", reynolds,
                           (clb_boundary[]){wall, wall, wall, wall, inlet, outlet});
        clb_mesh_destroy(flow.mesh);
        OK(mesh_from_map3((int[]){k ? 8 : 16, k ? 8 : 16, 16}, long_box, NULL, &flow.mesh, &error));
        start(&flow);
        run_to(&flow, k ? (clb_goal){CLB_UNTIL_TIME, .time = 2} : (clb_goal){.tolerance = 1e-4});
        clb_boundary_flow in, out;
        OK(clb_get_boundary_flow(flow.solver, "kmin", &in, &error));
        OK(clb_get_boundary_flow(flow.solver, "kmax", &out, &error));
        cr_expect_str_empty(clb_solver_method(flow.solver)->note);
        cr_expect_float_eq(out.flow_rate, -in.flow_rate, 1e-3);
        cr_expect_float_eq(in.mean_pressure - out.mean_pressure, drop, (k ? 0.06 : 0.02) * drop);
        finish(flow);
    }
}

Test(methods3, cycles_follow_the_reference_and_keep_their_bits_on_any_threads)
{
    Flow flow = box_of(8, 6, 9, "multigrid", 10, (clb_boundary[]){far, far, wall, far, slip, slip});
    clb_setup_threads(flow.setup, 1);
    start(&flow);
    take_cycles(&flow, 3);
    double *alone = field_of(&flow, 0, "velocity");
    for (int threads = 2; threads <= 3; threads++) {
        clb_setup_threads(flow.setup, threads);
        start(&flow);
        take_cycles(&flow, 3);
        cr_expect_eq(difference_from(&flow, alone), 0, "%d threads", threads);
    }
    clb_setup_threads(flow.setup, 1);
    OK(clb_setup_choose(flow.setup, "variant", "reference", &error));
    start(&flow);
    take_cycles(&flow, 3);
    cr_expect_lt(difference_from(&flow, alone), 1e-8); /* mixing rounds its memory to floats */
    free(alone);
    finish(flow);
}

/* The whole cavity's flow less that of its two halves, the second turned by each orientation. */
static void compare_cuts(const char *method, clb_goal goal, int stride)
{
    Flow whole = cavity(6, method, 5);
    start(&whole);
    run_to(&whole, goal);
    double *wanted = field_of(&whole, 0, "velocity");
    for (int turn = 0; turn < ORIENTATIONS; turn += stride) {
        const IndexBox all = block_box(whole.mesh->blocks);
        Piece pieces[] = {{0, all, same_orientation()}, {0, all, orientation_numbered(turn)}};
        pieces[0].cells.end.at[turn % 3] = pieces[1].cells.begin.at[turn % 3] = 2;
        Flow cut = {0};
        OK(mesh_of_pieces(whole.mesh, pieces, 2, &cut.mesh, &error));
        OK(clb_setup_create(&cut.setup, &error));
        clb_setup_flow(cut.setup, 1, 1, 0.2);
        clb_setup_threads(cut.setup, 1 + turn / 16);
        OK(clb_setup_choose(cut.setup, "method", method, &error));
        for (int side = 0; side < MOST_SIDES; side++) {
            char name[16];
            snprintf(name, sizeof name, "whole_%s", clb_side_name(side));
            OK(clb_setup_boundary(cut.setup, name, NULL, wall, &error));
        }
        OK(clb_setup_numbers(cut.setup, "boundary.whole_kmax.velocity", (double[]){1, 0, 0}, 3,
                             &error));
        start(&cut);
        run_to(&cut, goal);
        double largest = 0;
        for (int b = 0; b < 2; b++) {
            double *found = field_of(&cut, b, "velocity");
            FOR_BOX (cell, pieces[b].cells)
                for (int m = 0; m < 3; m++)
                    largest =
                        worse(largest, fabs(found[3 * box_number(block_box(&cut.mesh->blocks[b]),
                                                                 piece_cell(&pieces[b], cell)) +
                                                  m] -
                                            wanted[3 * box_number(all, cell) + m]));
            free(found);
        }
        cr_expect_lt(largest, 1e-12, "%s, orientation %d: %g", method, turn, largest);
        finish(cut);
    }
    free(wanted);
    finish(whole);
}

Test(methods3, a_cut_mesh_gives_the_flow_of_the_whole)
{
    compare_cuts("march", (clb_goal){CLB_UNTIL_STEP, .step = 30}, 13);
    compare_cuts("multigrid", (clb_goal){.tolerance = 1e-13}, 29);
}

Test(methods3, long_it_does_in_every_orientation)
{
    compare_cuts("march", (clb_goal){CLB_UNTIL_STEP, .step = 100}, 1);
    compare_cuts("multigrid", (clb_goal){.tolerance = 1e-13}, 1);
}

Test(methods3, a_curved_mesh_keeps_a_uniform_stream_by_every_method)
{
    const char *const methods[] = {"march", "multigrid", "implicit"};
    for (int k = 0; k < COUNT(methods); k++) {
        Flow flow = box_of(8, 8, 8, methods[k], 20, (clb_boundary[]){far, far, far, far, far, far});
        start(&flow);
        OK(clb_start_stream(flow.solver, (double[]){0.8, 0.6, 0}, &error));
        double *uniform = field_of(&flow, 0, "velocity");
        run_to(&flow, k == 1 ? (clb_goal){0} : (clb_goal){CLB_UNTIL_TIME, .time = 3});
        const double strayed = difference_from(&flow, uniform);
        cr_expect_lt(strayed, 1e-3, "%s: %g", methods[k], strayed);
        free(uniform);
        finish(flow);
    }
}

static void swinging_wall(void *context, const double at[3], double time, double values[3])
{
    (void)context, (void)at;
    values[1] = pow(sin(M_PI * time), 3);
}

static Flow swung_layer(const char *method, double time_step)
{
    static const clb_function swing = {sizeof swing, swinging_wall, .is_uniform = 1};
    Flow flow = box_of(1, 1, 16, method, 10,
                       (clb_boundary[]){periodic, periodic, periodic, periodic, wall, wall});
    OK(clb_setup_function(flow.setup, "boundary.kmin.velocity", &swing, &error));
    if (time_step > 0)
        OK(clb_setup_numbers(flow.setup, "run.time_step", &time_step, 1, &error));
    start(&flow);
    return flow;
}

Test(methods3, implicit_steps_approach_a_march_at_second_order)
{
    const clb_goal goal = {CLB_UNTIL_TIME, .time = 1};
    Flow fine = swung_layer("implicit", 1.0 / 128), march = swung_layer("march", 0);
    run_to(&fine, goal);
    run_to(&march, goal);
    double *exact = field_of(&fine, 0, "velocity"), errors[2];
    cr_expect_gt(exact[3 * 3 + 1], 0.1);
    const double apart =
        difference_from(&march, exact); /* the two have their own errors in space */
    cr_expect_lt(apart, 1e-2, "%g", apart);
    for (int k = 0; k < 2; k++) {
        Flow flow = swung_layer("implicit", 1.0 / (16 << k));
        run_to(&flow, goal);
        errors[k] = difference_from(&flow, exact);
        finish(flow);
    }
    cr_expect_gt(log2(errors[0] / errors[1]), 1.9, "%g and %g", errors[0], errors[1]);
    free(exact);
    finish(fine);
    finish(march);
}

Test(methods3, implicit_steps_go_on_from_their_stored_state_bit_for_bit)
{
    Flow first = cavity(8, "implicit", 20), second = cavity(8, "implicit", 20);
    start(&first);
    start(&second);
    OK(clb_step(first.solver, 5, &error));
    int64_t count = 0;
    const double *clock = clb_clock_memory(first.solver, &count);
    memcpy(clb_clock_memory(second.solver, &count), clock, count * sizeof *clock);
    double *state = field_of(&first, 0, "state");
    OK(clb_set_state(second.solver, 0, 8, state, 5, &error));
    OK(clb_step(first.solver, 3, &error));
    OK(clb_step(second.solver, 3, &error));
    double *wanted = field_of(&first, 0, "velocity");
    cr_expect_eq(difference_from(&second, wanted), 0);
    free(state);
    free(wanted);
    finish(first);
    finish(second);
}

Test(methods3, too_low_a_viscosity_is_refused)
{
    const char *const methods[] = {"march", "multigrid", "implicit"};
    for (int k = 0; k < COUNT(methods); k++) {
        Flow flow = cavity(6, methods[k], 1e6);
        expect_failure(clb_solver_create(flow.mesh, flow.setup, &flow.solver, &error),
                       CLB_OUT_OF_RANGE, "below the stable");
        finish(flow);
    }
}

Test(methods3, a_flow_too_fast_for_the_lattice_fails_and_is_never_steady)
{
    const char *const methods[] = {"march", "multigrid"};
    for (int k = 0; k < COUNT(methods); k++) {
        Flow flow = box_of(6, 6, 8, methods[k], 20,
                           (clb_boundary[]){periodic, periodic, wall, wall, wall, wall});
        OK(clb_setup_numbers(flow.setup, "flow.acceleration", (double[]){100, 0, 0}, 3, &error));
        start(&flow);
        clb_outcome outcome;
        cr_expect_eq(clb_run(flow.solver, &(clb_goal){0}, NULL, NULL, &outcome, &error),
                     CLB_DIVERGED, "%s", methods[k]);
        cr_expect(!outcome.reached);
        finish(flow);
    }
}

Test(methods3, a_march_is_damped_only_where_the_plain_form_is_unstable)
{
    for (int damped = 0; damped < 2; damped++) {
        Flow flow = cavity(8, "march", damped ? 60 : 1);
        start(&flow);
        const clb_info *info = clb_solver_info(flow.solver);
        cr_expect_eq(info->damped, damped, "tau %g", info->tau);
        finish(flow);
    }
}
