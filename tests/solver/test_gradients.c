#include "curvlb_io.h"
#include "mesh/generators/generators.h"
#include "solver/analysis/gradients.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

#include <stdlib.h>

/* So slow that the inertial force, which shifts the velocity that is read back, does not count. */
static const double slow = 1e-6;

static void linear_flow(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    cell->u = slow * (cell->x - 3 * cell->y);
    cell->v = slow * (2 * cell->x - cell->y);
}

static void check_probe(clb_solver *solver, Point at)
{
    clb_probe *probe;
    clb_cell flow, exact = {at.x, at.y, 0, 0, 0};
    linear_flow(NULL, 0, 0, &exact);
    cr_assert_eq(clb_probe_create(solver, at, &probe, NULL), CLB_OK);
    cr_assert_eq(clb_probe_read(probe, &flow, NULL), CLB_OK);
    clb_probe_destroy(probe);
    cr_assert_lt(fabs(flow.u - exact.u) + fabs(flow.v - exact.v), 1e-5 * slow);
}

static void check_linear_flow(const clb_mesh *mesh, int wall_axis)
{
    clb_setup setup = setup_default();
    clb_setup_flow(&setup, 1, 1, 0.2);
    clb_setup_wall(&setup, side_at(wall_axis, true), 0);
    clb_setup_wall(&setup, side_at(wall_axis, false), 0);
    clb_solver *solver;
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    OK(clb_initialise(solver, linear_flow, NULL, &error));
    double vorticity[8 * 40];
    OK(clb_get_field(solver, 1, "vorticity", 0, mesh->blocks->cells[AXIS_I], vorticity, &error));
    for (int k = 0; k < COUNT(vorticity); k++)
        cr_assert_lt(fabs(vorticity[k] / slow - 5), 1e-4, "cell %d", k);
    for (uint64_t k = 0; k < 40; k++) {
        const double angle = M_PI * noise(k), radius = 1.35 + 0.35 * noise(k + 100);
        check_probe(solver, (Point){radius * cos(angle), radius * sin(angle)});
        check_probe(solver, (Point){2 * cos(angle), 0.25 + 2 * sin(angle)}); /* on the outer wall */
    }
    check_probe(solver, *vertex_at(mesh->blocks, 4, 0));
    clb_probe *probe;
    cr_assert_eq(clb_probe_create(solver, (Point){0.9, 0}, &probe, NULL), CLB_BAD_INPUT);
    cr_assert_eq(clb_probe_create(solver, (Point){0, -1.8}, &probe, NULL), CLB_BAD_INPUT);
    clb_solver_destroy(solver);
}

Test(gradients, vorticity_and_probes_are_exact_for_a_linear_flow_with_either_seam)
{
    const clb_shape shape = {.kind = CLB_SHAPE_ECCENTRIC,
                             .cells = {8, 40},
                             .radius = 1,
                             .outer_radius = 2,
                             .offset = 0.25};
    clb_mesh *mesh, *transposed;
    cr_assert_eq(clb_mesh_generate(&shape, &mesh, NULL, NULL), CLB_OK);
    cr_assert_eq(mesh_allocate(40, 8, &transposed, NULL), CLB_OK);
    for (int i = 0; i <= 8; i++)
        for (int j = 0; j <= 40; j++)
            *vertex_at(transposed->blocks, j, i) = *vertex_at(mesh->blocks, i, j);
    cr_assert_eq(clb_mesh_finish(transposed, NULL), CLB_OK);
    check_linear_flow(mesh, AXIS_I);
    check_linear_flow(transposed, AXIS_J);
    clb_mesh_destroy(mesh);
    clb_mesh_destroy(transposed);
}

/* Gathers `exact` in place of the solver's flow, which a step's forces would shift. */
typedef struct {
    clb_solver *solver;
    clb_initial_flow *exact;
    clb_cell row[256];
} ExactFlow;

static const void *exact_row(void *context, int block, int i)
{
    ExactFlow *flow = context;
    cr_assert_leq(clb_mesh_size(clb_solver_mesh(flow->solver), block + 1).j, COUNT(flow->row));
    OK(clb_get_block_cells(flow->solver, block + 1, i, 1, flow->row, &error));
    for (int j = 0; j < COUNT(flow->row); j++)
        flow->exact(NULL, i, j, &flow->row[j]);
    return flow->row;
}

