#include "kernels/multigrid/smoother.h"

#include "base/memory.h"
#include "kernels/denormals.h"
#include "kernels/march/barrier.h"

#include <stdlib.h>

enum { BORDER_PIECE = 64, ROW_DOUBLES = COLLIDED_VALUES * RUN_STEP };

static void deal_tiles(Smoother *smoother)
{
    const Tiling *tiling = &smoother->tiling;
    const int threads = smoother->level->plan.threads;
    const double total = (double)smoother->problem->metric.domain->own_cells;
    double passed = 0;
    for (int k = 0; k < tiling->tile_count; k++) {
        const double cells = (double)tiling->tiles[k].rows * tiling->tiles[k].columns;
        for (int later = (int)((passed + cells / 2) / total * threads) + 1; later <= threads;
             later++)
            smoother->first_tile[later] = k + 1;
        passed += cells;
    }
}

bool smoother_init(Smoother *smoother, const Level *level, const Problem *problem)
{
    *smoother =
        (Smoother){.level = level, .problem = problem, .scatter = &smoother->tiling.scatter};
    if (!level->plan.kernels) {
        smoother->bytes = (size_t)problem->metric.domain->cells * COLLIDED_VALUES * sizeof(double);
        return (smoother->rows = pages_allocate(smoother->bytes));
    }
    const Tiling *tiling = &smoother->tiling;
    smoother->first_tile = calloc((size_t)level->plan.threads + 1, sizeof(int));
    if (!smoother->first_tile || !tiling_init(&smoother->tiling, level, problem))
        return false;
    const ptrdiff_t rows = (ptrdiff_t)level->plan.threads * 3 * ROW_DOUBLES;
    const ptrdiff_t padded =
        round_up(place_of_segment(tiling, tiling->scatter.wanted_count), WIDEST_ROW);
    smoother->bytes =
        (size_t)(rows + padded * CELL_VALUES + padded / WIDEST_ROW * ROW_DOUBLES) * sizeof(double);
    if (!(smoother->rows = pages_allocate(smoother->bytes)))
        return false;
    smoother->border_geometry = smoother->rows + rows;
    smoother->collided_border = smoother->border_geometry + padded * CELL_VALUES;
    for (int k = 0; k < tiling->border_count; k++)
        for (ptrdiff_t value = 0; value < CELL_VALUES; value++)
            smoother->border_geometry[in_chunks(k, CELL_VALUES) + value * CHUNK_CELLS] =
                geometry_at(level, tiling->border[k])[value][0];
    deal_tiles(smoother);
    return team_roll_call(level_team(level));
}

void smoother_follow_tau(const Smoother *smoother)
{
    for (int k = 0; k < smoother->tiling.border_count; k++)
        smoother->border_geometry[in_chunks(k, CELL_VALUES) + (ptrdiff_t)CELL_KEEP * CHUNK_CELLS] =
            geometry_at(smoother->level, smoother->tiling.border[k])[CELL_KEEP][0];
}

void smoother_free(Smoother *smoother)
{
    tiling_free(&smoother->tiling);
    pages_free(smoother->rows, smoother->bytes);
    free(smoother->first_tile);
    *smoother = (Smoother){0};
}

static void collide_border(const Smoother *smoother, int first)
{
    const Level *level = smoother->level;
    const int last = smoother->tiling.border_count - 1;
    const int count = round_up(min_int(BORDER_PIECE, last + 1 - first), CHUNK_CELLS);
    _Alignas(LINE_BYTES) double state[BORDER_PIECE * STREAMED_VALUES];
    for (int k = 0; k < count; k++) {
        Strided *from =
            streamed_at(level->state, smoother->tiling.border[min_int(first + k, last)]);
        Strided *to = streamed_at(state, k);
#pragma GCC unroll 8
        for (int value = 0; value < STREAMED_VALUES; value++)
            to[value][0] = from[value][0];
    }
    level->plan.kernels->collide(state, smoother->border_geometry + in_chunks(first, CELL_VALUES),
                                 count / CHUNK_CELLS, level->filter,
                                 smoother->collided_border + in_border(first, 0));
}

static void set_ghosts(const Smoother *smoother, const Cursor *cursor, double *const rows[3])
{
    const BorderTerm *terms = smoother->tiling.terms; /* NULL with far fields alone */
    int term = cursor->term;
    const GhostSum *end = smoother->tiling.sums + cursor[1].sum;
    const double *border = smoother->collided_border;
    for (const GhostSum *sum = smoother->tiling.sums + cursor->sum; sum < end; sum++) {
        double value = sum->constant;
        for (int k = 0; k < sum->terms; k++, term++)
            value += terms[term].weight * border[terms[term].source];
        rows[sum->row][sum->target] = value;
    }
}

