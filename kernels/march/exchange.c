#include "kernels/march/exchange.h"

#include <stdlib.h>

static CellAddress address_in(const Grid *grid, const Patch *patch, int i, int j)
{
    return (CellAddress){patch->rows + row_index(grid, patch, i),
                         (j - patch->span[AXIS_J].begin) * grid->block.shape.cell_step};
}

static void plan_ghost(const Engine *engines, int block, const Patch *patch, int i, int j,
                       Scatter *scatter, Exchange *exchange)
{
    const Engine *engine = &engines[block];
    const Domain *domain = engine->problem->metric.domain;
    CellRef sources[2];
    ValueSet values = 0;
    const int count = join_sources(engine->problem, i, j, sources, &values);
    /* Copies from this rank run first, and a mean does not depend on the order. */
    const bool swaps = count == 2 && !owns_row(domain, sources[0].block, sources[0].at[AXIS_I]);
    for (int k = 0; k < count; k++) {
        const CellRef *from = &sources[swaps ? 1 - k : k];
        const int row = from->at[AXIS_I], column = from->at[AXIS_J];
        const Grid *other = &engines[from->block].grid;
        JoinCopy copy = {
            .ghost = address_in(&engine->grid, patch, i, j),
            .rule = {values, (uint8_t)plane_orientation_number(from->orientation), k > 0}};
        if (owns_row(domain, from->block, row)) {
            copy.source = address_in(other, owner_of(other, row, column), row, column);
            exchange->near.copies[exchange->near.count++] = copy;
        } else { /* the segment's number stands in for its offset, until that is known */
            copy.source.offset =
                scatter_want(scatter, (Segment){rank_of_row(domain, from->block, row), from->block,
                                                row, column, 1, 0});
            exchange->far.copies[exchange->far.count++] = copy;
        }
    }
}

static bool plan_joins(const Engine *engines, int block, int band, Scatter *scatter,
                       Exchange *exchange)
{
    const Grid *grid = &engines[block].grid;
    const size_t ring = 2 * ((size_t)grid->width + (size_t)grid->own_rows) + 4;
    const size_t bytes = (ring + 4) * (size_t)grid->strips * sizeof(JoinCopy);
    if (!(exchange->near.copies = malloc(bytes)) || !(exchange->far.copies = malloc(bytes)))
        return false;
    for (int strip = 0; strip < grid->strips; strip++) {
        const Patch *patch = patch_at(grid, band, strip);
        const Range rows = patch->own[AXIS_I], columns = patch->own[AXIS_J];
        for (int end = 0; end < 2; end++) {
            for (int j = columns.begin - 1; j <= columns.end; j++)
                plan_ghost(engines, block, patch, end ? rows.end : rows.begin - 1, j, scatter,
                           exchange);
            for (int i = rows.begin; i < rows.end; i++)
                plan_ghost(engines, block, patch, i, end ? columns.end : columns.begin - 1, scatter,
                           exchange);
        }
    }
    return true;
}

/* A segment lies within one of its owner's patches, which are as wide as ours. Only counts them,
 * while there is no room. */
static void plan_row(const Engine *engine, const Patch *patch, int i, Scatter *scatter,
                     Exchange *exchange)
{
    const Grid *grid = &engine->grid;
    const int *cells = grid->plan.cells, block = block_number(&engine->problem->metric);
    const int row = wrap_index(i, cells[AXIS_I]);
    const Range wide = grown(grid, AXIS_J, patch->own[AXIS_J], grid->plan.reach * grid->plan.depth);
    for (int j = wide.begin; j < wide.end && !contains(grid->plan.held, row);
         exchange->arrival_count++) {
        const int column = wrap_index(j, cells[AXIS_J]);
        const int end = min_int((column / grid->width + 1) * grid->width, cells[AXIS_J]);
        const Segment run = {rank_of_row(engine->problem->metric.domain, block, row),
                             block,
                             row,
                             column,
                             min_int(wide.end - j, end - column),
                             0};
        if (exchange->arrivals)
            exchange->arrivals[exchange->arrival_count] =
                (Arrival){address_in(grid, patch, i, j), scatter_want(scatter, run)};
        j += run.count;
    }
}

static void plan_arrivals(const Engine *engine, int band, Scatter *scatter, Exchange *exchange)
{
    const Grid *grid = &engine->grid;
    const Range own = grid_band_rows(grid, band);
    const Range rows = grown(grid, AXIS_I, own, grid->plan.reach * grid->plan.depth);
    exchange->arrival_count = 0;
    for (int strip = 0; strip < grid->strips; strip++)
        for (int i = rows.begin; i < rows.end; i = i + 1 == own.begin ? own.end : i + 1)
            plan_row(engine, patch_at(grid, band, strip), i, scatter, exchange);
}

bool exchange_plan(const Engine *engines, int block, int band, Scatter *scatter, Exchange *exchange)
{
    const Engine *engine = &engines[block];
    if (engine->problem->metric.zone->joined &&
        !plan_joins(engines, block, band, scatter, exchange))
        return false;
    plan_arrivals(engine, band, scatter, exchange);
    if (exchange->arrival_count == 0)
        return true;
    if ((exchange->arrivals = calloc((size_t)exchange->arrival_count, sizeof(Arrival))))
        plan_arrivals(engine, band, scatter, exchange);
    return exchange->arrivals;
}

void exchange_address(Exchange *exchange, const Scatter *scatter)
{
    for (int k = 0; k < exchange->far.count; k++) {
        CellAddress *source = &exchange->far.copies[k].source;
        *source = (CellAddress){&scatter->inbox, scatter->wanted[source->offset].offset};
    }
}

void exchange_free(Exchange *exchange)
{
    free(exchange->near.copies);
    free(exchange->far.copies);
    free(exchange->arrivals);
}

void exchange_pack(const Engine *engines, const Scatter *scatter, int owed)
{
    const Segment *run = &scatter->owed[owed];
    const Grid *grid = &engines[run->block].grid;
    layout_pack_cells(grid->block.shape, scatter_to_pack(scatter, owed),
                      cell_in_patch(grid, owner_of(grid, run->i, run->first), run->i, run->first),
                      run->count);
}

static inline void copy_numbers(JoinCopies list, const Permutation *table, ptrdiff_t size)
{
    for (int k = 0; k < list.count; k++) {
        const JoinCopy *copy = &list.copies[k];
        copy_across_join(copy->rule, table, *copy->ghost.row + copy->ghost.offset,
                         *copy->source.row + copy->source.offset, size);
    }
}

static void run_copies(JoinCopies list, const Permutation *table)
{
    if (table->shape.size == sizeof(double))
        copy_numbers(list, table, sizeof(double));
    else
        copy_numbers(list, table, sizeof(float));
}

void exchange_run_near(const Exchange *exchange, const Permutations *permutations)
{
    run_copies(exchange->near, &permutations->near);
}

void exchange_run_far(const Exchange *exchange, const Permutations *permutations,
                      const Scatter *scatter)
{
    for (int k = 0; k < exchange->arrival_count; k++) {
        const Arrival *arrival = &exchange->arrivals[k];
        layout_unpack_cells(permutations->far.shape, *arrival->halo.row + arrival->halo.offset,
                            scatter_arrived(scatter, arrival->segment),
                            scatter->wanted[arrival->segment].count);
    }
    run_copies(exchange->far, &permutations->far);
}
