/* Plain stepping takes of the order of n^2 steps to settle. Averaging the state over a window of
 * time removes the short sound waves, and extrapolating those averages removes the few slow waves
 * that are left, in of the order of n^1.5. Neither moves a steady state, and the flow must then
 * stay put for a whole window. */
#include "drivers/validate/settle.h"

#include "base/error.h"
#include "base/memory.h"
#include "drivers/validate/anderson.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 8, LEAST_STRIDE = 15, MOST_HISTORY = 160, LEAST_HISTORY = 8, MOST_WINDOWS = 300 };
static const double most_history_bytes = 1e9;

typedef struct {
    Run *run;
    Settling settling;
    clb_cell *earlier;
} Watch;

static clb_status remember_cells(Watch *watch, clb_error *error)
{
    TRY(read_cells(watch->run, error));
    memcpy(watch->earlier, watch->run->cells, cell_count(watch->run) * sizeof *watch->earlier);
    return CLB_OK;
}

/* The root mean square change since remember_cells. Pressure counts as the speed of a sound wave
 * that would carry it. */
static clb_status find_change(Watch *watch, double *change, clb_error *error)
{
    Run *run = watch->run;
    TRY(read_cells(run, error));
    const double mach = clb_solver_info(run->solver)->mach;
    double sum = 0;
    for (size_t k = 0; k < cell_count(run); k++) {
        const Point moved = minus(velocity_of(&run->cells[k]), velocity_of(&watch->earlier[k]));
        sum += dot(moved, moved) + pow(mach * (run->cells[k].p - watch->earlier[k].p), 2);
    }
    *change = sqrt(sum / (double)cell_count(run));
    return CLB_OK;
}

/* Rounding can keep the solver's own estimate from ever reaching the tolerance, and it has no scale
 * when nothing flows. After this many slowest times, any transient is far below it. */
static double longest_time(Settling settling)
{
    return settling.nonlinear_time + (4 - log(settling.tolerance)) * settling.slowest_time;
}

static clb_status step_plainly(Watch *watch, bool *steady, clb_error *error)
{
    Run *run = watch->run;
    const clb_info *info = clb_solver_info(run->solver);
    const double end = longest_time(watch->settling);
    const bool was_steady = run->result->steady;
    clb_outcome outcome;
    TRY(run_to_goal(run, (clb_goal){.tolerance = watch->settling.tolerance, .max_time = end}, end,
                    &outcome, error));
    run->result->steady = was_steady;
    if ((*steady = outcome.reached))
        return CLB_OK;
    TRY(remember_cells(watch, error));
    TRY(step_checked(run, info->steady_interval, 1, 1, error));
    double change = INFINITY;
    TRY(find_change(watch, &change, error));
    *steady = change < fmax(watch->settling.tolerance, is_single(run) ? 1e-4 : 0);
    return CLB_OK;
}

typedef struct {
    Anderson anderson;
    double *start, *mean, *sample, *spare;
    int64_t stride; /* odd, so that the mean also removes modes that flip at every step */
} Extrapolation;

static clb_status get_state(Run *run, double *state, clb_error *error)
{
    return clb_get_state(run->solver, 0, run->mesh->blocks->cells[AXIS_I], state, error);
}

static clb_status set_state(Run *run, const double *state, clb_error *error)
{
    return clb_set_state(run->solver, 0, run->mesh->blocks->cells[AXIS_I], state,
                         clb_solver_info(run->solver)->steps, error);
}

/* Every few steps, goes on from the mean of the last two states. */
static clb_status step_without_flips(Run *run, Extrapolation *e, clb_error *error)
{
    enum { STEPS_PER_MEAN = 8 };
    for (int64_t done = 0; done < e->stride; done += STEPS_PER_MEAN) {
        TRY(clb_step(run->solver, STEPS_PER_MEAN - 1, error));
        TRY(get_state(run, e->spare, error));
        TRY(clb_step(run->solver, 1, error));
        TRY(get_state(run, e->sample, error));
        for (size_t k = 0; k < e->anderson.size; k++)
            e->sample[k] = (e->sample[k] + e->spare[k]) / 2;
        TRY(set_state(run, e->sample, error));
    }
    return CLB_OK;
}

static clb_status test_stability(Watch *watch, Extrapolation *e, clb_error *error)
{
    enum { STEPS = 2001 };
    Run *run = watch->run;
    double change = INFINITY;
    TRY(get_state(run, e->spare, error));
    TRY(remember_cells(watch, error));
    /* Round-off alone seeds the wave too weakly to be seen in time. A row's cells stay alike. */
    const size_t per_row = e->anderson.size / (size_t)run->mesh->blocks->cells[AXIS_I];
    const size_t values = (size_t)clb_solver_info(run->solver)->state_values;
    for (size_t k = 0; k < e->anderson.size; k++)
        e->sample[k] = e->spare[k] * (1 + 1e-11 * noise(k / per_row * values + k % values));
    TRY(set_state(run, e->sample, error));
    const bool stays = step_checked(run, STEPS, 1, 1, NULL) == CLB_OK &&
                       find_change(watch, &change, NULL) == CLB_OK &&
                       change < 100 * watch->settling.tolerance;
    run->result->unstable = !stays;
    TRY(set_state(run, e->spare, error));
    return read_cells(run, error);
}

