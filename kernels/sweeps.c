/* The orders in which rows are updated. */
#include "kernels/engine.h"

#include <string.h>

void clb_prepare_row(const Engine *engine, const Patch *patch, int i, char *const *window,
                     bool first)
{
    const Grid *grid = &engine->grid;
    const int reach = grid->plan.reach;
    for (int di = first ? -reach : reach; grid->wraps_in_row && di <= reach; di++)
        clb_wrap_row(grid, window[di]);
    const PatchData *data = data_of(engine, patch);
    const int *links = data->first_link + (i - patch->span[AXIS_I].begin);
    clb_apply_links(&data->links, links[0], links[1], window);
}

static void set_coefficients(const Engine *engine, int band, const Patch *patch, int i,
                             RowTask *task)
{
    const int rows = engine->grid.plan.cells[AXIS_I];
    const ptrdiff_t per_cell = engine->cell_coefficient_bytes;
    if (engine->problem->geometry != GEOMETRY_GENERAL) {
        task->coefficient_use = COEFFICIENTS_OF_ROW;
        task->coefficients =
            engine->row_coefficients + (i >= 0 && i < rows ? i : wrap_index(i, rows)) * per_cell;
        return;
    }
    const int slot = task->coefficient_use == COEFFICIENTS_TO_DROP
                         ? 0
                         : (i - patch->span[AXIS_I].begin) % engine->ring_rows;
    task->coefficients =
        engine->bands[band].coefficients + per_cell * engine->grid.most_columns * slot;
}

void clb_update_row(const Engine *engine, int band, const Patch *patch, int i, RowTask *task)
{
    const Problem *problem = engine->problem;
    task->shape = engine->grid.block.shape;
    task->count = length_of(patch->span[AXIS_J]);
    task->fluid = &problem->fluid;
    if (!task->flow && keeps_wall_flow(problem, i))
        task->flow = task->out + offset_in_row(task->shape, 0,
                                               lattice_of(problem->model)->directions + WALL_FLOW);
    set_coefficients(engine, band, patch, i, task);
    if (task->coefficient_use == COEFFICIENTS_TO_DROP ||
        task->coefficient_use == COEFFICIENTS_TO_KEEP || engine->plan.variant->is_reference)
        task->basis = clb_basis_rows(engine, patch, i);
    engine->update(task);
}

/* Looks at the rest population, which every other value feeds within a step. A blow-up spreads a
 * row a step, so a sample of the rows finds it. */
static void inspect_row(const Engine *engine, int band, const Patch *patch, int i, const char *row)
{
    const int sampled = 8;
    if (i % sampled != 0)
        return;
    const RowShape shape = engine->grid.block.shape;
    const double limit = 10 * engine->problem->largest_area;
    BadCell *bad = &engine->bands[band].bad;
    for (int j = patch->own[AXIS_J].begin; j < patch->own[AXIS_J].end && !bad->found; j++)
        if (!(fabs(read_value(shape, row, j - patch->span[AXIS_J].begin, 0)) <= limit))
            *bad = (BadCell){true, i, j};
}

static inline void stream_cells(RowShape shape, int directions, char *const *window, char *out,
                                int columns, size_t size)
{
    for (int j = 0; j < columns; j++)
        for (int alpha = 0; alpha < directions; alpha++)
            memcpy(out + offset_in_row(shape, j, alpha),
                   window[-step_i[alpha]] + offset_in_row(shape, j - step_j[alpha], alpha), size);
}

static void stream_row(const Engine *engine, const Patch *patch, char *const *window, char *out)
{
    const RowShape shape = engine->grid.block.shape;
    const int directions = lattice_of(engine->problem->model)->directions;
    const int columns = length_of(patch->span[AXIS_J]);
    if (shape.cell_step == shape.size)
        for (int alpha = 0; alpha < directions; alpha++)
            memcpy(out + offset_in_row(shape, 0, alpha),
                   window[-step_i[alpha]] + offset_in_row(shape, -step_j[alpha], alpha),
                   (size_t)(columns * shape.size));
    else if (shape.size == sizeof(double))
        stream_cells(shape, directions, window, out, columns, sizeof(double));
    else
        stream_cells(shape, directions, window, out, columns, sizeof(float));
}

