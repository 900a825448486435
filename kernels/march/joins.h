/* How a ghost takes its values from the cell across a join. */
#ifndef CURVLB_KERNELS_MARCH_JOINS_H
#define CURVLB_KERNELS_MARCH_JOINS_H

#include "kernels/problem.h"
#include "kernels/schemes/symmetries.h"

/* Where each value comes from, in bytes, and its sign. */
typedef struct {
    ptrdiff_t offset[PLANE_ORIENTATIONS][MOST_VALUES];
    float sign[PLANE_ORIENTATIONS][MOST_VALUES];
    RowShape shape;
} Permutation;

/* For sources in rows, and for sources whose values are packed side by side. */
typedef struct {
    Permutation near, far;
} Permutations;

Permutations permutations_for(RowShape shape);

typedef struct {
    ValueSet values;
    uint8_t orientation;
    bool averages; /* with what the copy before it wrote, at a corner of three or five blocks */
} JoinRule;

/* The cells that (i, j) stands for, and the values that it needs of them. There are none unless it
 * is a ghost past a join. */
int join_sources(const Problem *problem, int i, int j, CellRef sources[2], ValueSet *values);

/* `size` is the shape's, as a constant. */
static inline void copy_across_join(JoinRule rule, const Permutation *table, char *ghost,
                                    const char *source, ptrdiff_t size)
{
    const ptrdiff_t step = table->shape.value_step;
    for (ValueSet left = rule.values; left; left &= left - 1) {
        const int value = __builtin_ctz(left);
        char *to = ghost + value * step;
        const double number = table->sign[rule.orientation][value] *
                              read_number(source + table->offset[rule.orientation][value], size);
        write_number(to, size, rule.averages ? (read_number(to, size) + number) / 2 : number);
    }
}

/* The cells beside all joins, packed, at each step of a pass. kernels/march/rims.h fills it in. */
typedef struct {
    char *cells;
    ptrdiff_t step_bytes;
    const Permutation *permutation;
} JoinRecord;

typedef struct {
    int ghost; /* within its row, in bytes */
    JoinRule rule;
    ptrdiff_t source; /* within a step of the record */
} RecordedGhost;

/* A patch's ghosts past joins. The list has room for a few more, since sources are prefetched. */
enum { GHOSTS_AHEAD = 4 };
typedef struct {
    RecordedGhost *list;
    int *first; /* for each row of the span, the one at either end, and one more */
} RecordedGhosts;

/* `row` counts from the one before the span. */
void join_replay(const JoinRecord *record, int step, const RecordedGhosts *ghosts, int row,
                 char *cells);

#endif
