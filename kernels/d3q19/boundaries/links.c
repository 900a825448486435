#include "kernels/d3q19/boundaries/links.h"

#include "kernels/d3q19/geometry.h"

#include <string.h>

enum { ALL_FILTERS = (1 << PAIRS) - 1, RECENT_FILTER_LINES = 32 };

/* One cell's crossing in the direction in hand. */
typedef struct {
    Index cell;
    Crossing crossing;
    int imposed, edge_tap; /* their numbers, or -1 */
} Entry;

typedef struct {
    Links3 *all;
    Brick *brick;
    int first_link; /* of the line in hand */
    int alpha;
    Entry *entries; /* in the order of their seats, so that links in one vector merge */
    int entry_count;
    char *filters; /* of the line in hand */
} Builder;

/* Where a cell reads a value that was sent `step` away. */
static int32_t offset_of(const Brick *brick, Form3 form, Index cell, const int step[3], int value)
{
    Seat seat = seat_of(brick, cell.at[AXIS_K]);
    seat.record += step[AXIS_K];
    const RingPlace place = ring_place(value);
    return (int32_t)seat_offset(brick, seat, ring_width(brick->kind, form, place.ring),
                                place.value);
}

static bool continues(const Link3 *last, const Link3 *next, int lanes)
{
    const int count = last->count;
    return next->target == last->target + count && next->target % lanes != 0 &&
           next->source == last->source + count && next->target_line == last->target_line &&
           next->source_line == last->source_line && next->sign == last->sign &&
           next->constant == (last->constant ? last->constant + count : 0);
}

/* Sets `value`, read `toward` the cell's neighbour. Returns the number of its constant. */
static int add_link(Builder *b, const Entry *entry, const int toward[3], int value, int source,
                    int sign, bool has_constant)
{
    Links3 *all = b->all;
    const int *step = entry->crossing.step;
    const Link3 link = {offset_of(b->brick, all->problem->form, entry->cell, toward, value),
                        offset_of(b->brick, all->problem->form, entry->cell, step, source),
                        has_constant ? all->constant_count++ : 0,
                        (uint8_t)sent_line(value, toward[AXIS_I], toward[AXIS_J]),
                        (uint8_t)sent_line(source, step[AXIS_I], step[AXIS_J]),
                        1,
                        (int8_t)sign};
    Link3 *last = all->links.count > b->first_link ? &all->links.items[all->links.count - 1] : NULL;
    if (last && continues(last, &link, b->brick->lanes))
        last->count++;
    else
        LIST_APPEND(all->links, link);
    return link.constant;
}

/* A wall's or an inlet's ghost has twice the face's flux, less the cell's. A mirror negates a flux
 * for each index that crosses it. An outlet's ghost has the cell's, and a far field's its own. */
static int sign_of_flux(CrossingRule rule, int number)
{
    if (rule == RULE_REFLECT)
        return number < ODD_FLUXES ? -1 : 1;
    return rule == RULE_BOUNCE ? -1 : rule == RULE_RELEASE;
}

static int fill_slot(Builder *b, const Entry *entry, int slot)
{
    const Problem3 *problem = b->all->problem;
    const Crossing *crossing = &entry->crossing;
    const CrossingRule rule = crossing->rule;
    const int *toward = directions3[opposite3(b->alpha)], pair = pair_of_direction(b->alpha);
    const bool is_imposed = entry->imposed >= 0;
    if (slot == SLOT_POPULATION)
        return add_link(b, entry, toward, b->alpha, crossing->value,
                        rule != RULE_HOLD && rule != RULE_SHARE, is_imposed || rule == RULE_SHARE);
    if (slot == SLOT_FILTERED) {
        const bool is_odd = pair >= 3 && __builtin_parity((unsigned)crossing->folds);
        if (rule == RULE_REFLECT && is_sent(b->brick->kind, problem->form, SENT_T + pair))
            add_link(b, entry, toward, SENT_T + pair, SENT_T + pair, is_odd ? -1 : 1, false);
        return 0;
    }
    if (pair >= 3)
        return 0;
    if (slot == SLOT_LEAK)
        return is_moving_wall(problem, problem->domain->faces[crossing->donors.faces[0]].boundary)
                   ? add_link(b, entry, directions3[0], 0, 0, 1, true)
                   : 0;
    const int value = flux_along(pair, slot - SLOT_FLUX);
    return is_sent(b->brick->kind, problem->form, value)
               ? add_link(b, entry, toward, value, value, sign_of_flux(rule, slot - SLOT_FLUX),
                          is_imposed && rule != RULE_RELEASE)
               : 0;
}

