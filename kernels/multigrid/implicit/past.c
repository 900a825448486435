#include "base/memory.h"
#include "kernels/multigrid/multigrid.h"

#include <stdlib.h>
#include <string.h>

static double mean_step_of(const Level *level)
{
    double sum = 0;
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++)
            sum += log(row.steps[j]);
    }
    clb_team_combine(level_team(level), CLB_SUM, &sum, 1);
    return exp(sum / (double)level->problem.metric.domain->cells);
}

bool past_init(Multigrid *multigrid)
{
    const Level *level = finest_of(multigrid);
    const ptrdiff_t values = level->slots * STREAMED_VALUES;
    Past *past = &multigrid->past;
    for (Stage *stage = multigrid->stages; stage < multigrid->stages + multigrid->count; stage++) {
        stage->built_speed = stage->level.plan.speed;
        stage->mean_step = mean_step_of(&stage->level);
    }
    past->bytes = (size_t)(PAST_FLOWS * values + 1) * sizeof(double);
    past->row_sums = calloc((size_t)level->row_count + 1, sizeof *past->row_sums);
    if (!(past->memory = pages_allocate_dense(past->bytes)) || !past->row_sums)
        return false;
    for (int k = 0; k < PAST_FLOWS; k++)
        past->states[k] = past->memory + k * values;
    for (int k = 0; k < multigrid->count; k++)
        if (!level_add_inertia(&multigrid->stages[k].level))
            return false;
    return true;
}

void past_free(Past *past)
{
    pages_free(past->memory, past->bytes);
    free(past->row_sums);
    *past = (Past){0};
}

/* A chunk of cells at each time of a step. */
typedef struct {
    Strided *at[STEP_FLOWS];
} Chunks;

static inline Chunks chunks_at(const Multigrid *multigrid, ptrdiff_t slot)
{
    Chunks chunks = {{streamed_at(finest_of(multigrid)->state, slot)}};
    for (int n = 0; n < PAST_FLOWS; n++)
        chunks.at[1 + n] = streamed_at(multigrid->past.states[n], slot);
    return chunks;
}

/* The weighted sum of J U^m = m + Phi/2, from the flow `first` on. */
static inline double summed_flux(const Chunks *z, const FlowWeights *weights, int first, int m,
                                 int k)
{
    double sum = 0;
#pragma GCC unroll 4
    for (int n = first; n < STEP_FLOWS; n++)
        sum += weights->of[n] *
               (z->at[n][STREAMED_MOMENTUM + m][k] + z->at[n][STREAMED_FORCE + m][k] / 2);
    return sum;
}

/* With du/dt = beta u - b, the push is J h b. The guess leaves the pressure as it was: its level
 * converges slowly, and would grow from step to step if it were extrapolated. */
ALSO_FOR_AVX2 static void begin_row(const Multigrid *multigrid, const RowView *row,
                                    FlowWeights derivative, FlowWeights guess)
{
    for (int j = 0; j < row->columns; j += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, j);
        const Chunks z = chunks_at(multigrid, row->slot + j);
        memcpy(z.at[1], z.at[0], STREAMED_VALUES * sizeof(Strided));
        for (int value = 0; value < STREAMED_VALUES; value++) {
#pragma omp simd
            for (int k = 0; k < CHUNK_CELLS; k++)
                z.at[0][value][k] =
                    guess.of[1] * z.at[1][value][k] + guess.of[2] * z.at[2][value][k];
        }
#pragma omp simd
        for (int k = 0; k < at.count; k++) {
            const double excess = z.at[0][STREAMED_MASS][k] - z.at[1][STREAMED_MASS][k];
            z.at[0][STREAMED_MASS][k] = z.at[1][STREAMED_MASS][k];
            for (int n = 0; n < 3; n++)
                z.at[0][STREAMED_STRESS + n][k] -=
                    at.geometry[CELL_KEEP][k] * at.geometry[CELL_SPREAD + n][k] * excess;
            for (int m = 0; m < AXES; m++)
                at.inertia[INERTIA_PUSH + m][k] =
                    -at.steps[k] * summed_flux(&z, &derivative, 1, m, k);
        }
    }
}

