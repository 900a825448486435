#include "layouts/cell_field.h"
#include "solver/inspect.h"
#include "tests/support/flows.h"
#include "tests/support/pieces.h"
#include "tests/support/status.h"
#include "tests/support/threads_as_ranks.h"

typedef struct {
    double scalar;
    Point vectors[2];
    double last;
} Values;

static const Components components = {.count = 6, .first_vector = 1, .vectors = 2};

typedef Values ValuesAt(const void *context, int block, int i, int j);

/* Fills the rank's own cells from `exact` and exchanges. Counts the cells that then differ from
 * it, where it gives NaN for a ghost past a boundary. */
static int count_wrong_cells(const Domain *domain, ValuesAt *exact, const void *context)
{
    FieldBox boxes[MOST_PIECES];
    for (int b = 0; b < domain->count; b++) {
        const Zone *zone = &domain->zones[b];
        boxes[b] = (FieldBox){
            b, {{zone->own.begin - 1, zone->own.end + 1}, {-1, zone->block.cells[AXIS_J] + 1}}};
    }
    CellField field;
    int wrong = !cell_field_init(&field, domain, components, boxes, domain->count);
    for (int b = 0; b < domain->count; b++)
        for (int i = domain->zones[b].own.begin; i < domain->zones[b].own.end; i++)
            for (int j = 0; j < domain->zones[b].block.cells[AXIS_J]; j++)
                *(Values *)cell_field_at(&field, b, i, j) = exact(context, b, i, j);
    cell_field_exchange(&field);
    for (ptrdiff_t k = 0; k < field.boundary_ghost_count; k++) {
        const BoundaryGhost ghost = field.boundary_ghosts[k];
        ((Values *)cell_field_at(&field, ghost.box, ghost.at[0], ghost.at[1]))->scalar = NAN;
    }
    for (int b = 0; b < domain->count; b++)
        for (int i = boxes[b].cells[AXIS_I].begin; i < boxes[b].cells[AXIS_I].end; i++)
            for (int j = -1; j < boxes[b].cells[AXIS_J].end; j++) {
                const Values *held = cell_field_at(&field, b, i, j), due = exact(context, b, i, j);
                const double miss = fabs(held->scalar - due.scalar) + fabs(held->last - due.last) +
                                    norm(minus(held->vectors[0], due.vectors[0])) +
                                    norm(minus(held->vectors[1], due.vectors[1]));
                wrong += isnan(due.scalar) ? !isnan(held->scalar) : !(miss < 1e-12);
            }
    cell_field_free(&field);
    return wrong;
}

typedef struct {
    int number;
    int wrong[MOST_TEST_RANKS];
} Trial;

static void expect_no_wrong_cells(RankWork *work, int number)
{
    for (int ranks = 1; ranks <= 3; ranks++) {
        Trial trial = {number, {-1, -1, -1}};
        ranks == 1 ? work(NULL, &trial) : run_on_ranks(ranks, work, &trial);
        for (int rank = 0; rank < ranks; rank++)
            cr_expect_eq(trial.wrong[rank], 0, "trial %d, rank %d of %d", number, rank, ranks);
    }
}

static const TestFlow uncut = {MESH_LOPSIDED, 21, 17, "wwww"};

static Values by_place_in_whole(const void *context, int block, int i, int j)
{
    const Piece *piece = &((const Pieces *)context)->pieces[block];
    const int m = index_in_whole(piece, AXIS_I, i, j, 1),
              n = index_in_whole(piece, AXIS_J, i, j, 1);
    const bool inside = m >= 0 && m < uncut.cells_i && n >= 0 && n < uncut.cells_j;
    return (Values){inside ? (double)m : NAN, {{m, n}, {-n, 2 * m}}, n};
}

static void exchange_on_pieces(clb_team *team, void *context)
{
    Trial *trial = context;
    uint64_t seed = trial->number;
    clb_mesh *whole = test_mesh(uncut);
    Pieces pieces = cut_into_pieces(whole, 2 + trial->number % 7, &seed);
    Domain domain = {0};
    if (clb_mesh_share(team, &pieces.mesh, NULL) == CLB_OK && domain_of_mesh(&domain, pieces.mesh))
        trial->wrong[clb_team_rank(team)] = count_wrong_cells(&domain, by_place_in_whole, &pieces);
    domain_free(&domain);
    clb_mesh_destroy(pieces.mesh);
    clb_mesh_destroy(whole);
}

