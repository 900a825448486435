/* Sharing a mesh among ranks must be invisible. Here the ranks are threads. */
#include "curvlb_io.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/scratch.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

#include <stdlib.h>

/* All timeouts are equal: with mixed ones, Criterion leaks and ASan fails the run. */
TestSuite(ranks, .timeout = 200);

/* What one rank saw. */
typedef struct {
    clb_status status;
    clb_error error;
    clb_cell *cells;
    int64_t cell_count, own_cells;
    double mass, unsteadiness;
    clb_force force;
    clb_boundary_flow flow; /* summed over the inlets and outlets */
    clb_cell probed;
    clb_coefficients bars;
    int cycles;
} Sight;

typedef struct Trial {
    TestFlow flow;
    clb_setup setup;
    int pieces;
    uint64_t seed;
    const char *path;
    clb_status (*work)(const struct Trial *trial, clb_solver *solver, Sight *sight);
    Sight sights[MOST_TEST_RANKS];
} Trial;

static clb_status look(clb_solver *solver, Sight *sight)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    clb_error *said = &sight->error;
    sight->cell_count = clb_mesh_cells(mesh);
    sight->own_cells = clb_mesh_own_cells(mesh);
    sight->cells = calloc(sight->cell_count, sizeof(clb_cell));
    TRY(clb_get_all_cells(solver, sight->cells, said));
    TRY(clb_get_mass(solver, &sight->mass, said));
    const char *wall = clb_watched_wall(solver);
    if (wall)
        TRY(clb_get_boundary_force(solver, wall, (clb_point){1, 2}, &sight->force, said));
    for (int k = 0; k < clb_setup_boundaries(clb_solver_setup(solver)); k++) {
        const char *name = clb_setup_boundary_at(clb_solver_setup(solver), k).name;
        clb_boundary_flow flow = {0, 0};
        if (clb_passes_flow(solver, name))
            TRY(clb_get_boundary_flow(solver, name, &flow, said));
        sight->flow.flow_rate += flow.flow_rate;
        sight->flow.mean_pressure += flow.mean_pressure;
    }
    const clb_size size = clb_mesh_size(mesh, 1);
    const clb_cell *near = &sight->cells[size.i / 2 * size.j + size.j / 2];
    clb_probe *probe = NULL;
    TRY(clb_probe_create(solver, (clb_point){near->x - 0.2, near->y - 0.1}, &probe, said));
    const clb_status status = clb_probe_read(probe, &sight->probed, said);
    clb_probe_destroy(probe);
    return status;
}

static void take_part(clb_team *team, void *context)
{
    Trial *trial = context;
    Sight *sight = &trial->sights[clb_team_rank(team)];
    clb_mesh *mesh = test_mesh(trial->flow);
    clb_setup *own = NULL;
    if (trial->pieces) {
        uint64_t seed = trial->seed;
        const Pieces pieces = cut_into_pieces(mesh, trial->pieces, &seed);
        own = setup_for_pieces(&pieces, &trial->setup);
        clb_mesh_destroy(mesh);
        mesh = pieces.mesh;
    }
    clb_solver *solver = NULL;
    *sight = (Sight){.status = clb_mesh_share(team, &mesh, &sight->error)};
    if (sight->status == CLB_OK)
        sight->status = perturbed_solver(mesh, own ? own : &trial->setup, &solver, &sight->error);
    if (sight->status == CLB_OK)
        sight->status = trial->work(trial, solver, sight);
    clb_solver_destroy(solver);
    clb_setup_destroy(own);
    clb_mesh_destroy(mesh);
}

static clb_status march(const Trial *trial, clb_solver *solver, Sight *sight)
{
    for (int call = 0; call < 3; call++) {
        TRY(clb_step(solver, 7 + 4 * call, &sight->error));
        TRY(clb_check(solver, &sight->error));
        TRY(clb_unsteadiness(solver, &sight->unsteadiness, &sight->error));
        if (call == 0 && trial->pieces)
            TRY(clb_solver_change(solver, clb_solver_setup(solver), &sight->error));
    }
    return look(solver, sight);
}

