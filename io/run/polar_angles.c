/* Points that are reached by way of other angles: past stall, or for a given lift. */
#include "io/run/polars.h"

/* Goes on from the present flow. */
static clb_status turn_to(PolarJob *job, double angle, clb_error *error)
{
    clb_setup *setup = NULL;
    TRY(polar_job_setup(job, angle, &setup, error));
    const clb_status status = clb_solver_change(job->solver, setup, error);
    clb_setup_destroy(setup);
    return status;
}

/* Near stall, Newton's method may not find the flow from a guess, or may find the stalled one of
 * two. A wing that is turned up slowly keeps the attached flow as long as it can. */
static const double safe_angle = 12, climbing_step = 1;

clb_status polar_climb(PolarJob *job, const clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    const double wanted = job->point->row.angle;
    const bool climbs = !job->point->has_free_transition && fabs(wanted) > safe_angle &&
                        fabs(wanted) <= 2.5 * safe_angle;
    const int stages = climbs ? (int)ceil((fabs(wanted) - safe_angle) / climbing_step) : 0;
    clb_goal rough = *goal;
    rough.tolerance = 1e-2, rough.force_tolerance = 0;
    for (int stage = 0; stage < stages && !job->has_stopped; stage++) {
        const double angle = copysign(safe_angle + stage * climbing_step, wanted);
        TRY(turn_to(job, angle, error));
        if (stage == 0)
            TRY(clb_start_uniform(job->solver, (Point){0, 0}, error));
        rough.max_steps = 20;
        TRY(polar_job_run(job, &rough, outcome, error));
    }
    if (stages > 0)
        TRY(turn_to(job, wanted, error));
    return polar_job_run(job, goal, outcome, error);
}

static const double usual_slope = 0.11; /* of the lift, a degree */

double first_angle_for(double lift) { return fmin(fmax(lift / usual_slope - 2, -6), 6); }

/* By the secant method, in steps short enough that it does not leap over the greatest lift. */
clb_status polar_seek_lift(PolarJob *job, const clb_goal *goal, clb_outcome *outcome,
                           clb_error *error)
{
    enum { MOST_TURNS = 25 };
    const double longest_turn = 3, shortest_secant = 0.1;
    const double tolerance =
        fmax(job->point->has_free_transition ? 5e-4 : 1e-4, goal->force_tolerance);
    clb_polar_point *point = job->point;
    Point before = {NAN, NAN}; /* an angle and its lift */
    double slope = usual_slope;
    for (int turn = 0;; turn++) {
        TRY(polar_job_run(job, goal, outcome, error));
        if (!outcome->reached)
            return CLB_OK;
        clb_coefficients found;
        TRY(clb_get_coefficients(job->solver, goal, outcome, &found, error));
        const Point now = {point->row.angle, found.cl};
        const double lack = point->target_cl - now.y;
        if (fabs(lack) <= tolerance)
            return CLB_OK;
        if (fabs(now.x - before.x) > shortest_secant) /* or the solver's own error would rule it */
            slope = (now.y - before.y) / (now.x - before.x);
        if (!(slope > 0) || turn == MOST_TURNS) {
            const Point best = fabs(lack) < fabs(point->target_cl - before.y) ? now : before;
            snprintf(point->cause, sizeof point->cause,
                     "lift out of reach: the nearest found is %.4f, at %.2f degrees", best.y,
                     best.x);
            point->row.ending = outcome->ending = CLB_ENDED_CAPPED;
            outcome->reached = false;
            return CLB_OK;
        }
        const double most = fabs(now.x) < safe_angle - longest_turn ? longest_turn : climbing_step;
        before = now;
        point->row.angle += fmin(fmax(lack / slope, -most), most);
        TRY(turn_to(job, point->row.angle, error));
    }
}
