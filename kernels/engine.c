/* Builds an engine. Each thread fills in, and so first touches, its own band. */
#include "kernels/engine.h"

#include "base/memory.h"

#include <stdlib.h>

/* The halo of a periodic side that turns has other round-off in its basis than the real cells,
 * so it cannot repeat their steps bit for bit. A join's halo is one cell deep. */
static bool halo_can_step(const Problem *problem, Plan plan)
{
    const Sheet *sheet = problem->metric.sheet;
    const bool one_strip = min_int(plan.tile, LONGEST_ROW) >= sheet->block.cells[AXIS_J];
    if (sheet->joined)
        return false;
    return problem->geometry != GEOMETRY_GENERAL ||
           (is_translation(sheet->period[AXIS_I]) &&
            (is_translation(sheet->period[AXIS_J]) || one_strip));
}

/* What an update reads from the cells at lower j, for -1, or at higher j. */
static ValueSet values_from(const Problem *problem, int way)
{
    const int Q = lattice_of(problem->model)->directions;
    ValueSet values = 0;
    for (int alpha = 1; alpha < Q; alpha++)
        if (way * step_j[alpha] < 0 || (problem->fluid.damped && step_j[alpha] != 0))
            values |= (ValueSet)1 << alpha;
    if (model_table[problem->model].keeps_momentum)
        values |= (ValueSet)1 << (Q + KEPT + AXIS_J) | (ValueSet)1 << (Q + EXCESS + AXIS_J);
    return values;
}

static Engine sized_engine(const Problem *problem, Plan plan)
{
    const Sheet *sheet = problem->metric.sheet;
    const int *cells = sheet->block.cells;
    const int reach = lattice_of(problem->model)->reach;
    const Variant *variant = plan.variant;
    const bool general = problem->geometry == GEOMETRY_GENERAL;
    const ptrdiff_t size = plan.precision == PRECISION_F64 ? sizeof(double) : sizeof(float);
    plan.threads = min_int(plan.threads, cells[AXIS_I]);
    if (!sweep_table[variant->sweep].deep || !halo_can_step(problem, plan))
        plan.depth = 1;

    const ValueSet used = first_values(moved_values(problem->model, problem->geometry));
    Engine engine = {.problem = problem, .plan = plan, .ring_rows = reach * (plan.depth - 1) + 1};
    engine.grid = grid_measure((GridPlan){
        .cells = {cells[AXIS_I], cells[AXIS_J]},
        .periodic = {sheet->wraps[AXIS_I], sheet->wraps[AXIS_J]},
        .layout = variant->layout,
        .values = variant->is_reference ? state_values(problem->model)
                                        : stored_values(problem->model, problem->geometry),
        .used = used,
        .from_lower = used & values_from(problem, -1),
        .from_higher = used & values_from(problem, 1),
        .size = size,
        .reach = reach,
        .depth = plan.depth,
        .copies = sweep_table[variant->sweep].copies,
        .bands = plan.threads,
        .tile = plan.tile,
    });
    const Grid *grid = &engine.grid;
    engine.basis_rows = general ? (ptrdiff_t)grid->strips * (grid->most_rows + 2 * reach)
                                : cells[AXIS_I] + 2 * reach;
    engine.basis_block = layout_row_block(LAYOUT_SOA, BASIS_VALUES, size,
                                          general ? grid->most_columns : 1, engine.basis_rows);
    engine.plan.stores_coefficients &= general && !variant->is_reference;
    if (engine.plan.stores_coefficients)
        engine.ring_rows = grid->strips * grid->most_rows;
    engine.cell_coefficient_bytes = coefficients_of(problem->model) * size;
    return engine;
}

static size_t ring_bytes(const Engine *engine)
{
    return (size_t)(engine->cell_coefficient_bytes * engine->grid.most_columns * engine->ring_rows);
}