/* The largest error in any cell of block 1, in units of `slow`. */
static double gradient_error(const clb_mesh *mesh, const clb_setup *setup, clb_initial_flow *exact,
                             Gradients due)
{
    ExactFlow flow = {.exact = exact};
    OK(clb_solver_create(mesh, setup, &flow.solver, &error));
    const Domain *domain = solver_metric(flow.solver)->domain;
    const clb_size size = clb_mesh_size(mesh, 1);
    const FieldBox box = gradients_box(domain, 0, (Range){0, size.i}, (Range){0, size.j});
    CellField field;
    OK(gradients_gather(flow.solver, &box, 1, &field, &error));
    cell_field_gather(&field, exact_row, &flow);
    double largest = 0;
    for (int k = 0; k < size.i * size.j; k++) {
        const Gradients found = gradients_at(domain, &field, 0, k / size.j, k % size.j);
        largest = worse(largest, norm(minus(scaled(1 / slow, found.u), due.u)) +
                                     norm(minus(scaled(1 / slow, found.v), due.v)) +
                                     norm(minus(scaled(1 / slow, found.p), due.p)));
    }
    cell_field_free(&field);
    clb_solver_destroy(flow.solver);
    return largest;
}

static void with_linear_pressure(void *context, int i, int j, clb_cell *cell)
{
    linear_flow(context, i, j, cell);
    cell->p = slow * (4 * cell->x + 5 * cell->y);
}

static void jet_on_the_cut(void *context, int i, int j, clb_cell *cell)
{
    (void)context;
    cell->u = i == 0 && j == 5 ? slow : 0;
    cell->v = 0;
}

/* One-sided differences would be exact too, but would not see a jet on the cut's other side. */
static void expect_the_cut_to_be_crossed(const clb_mesh *mesh, const clb_setup *setup)
{
    const int columns = clb_mesh_size(mesh, 1).j;
    double vorticity[columns];
    clb_solver *solver = NULL;
    OK(clb_solver_create(mesh, setup, &solver, &error));
    OK(clb_initialise(solver, jet_on_the_cut, NULL, &error));
    OK(clb_get_field(solver, 1, "vorticity", 0, 1, vorticity, &error));
    cr_expect_gt(fabs(vorticity[columns - 1 - 5]), 1e-2 * slow);
    cr_expect_lt(fabs(vorticity[columns - 1 - 8]), 1e-6 * slow);
    clb_solver_destroy(solver);
}

Test(gradients, a_linear_flow_is_exact_across_a_wake_cut)
{
    clb_outline *outline = NULL;
    clb_mesh *mesh = NULL;
    clb_setup *setup = NULL;
    OK(clb_outline_read("naca2412", &outline, &error));
    OK(clb_outline_mesh(outline, CLB_C_GRID, 50, 64, &mesh, &error));
    cr_assert_eq(clb_mesh_blocks(mesh), 1);
    OK(clb_setup_create(&setup, &error));
    clb_setup_flow(setup, 1, 1, 1.0 / 50);
    const clb_boundary wall = {CLB_WALL}, stream = {CLB_FARFIELD, .velocity = {1, 0.1}};
    OK(clb_setup_boundary(setup, "airfoil", NULL, wall, &error));
    OK(clb_setup_boundary(setup, "farfield", NULL, stream, &error));
    const Gradients due = {{1, -3}, {2, -1}, {4, 5}};
    cr_expect_lt(gradient_error(mesh, setup, with_linear_pressure, due), 1e-9);
    expect_the_cut_to_be_crossed(mesh, setup);
    clb_setup_destroy(setup);
    clb_mesh_destroy(mesh);
    clb_outline_destroy(outline);
}

/* The only linear flows that a turn about the origin leaves alone. */
static void spiral(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    *cell = (clb_cell){cell->x, cell->y, slow * (cell->x - 3 * cell->y),
                       slow * (3 * cell->x + cell->y), slow};
}

Test(gradients, a_linear_flow_is_exact_across_a_turned_periodic_side)
{
    const TestFlow flows[] = {{MESH_WAVY_SECTOR, 12, 35, "wwpp"}, {MESH_SECTOR, 8, 1, "wwpp"}};
    for (int k = 0; k < COUNT(flows); k++) {
        const clb_setup setup = test_setup(flows[k], MODEL_CORRECTED);
        clb_mesh *mesh = test_mesh(flows[k]);
        cr_expect_lt(gradient_error(mesh, &setup, spiral, (Gradients){{1, -3}, {3, 1}}), 1e-11);
        clb_mesh_destroy(mesh);
    }
}

