#include "kernels/march/joins.h"

static Permutation permutation_for(RowShape shape, ptrdiff_t source_step)
{
    Permutation table = {.shape = shape};
    for (int orientation = 0; orientation < PLANE_ORIENTATIONS; orientation++)
        for (int value = 0; value < Q9 + THIRD_MOMENT + AXES; value++) {
            const OrientedValue from =
                oriented_value(plane_orientation_numbered(orientation), value);
            table.offset[orientation][value] = from.value * source_step;
            table.sign[orientation][value] = (float)from.sign;
        }
    return table;
}

Permutations permutations_for(RowShape shape)
{
    return (Permutations){permutation_for(shape, shape.value_step),
                          permutation_for(shape, shape.size)};
}

/* Away from boundaries, whose rules may read anything, only what enters the block is needed. */
static ValueSet values_needed(const Problem *problem, const int at[AXES])
{
    const Zone *zone = problem->metric.zone;
    const int *cells = zone->block.cells;
    const int axis = at[AXIS_I] < 0 || at[AXIS_I] >= cells[AXIS_I] ? AXIS_I : AXIS_J;
    const int along = at[1 - axis], inward = at[axis] < 0 ? 1 : -1;
    bool plain =
        !problem->fluid.damped && cells[axis] > 1 && along >= 2 && along < cells[1 - axis] - 2;
    for (int k = along - 2; plain && k <= along + 2; k++)
        plain = zone->faces[side_at(axis, inward > 0)][k].boundary == JOINED;
    if (!plain)
        return first_values(stored_values(problem->model, problem->geometry));
    ValueSet values = (ValueSet)1 << (Q9 + KEPT + axis) | (ValueSet)1 << (Q9 + THIRD_MOMENT + axis);
    for (int alpha = 1; alpha < Q9; alpha++)
        values |= (ValueSet)(step_on(axis, alpha) == inward) << alpha;
    return values;
}

int join_sources(const Problem *problem, int i, int j, CellRef sources[2], ValueSet *values)
{
    const Zone *zone = problem->metric.zone;
    const int *cells = zone->block.cells;
    int at[AXES] = {i, j};
    bool outside = false;
    for (int axis = 0; axis < AXES; axis++) {
        at[axis] = zone->wraps[axis] ? wrap_index(at[axis], cells[axis]) : at[axis];
        outside |= at[axis] < 0 || at[axis] >= cells[axis];
    }
    if (!outside)
        return 0;
    *values = values_needed(problem, at);
    return domain_sources(problem->metric.domain, block_number(&problem->metric), at[AXIS_I],
                          at[AXIS_J], sources);
}

void join_replay(const JoinRecord *record, int step, const RecordedGhosts *ghosts, int row,
                 char *cells)
{
    const Permutation *table = record->permutation;
    const char *sources = record->cells + step * record->step_bytes;
    const RecordedGhost *const end = ghosts->list + ghosts->first[row + 1];
    for (const RecordedGhost *g = ghosts->list + ghosts->first[row]; g < end; g++) {
        const char *upcoming = sources + g[GHOSTS_AHEAD].source;
        __builtin_prefetch(upcoming);
        __builtin_prefetch(upcoming + LINE_BYTES);
        if (table->shape.size == sizeof(double))
            copy_across_join(g->rule, table, cells + g->ghost, sources + g->source, sizeof(double));
        else
            copy_across_join(g->rule, table, cells + g->ghost, sources + g->source, sizeof(float));
    }
}
