#include "kernels/d3q19/brick.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static LineEnds ends_of(const Domain *domain, int block, IndexBox box)
{
    const int length = box.end.at[AXIS_K];
    bool joins = false, wraps = true;
    box.end.at[AXIS_K] = 1;
    FOR_BOX (first, box)
        for (int way = -1; way <= 1; way += 2) {
            const Index last = index_moved(first, AXIS_K, length - 1);
            CellRef ref = ref_at(block, way < 0 ? first : last);
            const bool is_joined = !domain_step(domain, &ref, AXIS_K, way);
            joins |= is_joined;
            wraps &= is_joined && is_same_cell(ref, ref_at(block, way < 0 ? last : first)) &&
                     orientation_number(ref.orientation) == 0;
        }
    return wraps ? ENDS_WRAPPED : joins ? ENDS_JOINED : ENDS_CLOSED;
}

Brick brick_shaped(const Domain *domain, int block, const LineKernels *kernels, Layout3 layout)
{
    Brick brick = {.block = block,
                   .box = own_box(&domain->zones[block]),
                   .lanes = kernels->lanes,
                   .size = kernels->size,
                   .layout = layout};
    const int length = brick_extent(&brick, AXIS_K);
    brick.shape.records = (length + brick.lanes - 1) / brick.lanes;
    brick.shape.ends = ends_of(domain, block, brick.box);
    const Seat last = seat_of(&brick, length - 1);
    brick.shape.last_record = last.record;
    brick.shape.last_lane = last.lane;
    brick.spare_records = brick.shape.ends != ENDS_JOINED ? 0 : brick.lanes == 1 ? 2 : 1;
    /* An odd number of vectors keeps the ten arrays of SoA in different sets of the cache. */
    const ptrdiff_t vectors = brick_lines(&brick, 1) * state_records(&brick) | 1;
    brick.value_step = layout == LAYOUT3_AOS   ? 1
                       : layout == LAYOUT3_SOA ? vectors * brick.lanes
                                               : brick.lanes;
    return brick;
}

size_t brick_field_bytes(const Brick *brick, Field3 field)
{
    const ptrdiff_t vectors = field == FIELD_STATE
                                  ? brick_lines(brick, 1) * state_records(brick) + 1
                                  : brick_lines(brick, 0) * brick->shape.records;
    return (size_t)(vectors * field3_width(field) * vector_bytes(brick));
}

bool pages_claim(Pages *pages, size_t size)
{
    size += size == 0;
    *pages = (Pages){pages_allocate(size), size};
    return pages->bytes;
}

bool pages_claim_dense(Pages *pages, size_t size)
{
    const size_t huge = 2 << 20;
    if (size < huge / 8)
        return pages_claim(pages, size);
    size = (size + huge - 1) / huge * huge;
    *pages = (Pages){pages_allocate_dense(size), size};
    return pages->bytes;
}

void pages_release(Pages *pages)
{
    if (pages->bytes)
        pages_free(pages->bytes, pages->size);
    *pages = (Pages){0};
}

void brick_free(Brick *brick)
{
    for (int field = 0; field < FIELDS3; field++)
        pages_release(&brick->fields[field]);
    pages_release(&brick->next_state);
    pages_release(&brick->geometry);
    free(brick->sends);
    free(brick->plans);
    free(brick->filters);
}

/* How many numbers lie between records, values and lanes. */
typedef struct {
    ptrdiff_t record, value, lane;
} Steps;

static inline __attribute__((always_inline)) void
copy_numbers(const Brick *brick, char *to, Steps out, const char *from, Steps in, ptrdiff_t size)
{
    const int lanes = brick->lanes, records = state_records(brick);
    for (int record = 0; record < records; record++)
        for (int value = 0; value < MOMENTS; value++) {
            char *target = to + (record * out.record + value * out.value) * size;
            const char *source = from + (record * in.record + value * in.value) * size;
            if (in.lane == 1 && out.lane == 1 && lanes > 1)
                for (ptrdiff_t byte = 0; byte < lanes * size; byte += 16)
                    memcpy(target + byte, source + byte, 16);
            else
                for (int lane = 0; lane < lanes; lane++)
                    memcpy(target + lane * out.lane * size, source + lane * in.lane * size,
                           (size_t)size);
        }
}

static void copy_line(const Brick *brick, char *to, const char *from, bool gets)
{
    const ptrdiff_t lanes = brick->lanes;
    const Steps tiled = {lanes * MOMENTS, lanes, 1};
    const Steps held = brick->layout == LAYOUT3_AOS ? (Steps){lanes * MOMENTS, 1, MOMENTS}
                                                    : (Steps){lanes, brick->value_step, 1};
    if (is_tiled(brick))
        memcpy(to, from, (size_t)state_line_bytes(brick));
    else if (brick->size == sizeof(float))
        copy_numbers(brick, to, gets ? tiled : held, from, gets ? held : tiled, sizeof(float));
    else
        copy_numbers(brick, to, gets ? tiled : held, from, gets ? held : tiled, sizeof(double));
}

void brick_get_line(const Brick *brick, const char *state, int i, int j, char *line)
{
    copy_line(brick, line, state + state_offset(brick, i, j, (Seat){0}) * brick->size, true);
}

void brick_put_line(const Brick *brick, char *state, int i, int j, const char *line)
{
    copy_line(brick, state + state_offset(brick, i, j, (Seat){0}) * brick->size, line, false);
}