static void shifted_noise(void *shift, int i, int j, clb_cell *cell)
{
    const uint64_t key = 2 * (uint64_t)(16 * i + (j + *(const int *)shift) % 16);
    cell->u = 0.3 * noise(key);
    cell->v = 0.3 * noise(key + 1);
}

Test(gradients, a_periodic_side_is_like_any_other_line)
{
    const TestFlow flow = {MESH_SQUARES, 5, 16, "wwpp"};
    const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_mesh *mesh = test_mesh(flow);
    clb_solver *solver = NULL;
    double vorticity[2][5 * 16];
    OK(clb_solver_create(mesh, &setup, &solver, &error));
    for (int shift = 0; shift < 2; shift++) {
        OK(clb_initialise(solver, shifted_noise, &(int){5 * shift}, &error));
        OK(clb_get_field(solver, 1, "vorticity", 0, 5, vorticity[shift], &error));
    }
    for (int k = 0; k < COUNT(vorticity[0]); k++)
        cr_expect_lt(fabs(vorticity[1][k] - vorticity[0][k / 16 * 16 + (k + 5) % 16]), 1e-12);
    cr_expect_gt(fabs(vorticity[0][0]), 1e-3);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

enum { ROWS = 24, COLUMNS = 20, PROBE_COUNT = 2 * MOST_PIECES };

/* In the whole mesh's order. */
typedef struct {
    clb_status status;
    double vorticity[ROWS][COLUMNS];
    clb_cell probed[PROBE_COUNT];
} Sight;

typedef struct {
    int pieces; /* 0 for the whole mesh */
    uint64_t seed;
    bool led;
    Point sites[PROBE_COUNT];
    Sight sights[3];
} Trial;

static const TestFlow uncut = {MESH_LOPSIDED, ROWS, COLUMNS, "fowm"};

static void eddies(void *context, int i, int j, clb_cell *cell)
{
    (void)context, (void)i, (void)j;
    *cell = (clb_cell){cell->x, cell->y, 0.3 * sin(0.9 * cell->y + 0.2 * cell->x),
                       0.3 * cos(0.7 * cell->x - 0.4 * cell->y), sin(0.5 * (cell->x + cell->y))};
}

/* In two calls a block, so that one starts and one ends away from its sides. */
static clb_status look(clb_solver *solver, const Pieces *pieces, clb_probe **probes, Sight *sight)
{
    for (int b = 0; b < pieces->count; b++) {
        const Piece *piece = &pieces->pieces[b];
        const clb_size size = clb_mesh_size(pieces->mesh, b + 1);
        double values[ROWS * COLUMNS];
        TRY(clb_get_field(solver, b + 1, "vorticity", 0, 1, values, NULL));
        TRY(clb_get_field(solver, b + 1, "vorticity", 1, size.i - 1, values + size.j, NULL));
        for (int k = 0; k < size.i * size.j; k++)
            sight->vorticity[index_in_whole(piece, AXIS_I, k / size.j, k % size.j, 1)]
                            [index_in_whole(piece, AXIS_J, k / size.j, k % size.j, 1)] = values[k];
    }
    for (int k = 0; k < PROBE_COUNT; k++)
        TRY(clb_probe_read(probes[k], &sight->probed[k], NULL));
    return CLB_OK;
}

static clb_status stir_and_look(const Trial *trial, clb_solver *solver, const Pieces *pieces,
                                clb_probe **probes, Sight *sight)
{
    TRY(clb_initialise(solver, eddies, NULL, NULL));
    TRY(clb_step(solver, 3, NULL));
    for (int k = 0; k < PROBE_COUNT; k++)
        TRY(clb_probe_create(solver, trial->sites[k], &probes[k], NULL));
    if (!trial->led)
        return look(solver, pieces, probes, sight);
    return CLB_ON_FIRST_RANK(pieces->mesh, solver, NULL, look(solver, pieces, probes, sight));
}

static void take_part(clb_team *team, void *context)
{
    Trial *trial = context;
    Sight *sight = &trial->sights[clb_team_rank(team)];
    const clb_setup setup = test_setup(uncut, MODEL_CORRECTED);
    clb_setup *own = NULL;
    Pieces pieces = {test_mesh(uncut), {{.cells = {ROWS, COLUMNS}}}, 1};
    if (trial->pieces) {
        clb_mesh *whole = pieces.mesh;
        pieces = cut_into_pieces(whole, trial->pieces, &(uint64_t){trial->seed});
        own = setup_for_pieces(&pieces, &setup);
        clb_mesh_destroy(whole);
    }
    clb_solver *solver = NULL;
    clb_probe *probes[PROBE_COUNT] = {NULL};
    *sight = (Sight){.status = clb_mesh_share(team, &pieces.mesh, NULL)};
    if (sight->status == CLB_OK)
        sight->status = clb_solver_create(pieces.mesh, own ? own : &setup, &solver, NULL);
    if (sight->status == CLB_OK)
        sight->status = stir_and_look(trial, solver, &pieces, probes, sight);
    for (int k = 0; k < PROBE_COUNT; k++)
        clb_probe_destroy(probes[k]);
    clb_solver_destroy(solver);
    clb_setup_destroy(own);
    clb_mesh_destroy(pieces.mesh);
}

/* On a corner of each piece, and inside the cell at that corner. Notes the pieces' orientations. */
static void place_probes(Trial *trial, int count, bool seen[8])
{
    clb_mesh *whole = test_mesh(uncut);
    const Pieces pieces = cut_into_pieces(whole, count, &(uint64_t){trial->seed});
    for (int k = 0; k < PROBE_COUNT; k++) {
        const Block *block = &pieces.mesh->blocks[k / 2 % count];
        trial->sites[k] = blend(*vertex_at(block, 0, 0), *vertex_at(block, 1, 1), k % 2 * 0.3);
        const Piece *piece = &pieces.pieces[k / 2 % count];
        seen[4 * piece->transposed + 2 * piece->backward[0] + piece->backward[1]] = true;
    }
    clb_mesh_destroy(pieces.mesh);
    clb_mesh_destroy(whole);
}

static double difference_between(const Sight *a, const Sight *b)
{
    double largest = a->status == CLB_OK && b->status == CLB_OK ? 0 : NAN;
    for (int i = 0; i < ROWS; i++)
        for (int j = 0; j < COLUMNS; j++)
            largest = worse(largest, fabs(a->vorticity[i][j] - b->vorticity[i][j]));
    for (int k = 0; k < PROBE_COUNT; k++)
        largest = worse(largest, fabs(a->probed[k].u - b->probed[k].u) +
                                     fabs(a->probed[k].v - b->probed[k].v) +
                                     fabs(a->probed[k].p - b->probed[k].p));
    return largest;
}

Test(gradients, blocks_and_ranks_give_the_whole_meshs_vorticity_and_probes)
{
    bool seen[8] = {false};
    for (int number = 0; number < 24; number++) {
        const int count = 2 + number % 7, ranks = 1 + number % 3;
        Trial trial = {.seed = 100 * (uint64_t)number, .led = number % 2};
        place_probes(&trial, count, seen);
        take_part(NULL, &trial);
        const Sight whole = trial.sights[0];
        cr_assert_gt(fabs(whole.vorticity[5][5]), 1e-3);
        trial.pieces = count;
        ranks == 1 ? take_part(NULL, &trial) : run_on_ranks(ranks, take_part, &trial);
        for (int rank = 0; rank < (trial.led ? 1 : ranks); rank++) {
            const double difference = difference_between(&whole, &trial.sights[rank]);
            cr_expect_lt(difference, 1e-11, "trial %d, rank %d: %g", number, rank, difference);
        }
    }
    for (int k = 0; k < COUNT(seen); k++)
        cr_expect(seen[k], "no block had orientation %d", k);
}

Test(gradients, a_block_of_several_slabs_gives_the_vorticity_of_single_rows)
{
    const TestFlow flow = {MESH_LOPSIDED, 35, 1100, "wwww"};
    const clb_setup setup = test_setup(flow, MODEL_CORRECTED);
    clb_mesh *mesh = test_mesh(flow);
    clb_solver *solver = NULL;
    OK(perturbed_solver(mesh, &setup, &solver, &error));
    double *all = calloc(35, sizeof(double[1100])), row[1100];
    OK(clb_get_field(solver, 1, "vorticity", 0, 35, all, &error));
    for (int i = 0; i < 35; i++) {
        OK(clb_get_field(solver, 1, "vorticity", i, 1, row, &error));
        for (int j = 0; j < COUNT(row); j++)
            cr_assert_eq(row[j], all[i * COUNT(row) + j], "cell (%d, %d)", i, j);
    }
    free(all);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}