/* Collisions run one row ahead of streaming, so a row's state is replaced after its last use. */
static void relax_tile(const Smoother *smoother, const Tile *tile, UnderRelaxation how,
                       double *buffer)
{
    const Level *level = smoother->level;
    const SteadyKernels *kernels = level->plan.kernels;
    const int chunks = round_up(tile->columns, CHUNK_CELLS) / CHUNK_CELLS;
    const ptrdiff_t row_slots = round_up(columns_of(level, tile->block), CHUNK_CELLS);
    ptrdiff_t slot =
        slot_number(level, tile->block, tile->first_row, tile->first_column) - row_slots;
    double *rows[3] = {buffer, buffer + ROW_DOUBLES, buffer + ROW_DOUBLES + ROW_DOUBLES};
    for (int k = -1; k < tile->rows; k++, slot += row_slots) {
        double *const oldest = rows[0];
        rows[0] = rows[1], rows[1] = rows[2], rows[2] = oldest;
        if (k + 1 < tile->rows)
            kernels->collide(level->state + (slot + row_slots) * STREAMED_VALUES,
                             level->geometry + (slot + row_slots) * CELL_VALUES, chunks,
                             level->filter, rows[2]);
        if (k < 0)
            continue;
        set_ghosts(smoother, smoother->tiling.cursors + tile->first_cursor + k, rows);
        kernels->stream(
            &(StreamTask){.rows = {rows[0], rows[1], rows[2]},
                          .state = level->state + slot * STREAMED_VALUES,
                          .source = level->source + slot * STREAMED_VALUES,
                          .geometry = level->geometry + slot * CELL_VALUES,
                          .inertia = level->inertia ? level->inertia + slot * INERTIA_VALUES : NULL,
                          .filter = level->filter ? level->filter + slot : NULL,
                          .out = how.out + slot * STREAMED_VALUES,
                          .kept = how.kept,
                          .rate = how.rate,
                          .chunks = chunks,
                          .forced = how.forced});
    }
}

static void pack_border(const Smoother *smoother, Scatter *scatter)
{
    for (int k = 0; k < scatter->owed_count; k++) {
        double *packed = scatter_to_pack(scatter, k);
        const double *cell =
            smoother->collided_border + in_border(smoother->tiling.owed_places[k], 0);
        for (ptrdiff_t value = 0; value < COLLIDED_VALUES; value++)
            packed[value] = cell[value * RUN_STEP];
    }
    scatter_open(scatter);
    scatter_push(scatter);
}

static void unpack_border(const Smoother *smoother, Scatter *scatter)
{
    scatter_finish(scatter);
    for (int k = 0; k < scatter->wanted_count; k++) {
        const double *packed = scatter_arrived(scatter, k);
        double *cell =
            smoother->collided_border + in_border(place_of_segment(&smoother->tiling, k), 0);
        for (ptrdiff_t value = 0; value < COLLIDED_VALUES; value++)
            cell[value * RUN_STEP] = packed[value];
    }
}

/* Thread 0 sees to the messages, between the tiles that do not wait for them. */
static void relax_tiles(const Smoother *smoother, UnderRelaxation how, ptrdiff_t thread,
                        bool waiting)
{
    Scatter *scatter = smoother->scatter;
    const bool posts = thread == 0 && !waiting && scatter->message_count > 0;
    if (posts)
        pack_border(smoother, scatter);
    for (int k = smoother->first_tile[thread]; k < smoother->first_tile[thread + 1]; k++) {
        if (smoother->tiling.tiles[k].waits != waiting)
            continue;
        relax_tile(smoother, &smoother->tiling.tiles[k], how,
                   smoother->rows + thread * 3 * ROW_DOUBLES + CHUNK_CELLS);
        if (posts)
            scatter_push(scatter);
    }
    if (posts)
        unpack_border(smoother, scatter);
}

void smoother_run(const Smoother *smoother, UnderRelaxation how, int steps)
{
    const int threads = smoother->level->plan.threads;
    if (!smoother->level->plan.kernels) {
        for (int step = 0; step < steps; step++)
            reference_relax(smoother->level, smoother->problem, how, smoother->rows);
        return;
    }
    const int at_work = level_threads(smoother->level);
#pragma omp parallel num_threads(at_work)
    {
        const FloatingMode mode = enter_kernel_mode();
        for (int step = 0; step < steps; step++) {
#pragma omp for schedule(static) nowait
            for (int first = 0; first < smoother->tiling.border_count; first += BORDER_PIECE)
                collide_border(smoother, first);
            wait_for_threads(at_work);
            for (int waiting = 0; waiting <= (smoother->tiling.scatter.wanted_count > 0);
                 waiting++) {
#pragma omp for schedule(static) nowait
                for (ptrdiff_t thread = 0; thread < threads; thread++)
                    relax_tiles(smoother, how, thread, waiting);
                wait_for_threads(at_work);
            }
        }
        leave_kernel_mode(mode);
    }
}