static bool is_near(double a, double b, double tolerance)
{
    return a == b || fabs(a - b) <= tolerance * (1 + fabs(a));
}

static bool cells_are_near(const clb_cell *a, const clb_cell *b, double tolerance)
{
    return a->x == b->x && a->y == b->y && is_near(a->u, b->u, tolerance) &&
           is_near(a->v, b->v, tolerance) && is_near(a->p, b->p, tolerance);
}

static void expect_as_alone(Trial *trial, int ranks, double tolerance, int number)
{
    take_part(NULL, trial);
    const Sight alone = trial->sights[0];
    cr_assert_eq(alone.status, CLB_OK, "trial %d: %s", number, alone.error.message);
    run_on_ranks(ranks, take_part, trial);
    int64_t owned = 0;
    for (const Sight *s = trial->sights; s < trial->sights + ranks; s++) {
        cr_assert_eq(s->status, CLB_OK, "trial %d: %s", number, s->error.message);
        int64_t same = 0;
        while (same < alone.cell_count &&
               cells_are_near(&alone.cells[same], &s->cells[same], tolerance))
            same++;
        cr_expect_eq(same, alone.cell_count, "trial %d, %s, %d ranks: cell %ld differs", number,
                     variant_table[trial->setup.variant].name, ranks, (long)same);
        cr_expect(is_near(s->mass, alone.mass, tolerance), "trial %d", number);
        cr_expect(is_near(s->unsteadiness, alone.unsteadiness, tolerance), "trial %d", number);
        cr_expect(is_near(s->force.pressure_torque, alone.force.pressure_torque, 100 * tolerance));
        cr_expect(is_near(s->force.friction_x, alone.force.friction_x, 100 * tolerance));
        cr_expect(is_near(s->flow.flow_rate, alone.flow.flow_rate, 100 * tolerance));
        cr_expect(is_near(s->flow.mean_pressure, alone.flow.mean_pressure, 100 * tolerance));
        cr_expect(cells_are_near(&s->probed, &alone.probed, tolerance), "trial %d", number);
        cr_expect(is_near(s->bars.cd, alone.bars.cd, 1e-4), "%g", s->bars.cd);
        cr_expect_leq(s->cycles, alone.cycles * 1.2, "trial %d: %d cycles", number, s->cycles);
        owned += s->own_cells;
        free(s->cells);
    }
    cr_expect_eq(owned, alone.cell_count);
    free(alone.cells);
}

/* Most are long enough that no rank holds every line. One has fewer rows than there are ranks. */
static const TestFlow flows[] = {{MESH_STRETCHED, 150, 37, "mwpp", true},
                                 {MESH_SECTOR, 97, 40, "wmpp", true},
                                 {MESH_WAVY, 130, 41, "pppp"},
                                 {MESH_LOPSIDED, 110, 45, "fwso", true},
                                 {MESH_SQUARES, 3, 18, "ppmw", true},
                                 {MESH_LOPSIDED, 290, 37, "smio", false, true},
                                 {MESH_WAVY_SECTOR, 12, 35, "mwpp"}};

Test(ranks, marching_gives_the_same_bits_on_every_variant)
{
    int number = 0, made = 0;
    for (int model = 0; model < MODELS; model++)
        for (int variant = 0; variant < variant_count; variant++)
            for (const TestFlow *flow = flows; flow < flows + COUNT(flows); flow++, number++) {
                Trial trial = {*flow, test_setup(*flow, model), .work = march};
                clb_setup *setup = &trial.setup;
                setup->variant = variant;
                setup->precision = number % 3 || variant == 0 ? PRECISION_F64 : PRECISION_F32;
                setup->threads = 1 + number / 3 % 2;
                if (!variant_exists(&variant_table[variant], model, GEOMETRY_GENERAL,
                                    setup->precision) ||
                    (model != MODEL_CORRECTED && strcmp(flow->sides + 2, "pp") != 0))
                    continue;
                expect_as_alone(&trial, 2 + number % 4, 0, number);
                made++;
            }
    cr_expect_gt(made, 40);
}

