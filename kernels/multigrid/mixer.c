#include "kernels/multigrid/mixer.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
    WITH_NEWEST = 0,
    WITH_CHANGE = MIXER_MEMORY,
    FIRST_SQUARE = MIXER_MEMORY + 1,
    SUMS = FIRST_SQUARE + 2
};

bool mixer_init(Mixer *mixer, const Level *level)
{
    const ptrdiff_t cells = level->problem.metric.domain->own_cells,
                    state = level->slots * STREAMED_VALUES;
    *mixer = (Mixer){.level = level,
                     .row_sums = calloc((size_t)level->row_count + 1, sizeof *mixer->row_sums),
                     .bytes = (size_t)(state + 6 * cells + 1) * sizeof(double) +
                              (size_t)(state + 3 * cells) * MIXER_MEMORY * sizeof(float)};
    if (!(mixer->result = pages_allocate_dense(mixer->bytes)))
        return false;
    mixer->start = (Conserved *)(mixer->result + state);
    mixer->change = mixer->start + cells;
    mixer->result_steps = (float *)(mixer->change + cells);
    mixer->change_steps = mixer->result_steps + state * MIXER_MEMORY;
    return mixer->row_sums;
}

void mixer_free(Mixer *mixer)
{
    pages_free(mixer->result, mixer->bytes);
    free(mixer->row_sums);
    *mixer = (Mixer){0};
}

static float *change_step(const Mixer *mixer, int k, const RowView *row)
{
    return mixer->change_steps +
           3 * (k * mixer->level->problem.metric.domain->own_cells + row->cell);
}

static float *result_step(const Mixer *mixer, int k, const RowView *row)
{
    return mixer->result_steps + (k * mixer->level->slots + row->slot) * STREAMED_VALUES;
}

/* Call it for each column in turn. */
static inline Conserved next_flow(const RowView *row, int j, ConservedRun *flows)
{
    if (j % RUN_CELLS == 0)
        level_read_flows(row, j, min_int(RUN_CELLS, row->columns - j), flows);
    return conserved_in(flows, j % RUN_CELLS);
}

static void note_start(const Mixer *mixer, const RowView *row, double *sums)
{
    double moved = 0, size = 0;
    ConservedRun flows;
    for (int j = 0; j < row->columns; j++) {
        const Conserved flow = next_flow(row, j, &flows);
        const Point move = minus(flow.momentum, mixer->start[row->cell + j].momentum);
        moved += dot(move, move);
        size += dot(flow.momentum, flow.momentum);
        mixer->start[row->cell + j] = flow;
    }
    sums[FIRST_SQUARE] = moved;
    sums[FIRST_SQUARE + 1] = size;
}

void mixer_forget(Mixer *mixer)
{
    const Level *level = mixer->level;
    mixer->cycles = 0;
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        note_start(mixer, &row, mixer->row_sums[k]);
    }
}

ALSO_FOR_AVX2 static void note_change(const Mixer *mixer, const RowView *row, int newest, int held,
                                      double *sums)
{
    float *step = change_step(mixer, newest, row);
    double squares = 0;
    ConservedRun flows;
    for (ptrdiff_t j = 0; j < row->columns; j++) {
        const Conserved change =
            add_conserved(next_flow(row, (int)j, &flows), -1, mixer->start[row->cell + j]);
        const Conserved rise = add_conserved(change, -1, mixer->change[row->cell + j]);
        step[3 * j] = (float)rise.mass;
        step[3 * j + 1] = (float)rise.momentum.x;
        step[3 * j + 2] = (float)rise.momentum.y;
        mixer->change[row->cell + j] = change;
        squares += change.mass * change.mass + dot(change.momentum, change.momentum);
    }
    sums[FIRST_SQUARE] = squares;
    /* The change differs from the last by the newest step, so its products follow from these. */
    for (int k = 0; k < held; k++) {
        const float *older = change_step(mixer, k, row);
        double with_newest = 0;
#pragma omp simd simdlen(16) reduction(+ : with_newest)
        for (int n = 0; n < 3 * row->columns; n++)
            with_newest += (double)older[n] * step[n];
        sums[WITH_NEWEST + k] = with_newest;
    }
    const double *change = (const double *)(mixer->change + row->cell);
    double with_change = 0;
#pragma omp simd simdlen(16) reduction(+ : with_change)
    for (int n = 0; n < 3 * row->columns; n++)
        with_change += step[n] * change[n];
    sums[WITH_CHANGE] = with_change;
}

