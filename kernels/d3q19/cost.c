#include "kernels/d3q19/cost.h"

#include "kernels/d3q19/parts.h"

static double held_by_sweeps(const Sweeps3 *sweeps)
{
    size_t bytes = 0;
    for (const Band3 *band = sweeps->bands; band < sweeps->bands + sweeps->band_count; band++)
        bytes += band->margins[0].size + band->margins[1].size;
    for (int n = 0; n < sweeps->share_count; n++)
        bytes += sweeps->shares[n].rings.size + sweeps->shares[n].edge.size;
    return (double)bytes;
}

static double held_by_brick(const Brick *brick, bool has_lead)
{
    size_t bytes = brick->geometry.size + brick->next_state.size +
                   (size_t)brick_lines(brick, 0) * sizeof(LinePlan);
    for (int field = 0; field < FIELDS3; field++)
        if (brick->fields[field].bytes && (field != FIELD_LEAD || has_lead))
            bytes += brick->fields[field].size;
    return (double)bytes;
}

Cost3 engine3_cost(const Engine3 *engine)
{
    Cost3 cost = {.held = held_by_sweeps(&engine->sweeps) +
                          (double)engine->links.links.count * sizeof(Link3)};
    for (int b = 0; b < engine->problem.domain->count; b++) {
        const Brick *brick = &engine->bricks[b];
        const double cells = (double)box_count(brick->box);
        const bool varies = brick->varies[AXIS_I] && brick->varies[AXIS_J] && brick->varies[AXIS_K];
        const int source = brick->fields[FIELD_SOURCE].bytes ? MOMENTS * brick->size : 0;
        cost.cells[brick->kind] += cells;
        cost.moved +=
            cells * (source + variant3_bytes(engine->tuning.variant, engine->problem.form,
                                             brick->kind, varies, engine->tuning.precision));
        cost.held += held_by_brick(brick, engine->has_lead);
        cost.streams_geometry |= varies && cells > 0;
    }
    return cost;
}

double variant3_resident(const Variant3 *variant, Form3 form, Geometry3 geometry, bool varies,
                         Precision precision)
{
    const Geometry3 kind = variant->is_reference ? GEOMETRY3_GENERAL : geometry;
    int numbers = (variant->sweep == SWEEP3_FUSED ? 2 : 1) * MOMENTS;
    numbers += kind == GEOMETRY3_CUBES ? 0 : field3_width(FIELD_LEAD);
    numbers += varies || variant->is_reference ? geometry_width(kind, form) : 0;
    for (int ring = 0; ring < RINGS && variant->sweep == SWEEP3_SPLIT; ring++)
        numbers += ring_width(kind, form, ring);
    return numbers * (precision == PRECISION_F32 ? 4.0 : 8.0);
}
