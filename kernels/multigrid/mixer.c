#include "kernels/multigrid/mixer.h"

#include "base/memory.h"
#include "kernels/multigrid/flows.h"

#include <stdlib.h>
#include <string.h>

enum {
    WITH_NEWEST = 0,
    WITH_CHANGE = MIXER_MEMORY,
    FIRST_SQUARE = MIXER_MEMORY + 1,
    SUMS = FIRST_SQUARE + 2
};

bool mixer_init(Mixer *mixer, Mixture mixture)
{
    const ptrdiff_t flows = mixture.domain->own_cells * mixture.unknowns,
                    state = mixture.slots * mixture.values;
    *mixer = (Mixer){.of = mixture,
                     .row_sums = calloc((size_t)mixture.rows + 1, sizeof *mixer->row_sums),
                     .bytes = (size_t)(state + 2 * flows + 1) * sizeof(double) +
                              (size_t)((state + flows) * mixture.memory) * sizeof(float)};
    if (!(mixer->result = pages_allocate_dense(mixer->bytes)))
        return false;
    mixer->start = mixer->result + state;
    mixer->change = mixer->start + flows;
    mixer->result_steps = (float *)(mixer->change + flows);
    mixer->change_steps = mixer->result_steps + state * mixture.memory;
    return mixer->row_sums;
}

void mixer_free(Mixer *mixer)
{
    pages_free(mixer->result, mixer->bytes);
    free(mixer->row_sums);
    *mixer = (Mixer){0};
}

static int threads_of(const Mixer *mixer)
{
    return crew_threads(mixer->of.crew, mixer->of.threads);
}

static float *change_step(const Mixer *mixer, int k, MixedRow row)
{
    return mixer->change_steps +
           mixer->of.unknowns * (k * mixer->of.domain->own_cells + row.first_cell);
}

static float *result_step(const Mixer *mixer, int k, ptrdiff_t slot)
{
    return mixer->result_steps + (k * mixer->of.slots + slot) * mixer->of.values;
}

static inline double squared_speed(const double *flow, int unknowns)
{
    const double in_plane = flow[1] * flow[1] + flow[2] * flow[2];
    return unknowns > 3 ? in_plane + flow[3] * flow[3] : in_plane;
}

static void note_start(const Mixer *mixer, int number)
{
    const Mixture *of = &mixer->of;
    const MixedRow row = of->row(of->context, number);
    const int unknowns = of->unknowns;
    double moved = 0, size = 0, flows[MIXED_CELLS * MOST_UNKNOWNS];
    for (int first = 0; first < row.cells; first += MIXED_CELLS) {
        const int count = min_int(MIXED_CELLS, row.cells - first);
        double *start = mixer->start + (row.first_cell + first) * unknowns;
        of->read_flows(of->context, number, first, count, flows);
        for (int n = 0; n < count * unknowns; n++)
            start[n] -= flows[n];
        for (int n = 0; n < count * unknowns; n += unknowns) {
            moved += squared_speed(start + n, unknowns);
            size += squared_speed(flows + n, unknowns);
        }
        memcpy(start, flows, (size_t)(count * unknowns) * sizeof *flows);
    }
    mixer->row_sums[number][FIRST_SQUARE] = moved;
    mixer->row_sums[number][FIRST_SQUARE + 1] = size;
}

void mixer_forget(Mixer *mixer)
{
    mixer->cycles = 0;
#pragma omp parallel for schedule(static) num_threads(threads_of(mixer))
    for (int k = 0; k < mixer->of.rows; k++)
        note_start(mixer, k);
}

