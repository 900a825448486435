/* The orders in which rows are updated. */
#include "kernels/march/engine.h"

#include <string.h>

StepValues sweep_values_at(const Engine *engine, int64_t step)
{
    const Window *window = engine->problem->window;
    StepValues values = {.fluid = engine->problem->fluid};
    if (window)
        values.weights = window_weights(window, step);
    if (force_changes(engine->problem)) {
        const Vec3 force = window_force(window, values.weights);
        values.fluid.acceleration = (Point){force.x, force.y};
    }
    return values;
}

void sweep_prepare_row(const Engine *engine, const Patch *patch, int i, char *const *window,
                       bool first, const StepValues *values)
{
    const Grid *grid = &engine->grid;
    const int reach = grid->plan.reach;
    for (int di = first ? -reach : reach; grid->wraps_in_row && di <= reach; di++)
        halo_wrap_row(grid, i + di, window[di]);
    const PatchData *data = data_of(engine, patch);
    const int row = i - patch->span[AXIS_I].begin;
    if (data->timed.count > 0)
        timed_links_follow(&data->timed, row, values->weights, &data->links.links);
    link_table_apply(&data->links, row, window);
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
    if (engine->plan.stores_coefficients)
        task->coefficient_use = COEFFICIENTS_KEPT;
    else if (force_changes(engine->problem))
        task->coefficient_use = COEFFICIENTS_TO_DROP;
    task->coefficients = task->coefficient_use == COEFFICIENTS_TO_DROP
                             ? engine->bands[band].coefficients
                             : coefficients_at(engine, band, patch, i);
}

RowTask sweep_task_in(const Engine *engine, const Patch *patch, const StepValues *values)
{
    return (RowTask){.shape = engine->grid.block.shape,
                     .count = length_of(patch->span[AXIS_J]),
                     .fluid = &values->fluid};
}

