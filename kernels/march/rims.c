#include "kernels/march/rims.h"

#include <stdlib.h>

/* Long joins are cut into pieces, so that many threads can share them. */
enum { FACES_PER_RIM = 256 };

/* Whether a ghost may stand for the cell behind this face. One at the end of a join also reaches a
 * cell further along. */
static bool is_recorded(const Zone *zone, clb_side side, int face)
{
    const int axis = axis_of(side), faces = faces_on(&zone->block, side);
    for (int k = face - 1; k <= face + 1 && zone->joined && !zone->wraps[axis]; k++) {
        const int near = zone->wraps[1 - axis] ? wrap_index(k, faces) : clamp_int(k, 0, faces - 1);
        if (zone->faces[side][near].boundary == JOINED)
            return true;
    }
    return false;
}

/* Moves on to the next rim, from one that is all zeros or the last found. */
static bool find_next(const Domain *domain, Rim *rim)
{
    for (; rim->block < domain->count; rim->block++, rim->side = 0)
        for (; rim->side <= CLB_JMAX; rim->side++, rim->faces.end = 0) {
            const Zone *zone = &domain->zones[rim->block];
            const int faces = zone->joined ? faces_on(&zone->block, rim->side) : 0;
            int first = rim->faces.end;
            while (first < faces && !is_recorded(zone, rim->side, first))
                first++;
            if (first == faces)
                continue;
            int end = first + 1;
            while (end < min_int(faces, first + FACES_PER_RIM) && is_recorded(zone, rim->side, end))
                end++;
            /* A periodic row must be whole, to be its own halo. */
            const bool whole = zone->wraps[AXIS_J];
            rim->faces = whole ? (Range){0, faces} : (Range){first, end};
            return true;
        }
    return false;
}

/* With its halo, this is all that the recorded cells depend on in a pass. */
static Rectangle rectangle_of(const Domain *domain, const Rim *rim, int depth)
{
    const Zone *zone = &domain->zones[rim->block];
    const int *cells = zone->block.cells, across = axis_of(rim->side), margin = depth - 2;
    const int line = is_low(rim->side) ? 0 : cells[across] - 1;
    Rectangle wide;
    for (int axis = 0; axis < AXES; axis++) {
        const Range own = axis == across ? (Range){line, line + 1} : rim->faces;
        const Range grown = {own.begin - margin, own.end + margin};
        wide.along[axis] = axis == AXIS_I && zone->wraps[AXIS_I]
                               ? grown
                               : (Range){max_int(grown.begin, 0), min_int(grown.end, cells[axis])};
    }
    return wide;
}

static Plan plan_of_rim(Plan plan)
{
    plan.threads = plan.depth = 1;
    plan.tile = LONGEST_ROW;
    plan.stores_coefficients = true;
    return plan;
}

static double cost_of(const Domain *domain, const Rim *rim, int depth)
{
    const double per_row = 12, per_face = 3;
    const Rectangle cells = rectangle_of(domain, rim, depth);
    return length_of(cells.along[AXIS_I]) * (length_of(cells.along[AXIS_J]) + per_row) +
           per_face * length_of(rim->faces);
}

bool rims_can_serve(const Domain *domain)
{
    for (const Zone *zone = domain->zones; zone < domain->zones + domain->count; zone++)
        if (zone->joined &&
            (team_of(domain) || (zone->wraps[AXIS_J] && zone->block.cells[AXIS_J] > LONGEST_ROW)))
            return false;
    return true;
}

double rims_cost(const Domain *domain, int depth)
{
    double cost = 0;
    for (Rim rim = {0}; depth > 1 && find_next(domain, &rim);)
        cost += cost_of(domain, &rim, depth);
    return cost;
}

static ptrdiff_t packed_bytes(RowShape shape) { return shape.values * shape.size; }

double rims_bytes(const Problem *problem, Plan plan)
{
    const Domain *domain = problem->metric.domain;
    const double recorded = plan.depth * state_values(problem->model) * (double)sizeof(double);
    double bytes = 0;
    for (Rim rim = {0}; plan.depth > 1 && find_next(domain, &rim);) {
        const Problem own = problem_on(problem, rim.block);
        bytes += engine_bytes(&own, plan_of_rim(plan), rectangle_of(domain, &rim, plan.depth)) +
                 recorded * length_of(rim.faces);
    }
    return bytes;
}

/* The record has a place for every face of the domain. */
static ptrdiff_t place_of(const Domain *domain, int block, clb_side side, int face)
{
    return domain->zones[block].faces[side] + face - domain->faces;
}

static ptrdiff_t place_of_source(const Domain *domain, CellRef source)
{
    const Zone *zone = &domain->zones[source.block];
    clb_side side = 0;
    for (; side < CLB_JMAX; side++) {
        const int face = source.at[1 - axis_of(side)];
        if (is_same_cell(source, ref_by_side(domain, source.block, side, face)) &&
            is_recorded(zone, side, face))
            break;
    }
    return place_of(domain, source.block, side, source.at[1 - axis_of(side)]);
}

