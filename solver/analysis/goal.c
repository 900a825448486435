/* The one loop that runs a solver to a goal. */
#include "solver/analysis/shedding.h"
#include "solver/solver.h"

#include <omp.h>

#define NEVER INT64_MAX

const char *clb_ending_name(clb_ending ending)
{
    static const char *const names[] = {"running", "steady",      "periodic", "finished",
                                        "capped",  "interrupted", "diverged", "averaged"};
    return (unsigned)ending < COUNT(names) ? names[ending] : "?";
}

static int64_t min_steps(int64_t a, int64_t b) { return a < b ? a : b; }
static int64_t whole_steps(double steps) { return steps < 0x1p62 ? (int64_t)steps : NEVER; }

int64_t clb_step_at(const clb_solver *solver, double time)
{
    return whole_steps(ceil(solver->type->clock->steps_at(solver, time) * (1 - 1e-12)));
}

double clb_settling_time(const clb_setup *setup)
{
    const clb_settings flow = clb_setup_settings(setup);
    return fmin(flow.length * flow.length / flow.viscosity, 30 * flow.length / flow.speed);
}

/* A round number of steps, so that sampling seldom cuts a blocked pass short. */
int64_t clb_sample_interval(const clb_solver *solver)
{
    enum { MULTIPLE = 32, SAMPLES_PER_TIME_SCALE = 10 };
    if (solver->method.has_uneven_steps)
        return 1;
    const double steps = time_scale_of(solver) / clb_solver_info(solver)->dt;
    return whole_steps(MULTIPLE * fmax(ceil(steps / (SAMPLES_PER_TIME_SCALE * MULTIPLE)), 1));
}

enum { LEAST_CALM_CYCLES = 5, MOST_CALM_CYCLES = 128 };

typedef struct {
    clb_solver *solver;
    const clb_goal *goal;
    clb_outcome *outcome;
    Watch watch;
    int64_t goal_step, cap;
    bool has_time;
    Point forces[MOST_CALM_CYCLES]; /* after the last cycles, in a ring */
    int cycles;
} Runner;

static bool seeks_a_state(const clb_goal *goal)
{
    return goal->until != CLB_UNTIL_TIME && goal->until != CLB_UNTIL_STEP;
}

/* Where steps are uneven, these are estimates until they are reached. */
static void find_last_step(Runner *run)
{
    const clb_goal *goal = run->goal;
    run->goal_step = goal->until == CLB_UNTIL_TIME   ? clb_step_at(run->solver, goal->time)
                     : goal->until == CLB_UNTIL_STEP ? goal->step
                                                     : NEVER;
    run->cap = min_steps(goal->max_steps > 0 ? goal->max_steps : NEVER,
                         goal->max_time > 0 ? clb_step_at(run->solver, goal->max_time) : NEVER);
    run->outcome->last_step = min_steps(run->goal_step, run->cap);
}

static void take_up(Runner *run)
{
    const clb_goal *goal = run->goal;
    run->has_time = clb_solver_method(run->solver)->has_time;
    *run->outcome =
        (clb_outcome){.unsteadiness = INFINITY, .first_step = clb_solver_info(run->solver)->steps};
    find_last_step(run);
    if (run->has_time && seeks_a_state(goal))
        watch_start(&run->watch, run->solver, goal);
}

static clb_status judge_force(Runner *run, bool *is_calm, clb_error *error)
{
    const char *wall = run->goal->wall ? run->goal->wall : clb_watched_wall(run->solver);
    *is_calm = run->has_time || !wall || !(run->goal->force_tolerance > 0);
    if (*is_calm)
        return CLB_OK;
    clb_load load;
    TRY(solver_plane_load(run->solver, wall, run->goal->about, &load, error));
    const Point now = run->forces[run->cycles++ % MOST_CALM_CYCLES] = (Point){load.cd, load.cl};
    /* A solve that has been slow so far also drifts slowly, as while a long wake grows. */
    const int span = run->solver->type->is_finite_volume
                         ? 1
                         : clamp_int((int)(run->cycles / 4), LEAST_CALM_CYCLES, MOST_CALM_CYCLES);
    *is_calm = run->cycles > span;
    for (int k = 1; k <= span && *is_calm; k++)
        *is_calm = norm(minus(run->forces[(run->cycles - k) % MOST_CALM_CYCLES], now)) <=
                   run->goal->force_tolerance * norm(now);
    return CLB_OK;
}

static clb_status judge(Runner *run, clb_error *error)
{
    const clb_info *info = clb_solver_info(run->solver);
    clb_outcome *outcome = run->outcome;
    /* In timed runs too, which may be resumed as steady ones. A checkpoint has had its turn. */
    if (run->has_time && info->steps > outcome->first_step &&
        info->steps % info->steady_interval == 0)
        TRY(clb_unsteadiness(run->solver, &outcome->unsteadiness, error));
    if (run->watch.wall && (info->steps % clb_sample_interval(run->solver) == 0 ||
                            (run->watch.averages && info->steps >= run->cap)))
        TRY(watch_sample(&run->watch, run->solver, outcome, error));
    bool is_calm = true;
    TRY(judge_force(run, &is_calm, error));
    is_calm &= !solver_varies_in_time(run->solver);
    const double tolerance = run->goal->tolerance > 0 ? run->goal->tolerance : 1e-6;
    outcome->ending = seeks_a_state(run->goal) && is_calm && outcome->unsteadiness <= tolerance &&
                              run->watch.verdict != CLB_ENDED_AVERAGED
                          ? CLB_ENDED_STEADY
                      : run->watch.verdict != CLB_RUNNING ? run->watch.verdict
                      : info->steps >= run->goal_step     ? CLB_ENDED_FINISHED
                      : info->steps >= run->cap           ? CLB_ENDED_CAPPED
                                                          : CLB_RUNNING;
    outcome->reached =
        outcome->ending == CLB_ENDED_STEADY || outcome->ending == CLB_ENDED_FINISHED ||
        outcome->ending == CLB_ENDED_AVERAGED ||
        (outcome->ending == CLB_ENDED_PERIODIC && run->goal->until != CLB_UNTIL_STEADY);
    return CLB_OK;
}