void sweep_update_row(const Engine *engine, int band, const Patch *patch, int i, RowTask *task)
{
    const Problem *problem = engine->problem;
    char *const wanted_flow = task->flow;
    if (!wanted_flow && keeps_wall_flow(problem, i))
        task->flow = task->out + offset_in_row(task->shape, 0,
                                               lattice_of(problem->model)->directions + WALL_FLOW);
    set_coefficients(engine, band, patch, i, task);
    double of_this_step[MOST_COEFFICIENTS];
    if (force_changes(problem) && task->coefficient_use == COEFFICIENTS_OF_ROW)
        engine_work_out_row(engine, i, task->fluid, task->coefficients = of_this_step);
    if (task->coefficient_use == COEFFICIENTS_TO_DROP ||
        task->coefficient_use == COEFFICIENTS_TO_KEEP || engine->plan.variant->is_reference)
        task->basis = engine_basis_rows(engine, patch, i);
    engine->update(task);
    task->flow = wanted_flow;
    task->coefficients = NULL;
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
            *bad = (BadCell){true, block_number(&engine->problem->metric), i, j};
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
static void sweep_across(const Engine *engine, int band, const Patch *patch, int64_t now,
                         bool inspects)
{
    const StepValues values = sweep_values_at(engine, now);
    const bool streams = now > 0;
    const Range own = patch->own[AXIS_I];
    const bool split = streams && sweep_table[engine->plan.variant->sweep].streams_apart;
    char **rows = patch->rows + row_index(&engine->grid, patch, own.begin);
    char **next = patch->next + row_index(&engine->grid, patch, own.begin);
    RowTask task = sweep_task_in(engine, patch, &values);
    for (int k = 0; split && k < length_of(own); k++) {
        sweep_prepare_row(engine, patch, own.begin + k, rows + k, k == 0, &values);
        stream_row(engine, patch, rows + k, next[k]);
    }
    for (int k = 0; k < length_of(own); k++) {
        /* A ghost row's K and D stay as they were set for the one row that reads them. */
        if (!split)
            sweep_prepare_row(engine, patch, own.begin + k, rows + k, k == 0, &values);
        task.window = rows + k;
        task.arrived = split ? next[k] : streams ? NULL : rows[k];
        task.out = next[k];
        sweep_update_row(engine, band, patch, own.begin + k, &task);
        if (inspects)
            inspect_row(engine, band, patch, own.begin + k, next[k]);
    }
    for (int k = 0; k < length_of(own); k++) {
        char *older = rows[k];
        rows[k] = next[k];
        next[k] = older;
    }
}

/* One step of a pass, on its way through a patch. */
typedef struct {
    int step;
    Range rows;                     /* later steps need less of the margin */
    char *near[2 * MOST_REACH + 1]; /* its window */
    StepValues values;
    RowTask task;
} Front;

/* Memory would stall the first step of a pass and idle during the rest, so each step prefetches a
 * share of the row that the front reaches next. */
static Upcoming share_of_prefetch(const Problem *problem, int step, int steps)
{
    const int values = moved_values(problem->model, problem->geometry);
    const int share = (values + steps - 1) / steps, first = step * share;
    return (Upcoming){.first_value = first, .values = clamp_int(values - first, 0, share)};
}

static void start_level(const Engine *engine, const Patch *patch, int64_t now, int step, int steps,
                        Front *front)
{
    const Grid *grid = &engine->grid;
    const int reach = grid->plan.reach;
    front->step = step;
    front->rows = grown(grid, AXIS_I, patch->own[AXIS_I], (steps - 1 - step) * reach);
    front->values = sweep_values_at(engine, now + step);
    front->task = sweep_task_in(engine, patch, &front->values);
    front->task.window = front->near + reach;
    front->task.upcoming = share_of_prefetch(engine->problem, step, steps);
    /* A pass works out a row's coefficients at its first step, and keeps them in a ring. */
    front->task.coefficient_use = steps == 1  ? COEFFICIENTS_TO_DROP
                                  : step == 0 ? COEFFICIENTS_TO_KEEP
                                              : COEFFICIENTS_KEPT;
}

/* `behind` holds the `reach` rows that this step has replaced last, or spares at its start. */
static void replace_row(const Engine *engine, int band, const Patch *patch, int i, bool streams,
                        char **behind, Front *front)
{
    const int reach = engine->grid.plan.reach, done = i - front->rows.begin;
    char **free_row = engine->grid.bands[band].spares;
    char **table = patch->rows + row_index(&engine->grid, patch, i), **window = front->near + reach;
    for (int di = -reach; di <= reach; di++)
        window[di] = di < 0 && done + di >= 0 ? behind[reach + di] : table[di];
    front->task.arrived = streams ? NULL : window[0];
    front->task.out = *free_row;
    for (int di = done == 0 ? -1 : 1; engine->record && di <= 1; di++)
        join_replay(engine->record, engine->first_recorded + front->step,
                    &data_of(engine, patch)->recorded, row_index(&engine->grid, patch, i + di),
                    window[di]);
    sweep_prepare_row(engine, patch, i, window, done == 0, &front->values);
    sweep_update_row(engine, band, patch, i, &front->task);

    char *passed = table[0];
    for (int k = reach - 1; k >= 0; k--) {
        char *older = behind[k];
        behind[k] = passed;
        passed = older;
    }
    table[0] = *free_row;
    *free_row = passed;
}

/* Sweeps `inplace` and `blocked`: a wavefront, in which each step trails the one before by `reach`
 * rows. The patch's table holds each row's newest step, and a front holds on to the `reach` rows
 * that it has replaced but still reads. The row that it lets go, still in cache, takes the next
 * result. So memory sees each line once on its way in and once on its way out. */
static void sweep_in_place(const Engine *engine, int band, int strip, int64_t now, int steps,
                           bool inspects)
{
    const Grid *grid = &engine->grid;
    const Patch *patch = patch_at(grid, band, strip);
    const int reach = grid->plan.reach, trail = (steps - 1) * reach;
    char **held = grid->bands[band].spares + 1;
    Front fronts[MOST_DEPTH];
    for (int step = 0; step < steps; step++)
        start_level(engine, patch, now, step, steps, &fronts[step]);

    const int first_front = grown(grid, AXIS_I, patch->own[AXIS_I], trail).begin;
    for (int i = first_front; i < first_front + reach; i++)
        halo_relay_edges(grid, band, strip, i);
    for (int front = first_front; front < patch->own[AXIS_I].end + trail; front++) {
        const int next = min_int(front + reach + 1, patch->span[AXIS_I].end - 1);
        const char *upcoming = patch->rows[row_index(grid, patch, next)];
        halo_relay_edges(grid, band, strip, front + reach);
        for (int step = 0, i = front; step < steps; step++, i -= reach) {
            fronts[step].task.upcoming.row = upcoming;
            if (contains(fronts[step].rows, i))
                replace_row(engine, band, patch, i, now > 0, held + (ptrdiff_t)step * reach,
                            &fronts[step]);
        }
        const int finished = front - trail;
        if (inspects && contains(patch->own[AXIS_I], finished))
            inspect_row(engine, band, patch, finished,
                        patch->rows[row_index(grid, patch, finished)]);
        halo_save_edge(grid, band, strip, finished);
    }
}

void sweep_patch(const Engine *engine, int band, int strip, int64_t now, int steps, bool inspects)
{
    const Patch *patch = patch_at(&engine->grid, band, strip);
    if (patch->next)
        sweep_across(engine, band, patch, now, inspects);
    else
        sweep_in_place(engine, band, strip, now, steps, inspects);
}
