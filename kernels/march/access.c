#include "kernels/march/access.h"

#include "kernels/denormals.h"

void march_read_state(const March *march, int block, int i, int j, double *state)
{
    const Engine *engine = &march->engines[block];
    const Problem *problem = engine->problem;
    const RowShape shape = engine->grid.block.shape;
    const char *cell = cell_in_patch(&engine->grid, owner_of(&engine->grid, i, j), i, j);
    const bool lacks_wall_flow = model_table[problem->model].keeps_wall_flow &&
                                 (!keeps_wall_flow(problem, i) || march->steps == 0);
    const int valid = shape.values - (lacks_wall_flow ? FLOW_VALUES : 0);
    for (int value = 0; value < state_values(problem->model); value++)
        state[value] = value < valid ? read_value(shape, cell, 0, value) : 0;
}

static void put_state(const Engine *engine, int i, int j, const double *state)
{
    const RowShape shape = engine->grid.block.shape;
    char *cell = cell_in_patch(&engine->grid, owner_of(&engine->grid, i, j), i, j);
    for (int value = 0; value < shape.values; value++)
        write_value(shape, cell, 0, value, state[value]);
}

void march_write_state(March *march, int block, int i, int j, const double *state)
{
    put_state(&march->engines[block], i, j, state);
    march->halo_is_current = march->edges_are_saved = false;
}

/* `starts` may be NULL, for rest. */
static void put_equilibria(const Engine *engine, int i, Range columns, const Start *starts)
{
    const Model model = engine->problem->model;
    double state[MOST_VALUES] = {0};
    Site site;
    for (int j = columns.begin; j < columns.end; j++) {
        const bool new_site = j == columns.begin || engine->problem->geometry == GEOMETRY_GENERAL;
        if (new_site && (starts || !model_table[model].rests_at_zero)) {
            const Patch *patch = owner_of(&engine->grid, i, j);
            const BasisRows basis = engine_basis_rows(engine, patch, i);
            site = site_in_row(model, &basis, j - patch->span[AXIS_J].begin);
        }
        const Start start = starts ? starts[j] : (Start){0};
        if (starts || (new_site && !model_table[model].rests_at_zero))
            operations_for(model)->equilibrium(engine->problem, &site, start, state);
        put_state(engine, i, j, state);
    }
}

void march_write_equilibria(March *march, int block, int i, const Start *starts)
{
    const Engine *engine = &march->engines[block];
    const int columns = engine->grid.plan.cells[AXIS_J], piece = 256;
#pragma omp parallel for num_threads(march_threads(march)) if (columns > piece)
    for (int first = 0; first < columns; first += piece)
        put_equilibria(engine, i, (Range){first, min_int(first + piece, columns)}, starts);
    march->halo_is_current = march->edges_are_saved = false;
}

void march_write_rest(March *march)
{
#pragma omp parallel num_threads(march_threads(march))
    for (const Engine *engine = march->engines; engine < march->engines + march->count; engine++) {
        const int *cells = engine->grid.plan.cells;
#pragma omp for schedule(static) nowait
        for (int i = engine->grid.plan.held.begin; i < engine->grid.plan.held.end; i++)
            put_equilibria(engine, i, (Range){0, cells[AXIS_J]}, NULL);
    }
    march->steps = 0;
    march->halo_is_current = march->edges_are_saved = false;
}

static double area_in_row(const Engine *engine, const BasisRows *basis, int column)
{
    if (engine->problem->geometry == GEOMETRY_UNIFORM)
        return 1;
    return area_of(basis_near(basis, column, 0, 0));
}

void march_observe_row(March *march, int block, int i, CellFlow *row)
{
    const Engine *engine = &march->engines[block];
    const Grid *grid = &engine->grid;
    const RowShape shape = grid->block.shape;
    const int band = band_of_row(grid, i);
    const StepValues values = sweep_values_at(engine, march->steps);
    char *const *spares = grid->bands[band].spares;
    for (int strip = 0; strip < grid->strips; strip++) {
        const Patch *patch = patch_at(grid, band, strip);
        char *const *window = patch->rows + row_index(grid, patch, i);
        sweep_prepare_row(engine, patch, i, window, true, &values);
        RowTask task = sweep_task_in(engine, patch, &values);
        task.window = window;
        task.arrived = march->steps == 0 ? window[0] : NULL;
        task.out = spares[0];
        task.flow = spares[1];
        const FloatingMode mode = enter_kernel_mode();
        sweep_update_row(engine, band, patch, i, &task);
        leave_kernel_mode(mode);

        const BasisRows basis = engine_basis_rows(engine, patch, i);
        for (int j = patch->own[AXIS_J].begin; j < patch->own[AXIS_J].end; j++) {
            const int column = j - patch->span[AXIS_J].begin;
            const double area = area_in_row(engine, &basis, column);
            const double mass = read_value(shape, spares[1], column, FLOW_MASS);
            const double excess =
                model_table[engine->problem->model].rests_at_zero ? mass : mass - area;
            const double inverse = 1 / (area + excess);
            row[j] =
                (CellFlow){excess,
                           area,
                           {inverse * read_value(shape, spares[1], column, FLOW_MOMENTUM),
                            inverse * read_value(shape, spares[1], column, FLOW_MOMENTUM + 1)}};
        }
    }
}