/* Sweeps `fused` and `split`: from one copy into the other. */
static void sweep_across(const Engine *engine, int band, const Patch *patch, bool streams,
                         bool inspects)
{
    const Range own = patch->own[AXIS_I];
    const bool split = streams && engine->plan.variant->sweep == SWEEP_SPLIT;
    char **rows = patch->rows + row_index(&engine->grid, patch, own.begin);
    char **next = patch->next + row_index(&engine->grid, patch, own.begin);
    for (int k = 0; split && k < length_of(own); k++) {
        clb_prepare_row(engine, patch, own.begin + k, rows + k, k == 0);
        stream_row(engine, patch, rows + k, next[k]);
    }
    for (int k = 0; k < length_of(own); k++) {
        /* A ghost row's K and D stay as they were set for the one row that reads them. */
        if (!split)
            clb_prepare_row(engine, patch, own.begin + k, rows + k, k == 0);
        const char *arrived = split ? next[k] : streams ? NULL : rows[k];
        clb_update_row(engine, band, patch, own.begin + k,
                       &(RowTask){.window = rows + k, .arrived = arrived, .out = next[k]});
        if (inspects)
            inspect_row(engine, band, patch, own.begin + k, next[k]);
    }
    for (int k = 0; k < length_of(own); k++) {
        char *older = rows[k];
        rows[k] = next[k];
        next[k] = older;
    }
}

/* Memory would stall the first step of a pass and idle during the rest, so each step prefetches a
 * share of the row that the front reaches next. */
static Upcoming share_of_prefetch(const Engine *engine, const Patch *patch, int i, int level,
                                  int steps)
{
    const int values = moved_values(engine->problem->model, engine->problem->geometry);
    const int share = (values + steps - 1) / steps, first = level * share;
    if (i >= patch->span[AXIS_I].end || first >= values)
        return (Upcoming){0};
    return (Upcoming){patch->rows[row_index(&engine->grid, patch, i)], first,
                      min_int(share, values - first)};
}

/* The rows that a step of a pass updates: later steps need less of the margin. */
static Range rows_of_step(const Grid *grid, const Patch *patch, int steps_to_follow)
{
    return grown(grid, AXIS_I, patch->own[AXIS_I], steps_to_follow * grid->plan.reach);
}

/* Sweeps `inplace` and `blocked`: a wavefront, in which each step trails the one before by `reach`
 * rows. The patch's table holds each row's newest step, and a level holds on to the `reach` rows
 * that it has replaced but still reads. The row that it lets go, still in cache, takes the next
 * result. So memory sees each line once on its way in and once on its way out. */
static void sweep_in_place(const Engine *engine, int band, int strip, int steps, bool streams,
                           bool inspects)
{
    const Grid *grid = &engine->grid;
    const Patch *patch = patch_at(grid, band, strip);
    const int reach = grid->plan.reach;
    char **free_row = grid->bands[band].spares, **held = free_row + 1;
    const int last_front = patch->own[AXIS_I].end + (steps - 1) * reach;
    const int first_front = rows_of_step(grid, patch, steps - 1).begin;
    for (int i = first_front; i < first_front + reach; i++)
        clb_relay_edges(grid, band, strip, i);
    for (int front = first_front; front < last_front; front++) {
        clb_relay_edges(grid, band, strip, front + reach);
        for (int level = 0, i = front; level < steps; level++, i -= reach) {
            const Range rows = rows_of_step(grid, patch, steps - 1 - level);
            const int done = i - rows.begin;
            if (done < 0 || i >= rows.end)
                continue;
            char **table = patch->rows + row_index(grid, patch, i);
            char *near[2 * MOST_REACH + 1] = {0}, **window = near + reach;
            char **behind = held + (ptrdiff_t)level * reach;
            for (int di = -reach; di <= reach; di++)
                window[di] = di < 0 && done + di >= 0 ? behind[reach + di] : table[di];

            /* A pass works out a row's coefficients at its first step, and keeps them in a ring. */
            RowTask task = {.window = window,
                            .arrived = streams ? NULL : window[0],
                            .out = *free_row,
                            .coefficient_use = steps == 1   ? COEFFICIENTS_TO_DROP
                                               : level == 0 ? COEFFICIENTS_TO_KEEP
                                                            : COEFFICIENTS_KEPT,
                            .upcoming =
                                share_of_prefetch(engine, patch, front + reach + 1, level, steps)};
            clb_prepare_row(engine, patch, i, window, done == 0);
            clb_update_row(engine, band, patch, i, &task);
            if (inspects && level == steps - 1)
                inspect_row(engine, band, patch, i, task.out);

            *free_row = behind[0];
            for (int k = 1; k < reach; k++)
                behind[k - 1] = behind[k];
            behind[reach - 1] = table[0];
            table[0] = task.out;
        }
        clb_save_edge(grid, band, strip, front - (steps - 1) * reach);
    }
}

void clb_sweep_band(const Engine *engine, int band, int steps, bool streams, bool inspects)
{
    for (int strip = 0; strip < engine->grid.strips; strip++) {
        const Patch *patch = patch_at(&engine->grid, band, strip);
        if (patch->next)
            sweep_across(engine, band, patch, streams, inspects);
        else
            sweep_in_place(engine, band, strip, steps, streams, inspects);
    }
}