double engine_bytes(const Problem *problem, Plan plan)
{
    const Engine engine = sized_engine(problem, plan);
    const double basis = (double)(engine.basis_block.bytes - engine.basis_block.untouched_bytes);
    const double state =
        (double)(grid_band_bytes(&engine.grid) - engine.grid.block.untouched_bytes);
    if (problem->geometry != GEOMETRY_GENERAL)
        return basis + engine.plan.threads * state;
    return engine.plan.threads * (state + basis + (double)ring_bytes(&engine));
}

static bool is_near_side(const GridPlan *plan, int axis, int index)
{
    return !plan->periodic[axis] &&
           (index < plan->reach || index >= plan->cells[axis] - plan->reach);
}

static bool link_patch(const Engine *engine, const Patch *patch)
{
    const GridPlan *plan = &engine->grid.plan;
    const Range rows = patch->span[AXIS_I], columns = patch->span[AXIS_J];
    PatchData *data = data_of(engine, patch);
    data->links.shape = engine->grid.block.shape;
    data->first_link = calloc((size_t)length_of(rows) + 1, sizeof *data->first_link);
    for (int i = rows.begin; data->first_link && i < rows.end; i++) {
        const bool whole_row = is_near_side(plan, AXIS_I, i);
        for (int j = columns.begin; j < columns.end; j++) {
            if (!whole_row && !is_near_side(plan, AXIS_J, j))
                continue;
            data->links.column = j - columns.begin;
            model_table[engine->problem->model].add_links(
                engine->problem, wrap_index(i, plan->cells[AXIS_I]),
                wrap_index(j, plan->cells[AXIS_J]), &data->links);
        }
        data->first_link[i - rows.begin + 1] = data->links.link_count;
    }
    return data->first_link && !data->links.out_of_memory;
}

bool engine_build_band(const Engine *engine, int band)
{
    const Grid *grid = &engine->grid;
    grid_touch_band(grid, band);
    if (engine->problem->geometry == GEOMETRY_GENERAL) {
        engine->bands[band].coefficients = pages_allocate(ring_bytes(engine));
        if (!engine->bands[band].coefficients || !engine_store_band_bases(engine, band))
            return false;
    }
    if (engine->plan.stores_coefficients)
        engine_work_out_band(engine, band);
    for (int strip = 0; strip < grid->strips; strip++)
        if (!link_patch(engine, patch_at(grid, band, strip)))
            return false;
    return true;
}

bool engine_init(Engine *engine, const Problem *problem, Plan plan)
{
    *engine = sized_engine(problem, plan);
    plan = engine->plan;
    const KernelSet *kernels = kernel_set_for(plan.isa, plan.precision);
    const bool general = problem->geometry == GEOMETRY_GENERAL;
    engine->update = plan.variant->is_reference ? reference_update_for(problem->model)
                     : plan.variant->layout == LAYOUT_AOS
                         ? kernels->of[problem->model].update_aos[problem->cells]
                         : kernels->of[problem->model].update[problem->cells];
    engine->bands = calloc((size_t)plan.threads, sizeof *engine->bands);
    engine->patches =
        calloc((size_t)plan.threads * (size_t)engine->grid.strips, sizeof *engine->patches);
    return engine->bands && engine->patches && grid_allocate(&engine->grid) &&
           (general || engine_work_out_rows(engine, kernels));
}

void engine_free(Engine *engine)
{
    for (int band = 0; engine->bands && band < engine->plan.threads; band++) {
        row_store_free(engine->bands[band].basis);
        pages_free(engine->bands[band].coefficients, ring_bytes(engine));
    }
    for (int k = 0; engine->patches && k < engine->plan.threads * engine->grid.strips; k++) {
        links_free(&engine->patches[k].links);
        free(engine->patches[k].first_link);
    }
    row_store_free(engine->column_basis);
    grid_free(&engine->grid);
    free(engine->row_coefficients);
    free(engine->patches);
    free(engine->bands);
}