Test(cell_field, ghosts_hold_the_cells_across_joins_in_any_orientation)
{
    for (int number = 0; number < 21; number++)
        expect_no_wrong_cells(exchange_on_pieces, number);
}

static const TestFlow sector = {MESH_SECTOR, 9, 7, "wwpp"};

/* The vectors turn with the cells, on past the periodic sides. */
static Values by_angle(const void *context, int block, int i, int j)
{
    (void)context, (void)block;
    const double angle = (j + 0.5) / (3.4 * sector.cells_i);
    const Point outward = {cos(angle), sin(angle)};
    return (Values){i >= 0 && i < sector.cells_i ? (double)i : NAN,
                    {outward, scaled(i, left_of(outward))},
                    wrap_index(j, sector.cells_j)};
}

static void exchange_on_a_sector(clb_team *team, void *context)
{
    Trial *trial = context;
    const clb_setup setup = test_setup(sector, MODEL_CORRECTED);
    clb_mesh *mesh = test_mesh(sector);
    clb_solver *solver = NULL;
    if (clb_mesh_share(team, &mesh, NULL) == CLB_OK &&
        clb_solver_create(mesh, &setup, &solver, NULL) == CLB_OK)
        trial->wrong[clb_team_rank(team)] =
            count_wrong_cells(solver_metric(solver)->domain, by_angle, NULL);
    clb_solver_destroy(solver);
    clb_mesh_destroy(mesh);
}

Test(cell_field, a_periodic_side_turns_vectors_and_leaves_scalars)
{
    expect_no_wrong_cells(exchange_on_a_sector, 0);
}

enum { STAR_CELLS = 3 };

/* Block b lies between spokes b and b + 1, along which its i and j run. */
static Values round_a_star(const void *context, int block, int i, int j)
{
    const int blocks = *(const int *)context;
    if (i == STAR_CELLS || j == STAR_CELLS)
        return (Values){NAN};
    if (i < 0)
        return round_a_star(context, wrap_index(block + 1, blocks), j, 0);
    if (j < 0)
        return round_a_star(context, wrap_index(block - 1, blocks), 0, i);
    return (Values){block, {{i, j}, {j, block}}, i};
}

static void exchange_on_a_star(clb_team *team, void *context)
{
    Trial *trial = context;
    const int blocks = trial->number;
    clb_size sizes[MOST_PIECES];
    for (int b = 0; b < blocks; b++)
        sizes[b] = (clb_size){STAR_CELLS, STAR_CELLS};
    clb_mesh *mesh = NULL;
    if (clb_mesh_begin(blocks, sizes, &mesh, NULL) != CLB_OK)
        return;
    for (int b = 0; b < blocks; b++) {
        const double one = 2 * M_PI * b / blocks, next = 2 * M_PI * ((b + 1) % blocks) / blocks;
        clb_point *vertex = clb_mesh_vertices_to_fill(mesh, b + 1);
        for (int i = 0; i <= STAR_CELLS; i++)
            for (int j = 0; j <= STAR_CELLS; j++)
                *vertex++ = (Point){i * cos(one) + j * cos(next), i * sin(one) + j * sin(next)};
    }
    Domain domain = {0};
    if (clb_mesh_finish(mesh, NULL) == CLB_OK && clb_mesh_share(team, &mesh, NULL) == CLB_OK &&
        domain_of_mesh(&domain, mesh))
        trial->wrong[clb_team_rank(team)] = count_wrong_cells(&domain, round_a_star, &blocks);
    domain_free(&domain);
    clb_mesh_destroy(mesh);
}

Test(cell_field, a_corner_of_three_to_six_cells_holds_the_one_reached_along_i_first)
{
    for (int blocks = 3; blocks <= 6; blocks++)
        expect_no_wrong_cells(exchange_on_a_star, blocks);
}
