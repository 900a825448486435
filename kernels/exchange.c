#include "kernels/exchange.h"

#include <stdlib.h>

enum { Q = 9 };

Permutations permutations_for(RowShape shape)
{
    Permutations table = {.shape = shape};
    for (int turn = 0; turn < TURNS; turn++)
        for (int value = 0; value < state_values(MODEL_CORRECTED); value++) {
            const TurnedValue from = turned_value(turn_numbered(turn), value);
            table.offset[turn][value] = from.value * shape.value_step;
            table.sign[turn][value] = (float)from.sign;
        }
    return table;
}

static CellAddress address_in(const Grid *grid, const Patch *patch, int i, int j)
{
    return (CellAddress){patch->rows + row_index(grid, patch, i),
                         (j - patch->span[AXIS_J].begin) * grid->block.shape.cell_step};
}

/* Away from boundaries, whose rules may read anything, only what enters the block is needed. */
static ValueSet values_needed(const Engine *engine, const int at[AXES])
{
    const Sheet *sheet = engine->problem->metric.sheet;
    const int *cells = sheet->block.cells;
    const int axis = at[AXIS_I] < 0 || at[AXIS_I] >= cells[AXIS_I] ? AXIS_I : AXIS_J;
    const int along = at[1 - axis], inward = at[axis] < 0 ? 1 : -1;
    bool plain = !engine->problem->fluid.damped && cells[axis] > 1 && along >= 2 &&
                 along < cells[1 - axis] - 2;
    for (int k = along - 2; plain && k <= along + 2; k++)
        plain = sheet->faces[side_at(axis, inward > 0)][k].boundary == JOINED;
    if (!plain)
        return first_values(engine->grid.block.shape.values);
    ValueSet values = (ValueSet)1 << (Q + KEPT + axis) | (ValueSet)1 << (Q + EXCESS + axis);
    for (int alpha = 1; alpha < Q; alpha++)
        values |= (ValueSet)(step_on(axis, alpha) == inward) << alpha;
    return values;
}

static void plan_ghost(const Engine *engines, int block, const Patch *patch, int i, int j,
                       Exchange *exchange)
{
    const Engine *engine = &engines[block];
    const GridPlan *plan = &engine->grid.plan;
    int at[AXES] = {i, j};
    bool outside = false;
    for (int axis = 0; axis < AXES; axis++) {
        at[axis] = plan->periodic[axis] ? wrap_index(at[axis], plan->cells[axis]) : at[axis];
        outside |= at[axis] < 0 || at[axis] >= plan->cells[axis];
    }
    Spot sources[2];
    const int count =
        outside ? domain_sources(engine->problem->metric.domain, block, at[0], at[1], sources) : 0;
    for (int k = 0; k < count; k++) {
        const Grid *other = &engines[sources[k].block].grid;
        const int *from = sources[k].at;
        exchange->copies[exchange->count++] = (JoinCopy){
            .ghost = address_in(&engine->grid, patch, i, j),
            .source = address_in(other, owner_of(other, from[0], from[1]), from[0], from[1]),
            .values = values_needed(engine, at),
            .turn = (uint8_t)turn_number(sources[k].turn),
            .averages = k > 0};
    }
}

bool exchange_plan(const Engine *engines, int block, int band, Exchange *exchange)
{
    const Grid *grid = &engines[block].grid;
    if (!engines[block].problem->metric.sheet->joined)
        return true;
    const size_t ring = 2 * ((size_t)grid->width + (size_t)grid->own_rows) + 4;
    exchange->copies = malloc((ring + 4) * (size_t)grid->strips * sizeof(JoinCopy));
    for (int strip = 0; exchange->copies && strip < grid->strips; strip++) {
        const Patch *patch = patch_at(grid, band, strip);
        const Range rows = patch->own[AXIS_I], columns = patch->own[AXIS_J];
        for (int end = 0; end < 2; end++) {
            for (int j = columns.begin - 1; j <= columns.end; j++)
                plan_ghost(engines, block, patch, end ? rows.end : rows.begin - 1, j, exchange);
            for (int i = rows.begin; i < rows.end; i++)
                plan_ghost(engines, block, patch, i, end ? columns.end : columns.begin - 1,
                           exchange);
        }
    }
    return exchange->copies;
}

static inline void run_copies(const Exchange *exchange, const Permutations *table, ptrdiff_t size)
{
    for (int k = 0; k < exchange->count; k++) {
        const JoinCopy *copy = &exchange->copies[k];
        char *ghost = *copy->ghost.row + copy->ghost.offset;
        const char *source = *copy->source.row + copy->source.offset;
        for (ValueSet left = copy->values; left; left &= left - 1) {
            const int value = __builtin_ctz(left);
            char *to = ghost + value * table->shape.value_step;
            const double number = table->sign[copy->turn][value] *
                                  read_number(source + table->offset[copy->turn][value], size);
            write_number(to, size, copy->averages ? (read_number(to, size) + number) / 2 : number);
        }
    }
}

void exchange_run(const Exchange *exchange, const Permutations *permutations)
{
    if (permutations->shape.size == sizeof(double))
        run_copies(exchange, permutations, sizeof(double));
    else
        run_copies(exchange, permutations, sizeof(float));
}
