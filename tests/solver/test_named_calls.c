/* The calls on arrays and names, through the public headers. */
#include "curvlb.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

#include <math.h>

enum { ROWS = 12, COLUMNS = 10, CELLS = ROWS * COLUMNS };

/* A sheared cavity of two blocks, whose lid slides. */
static clb_solver *cavity(clb_team *team, const char *method, clb_mesh **mesh)
{
    const clb_size sizes[] = {{ROWS, COLUMNS, 0}, {ROWS, COLUMNS, 0}};
    OK(clb_mesh_begin_nd(team, 2, 2, sizes, mesh, NULL));
    for (int block = 0; block < 2; block++) {
        double *x = clb_mesh_coordinates(*mesh, block + 1);
        for (int i = 0; i <= ROWS; i++)
            for (int j = 0; j <= COLUMNS; j++)
                *x++ = 0.1 * (block * ROWS + i) + 0.01 * j, *x++ = 0.1 * j;
    }
    OK(clb_mesh_finish(*mesh, NULL));
    clb_setup *setup = NULL;
    OK(clb_setup_create(&setup, NULL));
    clb_setup_flow(setup, 1, 1, 0.1);
    clb_setup_threads(setup, 1);
    OK(clb_setup_choose(setup, "method", method, NULL));
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        clb_setup_wall(setup, side, 0);
    OK(clb_setup_numbers(setup, "boundary.jmax.speed", &(double){1}, 1, NULL));
    clb_solver *solver = NULL;
    OK(clb_solver_create(*mesh, setup, &solver, NULL));
    clb_setup_destroy(setup);
    double distance = 0;
    OK(clb_solver_method(solver)->multigrid ? clb_cycle(solver, &distance, NULL)
                                            : clb_step(solver, 40, NULL));
    return solver;
}

Test(named_calls, a_mesh_has_two_dimensions)
{
    clb_mesh *mesh = NULL;
    const clb_size size = {3, 4, 5};
    expect_failure(clb_mesh_begin_nd(NULL, 4, 1, &size, &mesh, &error), CLB_BAD_INPUT, "2 or 3");
    expect_failure(clb_mesh_begin_nd(NULL, -1, 1, &size, &mesh, &error), CLB_BAD_INPUT, "-1 dim");
    expect_failure(clb_mesh_begin_nd(NULL, 2, 1, NULL, &mesh, &error), CLB_BAD_INPUT, "NULL");
    cr_assert_null(mesh);
    OK(clb_mesh_begin_nd(NULL, 2, 1, &size, &mesh, &error));
    cr_expect_eq(clb_mesh_dimensions(mesh), 2);
    cr_expect_eq(clb_mesh_cells(mesh), 12);
    cr_expect(!clb_mesh_coordinates(mesh, 0) && !clb_mesh_coordinates(mesh, 2));
    clb_mesh_coordinates(mesh, 1)[2 * 7 + 1] = 3;
    cr_expect_eq(clb_mesh_vertices(mesh, 1)[7].y, 3);
    clb_mesh_destroy(mesh);
}

Test(named_calls, numbers_go_where_their_keys_say)
{
    clb_setup *setup = NULL;
    const double v[] = {2, 3, 4};
    OK(clb_setup_create(&setup, &error));
    OK(clb_setup_boundary(setup, "in.let", "1 imin", (clb_boundary){CLB_INLET, 7}, &error));
    clb_setup_outlet(setup, CLB_IMAX, 0);
    OK(clb_setup_numbers(setup, "flow.viscosity", v, 1, &error));
    OK(clb_setup_numbers(setup, "Flow.Acceleration", v + 1, 2, &error));
    OK(clb_setup_numbers(setup, "boundary.in.let.velocity", v, 2, &error));
    OK(clb_setup_numbers(setup, "boundary.imax.pressure", v + 2, 1, &error));
    const struct {
        const char *key;
        int count;
        const char *phrase;
    } bad[] = {{"flow.acceleration", 1, "2D"},
               {"flow.viscosity", 0, "1 number"},
               {"flow.colour", 1, "flow.viscosity"},
               {"boundary.speed", 1, "boundary.NAME.speed"},
               {"boundary..speed", 1, "no boundary ''"},
               {"boundary.lid.speed", 1, "no boundary 'lid'"},
               {"boundary.in.let.pressure", 1, "no such key"},
               {"boundary.jmin.speed", 1, "no such key"},
               {"", 1, "flow.speed"},
               {NULL, 1, "NULL"}};
    for (size_t k = 0; k < sizeof bad / sizeof *bad; k++)
        expect_failure(clb_setup_numbers(setup, bad[k].key, v, bad[k].count, &error), CLB_BAD_INPUT,
                       bad[k].phrase);
    const clb_settings s = clb_setup_settings(setup);
    cr_expect(s.viscosity == 2 && s.acceleration.x == 3 && s.acceleration.y == 4);
    cr_expect(clb_free_stream(setup).x == 2 && clb_free_stream(setup).y == 3);
    cr_expect_eq(clb_setup_boundary_at(setup, CLB_IMAX).boundary.pressure, 4);
    clb_setup_destroy(setup);
}

