#include "io/run/schedule.h"

#define NEVER INT64_MAX

static const Beat never = {NEVER, 0};

Beat beat_of(const clb_solver *solver, double interval)
{
    const double steps = interval / clb_solver_info(solver)->dt;
    if (clb_solver_method(solver)->has_uneven_steps)
        return (Beat){NEVER, interval};
    return interval > 0 && steps < 0x1p62 ? (Beat){(int64_t)fmax(round(steps), 1), 0} : never;
}

static double beats_by(Beat beat, double time) { return floor(time / beat.time * (1 + 1e-11)); }

bool is_due(Beat beat, const clb_solver *solver)
{
    const clb_info *info = clb_solver_info(solver);
    if (beat.time > 0)
        return info->steps == 0 ||
               beats_by(beat, info->time) > beats_by(beat, fmax(info->time - info->dt, 0));
    return beat.steps != NEVER && info->steps % beat.steps == 0;
}

static Beat usual_frames(const clb_goal *goal, const clb_solver *solver)
{
    enum { FRAMES = 10 };
    if (goal->until != CLB_UNTIL_TIME)
        return never;
    if (clb_solver_method(solver)->has_uneven_steps)
        return beat_of(solver, goal->time / FRAMES);
    const int64_t last = clb_step_at(solver, goal->time);
    return last == NEVER || last == 0 ? never : (Beat){(last + FRAMES - 1) / FRAMES, 0};
}

/* Multigrid records every cycle, and writes no frames. */
Schedule schedule_of(const CaseFile *case_file, const clb_solver *solver)
{
    if (!clb_solver_method(solver)->has_time)
        return (Schedule){.history = {1, 0}, .frame = never, .checkpoint = never};
    const OutputSettings *output = &case_file->output;
    return (Schedule){.history = output->history_interval > 0
                                     ? beat_of(solver, output->history_interval)
                                     : (Beat){clb_sample_interval(solver), 0},
                      .frame = output->vtk_interval > 0 ? beat_of(solver, output->vtk_interval)
                                                        : usual_frames(&case_file->goal, solver),
                      .checkpoint = beat_of(solver, output->checkpoint_interval),
                      .lands = case_file->run.time_step == 0};
}

int64_t await_next_event(const Schedule *schedule, clb_solver *solver)
{
    const clb_info *info = clb_solver_info(solver);
    const Beat beats[] = {schedule->history, schedule->frame, schedule->checkpoint};
    int64_t next = NEVER;
    for (const Beat *beat = beats; beat < beats + COUNT(beats); beat++) {
        if (beat->time > 0 && schedule->lands)
            clb_land_on(solver, (beats_by(*beat, info->time) + 1) * beat->time);
        if (beat->steps != NEVER && info->steps + beat->steps - info->steps % beat->steps < next)
            next = info->steps + beat->steps - info->steps % beat->steps;
    }
    return next;
}