static bool list_ghosts(const Engine *engine, const Patch *patch)
{
    const Range rows = patch->span[AXIS_I], columns = patch->span[AXIS_J];
    const RowShape shape = engine->grid.block.shape;
    RecordedGhosts *ghosts = &data_of(engine, patch)->recorded;
    const size_t ring = 2 * ((size_t)length_of(rows) + (size_t)length_of(columns)) + 4;
    ghosts->list = calloc(ring + 4 + GHOSTS_AHEAD, sizeof *ghosts->list);
    ghosts->first = calloc((size_t)length_of(rows) + 3, sizeof *ghosts->first);
    if (!ghosts->list || !ghosts->first)
        return false;
    for (int i = rows.begin - 1, count = 0; i <= rows.end; i++) {
        const int stride = contains(rows, i) ? length_of(columns) + 1 : 1;
        for (int j = columns.begin - 1; j <= columns.end; j += stride) {
            CellRef sources[2];
            ValueSet values = 0;
            const int found = join_sources(engine->problem, i, j, sources, &values);
            for (int k = 0; k < found; k++)
                ghosts->list[count++] = (RecordedGhost){
                    (int)offset_in_row(shape, j - columns.begin, 0),
                    {values, (uint8_t)plane_orientation_number(sources[k].orientation), k > 0},
                    place_of_source(engine->problem->metric.domain, sources[k]) *
                        packed_bytes(shape)};
        }
        ghosts->first[i - rows.begin + 2] = count;
    }
    return true;
}

static bool read_from_record(Engine *engine, const JoinRecord *record)
{
    engine->record = record;
    for (int k = 0; k < engine->grid.band_count * engine->grid.strips; k++)
        if (!list_ghosts(engine, &engine->grid.patches[k]))
            return false;
    return true;
}

/* Each thread gets a run of rims, with an equal share of the cost. */
static bool list_rims(Rims *rims, const Domain *domain, Plan plan)
{
    size_t count = 0;
    for (Rim rim = {0}; plan.depth > 1 && find_next(domain, &rim);)
        count++;
    if (count == 0)
        return true;
    if (!(rims->list = calloc(count, sizeof(Rim))))
        return false;
    const double total = rims_cost(domain, plan.depth);
    double dealt = 0;
    for (Rim rim = {0}; find_next(domain, &rim);) {
        const double cost = cost_of(domain, &rim, plan.depth);
        rim.thread = (int)(plan.threads * (dealt + cost / 2) / total);
        rims->list[rims->count++] = rim;
        dealt += cost;
    }
    return true;
}

#define FOR_RIMS(rim, rims, owner)                                                                 \
    for (Rim * (rim) = (rims)->list; (rim) < (rims)->list + (rims)->count; (rim)++)                \
        if ((rim)->thread == (owner))

bool rims_create(Rims *rims, Engine *engines, Plan plan, const Permutation *from_packed)
{
    const Domain *domain = engines->problem->metric.domain;
    if (!list_rims(rims, domain, plan))
        return false;
    if (rims->count == 0)
        return true;
    const ptrdiff_t step_bytes = domain->face_count * packed_bytes(from_packed->shape);
    rims->record =
        (JoinRecord){calloc((size_t)plan.depth, (size_t)step_bytes), step_bytes, from_packed};
    bool built = rims->record.cells;
    for (int b = 0; built && b < domain->count; b++)
        built = !domain->zones[b].joined || read_from_record(&engines[b], &rims->record);
#pragma omp parallel for schedule(static) reduction(&& : built) \
    num_threads(crew_threads(engines->problem->crew, plan.threads))
    for (int thread = 0; thread < plan.threads; thread++)
        FOR_RIMS (rim, rims, thread)
            built = built &&
                    engine_init(&rim->engine, engines[rim->block].problem, plan_of_rim(plan),
                                rectangle_of(domain, rim, plan.depth)) &&
                    engine_build_band(&rim->engine, 0) &&
                    read_from_record(&rim->engine, &rims->record);
    return built;
}

void rims_free(Rims *rims)
{
    for (int k = 0; k < rims->count; k++)
        engine_free(&rims->list[k].engine);
    free(rims->list);
    free(rims->record.cells);
}

static void record_step(const JoinRecord *record, const Rim *rim, int step)
{
    const Domain *domain = rim->engine.problem->metric.domain;
    const Grid *grid = &rim->engine.grid;
    const RowShape shape = grid->block.shape;
    char *packed = record->cells + step * record->step_bytes +
                   place_of(domain, rim->block, rim->side, rim->faces.begin) * packed_bytes(shape);
    for (int face = rim->faces.begin; face < rim->faces.end; face++) {
        const CellRef ref = ref_by_side(domain, rim->block, rim->side, face);
        layout_pack_cells(shape, packed,
                          cell_in_patch(grid, grid->patches, ref.at[AXIS_I], ref.at[AXIS_J]), 1);
        packed += packed_bytes(shape);
    }
}

void rims_load(const Rims *rims, const Engine *engines, int thread)
{
    FOR_RIMS (rim, rims, thread) {
        const Grid *grid = &rim->engine.grid;
        const Range *span = grid->patches->span;
        halo_fetch(&engines[rim->block].grid, grid->patches, grown(grid, AXIS_I, span[AXIS_I], 1),
                   grown(grid, AXIS_J, span[AXIS_J], 1));
        record_step(&rims->record, rim, 0);
    }
}

void rims_advance(const Rims *rims, int64_t now, int step, int steps, int thread)
{
    FOR_RIMS (rim, rims, thread) {
        /* Rows that no later step needs are left out. */
        const Domain *domain = rim->engine.problem->metric.domain;
        rim->engine.grid.patches->own[AXIS_I] =
            rectangle_of(domain, rim, steps + 1 - step).along[AXIS_I];
        rim->engine.first_recorded = step - 1;
        sweep_patch(&rim->engine, 0, 0, now + step - 1, 1, false);
        record_step(&rims->record, rim, step);
    }
}