static int add_edge_tap(Links3 *all, const Crossing *crossing, int alpha)
{
    EdgeTap tap = {0};
    for (int n = 0; n < 2; n++) {
        const CellRef source = crossing->sources[n];
        tap.alphas[n] = direction_turned(source.orientation, alpha);
        tap.cells[n] = halo3_place(all->halo, source);
        tap.sites[n] = site_anywhere(all->problem, all->bricks, source);
    }
    LIST_APPEND(all->edge_taps, tap);
    return all->edge_taps.count - 1;
}

static int add_imposed(Builder *b, Index cell, const Crossing *crossing)
{
    Links3 *all = b->all;
    const int *step = crossing->step;
    if (crossing->rule == RULE_RELEASE)
        LIST_APPEND(all->outlet_taps,
                    (OutletTap){.cell = halo3_place(all->halo, crossing->sources[0])});
    LIST_APPEND(all->imposed, (Imposed){b->brick->block,
                                        cell,
                                        (uint8_t)b->alpha,
                                        (uint8_t)crossing->rule,
                                        (uint8_t)crossing->value,
                                        {(int8_t)step[0], (int8_t)step[1], (int8_t)step[2]},
                                        crossing->donors,
                                        .tap = all->outlet_taps.count - 1});
    return all->imposed.count - 1;
}

static void switch_filter_off(const Builder *b, int k)
{
    const ptrdiff_t at = seat_offset(b->brick, seat_of(b->brick, k), 1, 0);
    const int kept = ~(1 << pair_of_direction(b->alpha));
    if (b->brick->size == sizeof(int32_t))
        ((int32_t *)b->filters)[at] &= kept;
    else
        ((int64_t *)b->filters)[at] &= kept;
}

static void add_entry(Builder *b, Index cell)
{
    Links3 *all = b->all;
    Entry entry = {cell, crossing_into(all->problem, b->brick->block, cell, b->alpha), -1, -1};
    const CrossingRule rule = entry.crossing.rule;
    if (rule == RULE_JOIN)
        return;
    if (rule != RULE_REFLECT)
        switch_filter_off(b, cell.at[AXIS_K]);
    if (rule == RULE_SHARE)
        entry.edge_tap = add_edge_tap(all, &entry.crossing, b->alpha);
    else if (!entry.crossing.donors.is_constant)
        entry.imposed = add_imposed(b, cell, &entry.crossing);
    b->entries[b->entry_count++] = entry;
}

static void find_entries(Builder *b, int i, int j)
{
    const Brick *brick = b->brick;
    const int length = brick_extent(brick, AXIS_K), records = brick->shape.records;
    const int *c = directions3[b->alpha];
    b->entry_count = 0;
    if (!box_holds(brick->box, (Index){{i - c[AXIS_I], j - c[AXIS_J], 0}})) {
        for (int record = 0; record < records; record++)
            for (int k = record; k < length; k += records)
                add_entry(b, (Index){{i, j, k}});
    } else if (c[AXIS_K] != 0) {
        add_entry(b, (Index){{i, j, c[AXIS_K] > 0 ? 0 : length - 1}});
    }
}

static void note_constant(Links3 *all, const Entry *entry, int slot, int constant)
{
    if (entry->edge_tap >= 0)
        all->edge_taps.items[entry->edge_tap].constant = constant;
    if (entry->imposed < 0)
        return;
    Imposed *imposed = &all->imposed.items[entry->imposed];
    imposed->constants[slot] = constant;
    if (imposed->rule == RULE_RELEASE && imposed->tap >= 0)
        all->outlet_taps.items[imposed->tap].constant = constant;
}

/* Most lines have the same filters as an earlier one. Returns -1 without memory. */
static int keep_filters(Brick *brick, const char *filters, size_t bytes)
{
    const int count = brick->filter_lines;
    for (int n = count - 1; n >= max_int(count - RECENT_FILTER_LINES, 0); n--)
        if (memcmp(brick->filters + (size_t)n * bytes, filters, bytes) == 0)
            return n;
    if ((count & (count - 1)) == 0) {
        char *more = realloc(brick->filters, (2 * (size_t)count + 1) * bytes);
        if (!more)
            return -1;
        brick->filters = more;
    }
    memcpy(brick->filters + (size_t)count * bytes, filters, bytes);
    return brick->filter_lines++;
}