ALSO_FOR_AVX2 static void mix_row(const Mixer *mixer, const RowView *row, int newest, int held,
                                  const double *weights)
{
    enum { PIECE = 16 * CHUNK_CELLS * STREAMED_VALUES };
    const int count = round_up(row->columns, CHUNK_CELLS) * STREAMED_VALUES;
    for (int first = 0; first < count; first += PIECE) {
        double *state = mixer->level->state + row->slot * STREAMED_VALUES + first;
        double *result = mixer->result + row->slot * STREAMED_VALUES + first;
        float *step = result_step(mixer, newest, row) + first, mix[PIECE] = {0};
        const int size = min_int(PIECE, count - first);
#pragma omp simd
        for (int n = 0; n < size; n++) {
            step[n] = (float)(state[n] - result[n]);
            result[n] = state[n];
        }
        for (int k = 0; k < held; k++) {
            const float *older = result_step(mixer, k, row) + first, weight = (float)weights[k];
#pragma omp simd
            for (int n = 0; n < size; n++)
                mix[n] += weight * older[n];
        }
#pragma omp simd
        for (int n = 0; n < size; n++)
            state[n] -= mix[n];
    }
}

static void add_up(const Mixer *mixer, double *totals)
{
    for (int n = 0; n < SUMS; n++)
        totals[n] = 0;
    for (int k = 0; k < mixer->level->row_count; k++)
        for (int n = 0; n < SUMS; n++)
            totals[n] += mixer->row_sums[k][n];
    clb_team_combine(level_team(mixer->level), CLB_SUM, totals, SUMS);
}

/* Least squares, by Cholesky's method on the normal equations. The ridge keeps nearly parallel
 * steps from taking huge weights. */
static void find_weights(const Mixer *mixer, int held, const double *with_change, double *weights)
{
    const double ridge = 1e-10;
    double L[MIXER_MEMORY][MIXER_MEMORY] = {{0}};
    for (int m = 0; m < held; m++) {
        weights[m] = with_change[m];
        for (int n = 0; n <= m; n++) {
            double sum = mixer->gram[m][n] * (m == n ? 1 + ridge : 1);
            for (int k = 0; k < n; k++)
                sum -= L[m][k] * L[n][k];
            L[m][n] = m > n ? sum / L[n][n] : sum > 0 ? sqrt(sum) : INFINITY;
            weights[m] = m > n ? weights[m] - L[m][n] * weights[n] : weights[m] / L[m][m];
        }
    }
    for (int m = held - 1; m >= 0; m--) {
        for (int n = m + 1; n < held; n++)
            weights[m] -= L[n][m] * weights[n];
        weights[m] /= L[m][m];
    }
}

Progression mixer_advance(Mixer *mixer, bool mixes)
{
    const Level *level = mixer->level;
    const double cells = (double)level->problem.metric.domain->cells;
    const int held = min_int(mixer->cycles, MIXER_MEMORY),
              newest = max_int(mixer->cycles - 1, 0) % MIXER_MEMORY;
    double totals[SUMS] = {0}, weights[MIXER_MEMORY] = {0};
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        note_change(mixer, &row, newest, held, mixer->row_sums[k]);
    }
    add_up(mixer, totals);
    const double change = sqrt(totals[FIRST_SQUARE] / cells);
    for (int k = 0; k < held; k++) {
        mixer->gram[k][newest] = mixer->gram[newest][k] = totals[WITH_NEWEST + k];
        mixer->with_change[k] =
            k == newest ? totals[WITH_CHANGE] : mixer->with_change[k] + totals[WITH_NEWEST + k];
    }
    find_weights(mixer, held, mixer->with_change, weights);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        mix_row(mixer, &row, newest, mixes ? held : 0, weights);
        note_start(mixer, &row, mixer->row_sums[k]);
    }
    add_up(mixer, totals);
    mixer->cycles++;
    return (Progression){change, sqrt(totals[FIRST_SQUARE] / cells),
                         sqrt(totals[FIRST_SQUARE + 1] / cells)};
}
