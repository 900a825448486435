/* The pattern of the factors: ILU(3), which has 13 blocks a row inside a block of the mesh. */
#include "kernels/flux/factors.h"

#include <limits.h>
#include <stdlib.h>

enum { MOST_LEVEL = 3, USUAL_BLOCKS = 7 /* in one triangle of a row */ };

static bool find_neighbours(Factors *factors, const FluxGrid *grid)
{
    /* A cell's row, or -1 less a ghost's number. */
    int *owners = calloc((size_t)grid->sites, sizeof *owners);
    if (!owners)
        return false;
    for (int r = 0; r < factors->count; r++)
        owners[factors->rows[r].site] = r;
    for (int g = 0; g < grid->ghost_count; g++)
        owners[grid->ghosts[g].site] = -1 - g;
    for (FactorRow *row = factors->rows; row < factors->rows + factors->count; row++)
        for (int n = 0; n < NEIGHBOURS; n++) {
            const int stride = axis_of((clb_side)n) == AXIS_I ? row->width : 1;
            const int owner = owners[row->site + outward_of((clb_side)n) * stride];
            row->ghosts[n] = owner < 0 ? -1 - owner : -1;
            row->neighbours[n] = owner < 0 ? owners[grid->ghosts[-1 - owner].parent] : owner;
        }
    free(owners);
    return true;
}

typedef struct {
    int *columns, count;   /* of the row in hand, in rising order */
    unsigned char *levels; /* by column: 1 more than its level in that row, or 0 */
    int *upper_levels;     /* of each block of the upper triangle */
    size_t room;           /* in that array and in both triangles */
} Pattern;

static void include(Pattern *pattern, int column, int level)
{
    unsigned char *known = &pattern->levels[column];
    if (!*known) {
        int at = pattern->count++;
        for (; at > 0 && pattern->columns[at - 1] > column; at--)
            pattern->columns[at] = pattern->columns[at - 1];
        pattern->columns[at] = column;
    }
    if (!*known || *known > level + 1)
        *known = (unsigned char)(level + 1);
}

static bool make_room(Factors *factors, Pattern *pattern, size_t room)
{
    int **const arrays[] = {&factors->lower.columns, &factors->upper.columns,
                            &pattern->upper_levels};
    for (int k = 0; k < COUNT(arrays); k++) {
        int *larger = room < INT_MAX ? realloc(*arrays[k], room * sizeof(int)) : NULL;
        if (!larger)
            return false;
        *arrays[k] = larger;
    }
    pattern->room = room;
    return true;
}

/* Eliminating a block of level a with one of level b fills in one of level a + b + 1. */
static bool plan_row(Factors *factors, Pattern *pattern, int r)
{
    Triangle *lower = &factors->lower, *upper = &factors->upper;
    pattern->count = 0;
    include(pattern, r, 0);
    for (int n = 0; n < NEIGHBOURS; n++)
        include(pattern, factors->rows[r].neighbours[n], 0);
    for (int k = 0; pattern->columns[k] < r; k++) {
        const int pivot = pattern->columns[k];
        for (int m = upper->starts[pivot]; m < upper->starts[pivot + 1]; m++) {
            const int level = pattern->levels[pivot] + pattern->upper_levels[m];
            if (level <= MOST_LEVEL)
                include(pattern, upper->columns[m], level);
        }
    }
    int below = lower->starts[r], above = upper->starts[r];
    const size_t needed = (size_t)max_int(below, above) + (size_t)pattern->count;
    if (needed > pattern->room && !make_room(factors, pattern, needed + needed / 4))
        return false;
    for (const int *column = pattern->columns; column < pattern->columns + pattern->count;
         column++) {
        if (*column < r)
            lower->columns[below++] = *column;
        if (*column > r) {
            pattern->upper_levels[above] = pattern->levels[*column] - 1;
            upper->columns[above++] = *column;
        }
        pattern->levels[*column] = 0;
    }
    lower->starts[r + 1] = below, upper->starts[r + 1] = above;
    return true;
}

static Matrix4 *matrices(int count)
{
    return aligned_alloc(sizeof(Matrix4), ((size_t)count + 1) * sizeof(Matrix4));
}

bool factors_plan(Factors *factors, const FluxGrid *grid)
{
    const size_t count = (size_t)grid->domain->cells;
    *factors = (Factors){.count = (int)count,
                         .rows = calloc(count, sizeof(FactorRow)),
                         .lower.starts = calloc(count + 1, sizeof(int)),
                         .upper.starts = calloc(count + 1, sizeof(int)),
                         .places = calloc(count, sizeof(Matrix4 *))};
    Pattern pattern = {.columns = calloc(count, sizeof(int)), .levels = calloc(count, 1)};
    bool planned = factors->rows && factors->lower.starts && factors->upper.starts &&
                   factors->places && pattern.columns && pattern.levels &&
                   make_room(factors, &pattern, USUAL_BLOCKS * count) &&
                   factors_order(grid, factors->rows) && find_neighbours(factors, grid);
    for (int r = 0; planned && r < factors->count; r++)
        planned = plan_row(factors, &pattern, r);
    free(pattern.columns);
    free(pattern.levels);
    free(pattern.upper_levels);
    if (!planned)
        return false;
    factors->lower.blocks = matrices(factors->lower.starts[count]);
    factors->upper.blocks = matrices(factors->upper.starts[count]);
    factors->inverses = matrices(factors->count);
    return factors->lower.blocks && factors->upper.blocks && factors->inverses;
}

void factors_free(Factors *factors)
{
    void *const owned[] = {factors->rows,         factors->inverses,      factors->places,
                           factors->lower.starts, factors->lower.columns, factors->lower.blocks,
                           factors->upper.starts, factors->upper.columns, factors->upper.blocks};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
    *factors = (Factors){0};
}