Test(named_calls, setting_a_field_changes_only_that_field_in_those_rows)
{
    for (int method = 0; method < 2; method++) {
        clb_mesh *mesh = NULL;
        clb_solver *solver = cavity(NULL, method ? "multigrid" : "march", &mesh);
        clb_cell given[2 * CELLS], due[2 * CELLS], got[2 * CELLS];
        double u[3 * COLUMNS][2], p[COLUMNS];
        OK(clb_get_all_cells(solver, given, &error));
        for (int n = 0; n < 3 * COLUMNS; n++) {
            clb_cell *cell = &given[CELLS + 2 * COLUMNS + n];
            cell->u = u[n][0] = 0.01 * n, cell->v = u[n][1] = -0.2;
        }
        OK(clb_set_field(solver, 2, "velocity", 2, 3, *u, &error));
        cr_expect_eq(clb_solver_info(solver)->steps, 0);
        OK(clb_get_all_cells(solver, got, &error));
        OK(clb_set_cells(solver, given, &error));
        OK(clb_get_all_cells(solver, due, &error));
        cr_expect_arr_eq(got, due, sizeof due);

        const size_t row = (size_t)COLUMNS * clb_field_components(solver, "state");
        double before[ROWS * row], after[ROWS * row], last_row[row];
        for (int n = 0; n < COLUMNS; n++)
            due[2 * CELLS - COLUMNS + n].p = p[n] = 0.1 * n;
        OK(clb_get_field(solver, 2, "state", 0, ROWS, before, &error));
        OK(clb_set_field(solver, 2, "pressure", ROWS - 1, 1, p, &error));
        OK(clb_get_field(solver, 2, "state", 0, ROWS, after, &error));
        cr_expect_arr_eq(after, before, (ROWS - 1) * sizeof last_row);
        OK(clb_set_cells(solver, due, &error));
        OK(clb_get_field(solver, 2, "state", ROWS - 1, 1, last_row, &error));
        cr_expect_arr_eq(after + (ROWS - 1) * row, last_row, sizeof last_row);
        clb_solver_destroy(solver);
        clb_mesh_destroy(mesh);
    }
}

typedef struct {
    double centre[CELLS][2], velocity[CELLS][2], pressure[CELLS], force[3], moment[3];
} Sight;

static clb_status look(clb_solver *solver, Sight *s)
{
    OK(clb_get_field(solver, 2, "centre", 0, ROWS, *s->centre, NULL));
    OK(clb_get_field(solver, 2, "velocity", 0, ROWS, *s->velocity, NULL));
    OK(clb_get_field(solver, 2, "pressure", 0, ROWS, s->pressure, NULL));
    return clb_get_boundary_vectors(solver, "jmax", (double[]){1, 2, 3}, s->force, s->moment, NULL);
}