ALSO_FOR_AVX2 static void note_change(const Mixer *mixer, int number, int newest, int held)
{
    const Mixture *of = &mixer->of;
    const MixedRow row = of->row(of->context, number);
    const int unknowns = of->unknowns;
    const double *start = mixer->start + row.first_cell * unknowns;
    double *change = mixer->change + row.first_cell * unknowns, *sums = mixer->row_sums[number];
    float *step = change_step(mixer, newest, row);
    double squares = 0, flows[MIXED_CELLS * MOST_UNKNOWNS];
    for (int first = 0; first < row.cells; first += MIXED_CELLS) {
        const int count = min_int(MIXED_CELLS, row.cells - first), at = first * unknowns;
        of->read_flows(of->context, number, first, count, flows);
#pragma omp simd
        for (int n = 0; n < count * unknowns; n++) {
            const double now = flows[n] - start[at + n];
            step[at + n] = (float)(now - change[at + n]);
            change[at + n] = now;
        }
        for (int n = at; n < at + count * unknowns; n += unknowns)
            squares += change[n] * change[n] + squared_speed(change + n, unknowns);
    }
    sums[FIRST_SQUARE] = squares;
    /* The change differs from the last by the newest step, so its products follow from these. */
    for (int k = 0; k < held; k++) {
        const float *older = change_step(mixer, k, row);
        double with_newest = 0;
#pragma omp simd simdlen(16) reduction(+ : with_newest)
        for (int n = 0; n < unknowns * row.cells; n++)
            with_newest += (double)older[n] * step[n];
        sums[WITH_NEWEST + k] = with_newest;
    }
    double with_change = 0;
#pragma omp simd simdlen(16) reduction(+ : with_change)
    for (int n = 0; n < unknowns * row.cells; n++)
        with_change += step[n] * change[n];
    sums[WITH_CHANGE] = with_change;
}

ALSO_FOR_AVX2 static void mix_row(const Mixer *mixer, int number, int newest, int held,
                                  const double *weights)
{
    enum { PIECE = MIXED_CELLS * MOST_MIXED_VALUES };
    const Mixture *of = &mixer->of;
    const MixedRow row = of->row(of->context, number);
    for (int first = 0; first < row.slots; first += MIXED_CELLS) {
        const int count = min_int(MIXED_CELLS, row.slots - first), size = count * of->values;
        const ptrdiff_t slot = row.first_slot + first;
        double spare[PIECE], *state = of->open(of->context, number, first, count, spare);
        double *result = mixer->result + slot * of->values;
        float *step = result_step(mixer, newest, slot), mix[PIECE];
#pragma omp simd
        for (int n = 0; n < size; n++) {
            step[n] = (float)(state[n] - result[n]);
            result[n] = state[n];
            mix[n] = 0;
        }
        for (int k = 0; k < held; k++) {
            const float *older = result_step(mixer, k, slot), weight = (float)weights[k];
#pragma omp simd
            for (int n = 0; n < size; n++)
                mix[n] += weight * older[n];
        }
#pragma omp simd
        for (int n = 0; n < size; n++)
            state[n] -= mix[n];
        if (held > 0 && of->close)
            of->close(of->context, number, first, count, state);
    }
}

static void add_up(const Mixer *mixer, double *totals)
{
    for (int n = 0; n < SUMS; n++)
        totals[n] = 0;
    for (int k = 0; k < mixer->of.rows; k++)
        for (int n = 0; n < SUMS; n++)
            totals[n] += mixer->row_sums[k][n];
    clb_team_combine(team_of(mixer->of.domain), CLB_SUM, totals, SUMS);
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
    const double cells = (double)mixer->of.domain->cells;
    const int held = min_int(mixer->cycles, mixer->of.memory),
              newest = max_int(mixer->cycles - 1, 0) % mixer->of.memory;
    double totals[SUMS] = {0}, weights[MIXER_MEMORY] = {0};
#pragma omp parallel for schedule(static) num_threads(threads_of(mixer))
    for (int k = 0; k < mixer->of.rows; k++)
        note_change(mixer, k, newest, held);
    add_up(mixer, totals);
    const double change = sqrt(totals[FIRST_SQUARE] / cells);
    for (int k = 0; k < held; k++) {
        mixer->gram[k][newest] = mixer->gram[newest][k] = totals[WITH_NEWEST + k];
        mixer->with_change[k] =
            k == newest ? totals[WITH_CHANGE] : mixer->with_change[k] + totals[WITH_NEWEST + k];
    }
    find_weights(mixer, held, mixer->with_change, weights);
#pragma omp parallel for schedule(static) num_threads(threads_of(mixer))
    for (int k = 0; k < mixer->of.rows; k++) {
        mix_row(mixer, k, newest, mixes ? held : 0, weights);
        note_start(mixer, k);
    }
    add_up(mixer, totals);
    mixer->cycles++;
    return (Progression){change, sqrt(totals[FIRST_SQUARE] / cells),
                         sqrt(totals[FIRST_SQUARE + 1] / cells)};
}