Test(ranks, marching_gives_the_same_bits_across_joins)
{
    for (int number = 0; number < 16; number++) {
        const TestFlow flow = {MESH_LOPSIDED, 120, 90, "fowm", .damped = number % 2};
        Trial trial = {flow, test_setup(flow, MODEL_CORRECTED), 2 + number % 7, number,
                       .work = march};
        trial.setup.threads = 1 + number / 2 % 2;
        expect_as_alone(&trial, 2 + number % 6, 0, number);
    }
}

static clb_status step_and_resume(const Trial *trial, clb_solver *solver, Sight *sight)
{
    TRY(clb_step(solver, 4, &sight->error));
    TRY(clb_save_checkpoint(trial->path, solver, 1, &sight->error));
    TRY(clb_start_uniform(solver, (clb_point){0, 0}, &sight->error));
    TRY(clb_resume_checkpoint(trial->path, solver, NULL, &sight->error));
    TRY(clb_step(solver, 3, &sight->error));
    return look(solver, sight);
}

Test(ranks, implicit_steps_give_the_same_flow_through_a_checkpoint)
{
    for (int number = 0; number < 2; number++) {
        const TestFlow flow = {MESH_LOPSIDED, 48, 30, "iowm"};
        Trial trial = {flow, test_setup(flow, MODEL_CORRECTED),   3 * number,
                       5,    .path = scratch_path("implicit.h5"), .work = step_and_resume};
        trial.setup.method = METHOD_IMPLICIT;
        trial.setup.tau = trial.setup.lattice_speed = 0;
        trial.setup.viscosity = 0.2;
        trial.setup.damping = 1;
        expect_as_alone(&trial, 2 + number, 1e-7, number);
    }
}

static clb_status solve(const Trial *trial, clb_solver *solver, Sight *sight)
{
    const clb_goal goal = {.tolerance = 1e-9};
    clb_outcome outcome;
    TRY(clb_run(solver, &goal, NULL, NULL, &outcome, &sight->error));
    sight->cycles = clb_solver_method(solver)->cycles;
    if (!outcome.reached)
        return FAIL(&sight->error, CLB_DIVERGED, "not steady");
    if (trial->seed == 2) /* the others have corners, where no force converges */
        TRY(clb_estimate_errors(solver, &goal, &outcome, NULL, NULL, &sight->bars, &sight->error));
    return look(solver, sight);
}

Test(ranks, multigrid_finds_the_same_flow_as_soon)
{
    static const TestFlow steady[] = {{MESH_LOPSIDED, 96, 48, "mwww"},
                                      {MESH_LOPSIDED, 75, 41, "fowf"},
                                      {MESH_SECTOR, 81, 24, "wmpp", true},
                                      {MESH_WAVY, 70, 33, "ppmw", true}};
    for (int number = 0; number < 8; number++) {
        const TestFlow flow = steady[number < 4 ? number : number % 2];
        Trial trial = {flow, test_setup(flow, MODEL_CORRECTED), number < 4 ? 0 : number, number,
                       .work = solve};
        trial.setup.method = METHOD_MULTIGRID;
        trial.setup.tau = trial.setup.lattice_speed = 0;
        trial.setup.viscosity = 4;
        trial.setup.threads = 1 + (number == 1);
        expect_as_alone(&trial, 2 + number % 3, 1e-6, number);
    }
}

static clb_status spoil_the_last_rank(const Trial *trial, clb_solver *solver, Sight *sight)
{
    const int values = trial->flow.cells_j * clb_solver_info(solver)->state_values;
    double state[values];
    TRY(clb_get_state(solver, trial->flow.cells_i - 1, 1, state, &sight->error));
    state[0] = 1e6;
    TRY(clb_set_state(solver, trial->flow.cells_i - 1, 1, state, 0, &sight->error));
    return clb_check(solver, &sight->error);
}