/* Whole passes that take about a quarter of a second, so that the monitor can answer soon. */
static int64_t steps_to_take(const Runner *run, int64_t call_at)
{
    const clb_info *info = clb_solver_info(run->solver);
    const int depth = max_int(info->depth, 1);
    int64_t steps = depth;
    if (info->seconds_per_step > 0)
        steps *= (int64_t)ceil(0.25 / (info->seconds_per_step * depth));
    steps = min_steps(steps, run->outcome->last_step - info->steps);
    if (call_at > info->steps)
        steps = min_steps(steps, call_at - info->steps);
    const int64_t intervals[] = {info->steady_interval, clb_sample_interval(run->solver)};
    for (int k = 0; k < COUNT(intervals); k++)
        steps = min_steps(steps, intervals[k] - info->steps % intervals[k]);
    return steps;
}

static clb_status advance(Runner *run, int64_t call_at, clb_error *error)
{
    const double start = omp_get_wtime();
    if (run->goal->until == CLB_UNTIL_TIME)
        clb_land_on(run->solver, run->goal->time);
    clb_land_on(run->solver, run->goal->max_time);
    TRY(run->has_time ? clb_step(run->solver, steps_to_take(run, call_at), error)
                      : clb_cycle(run->solver, &run->outcome->unsteadiness, error));
    run->outcome->seconds += omp_get_wtime() - start;
    if (!run->has_time && clb_solver_method(run->solver)->has_time)
        take_up(run);
    find_last_step(run);
    return CLB_OK;
}

static clb_status run_to_end(Runner *run, clb_monitor *monitor, void *context, clb_error *error)
{
    clb_outcome *outcome = run->outcome;
    Team *team = solver_team(run->solver);
    for (;;) {
        TRY(judge(run, error));
        clb_request request = {0};
        if (monitor && outcome->ending == CLB_RUNNING)
            TRY(team_agree(team, monitor(context, run->solver, outcome, &request, error), error));
        /* Any rank may stop the run, or ask to be called sooner. */
        const bool calls = request.call_at > clb_solver_info(run->solver)->steps;
        double wishes[] = {request.stop != 0, calls ? -(double)request.call_at : -INFINITY};
        clb_team_combine(team, CLB_MAX, wishes, COUNT(wishes));
        request = (clb_request){wishes[0] > 0, whole_steps(-wishes[1])};
        if (request.stop)
            outcome->ending = CLB_ENDED_INTERRUPTED;
        if (outcome->ending != CLB_RUNNING)
            break;
        TRY(advance(run, request.call_at, error));
    }
    TRY(clb_check(run->solver, error));
    return monitor ? monitor(context, run->solver, outcome, &(clb_request){0}, error) : CLB_OK;
}

clb_status clb_run(clb_solver *solver, const clb_goal *goal, clb_monitor *monitor, void *context,
                   clb_outcome *outcome, clb_error *error)
{
    *outcome = (clb_outcome){.unsteadiness = INFINITY};
    if ((unsigned)goal->until > CLB_UNTIL_AVERAGED ||
        !(goal->time >= 0 && goal->tolerance >= 0 && goal->max_time >= 0))
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_run: the goal's kind is unknown, or a time or tolerance is below 0.");
    if (!isfinite(goal->tolerance + goal->periodic_tolerance + goal->force_tolerance))
        return FAIL(error, CLB_BAD_INPUT,
                    "clb_run: a tolerance must be finite, or any flow would count as steady.");
    if (goal->wall && !clb_bears_load(solver, goal->wall))
        return FAIL(error, CLB_BAD_INPUT, "clb_run: '%s' is not a wall that bears a force.",
                    goal->wall);
    TRY(clb_check_goal(solver->setup, goal, error));
    if (goal->until == CLB_UNTIL_AVERAGED && !goal->wall && !clb_watched_wall(solver))
        return FAIL(error, CLB_BAD_INPUT,
                    "until = averaged needs a wall, whose force it averages.");
    if (goal->until != CLB_UNTIL_STEADY)
        TRY(clb_turn_to_marching(solver, error));
    Runner run = {.solver = solver, .goal = goal, .outcome = outcome};
    take_up(&run);
    if (run.has_time && goal->earlier_unsteadiness > 0)
        outcome->unsteadiness = goal->earlier_unsteadiness;
    const clb_status status =
        team_agree(solver_team(solver), run_to_end(&run, monitor, context, error), error);
    watch_free(&run.watch);
    if (status == CLB_DIVERGED)
        outcome->ending = CLB_ENDED_DIVERGED, outcome->reached = false;
    return status;
}
