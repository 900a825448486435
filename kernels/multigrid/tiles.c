#include "kernels/multigrid/tiles.h"

#include "base/memory.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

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
    int *border_number; /* by cell: one more than its place in the border, or 0; negated for a
                           segment's */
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

static int number_in_border(Builder *b, int block, int i, int j)
{
    Tiling *t = b->tiling;
    const Domain *domain = b->problem.metric.domain;
    int *number = &b->border_number[cell_number(domain, cell_ref(block, i, j))];
    if (!*number && !owns_row(domain, block, i)) {
        *number = -1 - scatter_want(&t->scatter,
                                    (Segment){rank_of_row(domain, block, i), block, i, j, 1, 0});
    } else if (!*number && HAS_ROOM(t, t->border, t->border_count)) {
        t->border[t->border_count] = slot_number(b->level, block, i, j);
        *number = ++t->border_count;
    }
    return *number;
}

static void add_term(Builder *b, int i, int j, Slot source, double weight)
{
    Tiling *t = b->tiling;
    const Domain *domain = b->problem.metric.domain;
    CellRef from[2];
    const int count = domain_sources(domain, b->tile.block, i + source.di, j + source.dj, from);
    for (int k = 0; k < count && HAS_ROOM(t, t->terms, t->term_count); k++) {
        const int number =
            number_in_border(b, from[k].block, from[k].at[AXIS_I], from[k].at[AXIS_J]);
        const OrientedValue own = oriented_value(from[k].orientation, source.value);
        /* A segment's place is not known until the border is whole. */
        t->terms[t->term_count++] = (BorderTerm){own.sign * weight / count,
                                                 number < 0 ? number * COLLIDED_VALUES + own.value
                                                            : in_border(number - 1, own.value)};
        t->tiles[t->tile_count - 1].waits |= number < 0;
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
    Tiling *t = b->tiling;
    if (b->links.link_count > 0 && HAS_ROOM(t, t->ruled, t->ruled_count))
        t->ruled[t->ruled_count++] =
            (RuledCell){b->tile.block, i, j, t->sum_count, b->links.link_count};
    bool ruled[Q9] = {false};
    for (int k = 0; k < b->links.link_count; k++) {
        const Link *link = &b->links.links[k];
        const Slot target = slot_at(link->target);
        if (target.value < Q9)
            ruled[target.value] = true;
        add_sum(b, j, target, link->constant);
        for (int n = link->first_term; n < link->first_term + link->terms; n++)
            add_term(b, i, j, slot_at(b->links.terms[n].source), b->links.terms[n].weight);
    }
    for (int alpha = 1; alpha < Q9; alpha++) {
        const int di = -step_i[alpha], dj = -step_j[alpha];
        if (b->level->filter && di * dj != 0 && !is_in_tile(&b->tile, i + di, j + dj))
            add_copy(b, i, j, (Slot){di, dj, COLLIDED_SHEAR});
        if (ruled[alpha] || is_in_tile(&b->tile, i + di, j + dj))
            continue;
        add_copy(b, i, j, (Slot){di, dj, alpha});
        if (di * dj == 0) {
            add_copy(b, i, j, (Slot){di, dj, Q9 + KEPT + (dj != 0)});
            add_copy(b, i, j, (Slot){di, dj, Q9 + THIRD_MOMENT + (dj != 0)});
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

static void add_band(Builder *b, int block, Range rows)
{
    const int columns = columns_of(b->level, block),
              strips = (columns + WIDEST_ROW - 1) / WIDEST_ROW;
    const int width = round_up((columns + strips - 1) / strips, CHUNK_CELLS);
    for (int j = 0; j < columns && length_of(rows) > 0; j += width)
        add_tile(b, (Tile){block, rows.begin, length_of(rows), j, min_int(width, columns - j), 0,
                           false});
}

static void cut_block(Builder *b, int block)
{
    const Domain *domain = b->problem.metric.domain;
    const Zone *zone = &domain->zones[block];
    const int threads = b->level->plan.threads, rows = length_of(zone->own);
    const double share =
        (double)rows * zone->block.cells[AXIS_J] / fmax((double)domain->own_cells, 1);
    const int wanted = share == 1 || threads == 1 ? threads : (int)lround(4 * threads * share);
    const int bands = clamp_int(wanted, 1, rows);
    /* A row beside another rank's is a band of its own, so that the rest need not wait. Every cut
     * adds two rows to the border, which only tall bands can afford. */
    const int worth_cutting = 128;
    Range inner = zone->own;
    if (rows >= worth_cutting * bands && rows > 0) {
        inner.begin += inner.begin > 0;
        inner.end -= inner.end < zone->block.cells[AXIS_I];
    }
    b->problem = problem_on(&b->problem, block);
    add_band(b, block, (Range){zone->own.begin, inner.begin});
    for (int64_t band = 0; band < bands; band++)
        add_band(b, block,
                 (Range){inner.begin + (int)(band * length_of(inner) / bands),
                         inner.begin + (int)((band + 1) * length_of(inner) / bands)});
    add_band(b, block, (Range){inner.end, zone->own.end});
}

static bool arrange_scatter(Builder *b)
{
    Tiling *t = b->tiling;
    const Scatter *scatter = &t->scatter;
    if (!scatter_arrange(&t->scatter, level_team(b->level), COLLIDED_VALUES * sizeof(double)) ||
        !(t->owed_places = calloc((size_t)scatter->owed_count + 1, sizeof(int))))
        return false;
    for (int k = 0; k < scatter->owed_count; k++)
        t->owed_places[k] = number_in_border(b, scatter->owed[k].block, scatter->owed[k].i,
                                             scatter->owed[k].first) -
                            1;
    for (BorderTerm *term = t->terms; term && term < t->terms + t->term_count; term++)
        if (term->source < 0) {
            const int value = wrap_index(term->source, COLLIDED_VALUES);
            term->source =
                in_border(place_of_segment(t, (value - term->source) / COLLIDED_VALUES - 1), value);
        }
    return !t->out_of_memory;
}

bool tiling_init(Tiling *tiling, const Level *level, const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    const size_t bytes = (size_t)domain->cells * sizeof(int);
    *tiling = (Tiling){0};
    Builder b = {tiling, level, *problem, .border_number = pages_allocate_sparse(bytes),
                 .links = links_of_slots()};
    for (int block = 0; b.border_number && block < domain->count; block++)
        cut_block(&b, block);
    add_cursor(tiling);
    const bool built =
        b.border_number && !tiling->out_of_memory && !b.links.out_of_memory && arrange_scatter(&b);
    pages_free(b.border_number, bytes);
    links_free(&b.links);
    return built;
}

bool tiling_follow_boundaries(Tiling *tiling, const Problem *problem)
{
    Links links = links_of_slots();
    bool followed = true;
    for (int k = 0; k < tiling->ruled_count && followed; k++) {
        const RuledCell cell = tiling->ruled[k];
        const Problem own = problem_on(problem, cell.block);
        links_clear(&links);
        links_add_corrected(&own, cell.i, cell.j, &links);
        followed = !links.out_of_memory && links.link_count == cell.links;
        for (int n = 0; n < cell.links && followed; n++)
            tiling->sums[cell.first_sum + n].constant = links.links[n].constant;
    }
    links_free(&links);
    return followed;
}

void tiling_free(Tiling *tiling)
{
    free(tiling->ruled);
    free(tiling->tiles);
    free(tiling->cursors);
    free(tiling->sums);
    free(tiling->terms);
    free(tiling->border);
    free(tiling->owed_places);
    scatter_free(&tiling->scatter);
    *tiling = (Tiling){0};
}