static clb_status leave_early(const Trial *trial, clb_solver *solver, Sight *sight)
{
    clb_team *team = clb_mesh_team(clb_solver_mesh(solver));
    const clb_status status = clb_team_rank(team) == 1
                                  ? FAIL(&sight->error, CLB_NO_MEMORY, "rank 1 gave up.")
                                  : march(trial, solver, sight);
    return clb_team_agree(team, status, &sight->error);
}

static clb_status write_nowhere(const Trial *trial, clb_solver *solver, Sight *sight)
{
    const clb_status status = clb_write_cells_csv(trial->path, solver, &sight->error);
    return clb_step(solver, 2, NULL) == CLB_OK ? status : CLB_OK;
}

Test(ranks, a_failure_on_one_rank_reaches_all)
{
    const struct {
        typeof(march) *work;
        clb_status status;
        const char *phrase;
    } failures[] = {{spoil_the_last_rank, CLB_DIVERGED, "149"},
                    {leave_early, CLB_NO_MEMORY, "gave up"},
                    {write_nowhere, CLB_IO_FAILED, "no-folder"}};
    for (int k = 0; k < COUNT(failures); k++) {
        Trial trial = {flows[0], test_setup(flows[0], MODEL_CORRECTED),
                       .path = scratch_path("no-folder/flow.csv"), .work = failures[k].work};
        run_on_ranks(3, take_part, &trial);
        for (int rank = 0; rank < 3; rank++) {
            error = trial.sights[rank].error;
            expect_failure(trial.sights[rank].status, failures[k].status, failures[k].phrase);
        }
    }
}

typedef struct {
    const char *path;
    const clb_mesh *whole;
    bool matches[MOST_TEST_RANKS];
} Reading;

static void read_share(clb_team *team, void *context)
{
    Reading *reading = context;
    clb_mesh *mesh = NULL;
    const clb_join *joins = NULL;
    bool same = clb_read_grid_shared(team, reading->path, NULL, &mesh, NULL, NULL) == CLB_OK &&
                clb_mesh_joins(mesh, &joins) == clb_mesh_joins(reading->whole, &joins);
    for (int block = 1; mesh && block <= clb_mesh_blocks(mesh); block++) {
        const clb_size size = clb_mesh_size(mesh, block);
        const size_t bytes = sizeof(clb_point) * (size.i + 1) * (size.j + 1);
        clb_point *vertices = malloc(bytes);
        same &= clb_mesh_get_vertices(mesh, block, 0, size.i + 1, vertices, NULL) == CLB_OK &&
                memcmp(vertices, clb_mesh_vertices(reading->whole, block), bytes) == 0;
        free(vertices);
    }
    reading->matches[clb_team_rank(team)] = same;
    clb_mesh_destroy(mesh);
}

Test(ranks, a_grid_read_in_shares_is_the_whole_grid)
{
    const TestFlow flow = {MESH_LOPSIDED, 170, 110, "wwww"};
    const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_mesh *mesh = test_mesh(flow);
    uint64_t seed = 5;
    const Pieces pieces = cut_into_pieces(mesh, 5, &seed);
    clb_setup *own = setup_for_pieces(&pieces, &setup);
    clb_solver *solver = NULL;
    OK(clb_solver_create(pieces.mesh, own, &solver, &error));
    const char *paths[] = {scratch_path("grid.xyz"), scratch_path("grid.cgns")};
    OK(clb_write_plot3d(paths[0], pieces.mesh, &error));
    OK(clb_write_cgns(paths[1], solver, &error));
    for (int k = 0; k < COUNT(paths); k++) {
        Reading reading = {paths[k], pieces.mesh};
        run_on_ranks(3, read_share, &reading);
        cr_expect(reading.matches[0] && reading.matches[1] && reading.matches[2], "%s", paths[k]);
    }
    clb_solver_destroy(solver);
    clb_setup_destroy(own);
    clb_mesh_destroy(pieces.mesh);
    clb_mesh_destroy(mesh);
}
