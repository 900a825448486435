/* The geometry that an engine stores: every cell's basis, or one basis and one set of
 * coefficients for each row. */
#include "kernels/denormals.h"
#include "kernels/march/engine.h"

#include <stdlib.h>
#include <string.h>

BasisStore engine_basis_store(const Engine *engine, int height)
{
    const Grid *grid = &engine->grid;
    const bool general = engine->problem->geometry == GEOMETRY_GENERAL;
    const ptrdiff_t rows =
        (ptrdiff_t)(general ? grid->strips : 1) * (height + 2 * grid->plan.reach);
    return (BasisStore){layout_row_block(LAYOUT_SOA, BASIS_VALUES, grid->plan.size,
                                         general ? grid->most_columns : 1, rows),
                        rows};
}

static BasisRows column_basis_rows(const Engine *engine, int i)
{
    const int row = wrap_index(i, engine->grid.plan.cells[AXIS_I]) + engine->grid.plan.reach;
    return (BasisRows){engine->column_basis.rows + row, engine->basis_shape, true};
}

BasisRows engine_basis_rows(const Engine *engine, const Patch *patch, int i)
{
    if (engine->problem->geometry != GEOMETRY_GENERAL)
        return column_basis_rows(engine, i);
    return (BasisRows){data_of(engine, patch)->basis + row_index(&engine->grid, patch, i),
                       engine->basis_shape, false};
}

/* Fills rows with the bases of a block of cells and of those within reach of it. */
static void fill_basis(const Engine *engine, char *const *row, Range rows, Range columns)
{
    enum { RUN = 64 };
    const RowShape shape = engine->basis_shape;
    const int reach = engine->grid.plan.reach, end = length_of(columns) + reach;
    for (int i = rows.begin - reach; i < rows.end + reach; i++, row++)
        for (int first = -reach; first < end; first += RUN) {
            Basis bases[RUN];
            const int count = min_int(RUN, end - first);
            metric_basis_run(&engine->problem->metric, i, columns.begin + first, count, bases);
            for (int k = 0; k < count; k++)
                for (int m = 0; m < AXES; m++) {
                    write_value(shape, *row, first + k, 2 * m, bases[k].g[m].x);
                    write_value(shape, *row, first + k, 2 * m + 1, bases[k].g[m].y);
                }
        }
}

void engine_work_out_row(const Engine *engine, int i, const Fluid *fluid, char *coefficients)
{
    const Model model = engine->problem->model;
    const ptrdiff_t size = engine->grid.plan.size;
    _Alignas(LINE_BYTES) char vectors[MOST_COEFFICIENTS * LINE_BYTES];
    memset(vectors, 0, (size_t)(coefficients_of(model) * size * engine->kernels->lanes));
    const RowTask task = {.basis = column_basis_rows(engine, i), .fluid = fluid};
    engine->kernels->of[model].metric(&task, 0, 1, vectors);
    for (int k = 0; k < coefficients_of(model); k++) {
        const char *first = vectors + k * size * engine->kernels->lanes;
        write_number(coefficients + k * size, size, read_number(first, size));
    }
}

bool engine_work_out_rows(Engine *engine)
{
    const int rows = engine->grid.plan.cells[AXIS_I];
    engine->row_coefficients = malloc((size_t)(rows * engine->cell_coefficient_bytes));
    const BasisStore column = engine_basis_store(engine, rows);
    if (!plane_pool_store(engine->plan.pool, column.block, column.rows, &engine->column_basis) ||
        !engine->row_coefficients)
        return false;
    fill_basis(engine, engine->column_basis.rows, (Range){0, rows}, (Range){0, 1});
    const FloatingMode mode = enter_kernel_mode();
    for (int i = 0; i < rows; i++)
        engine_work_out_row(engine, i, &engine->problem->fluid,
                            engine->row_coefficients + i * engine->cell_coefficient_bytes);
    leave_kernel_mode(mode);
    return true;
}

bool engine_store_band_bases(const Engine *engine, int band)
{
    const Grid *grid = &engine->grid;
    RowStore *store = &engine->bands[band].basis;
    const BasisStore sized = engine_basis_store(engine, grid_band_height(grid, band));
    if (!plane_pool_store(engine->plan.pool, sized.block, sized.rows, store))
        return false;
    for (int strip = 0; strip < grid->strips; strip++) {
        const Patch *patch = patch_at(grid, band, strip);
        char **rows = store->rows + strip * (sized.rows / grid->strips);
        data_of(engine, patch)->basis = rows;
        fill_basis(engine, rows, patch->span[AXIS_I], patch->span[AXIS_J]);
    }
    return true;
}

void engine_work_out_band(const Engine *engine, int band)
{
    const KernelSet *kernels = engine->kernels;
    const FloatingMode mode = enter_kernel_mode();
    for (int strip = 0; strip < engine->grid.strips; strip++) {
        const Patch *patch = patch_at(&engine->grid, band, strip);
        const int vectors = (length_of(patch->span[AXIS_J]) + kernels->lanes - 1) / kernels->lanes;
        for (int i = patch->span[AXIS_I].begin; i < patch->span[AXIS_I].end; i++) {
            const RowTask task = {.basis = engine_basis_rows(engine, patch, i),
                                  .fluid = &engine->problem->fluid};
            kernels->of[engine->problem->model].metric(&task, 0, vectors,
                                                       coefficients_at(engine, band, patch, i));
        }
    }
    leave_kernel_mode(mode);
}
