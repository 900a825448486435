#include "kernels/d3q19/sweep.h"

#include <stdlib.h>
#include <unistd.h>

/* Each line of a tile takes three lines of the rings, one of the state and two of the geometry. The
 * lines beside a tile are read and send twice, so a tile is as wide as the second-level cache
 * allows. Long lines spill into the third, which costs less than a narrower tile. Cubes are bound
 * by memory. */
static int tile_for(const Brick *brick, Form3 form, const Tuning3 *tuning)
{
    const int columns = brick_extent(brick, AXIS_J),
              narrowest = brick->kind == GEOMETRY3_CUBES ? 25 : 6;
    if (tuning->variant->sweep == SWEEP3_SPLIT)
        return columns;
    const double reported = (double)sysconf(_SC_LEVEL2_CACHE_SIZE);
    const double cache = reported >= 256e3 && reported <= 8e6 ? reported : 1e6;
    const double column = (double)(sent_line_bytes(brick, form, RING_BRIEF) +
                                   2 * sent_line_bytes(brick, form, RING_LASTING) +
                                   state_line_bytes(brick) + 2 * brick->geometry_line_step[AXIS_J]);
    const int widest =
        tuning->tile > 0 ? tuning->tile : max_int((int)(0.8 * cache / column) - 2, narrowest);
    const int tiles = (columns - 1) / widest + 1;
    return (columns + tiles - 1) / tiles;
}

/* Roughly the time that one of its planes takes. */
static double plane_cost(const Brick *brick)
{
    static const double per_record[GEOMETRIES3] = {1, 1.8, 1.8, 4};
    return per_record[brick->kind] * brick_extent(brick, AXIS_J) * (brick->shape.records + 0.5);
}

/* Cuts the planes of all bricks, in their order, into shares of equal cost. */
static void cut_bands(Sweeps3 *sweeps, const Brick *bricks, int count)
{
    double total = 0, passed = 0;
    for (int b = 0; b < count; b++)
        total += plane_cost(&bricks[b]) * brick_extent(&bricks[b], AXIS_I);
    int last_share = -1;
    for (int b = 0; b < count; b++) {
        const int begin = bricks[b].box.begin.at[AXIS_I];
        for (int i = begin; i < bricks[b].box.end.at[AXIS_I]; i++) {
            const double cost = plane_cost(&bricks[b]);
            const int share = (int)((passed + cost / 2) / total * sweeps->share_count);
            if (share != last_share)
                sweeps->shares[share].bands.begin = sweeps->band_count;
            if (share != last_share || i == begin)
                sweeps->bands[sweeps->band_count++] = (Band3){.block = b, .rows = {i, i}};
            sweeps->bands[sweeps->band_count - 1].rows.end = i + 1;
            sweeps->shares[share].bands.end = sweeps->band_count;
            passed += cost;
            last_share = share;
        }
    }
}

static size_t larger(size_t a, ptrdiff_t b) { return a > (size_t)b ? a : (size_t)b; }

static bool equip(const Sweeps3 *sweeps, Share3 *share, const Brick *bricks, Form3 form,
                  Sweep3 sweep)
{
    size_t rings = 0, edge = 0, stage = 0;
    for (int n = share->bands.begin; n < share->bands.end; n++) {
        Band3 *band = &sweeps->bands[n];
        const Brick *brick = &bricks[band->block];
        const int columns = brick_extent(brick, AXIS_J);
        const ptrdiff_t line = state_line_bytes(brick);
        /* A link may load a whole vector from the last lane on. */
        ptrdiff_t both = vector_bytes(brick);
        for (int ring = 0; ring < RINGS; ring++)
            both += ring_bytes(brick, form, ring, sweep, band->rows, brick->tile);
        rings = larger(rings, both);
        stage = larger(stage, 2 * line);
        if (sweep == SWEEP3_FUSED)
            continue;
        edge = larger(edge, brick->tile < columns ? length_of(band->rows) * line : 0);
        const bool borders[2] = {band->rows.begin > brick->box.begin.at[AXIS_I],
                                 band->rows.end < brick->box.end.at[AXIS_I]};
        for (int end = 0; end < 2; end++)
            if (borders[end] && !pages_claim(&band->margins[end], (size_t)(columns * line)))
                return false;
    }
    return pages_claim_dense(&share->rings, rings) && pages_claim(&share->edge, edge) &&
           pages_claim(&share->stage, stage);
}

bool sweeps3_plan(Sweeps3 *sweeps, Brick *bricks, const Problem3 *problem, const Tuning3 *tuning)
{
    const int count = problem->domain->count, threads = tuning->threads;
    *sweeps = (Sweeps3){calloc((size_t)count + (size_t)threads, sizeof(Band3)),
                        calloc((size_t)threads, sizeof(Share3)), 0, threads};
    if (!sweeps->bands || !sweeps->shares)
        return false;
    for (int b = 0; b < count; b++)
        bricks[b].tile = tile_for(&bricks[b], problem->form, tuning);
    cut_bands(sweeps, bricks, count);
    for (int n = 0; n < threads; n++)
        if (!equip(sweeps, &sweeps->shares[n], bricks, problem->form, tuning->variant->sweep))
            return false;
    return true;
}

void sweeps3_free(Sweeps3 *sweeps)
{
    for (int n = 0; n < sweeps->band_count; n++)
        for (int end = 0; end < 2; end++)
            pages_release(&sweeps->bands[n].margins[end]);
    for (int n = 0; sweeps->shares && n < sweeps->share_count; n++) {
        pages_release(&sweeps->shares[n].rings);
        pages_release(&sweeps->shares[n].edge);
        pages_release(&sweeps->shares[n].stage);
    }
    free(sweeps->bands);
    free(sweeps->shares);
}
