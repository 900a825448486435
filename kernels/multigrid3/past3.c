#include "kernels/multigrid3/multigrid3.h"

#include <stdlib.h>

bool past3_init(Past3 *past, ptrdiff_t cells)
{
    bool has_room = (past->state = calloc((size_t)cells + 1, STATE3_VALUES * sizeof(double)));
    for (int n = 0; n < PAST_FLOWS; n++)
        has_room &= (past->velocities[n] = calloc((size_t)cells + 1, sizeof(Vec3))) != NULL;
    return has_room;
}

void past3_free(Past3 *past)
{
    free(past->state);
    for (int n = 0; n < PAST_FLOWS; n++)
        free(past->velocities[n]);
    *past = (Past3){0};
}

static void rotate(Past3 *past, int places)
{
    const Past3 before = *past;
    for (int n = 0; n < PAST_FLOWS; n++)
        past->velocities[(n + places) % PAST_FLOWS] = before.velocities[n];
}

/* Leaves out the first weight, which is of the flow at the step's end. */
static inline Vec3 summed_past(const Past3 *past, const FlowWeights *weights, ptrdiff_t cell)
{
    Vec3 sum = {0, 0, 0};
    for (int n = 0; n < PAST_FLOWS; n++)
        sum = vec3_plus(sum, vec3_scaled(weights->of[1 + n], past->velocities[n][cell]));
    return sum;
}

static void keep_state(const Multigrid3 *multigrid, Line3 line, bool back)
{
    const Level3 *level = &multigrid->stages->level;
    double *state = multigrid->past.state + line_start(level->lines.domain, line) * STATE3_VALUES;
    double *lead = state + (ptrdiff_t)line_length(level->lines.domain, line) * MOMENTS;
    if (back) {
        engine3_write(level->engine, FIELD_STATE, line, state);
        engine3_write(level->engine, FIELD_LEAD, line, lead);
    } else {
        engine3_read(level->engine, FIELD_STATE, line, state);
        engine3_read(level->engine, FIELD_LEAD, line, lead);
    }
}

static void set_betas(Multigrid3 *multigrid, double beta)
{
    level3_set_beta(&multigrid->stages->level, beta);
    for (int k = 1; k < multigrid->shared.count; k++) {
        const Level3 *fine = &multigrid->stages[k - 1].level;
        Level3 *coarse = &multigrid->stages[k].level;
        const double gain = past_speed_gain(fine->beta, coarse->mean_step, multigrid->is_confined,
                                            coarse->built_speed / fine->built_speed);
        level3_set_speed(coarse, gain * fine->speed);
        level3_set_beta(coarse, gain * fine->beta);
    }
}

/* The guess leaves the pressure as it was, and also the lead, which holds du/dt. */
void past3_begin_step(Multigrid *shared, FlowWeights derivative, FlowWeights guess)
{
    Multigrid3 *multigrid = (Multigrid3 *)shared;
    Past3 *past = &multigrid->past;
    const Level3 *level = &multigrid->stages->level;
    const Lines3 *lines = &level->lines;
    rotate(past, 1);
    cure_withdraw(shared->cure); /* it shares the push */
    set_betas(multigrid, derivative.of[0]);
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const LineRoom *room = room_in(lines);
        Flow3 *changes = room->flows[0], *known = room->flows[1];
        const ptrdiff_t start = line_start(lines->domain, line);
        keep_state(multigrid, line, false);
        level3_read_flows(level, line, changes);
        for (int k = 0; k < line_length(lines->domain, line); k++) {
            const Vec3 now = past->velocities[0][start + k] = changes[k].velocity;
            changes[k] = (Flow3){0, vec3_minus(summed_past(past, &guess, start + k), now)};
            known[k].velocity = summed_past(past, &derivative, start + k);
        }
        engine3_add_flows(level->engine, line, changes);
        level3_push(level, line, -1, known, room);
    }
}

void past3_undo_step(Multigrid *shared)
{
    Multigrid3 *multigrid = (Multigrid3 *)shared;
    const Lines3 *lines = &multigrid->stages->level.lines;
    FOR_LINES_IN_PARALLEL (n, lines)
        keep_state(multigrid, lines->all[n], true);
    rotate(&multigrid->past, PAST_FLOWS - 1);
}

void past3_measure(Multigrid *shared, const FlowWeights weights[2], double sizes[2])
{
    const Multigrid3 *multigrid = (Multigrid3 *)shared;
    const Level3 *level = &multigrid->stages->level;
    const Lines3 *lines = &level->lines;
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const ptrdiff_t start = line_start(lines->domain, line);
        Flow3 *now = room_in(lines)->flows[0];
        level3_read_flows(level, line, now);
        for (int m = 0; m < 2; m++) {
            double squares = 0;
            for (int k = 0; k < line_length(lines->domain, line); k++) {
                const Vec3 sum = vec3_plus(vec3_scaled(weights[m].of[0], now[k].velocity),
                                           summed_past(&multigrid->past, &weights[m], start + k));
                squares += vec3_dot(sum, sum);
            }
            lines->sums[n][m] = squares;
        }
    }
    lines3_add_up(lines, sizes);
    for (int m = 0; m < 2; m++)
        sizes[m] = sqrt(sizes[m] / (double)lines->domain->cells);
}
