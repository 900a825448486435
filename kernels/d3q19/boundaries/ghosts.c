#include "kernels/d3q19/boundaries/ghosts.h"

#include "kernels/d3q19/boundaries/crossing.h"
#include "kernels/d3q19/geometry.h"

static MomentTurn turn_of(Orientation o)
{
    MomentTurn turn = {{MOMENT_MASS}, {1}};
    for (int m = 0; m < 3; m++) {
        turn.from[MOMENT_P + m] = (int8_t)(MOMENT_P + o.axis[m]);
        turn.sign[MOMENT_P + m] = (int8_t)o.sign[m];
    }
    for (int e = 0; e < PAIRS; e++) {
        const int m = first_of_pair[e], n = second_of_pair[e];
        turn.from[MOMENT_PI + e] = (int8_t)(MOMENT_PI + pair_of[o.axis[m]][o.axis[n]]);
        turn.sign[MOMENT_PI + e] = (int8_t)(o.sign[m] * o.sign[n]);
    }
    return turn;
}

/* Returns whether the ghost stands for a real cell. */
static bool add_ghost(Ghosts3 *ghosts, const Problem3 *problem, const Brick *brick, Index ghost,
                      int first_of_line)
{
    if (indices_outside(brick->box, ghost) == INDICES)
        return false;
    const int alpha = direction_into(brick->box, ghost);
    const Crossing crossing =
        crossing_into(problem, brick->block, index_beyond(ghost, alpha), alpha);
    if (crossing.rule != RULE_JOIN)
        return false;
    const CellRef source = crossing.sources[0];
    const CellPlace from = halo3_place(ghosts->halo, source);
    const GhostCopy copy = {cell_offset(brick, ghost), from.offset, from.block,
                            (uint8_t)orientation_number(source.orientation), 1};
    if (from.block == FAR_BLOCK) {
        LIST_APPEND(ghosts->halo->ghosts, (FarGhost){{brick->block, copy.to},
                                                     from.offset,
                                                     &ghosts->turns[copy.orientation],
                                                     NULL});
        return true;
    }
    GhostCopy *last = ghosts->copies.count > first_of_line
                          ? &ghosts->copies.items[ghosts->copies.count - 1]
                          : NULL;
    if (last && last->count < brick->lanes && copy.to == last->to + last->count &&
        copy.from == last->from + last->count && copy.from_block == last->from_block &&
        copy.orientation == last->orientation)
        last->count++;
    else
        LIST_APPEND(ghosts->copies, copy);
    return true;
}

static void add_line(Ghosts3 *ghosts, const Problem3 *problem, Brick *brick, int i, int j)
{
    const int length = brick_extent(brick, AXIS_K), records = brick->shape.records;
    const int first = ghosts->copies.count;
    const bool is_real = box_holds(brick->box, (Index){{i, j, 0}});
    bool sends = is_real;
    for (int record = 0; record < records && !is_real; record++)
        for (int k = record; k < length; k += records)
            sends |= add_ghost(ghosts, problem, brick, (Index){{i, j, k}}, first);
    for (int k = -1; k <= length && brick->shape.ends == ENDS_JOINED; k += length + 1)
        sends |= add_ghost(ghosts, problem, brick, (Index){{i, j, k}}, first);
    brick->sends[padded_line(brick, i, j)] = sends;
}

bool ghosts3_build(Ghosts3 *ghosts, const Problem3 *problem, Halo3 *halo)
{
    Brick *bricks = halo->bricks;
    const int count = problem->domain->count;
    *ghosts = (Ghosts3){bricks, halo, .first_copies = calloc((size_t)count, sizeof(int *)),
                        .count = count};
    for (int n = 0; n < ORIENTATIONS; n++)
        ghosts->turns[n] = turn_of(orientation_numbered(n));
    for (int b = 0; ghosts->first_copies && b < count; b++) {
        Brick *brick = &bricks[b];
        const int rows = brick_extent(brick, AXIS_I);
        int *first = ghosts->first_copies[b] = calloc((size_t)rows + 3, sizeof(int));
        brick->sends = calloc((size_t)brick_lines(brick, 1), sizeof(bool));
        if (!first || !brick->sends)
            return false;
        for (int row = 0; rows > 0 && row < rows + 2; row++) {
            first[row] = ghosts->copies.count;
            for (int j = -1; j <= brick_extent(brick, AXIS_J); j++)
                add_line(ghosts, problem, brick, brick->box.begin.at[AXIS_I] + row - 1, j);
            first[row + 1] = ghosts->copies.count;
        }
    }
    return ghosts->first_copies && !ghosts->copies.out_of_memory;
}

void ghosts3_free(Ghosts3 *ghosts)
{
    for (int b = 0; ghosts->first_copies && b < ghosts->count; b++)
        free(ghosts->first_copies[b]);
    free(ghosts->first_copies);
    free(ghosts->copies.items);
}

#define DEFINE_COPY(name, Number)                                                                  \
    static void name(const Ghosts3 *ghosts, const Brick *brick, Range copies)                      \
    {                                                                                              \
        typedef Number Held;                                                                       \
        for (int n = copies.begin; n < copies.end; n++) {                                          \
            const GhostCopy copy = ghosts->copies.items[n];                                        \
            const Brick *other = &ghosts->bricks[copy.from_block];                                 \
            const MomentTurn *turn = &ghosts->turns[copy.orientation];                             \
            const ptrdiff_t out = brick->value_step, in = other->value_step;                       \
            Held *to = (Held *)brick->fields[FIELD_STATE].bytes + copy.to;                         \
            const Held *from = (const Held *)other->fields[FIELD_STATE].bytes + copy.from;         \
            if (copy.count == 1) {                                                                 \
                _Pragma("GCC unroll 10") for (int value = 0; value < MOMENTS; value++)             \
                    to[value * out] = (Held)turn->sign[value] * from[turn->from[value] * in];      \
                continue;                                                                          \
            }                                                                                      \
            for (int value = 0; value < MOMENTS; value++) {                                        \
                const Held sign = turn->sign[value], *source = from + turn->from[value] * in;      \
                _Pragma("omp simd") for (int lane = 0; lane < copy.count; lane++)                  \
                    to[value * out + lane] = sign * source[lane];                                  \
            }                                                                                      \
        }                                                                                          \
    }

DEFINE_COPY(copy_floats, float)
DEFINE_COPY(copy_doubles, double)

void ghosts3_fill(const Ghosts3 *ghosts, int block, Range rows)
{
    const Brick *brick = &ghosts->bricks[block];
    const int *first = ghosts->first_copies[block] + 1, offset = brick->box.begin.at[AXIS_I];
    const int begin = rows.begin - offset, end = rows.end - offset;
    const Range copies = {first[begin - (begin == 0)],
                          first[end + (end == brick_extent(brick, AXIS_I))]};
    (brick->size == sizeof(float) ? copy_floats : copy_doubles)(ghosts, brick, copies);
}