static clb_status average_window(Watch *watch, Extrapolation *e, clb_error *error)
{
    Run *run = watch->run;
    const size_t size = e->anderson.size;
    memset(e->mean, 0, size * sizeof *e->mean);
    for (int sample = 0; sample < SAMPLES; sample++) {
        TRY(watch->settling.may_flip ? step_without_flips(run, e, error)
                                     : clb_step(run->solver, e->stride, error));
        TRY(get_state(run, e->sample, error));
        for (size_t k = 0; k < size; k++)
            e->mean[k] += e->sample[k] - e->start[k];
    }
    for (size_t k = 0; k < size; k++)
        e->mean[k] = e->start[k] + e->mean[k] / SAMPLES;
    return clb_check(run->solver, error);
}

static clb_status extrapolate(Watch *watch, Extrapolation *e, bool *steady, clb_error *error)
{
    Run *run = watch->run;
    const Settling settling = watch->settling;
    const clb_info *info = clb_solver_info(run->solver);
    const double window_steps = settling.window_length * info->mach / info->dt;
    e->stride = llround(fmax(window_steps / SAMPLES, LEAST_STRIDE)) | 1;
    const double window = SAMPLES * (double)e->stride * info->dt;
    const double lead_in = settling.nonlinear_time > 0 ? 0.3 : 0;
    double done = lead_in;
    TRY(step_checked(run, llround(settling.nonlinear_time / info->dt), 0, lead_in, error));
    TRY(get_state(run, e->start, error));
    for (int k = 0; k < MOST_WINDOWS; k++) {
        double change = INFINITY;
        TRY(remember_cells(watch, error));
        TRY(average_window(watch, e, error));
        TRY(find_change(watch, &change, error));
        const double distance = change * (1 + settling.slowest_time / window);
        *steady = distance < settling.tolerance;
        if (*steady)
            return settling.may_flip ? test_stability(watch, e, error) : CLB_OK;
        done = fmax(done, lead_in + (1 - lead_in) * log(distance) / log(settling.tolerance));
        report_progress(run, done);
        anderson_step(&e->anderson, e->start, e->mean);
        TRY(set_state(run, e->start, error));
    }
    return CLB_OK;
}

/* Any trouble leaves the flow to plain stepping, which says what is really wrong. */
static bool settles_by_extrapolation(Watch *watch)
{
    const size_t size =
        cell_count(watch->run) * (size_t)clb_solver_info(watch->run->solver)->state_values;
    const int depth = (int)fmin(MOST_HISTORY, most_history_bytes / anderson_bytes(size, 0));
    if (depth < LEAST_HISTORY ||
        memory_check(anderson_bytes(size, depth + 2), "the history", NULL) != CLB_OK)
        return false;
    double *states = malloc(4 * size * sizeof *states);
    if (!states)
        return false;
    Extrapolation e = {.start = states,
                       .mean = states + size,
                       .sample = states + 2 * size,
                       .spare = states + 3 * size};
    bool steady = false;
    const bool ran = anderson_create(&e.anderson, size, depth) &&
                     extrapolate(watch, &e, &steady, NULL) == CLB_OK;
    anderson_destroy(&e.anderson);
    free(states);
    return ran && steady;
}

static clb_status settle_watched(Watch *watch, clb_error *error)
{
    Run *run = watch->run;
    const Settling settling = watch->settling;
    /* Single precision is always stepped plainly: where it stalls is part of its error. */
    if (!run->experiment->plain && !is_single(run)) {
        TRY(start_solver(run, settling.start, settling.nonlinear_time + settling.slowest_time,
                         error));
        if (settles_by_extrapolation(watch))
            return CLB_OK;
    }
    TRY(start_solver(run, settling.start, longest_time(settling) / 2, error));
    bool steady = false;
    TRY(step_plainly(watch, &steady, error));
    run->result->steady = run->result->steady && steady;
    return CLB_OK;
}

clb_status settle(Run *run, Settling settling, clb_error *error)
{
    run->slowest_time = settling.slowest_time;
    if (run->method != METHOD_MARCH)
        return solve_as_user(run, settling.start, error);
    Watch watch = {run, settling, malloc(cell_count(run) * sizeof *watch.earlier)};
    if (!watch.earlier)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the flow field.");
    const clb_status status = settle_watched(&watch, error);
    free(watch.earlier);
    return status;
}
