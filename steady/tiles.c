#include "steady/tiles.h"

#include "kernels/turns.h"

#include <stdlib.h>

enum { Q = 9 };

/* Room for one more item. Capacities are powers of two, so the count tells when it is full. */
#define HAS_ROOM(tiling, array, count)                                                             \
    ((array) = with_room(tiling, array, count, sizeof *(array)), !(tiling)->out_of_memory)

static void *with_room(Tiling *tiling, void *items, int count, size_t size)
{
    if (tiling->out_of_memory || (count & (count - 1)) != 0)
        return items;
    void *larger = realloc(items, (size_t)max_int(1, 2 * count) * size);
    tiling->out_of_memory = !larger;
    return larger ? larger : items;
}

typedef struct {
    Tiling *tiling;
    const Level *level;
    Problem problem; /* on the tile's block */
    Tile tile;
    int *rim_number; /* by cell: one more than its place in the rim, or 0 */
    Links links;
} Builder;

static void add_sum(Builder *b, int j, Slot target, double constant)
{
    Tiling *t = b->tiling;
    if (HAS_ROOM(t, t->sums, t->sum_count))
        t->sums[t->sum_count++] =
            (GhostSum){constant, target.value * RUN_STEP + j - b->tile.first_column + target.dj,
                       (short)(1 + target.di), 0};
}

static void add_term(Builder *b, int i, int j, Slot source, double weight)
{
    Tiling *t = b->tiling;
    const Domain *domain = b->problem.metric.domain;
    Spot from[2];
    const int count = domain_sources(domain, b->tile.block, i + source.di, j + source.dj, from);
    for (int k = 0; k < count && HAS_ROOM(t, t->terms, t->term_count); k++) {
        int *number = &b->rim_number[cell_number(domain, from[k])];
        if (!*number && HAS_ROOM(t, t->rim, t->rim_count)) {
            t->rim[t->rim_count] =
                slot_number(b->level, from[k].block, from[k].at[0], from[k].at[1]);
            *number = ++t->rim_count;
        }
        const TurnedValue own = turned_value(from[k].turn, source.value);
        t->terms[t->term_count++] =
            (RimTerm){own.sign * weight / count, in_rim(*number - 1, own.value)};
        t->sums[t->sum_count - 1].terms++;
    }
}

static bool is_in_tile(const Tile *tile, int i, int j)
{
    return i >= tile->first_row && i < tile->first_row + tile->rows && j >= tile->first_column &&
           j < tile->first_column + tile->columns;
}

static void add_copy(Builder *b, int i, int j, Slot slot)
{
    add_sum(b, j, slot, 0);
    add_term(b, i, j, slot, 1);
}

static void serve_cell(Builder *b, int i, int j)
{
    links_clear(&b->links);
    links_add_corrected(&b->problem, i, j, &b->links);
    bool ruled[Q] = {false};
    for (int k = 0; k < b->links.link_count; k++) {
        const Link *link = &b->links.links[k];
        const Slot target = slot_at(link->target);
        if (target.value < Q)
            ruled[target.value] = true;
        add_sum(b, j, target, link->constant);
        for (int n = link->first_term; n < link->first_term + link->terms; n++)
            add_term(b, i, j, slot_at(b->links.terms[n].source), b->links.terms[n].weight);
    }
    for (int alpha = 1; alpha < Q; alpha++) {
        const int di = -step_i[alpha], dj = -step_j[alpha];
        if (ruled[alpha] || is_in_tile(&b->tile, i + di, j + dj))
            continue;
        add_copy(b, i, j, (Slot){di, dj, alpha});
        if (di * dj == 0) {
            add_copy(b, i, j, (Slot){di, dj, Q + KEPT + (dj != 0)});
            add_copy(b, i, j, (Slot){di, dj, Q + EXCESS + (dj != 0)});
        }
    }
}

static void add_cursor(Tiling *t)
{
    if (HAS_ROOM(t, t->cursors, t->cursor_count))
        t->cursors[t->cursor_count++] = (Cursor){t->sum_count, t->term_count};
}

static void add_tile(Builder *b, Tile tile)
{
    Tiling *t = b->tiling;
    tile.first_cursor = t->cursor_count;
    b->tile = tile;
    if (HAS_ROOM(t, t->tiles, t->tile_count))
        t->tiles[t->tile_count++] = tile;
    for (int k = 0; k < tile.rows; k++) {
        add_cursor(t);
        const int stride = k == 0 || k == tile.rows - 1 ? 1 : max_int(tile.columns - 1, 1);
        for (int j = 0; j < tile.columns; j += stride)
            serve_cell(b, tile.first_row + k, tile.first_column + j);
    }
}

static void cut_block(Builder *b, int block)
{
    const Domain *domain = b->problem.metric.domain;
    const Block *whole = &domain->sheets[block].block;
    const int rows = whole->cells[AXIS_I], columns = whole->cells[AXIS_J];
    const int threads = b->level->plan.threads, strips = (columns + WIDEST_ROW - 1) / WIDEST_ROW;
    const int width = round_up((columns + strips - 1) / strips, CHUNK_CELLS);
    const double share = (double)cells_in(whole) / (double)domain->cells;
    const int wanted =
        domain->count == 1 || threads == 1 ? threads : (int)lround(4 * threads * share);
    const int bands = clamp_int(wanted, 1, rows);
    b->problem = problem_on(&b->problem, block);
    for (int64_t band = 0; band < bands; band++)
        for (int j = 0; j < columns; j += width) {
            const int first = (int)(band * rows / bands), end = (int)((band + 1) * rows / bands);
            add_tile(b, (Tile){block, first, end - first, j, min_int(width, columns - j), 0});
        }
}

bool tiling_init(Tiling *tiling, const Level *level, const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    *tiling = (Tiling){0};
    Builder b = {tiling, level, *problem, .rim_number = calloc((size_t)domain->cells, sizeof(int)),
                 .links = links_of_slots()};
    for (int block = 0; b.rim_number && block < domain->count; block++)
        cut_block(&b, block);
    add_cursor(tiling);
    const bool built = b.rim_number && !tiling->out_of_memory && !b.links.out_of_memory;
    free(b.rim_number);
    links_free(&b.links);
    return built;
}

void tiling_free(Tiling *tiling)
{
    free(tiling->tiles);
    free(tiling->cursors);
    free(tiling->sums);
    free(tiling->terms);
    free(tiling->rim);
    *tiling = (Tiling){0};
}
