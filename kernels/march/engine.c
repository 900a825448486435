/* Builds an engine. Each thread fills in, and so first touches, its own band. */
#include "kernels/march/engine.h"

#include "base/memory.h"

#include <stdlib.h>

/* The halo of a periodic side that turns has other round-off in its basis than the real cells,
 * so it cannot repeat their steps bit for bit. */
bool engine_margins_can_step(const Problem *problem, Plan plan)
{
    const Zone *zone = problem->metric.zone;
    const bool one_strip = min_int(plan.tile, LONGEST_ROW) >= zone->block.cells[AXIS_J];
    return problem->geometry != GEOMETRY_GENERAL ||
           (is_translation(zone->period[AXIS_I]) &&
            (is_translation(zone->period[AXIS_J]) || one_strip));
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
        values |= (ValueSet)1 << (Q + KEPT + AXIS_J) | (ValueSet)1 << (Q + THIRD_MOMENT + AXIS_J);
    return values;
}

/* For the rows of this rank that lie nearest to a side. */
static bool needs_other_rank(const Problem *problem, clb_side side)
{
    const Domain *domain = problem->metric.domain;
    const Zone *zone = problem->metric.zone;
    if (is_low(side) ? zone->own.begin > 0 : zone->own.end < zone->block.cells[AXIS_I])
        return true;
    for (int k = 0; team_of(domain) && k < faces_on(&zone->block, side); k++) {
        CellRef beyond = ref_by_side(domain, block_number(&problem->metric), side, k);
        if (!domain_step(domain, &beyond, AXIS_I, is_low(side) ? -1 : 1) &&
            !owns_row(domain, beyond.block, beyond.at[AXIS_I]))
            return true;
    }
    return false;
}

static Engine sized_engine(const Problem *problem, Plan plan, Rectangle held)
{
    const Zone *zone = problem->metric.zone;
    const int *cells = zone->block.cells;
    const int reach = lattice_of(problem->model)->reach;
    const Variant *variant = plan.variant;
    const bool general = problem->geometry == GEOMETRY_GENERAL;
    const ptrdiff_t size = plan.precision == PRECISION_F64 ? sizeof(double) : sizeof(float);
    plan.threads = clamp_int(length_of(held.along[AXIS_I]), 1, plan.threads);

    const ValueSet used = first_values(moved_values(problem->model, problem->geometry));
    Engine engine = {.problem = problem, .plan = plan, .ring_rows = reach * (plan.depth - 1) + 1};
    engine.grid = grid_measure((GridPlan){
        .cells = {cells[AXIS_I], cells[AXIS_J]},
        .periodic = {zone->wraps[AXIS_I], zone->wraps[AXIS_J]},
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
        .held = held.along[AXIS_I],
        .columns = held.along[AXIS_J],
        .waits = {needs_other_rank(problem, CLB_IMIN), needs_other_rank(problem, CLB_IMAX)},
        .bands = plan.threads,
        .tile = plan.tile,
    });
    const Grid *grid = &engine.grid;
    engine.basis_shape = engine_basis_store(&engine, 1).block.shape;
    engine.plan.stores_coefficients &= general && !variant->is_reference && !force_changes(problem);
    if (engine.plan.stores_coefficients)
        engine.ring_rows = grid->strips * grid->most_rows;
    engine.cell_coefficient_bytes = coefficients_of(problem->model) * size;
    return engine;
}

static size_t ring_bytes(const Engine *engine)
{
    return (size_t)(engine->cell_coefficient_bytes * engine->grid.most_columns * engine->ring_rows);
}

static double basis_bytes(const Engine *engine, int height)
{
    const RowBlock block = engine_basis_store(engine, height).block;
    return (double)(block.bytes - block.untouched_bytes);
}

