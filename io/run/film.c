#include "io/run/film.h"

#include "base/error.h"
#include "io/run/results_folder.h"

enum { FRAMES_A_PERIOD = 24, FRAMES_A_RUN = 100 };

/* A turn counts once the lift has come back from it by more than a ripple. */
static void follow_lift(Film *film, double time, double lift)
{
    const double ripple = 2e-3;
    if (film->heading == 0 || (lift - film->extreme) * film->heading > 0) {
        film->heading = film->heading ? film->heading : 1;
    } else if (fabs(lift - film->extreme) > ripple) {
        if (film->turns >= 2)
            film->period = film->extreme_time - film->turn_times[film->turns % 2];
        film->turn_times[film->turns++ % 2] = film->extreme_time;
        film->heading = -film->heading;
    } else {
        return;
    }
    film->extreme = lift, film->extreme_time = time;
}

/* A laminar wake sheds with a period of 30 L / (U sqrt(Re)) or more. Where the fluid is
 * compressible, a lift that swings much faster than that is only sound. */
static double frame_interval(const Film *film, const CaseFile *case_file, const clb_solver *solver)
{
    if (case_file->output.animation_interval > 0)
        return case_file->output.animation_interval;
    const clb_settings flow = clb_setup_settings(case_file->setup);
    const double crossing = flow.length / flow.speed;
    const double reynolds = flow.speed * flow.length / clb_solver_info(solver)->viscosity;
    const double shortest_shedding =
        clb_solver_method(solver)->is_compressible ? crossing * fmin(1.5, 15 / sqrt(reynolds)) : 0;
    const double shedding = film->period > 0 ? fmax(film->period, shortest_shedding) : INFINITY;
    const double usual = case_file->goal.until == CLB_UNTIL_TIME
                             ? case_file->goal.time / FRAMES_A_RUN
                             : crossing / 2;
    return fmin(usual, fmin(shedding, clb_driven_period(solver)) / FRAMES_A_PERIOD);
}

clb_status film_follow(Film *film, const CaseFile *case_file, clb_solver *solver, clb_error *error)
{
    const OutputSettings *output = &case_file->output;
    const clb_info *info = clb_solver_info(solver);
    if (!output->animates || !clb_solver_method(solver)->has_time)
        return CLB_OK;
    const char *wall = clb_watched_wall(solver);
    if (wall && info->steps % clb_sample_interval(solver) == 0) {
        clb_spatial_load load = {.size = sizeof load};
        TRY(clb_get_spatial_load(solver, wall, (double[3]){0}, &load, error));
        follow_lift(film, info->time, load.cl);
    }
    const bool is_first = !film->animation;
    const clb_slice slice = slice_of_output(output, output->animated_field);
    if (is_first)
        TRY(clb_animation_of_slice(&slice, &film->animation, error));
    /* Frames come early rather than late, and never change the steps. */
    const double interval = frame_interval(film, case_file, solver);
    const double waited = info->time - film->last_time;
    if (is_first || (waited > 0 && waited + info->dt > interval * (1 + 1e-9))) {
        TRY(clb_animation_add(film->animation, solver, error));
        film->last_time = info->time;
    }
    const double steps = (film->last_time + interval - info->time) / info->dt * (1 + 1e-9);
    film->next_step = info->steps + (int64_t)fmin(fmax(steps, 1), 1e15);
    return CLB_OK;
}

clb_status film_write(const Film *film, const CaseFile *case_file, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, case_file->folder.text, ANIMATION_FILE));
    return film->animation ? clb_animation_write(path.text, film->animation, error) : CLB_OK;
}