static bool plan_line(Builder *b, int i, int j)
{
    Brick *brick = b->brick;
    const int seats = brick->shape.records * brick->lanes;
    for (int seat = 0; seat < seats; seat++)
        if (brick->size == sizeof(int32_t))
            ((int32_t *)b->filters)[seat] = ALL_FILTERS;
        else
            ((int64_t *)b->filters)[seat] = ALL_FILTERS;
    b->first_link = b->all->links.count;
    for (b->alpha = 1; b->alpha < Q19; b->alpha++) {
        find_entries(b, i, j);
        for (int slot = 0; slot < SLOTS; slot++)
            for (const Entry *entry = b->entries; entry < b->entries + b->entry_count; entry++) {
                const int constant = fill_slot(b, entry, slot);
                if (constant)
                    note_constant(b->all, entry, slot, constant);
            }
    }
    const int filters = keep_filters(brick, b->filters, (size_t)seats * (size_t)brick->size);
    brick->plans[line_number(brick, i, j)] =
        (LinePlan){b->first_link, b->all->links.count - b->first_link, filters};
    return filters >= 0;
}

static bool plan_brick(Links3 *all, Brick *brick)
{
    Builder b = {all, brick, .entries = malloc((size_t)brick_extent(brick, AXIS_K) * sizeof(Entry)),
                 .filters = malloc((size_t)(brick->shape.records * vector_bytes(brick)))};
    brick->plans = calloc((size_t)brick_lines(brick, 0) + 1, sizeof *brick->plans);
    bool is_whole = b.entries && b.filters && brick->plans;
    for (int i = brick->box.begin.at[AXIS_I]; i < brick->box.end.at[AXIS_I]; i++)
        for (int j = 0; is_whole && j < brick_extent(brick, AXIS_J); j++)
            is_whole = plan_line(&b, i, j);
    free(b.entries);
    free(b.filters);
    return is_whole;
}

bool links3_build(Links3 *links, const Problem3 *problem, Halo3 *halo)
{
    Brick *bricks = halo->bricks;
    *links = (Links3){problem, bricks, halo, .constant_count = bricks->lanes};
    for (int b = 0; b < problem->domain->count; b++)
        if (!plan_brick(links, &bricks[b]))
            return false;
    /* A kernel loads a whole vector of constants, of which it uses some lanes. */
    links->constants =
        calloc((size_t)links->constant_count + (size_t)bricks->lanes, (size_t)bricks->size);
    links->faces = calloc((size_t)problem->domain->face_count, sizeof *links->faces);
    for (int n = 0; links->faces && n < 2 * links->imposed.count; n++)
        links->faces[links->imposed.items[n / 2].donors.faces[n % 2]].is_donor = true;
    links->links.items = list_with_room(links->links.items, sizeof(Link3), links->links.count,
                                        &links->links.room, &links->links.out_of_memory);
    return links->constants && links->faces && !links->links.out_of_memory &&
           !links->imposed.out_of_memory && !links->outlet_taps.out_of_memory &&
           !links->edge_taps.out_of_memory;
}

void links3_free(Links3 *links)
{
    free(links->links.items);
    free(links->imposed.items);
    free(links->outlet_taps.items);
    free(links->edge_taps.items);
    free(links->faces);
    free(links->constants);
}

int links3_constant_of(const Links3 *links, int block, Index cell, int value, int alpha)
{
    const Brick *brick = &links->bricks[block];
    if (!is_sent(brick->kind, links->problem->form, value))
        return 0;
    const LinePlan *plan = &brick->plans[line_number(brick, cell.at[AXIS_I], cell.at[AXIS_J])];
    const int *toward = directions3[opposite3(alpha)];
    const int line = sent_line(value, toward[AXIS_I], toward[AXIS_J]);
    const int target = offset_of(brick, links->problem->form, cell, toward, value);
    for (int n = plan->first_link; n < plan->first_link + plan->links; n++) {
        const Link3 *link = &links->links.items[n];
        const int lane = target - link->target;
        if (link->target_line == line && lane >= 0 && lane < link->count)
            return link->constant ? link->constant + lane : 0;
    }
    return 0;
}