double engine_bytes(const Problem *problem, Plan plan, Rectangle cells)
{
    const Engine engine = sized_engine(problem, plan, cells);
    const Grid *grid = &engine.grid;
    double bytes = grid_bytes(grid);
    if (problem->geometry != GEOMETRY_GENERAL)
        return bytes + basis_bytes(&engine, grid->plan.cells[AXIS_I]);
    for (int band = 0; band < grid->band_count; band++)
        bytes += basis_bytes(&engine, grid_band_height(grid, band)) + (double)ring_bytes(&engine);
    return bytes;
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
    LinkTable *table = &data_of(engine, patch)->links;
    TimedLinks *timed = &data_of(engine, patch)->timed;
    Links *links = &table->links;
    links->shape = engine->grid.block.shape;
    int *first_link = calloc((size_t)length_of(rows) + 1, sizeof *first_link);
    for (int i = rows.begin; first_link && i < rows.end; i++) {
        const bool whole_row = is_near_side(plan, AXIS_I, i);
        for (int j = columns.begin; j < columns.end; j++) {
            if (!whole_row && !is_near_side(plan, AXIS_J, j))
                continue;
            links->column = j - columns.begin;
            const int real_i = wrap_index(i, plan->cells[AXIS_I]),
                      real_j = wrap_index(j, plan->cells[AXIS_J]), first = links->link_count;
            operations_for(engine->problem->model)
                ->add_links(engine->problem, real_i, real_j, links);
            timed_links_add(timed, engine->problem, i - rows.begin, real_i, real_j, links, first);
        }
        first_link[i - rows.begin + 1] = links->link_count;
    }
    timed_links_index(timed, length_of(rows), links);
    const bool sorted = first_link && link_table_sort(table, first_link, length_of(rows));
    free(first_link);
    return sorted;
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

bool engine_init(Engine *engine, const Problem *problem, Plan plan, Rectangle cells)
{
    *engine = sized_engine(problem, plan, cells);
    plan = engine->plan;
    const KernelSet *kernels = engine->kernels = kernel_set_for(plan.isa, plan.precision);
    const bool general = problem->geometry == GEOMETRY_GENERAL;
    engine->update = plan.variant->is_reference ? reference_update_for(problem->model)
                     : plan.variant->layout == LAYOUT_AOS
                         ? kernels->of[problem->model].update_aos[problem->cells]
                         : kernels->of[problem->model].update[problem->cells];
    const size_t bands = (size_t)max_int(engine->grid.band_count, 1);
    engine->bands = calloc(bands, sizeof *engine->bands);
    engine->patches = calloc(bands * (size_t)engine->grid.strips, sizeof *engine->patches);
    return engine->bands && engine->patches && grid_allocate(&engine->grid, plan.pool) &&
           (general || engine_work_out_rows(engine));
}

bool engine_set_knot(const Engine *engine, int knot)
{
    bool set = true;
    for (int k = 0; k < engine->grid.band_count * engine->grid.strips; k++)
        set &= timed_links_set_knot(&engine->patches[k].timed, engine->problem, knot);
    return set;
}

void engine_shift_knots(const Engine *engine)
{
    for (int k = 0; k < engine->grid.band_count * engine->grid.strips; k++) {
        const TimedLinks *timed = &engine->patches[k].timed;
        for (int n = 0; n < timed->count; n++) {
            timed->all[n].constant[0] = timed->all[n].constant[KNOTS - 1];
            timed->all[n].excess_mass[0] = timed->all[n].excess_mass[KNOTS - 1];
        }
    }
}

void engine_free(Engine *engine)
{
    for (int band = 0; engine->bands && band < engine->grid.band_count; band++) {
        row_store_free(engine->bands[band].basis);
        pages_free(engine->bands[band].coefficients, ring_bytes(engine));
    }
    for (int k = 0; engine->patches && k < engine->grid.band_count * engine->grid.strips; k++) {
        link_table_free(&engine->patches[k].links);
        timed_links_free(&engine->patches[k].timed);
        free(engine->patches[k].recorded.list);
        free(engine->patches[k].recorded.first);
    }
    row_store_free(engine->column_basis);
    grid_free(&engine->grid);
    free(engine->row_coefficients);
    free(engine->patches);
    free(engine->bands);
}