Test(named_calls, fields_and_vectors_match_the_structs)
{
    clb_mesh *mesh = NULL;
    clb_solver *solver = cavity(NULL, "march", &mesh);
    Sight s;
    clb_cell cells[CELLS];
    clb_force f;
    OK(look(solver, &s));
    OK(clb_get_block_cells(solver, 2, 0, ROWS, cells, &error));
    for (int n = 0; n < CELLS; n++)
        cr_assert(s.centre[n][0] == cells[n].x && s.centre[n][1] == cells[n].y &&
                  s.velocity[n][0] == cells[n].u && s.velocity[n][1] == cells[n].v &&
                  s.pressure[n] == cells[n].p);
    OK(clb_get_boundary_force(solver, "jmax", (clb_point){1, 2}, &f, &error));
    cr_expect(s.force[0] < 0 && s.force[0] == f.pressure_x + f.friction_x);
    cr_expect(s.force[1] == f.pressure_y + f.friction_y && s.force[2] == 0);
    cr_expect(fabs(s.moment[0] - 3 * s.force[1]) + fabs(s.moment[1] + 3 * s.force[0]) < 1e-12);
    cr_expect(s.moment[2] == f.pressure_torque + f.friction_torque);
    cr_expect_eq(clb_field_components(solver, "velocity"), 2);
    cr_expect_eq(clb_field_components(solver, "state"), clb_solver_info(solver)->state_values);
    cr_expect(!clb_field_components(solver, "colour") && !clb_field_components(solver, NULL));
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(named_calls, bad_requests_are_refused)
{
    clb_mesh *mesh = NULL;
    clb_solver *s = cavity(NULL, "march", &mesh);
    double v[2 * CELLS] = {NAN};
    expect_failure(clb_get_field(s, 1, "colour", 0, 1, v, &error), CLB_BAD_INPUT, "velocity");
    expect_failure(clb_get_field(s, 1, NULL, 0, 1, v, &error), CLB_BAD_INPUT, "velocity");
    expect_failure(clb_get_field(s, 3, "centre", 0, 1, v, &error), CLB_BAD_INPUT, "no block 3");
    expect_failure(clb_get_field(s, 1, "centre", 1, ROWS, v, &error), CLB_BAD_INPUT, "within");
    expect_failure(clb_get_field(s, 1, "centre", 0, 1, NULL, &error), CLB_BAD_INPUT, "NULL");
    expect_failure(clb_set_field(s, 1, "centre", 0, 1, v, &error), CLB_BAD_INPUT, "only be read");
    expect_failure(clb_set_field(s, 1, "pressure", -1, 1, v, &error), CLB_BAD_INPUT, "within");
    cr_expect_eq(clb_solver_info(s)->steps, 40);
    expect_failure(clb_set_field(s, 1, "velocity", 0, 1, v, &error), CLB_BAD_INPUT, "u = nan");
    expect_failure(clb_get_boundary_vectors(s, "lid", v, v, v, &error), CLB_BAD_INPUT, "'lid'");
    expect_failure(clb_get_boundary_vectors(s, "jmax", NULL, v, v, &error), CLB_BAD_INPUT, "NULL");
    clb_solver_destroy(s);
    clb_mesh_destroy(mesh);
}

/* Each rank fills in its own sight, and the first also the last one, while it leads. */
static void set_and_look(clb_team *team, void *context)
{
    Sight *sights = context;
    clb_mesh *mesh = NULL;
    clb_solver *solver = cavity(team, "march", &mesh);
    double p[CELLS];
    for (int n = 0; n < CELLS; n++)
        p[n] = 0.01 * n;
    OK(clb_set_field(solver, 2, "pressure", 1, ROWS - 2, p, NULL));
    OK(clb_set_field(solver, 2, "velocity", 1, ROWS / 2, p, NULL));
    if (team)
        cr_expect_eq(CLB_ON_FIRST_RANK(mesh, solver, NULL,
                                       clb_set_field(solver, 1, "pressure", 0, 1, p, NULL)),
                     CLB_BAD_INPUT);
    OK(clb_step(solver, 5, NULL));
    OK(look(solver, &sights[clb_team_rank(team)]));
    OK(CLB_ON_FIRST_RANK(mesh, solver, NULL, look(solver, &sights[clb_team_ranks(team)])));
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(named_calls, ranks_get_the_same_bits_together_and_when_the_first_leads)
{
    enum { RANKS = 3 };
    Sight alone[2], shared[RANKS + 1];
    set_and_look(NULL, alone);
    run_on_ranks(RANKS, set_and_look, shared);
    cr_assert(isfinite(alone->force[0]));
    for (int k = 0; k <= RANKS; k++)
        cr_expect_arr_eq(&shared[k], alone, sizeof *alone, "sight %d", k);
}