/* The present state's place becomes the latest, or the spare one again. */
static void rotate(Past *past, int places)
{
    const Past before = *past;
    for (int k = 0; k < PAST_FLOWS; k++)
        past->states[(k + places) % PAST_FLOWS] = before.states[k];
}

/* A level's beta goes with its lattice speed. Where beta h is large, the pressure no longer travels
 * as sound but diffuses, by 1 / (beta h) cells a step. So there a coarse level slows its flow. A
 * far field's response to pressure goes with the speed too, so within one it slows less. */
double past_speed_gain(double fine_beta, double coarse_step, bool confined, double most)
{
    const double best_stiffness = confined ? 0.3 : 3, least_gain = 0.5;
    return fmin(fmax(best_stiffness / (fine_beta * coarse_step), least_gain), most);
}

static void set_betas(Multigrid *multigrid, double beta)
{
    level_set_beta(&multigrid->stages->level, beta);
    for (Stage *fine = multigrid->stages; fine + 1 < multigrid->stages + multigrid->count; fine++) {
        Stage *coarse = fine + 1;
        const double gain =
            past_speed_gain(fine->level.beta, coarse->mean_step, is_confined(&fine->level.problem),
                            coarse->built_speed / fine->built_speed);
        if (level_set_speed(&coarse->level, gain * fine->level.plan.speed))
            smoother_follow_tau(&coarse->smoother);
        level_set_beta(&coarse->level, gain * fine->level.beta);
    }
}

void past_begin_step(Multigrid *multigrid, FlowWeights derivative, FlowWeights guess)
{
    const Level *level = finest_of(multigrid);
    rotate(&multigrid->past, 1);
    set_betas(multigrid, derivative.of[0]);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        begin_row(multigrid, &row, derivative, guess);
    }
}

void past_undo_step(Multigrid *multigrid)
{
    const Level *level = finest_of(multigrid);
    memcpy(level->state, multigrid->past.states[0],
           (size_t)level->slots * STREAMED_VALUES * sizeof(double));
    rotate(&multigrid->past, PAST_FLOWS - 1);
}

ALSO_FOR_AVX2 static void measure_row(const Multigrid *multigrid, const RowView *row,
                                      const FlowWeights weights[2], double *sums)
{
    double squares[2][CHUNK_CELLS] = {{0}};
    for (int j = 0; j < row->columns; j += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, j);
        const Chunks z = chunks_at(multigrid, row->slot + j);
#pragma omp simd
        for (int k = 0; k < at.count; k++) {
            const Basis b = {{at.bases[k].g[0], at.bases[k].g[1]}};
            const double inverse = 1 / area_of(b);
#pragma GCC unroll 2
            for (int n = 0; n < 2; n++) {
                const Point sum = combine(b, inverse * summed_flux(&z, &weights[n], 0, 0, k),
                                          inverse * summed_flux(&z, &weights[n], 0, 1, k));
                squares[n][k] += dot(sum, sum);
            }
        }
    }
    sums[0] = sums[1] = 0;
    for (int k = 0; k < CHUNK_CELLS; k++)
        sums[0] += squares[0][k], sums[1] += squares[1][k];
}

void past_measure(Multigrid *multigrid, const FlowWeights weights[2], double sizes[2])
{
    const Level *level = finest_of(multigrid);
#pragma omp parallel for schedule(static) num_threads(level_threads(level))
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        measure_row(multigrid, &row, weights, multigrid->past.row_sums[k]);
    }
    sizes[0] = sizes[1] = 0;
    for (int k = 0; k < level->row_count; k++)
        sizes[0] += multigrid->past.row_sums[k][0], sizes[1] += multigrid->past.row_sums[k][1];
    clb_team_combine(level_team(level), CLB_SUM, sizes, 2);
    for (int n = 0; n < 2; n++)
        sizes[n] = sqrt(sizes[n] / (double)level->problem.metric.domain->cells);
}
