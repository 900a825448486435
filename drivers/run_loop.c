#include "base/error.h"
#include "drivers/run.h"

#include <signal.h>
#include <stdatomic.h>

enum { HISTORY_MULTIPLE = 32, SAMPLES_PER_TIME_SCALE = 10, FRAMES = 10 };

static atomic_int stop_signal;

static void ask_to_stop(int signal_number) { stop_signal = signal_number; }

void catch_signals(void)
{
    const struct sigaction stop = {.sa_handler = ask_to_stop, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* nohup stays in force */
        sigaction(SIGHUP, &stop, NULL);
    /* A closed pipe or a limit on file size should fail one write, not end the run unsaved. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void pass_on_signal(void)
{
    fflush(stdout);
    signal(stop_signal, SIG_DFL);
    raise(stop_signal);
}

static int64_t min_steps(int64_t a, int64_t b) { return a < b ? a : b; }
static int64_t whole_steps(double steps) { return steps < 0x1p62 ? (int64_t)steps : NEVER; }

/* The first step at or after `time`, give or take rounding. */
static int64_t step_at(double time, double dt)
{
    return whole_steps(ceil(time / dt * (1 - 1e-12)));
}

static int64_t interval_of(double time, double dt, int64_t otherwise)
{
    return time > 0 ? whole_steps(fmax(round(time / dt), 1)) : otherwise;
}

static double crossing_time(const clb_setup *setup) { return setup->length / setup->speed; }

static double diffusion_time(const clb_setup *setup)
{
    return setup->length * setup->length / setup->viscosity;
}

double settling_time(const clb_setup *setup)
{
    return fmin(diffusion_time(setup), 30 * crossing_time(setup));
}

Schedule schedule_of(const CaseFile *case_file, const clb_info *info)
{
    const OutputSettings *output = &case_file->output;
    const double scale = fmin(crossing_time(&case_file->setup), diffusion_time(&case_file->setup));
    /* A round number of steps, so that sampling seldom cuts a blocked pass short. */
    const double multiples = ceil(scale / info->dt / (SAMPLES_PER_TIME_SCALE * HISTORY_MULTIPLE));
    const int64_t history = whole_steps(HISTORY_MULTIPLE * fmax(multiples, 1));
    const int64_t goal = step_at(case_file->run.end_time, info->dt);
    const int64_t frame = goal == NEVER || goal == 0 ? NEVER : (goal + FRAMES - 1) / FRAMES;
    return (Schedule){
        .history = interval_of(output->history_interval, info->dt, history),
        .frame = interval_of(output->vtk_interval, info->dt, frame),
        .checkpoint = interval_of(output->checkpoint_interval, info->dt, NEVER),
        .steady = info->steady_interval,
        .goal = goal,
        .cap = min_steps(case_file->run.max_steps, step_at(case_file->run.max_time, info->dt))};
}

static bool is_due(int64_t interval, int64_t step)
{
    return interval != NEVER && step % interval == 0;
}

static int64_t steps_to_next_event(const Schedule *schedule, int64_t step)
{
    const int64_t intervals[] = {schedule->history, schedule->frame, schedule->checkpoint,
                                 schedule->steady};
    int64_t steps = min_steps(schedule->goal, schedule->cap) - step;
    for (int k = 0; k < COUNT(intervals); k++)
        steps = min_steps(steps, intervals[k] - step % intervals[k]);
    return steps;
}

static Ending ending_at(const Run *run, int64_t step)
{
    const RunSettings *settings = &run->case_file.run;
    if (settings->until_steady && run->outcome.unsteadiness <= settings->steady_tolerance)
        return ENDING_STEADY;
    if (step >= run->schedule.goal)
        return ENDING_FINISHED;
    if (step >= run->schedule.cap)
        return ENDING_CAPPED;
    return stop_signal ? ENDING_INTERRUPTED : ENDING_NONE;
}

static clb_status save(Run *run, int64_t step, clb_error *error)
{
    if (step == run->saved_step)
        return CLB_OK;
    TRY(record_checkpoint(&run->recorder, run->outcome.unsteadiness, error));
    run->saved_step = step;
    run->saved_second = progress_seconds(&run->progress);
    return CLB_OK;
}

static bool checkpoint_is_due(const Run *run, int64_t step)
{
    const double waited = progress_seconds(&run->progress) - run->saved_second;
    return step > 0 && (is_due(run->schedule.checkpoint, step) ||
                        waited >= run->case_file.output.checkpoint_seconds);
}

/* The checkpoint comes last: a run resumed from it has nothing earlier to make up. */
static clb_status record_what_is_due(Run *run, int64_t step, clb_error *error)
{
    const Schedule *schedule = &run->schedule;
    /* In timed runs too, which may be resumed as steady ones. A checkpoint has had its turn. */
    if (step > run->outcome.first_step && is_due(schedule->steady, step))
        TRY(clb_unsteadiness(run->solver, &run->outcome.unsteadiness, error));
    const Ending ending = run->outcome.ending = ending_at(run, step);
    if (ending != ENDING_NONE)
        print_ending(run);
    const bool frame = is_due(schedule->frame, step);
    if (frame || ending != ENDING_NONE)
        TRY(clb_check(run->solver, error));
    if (ending != ENDING_NONE || is_due(schedule->history, step))
        TRY(record_histories(&run->recorder, error));
    /* A run that goes on from here writes this frame; until then the last frame's file is it. */
    if (frame && ending == ENDING_NONE)
        TRY(record_frame(&run->recorder, error));
    if (ending != ENDING_NONE || checkpoint_is_due(run, step))
        TRY(save(run, step, error));
    return CLB_OK;
}

/* Whole passes that take about a quarter of a second, so that a signal is answered soon. */
static int64_t burst_of(const clb_info *info, double seconds_per_step)
{
    const int depth = max_int(info->depth, 1);
    if (!(seconds_per_step > 0))
        return depth;
    return depth * (int64_t)ceil(0.25 / (seconds_per_step * depth));
}

clb_status run_to_end(Run *run, clb_error *error)
{
    const double seconds_to_estimate = 0.2;
    const clb_info *info = clb_solver_info(run->solver);
    RunOutcome *outcome = &run->outcome;
    double seconds_per_step = info->seconds_per_step;
    bool estimated = false;
    TRY(record_what_is_due(run, info->steps, error));
    while (outcome->ending == ENDING_NONE) {
        const int64_t steps = min_steps(steps_to_next_event(&run->schedule, info->steps),
                                        burst_of(info, seconds_per_step));
        const double before = progress_seconds(&run->progress);
        TRY(clb_step(run->solver, steps, error));
        outcome->stepping_seconds += progress_seconds(&run->progress) - before;
        const int64_t taken = info->steps - outcome->first_step;
        seconds_per_step = outcome->stepping_seconds / (double)taken;
        TRY(record_what_is_due(run, info->steps, error));
        if (estimated && outcome->ending == ENDING_NONE)
            print_progress(run);
        if (!estimated &&
            (outcome->stepping_seconds > seconds_to_estimate || outcome->ending != ENDING_NONE)) {
            print_estimate(run, seconds_per_step);
            estimated = true;
        }
    }
    return CLB_OK;
}
