/* The table of methods, and the one place that chooses from it. */
#include "solver/methods/implicit.h"
#include "solver/methods/newton.h"
#include "solver/solver.h"

#include <limits.h>

#define AS_NAME(CONSTANT, name) #name,
const char *const method_names[METHODS] = {FOR_EACH_METHOD(AS_NAME) "auto"};

#define AS_ROW(CONSTANT, name) &name##_method,
static const MethodType *const method_table[METHOD_AUTO] = {FOR_EACH_METHOD(AS_ROW)};

static double time_of_equal_steps(const clb_solver *solver, int64_t steps)
{
    return (double)steps * solver->info.dt;
}

static double equal_steps_at(const clb_solver *solver, double time)
{
    return time / solver->info.dt;
}

const Clock equal_steps = {time_of_equal_steps, equal_steps_at};

static const MethodType *form_of(const clb_solver *solver, Method method)
{
    return is_3d(solver) ? method_table[method]->in_3d : method_table[method];
}

const char *obstacle_to(const clb_solver *solver, Method method)
{
    const MethodType *type = form_of(solver, method);
    if (type && !type->follows_functions && setup_has_functions(solver->setup))
        return "formulas, tables or functions";
    if (type && !type->step && solver_varies_in_time(solver))
        return "boundaries or an acceleration that change in time";
    return !type ? "a 3D mesh" : type->obstacle ? type->obstacle(solver) : NULL;
}

static clb_status start(clb_solver *solver, Method method, clb_error *error)
{
    const MethodType *type = solver->type = form_of(solver, solver->chosen = method);
    solver->method = (clb_method){.name = method_names[method],
                                  .multigrid = method == METHOD_MULTIGRID,
                                  .levels = 1,
                                  .is_finite_volume = type->is_finite_volume,
                                  .turbulence = turbulence_names[solver->setup->turbulence],
                                  .max_y_plus = NAN,
                                  .has_time = type->step != NULL,
                                  .has_residual = type->cycle != NULL,
                                  .is_compressible = type->is_compressible,
                                  .has_uneven_steps = type->implicit != NULL};
    /* A copy of this setup then gets the same method, until it is told another. */
    if (solver->setup->needs_time)
        solver->setup->method = method, solver->setup->needs_time = false;
    return type->start(solver, error);
}

static int preference_for(const clb_solver *solver, Method method)
{
    const clb_setup *setup = solver->setup;
    if ((setup->needs_time && !method_table[method]->step) || obstacle_to(solver, method))
        return 0;
    return method == setup->preferred_method ? INT_MAX : method_table[method]->preference;
}

/* The most preferred method below `ceiling`, or METHOD_AUTO. */
static Method next_choice(const clb_solver *solver, int64_t ceiling)
{
    Method best = METHOD_AUTO;
    for (int method = 0, most = 0; method < METHOD_AUTO; method++) {
        const int preference = preference_for(solver, (Method)method);
        if (preference > most && preference < ceiling)
            best = (Method)method, most = preference;
    }
    return best;
}

static clb_status check_step_numbers(clb_solver *solver, clb_error *error)
{
    clb_setup *setup = solver->setup;
    const struct {
        const char *key;
        double value, most;
    } numbers[] = {{"time_step", setup->time_step, INFINITY},
                   {"max_time_step", setup->max_time_step, INFINITY},
                   {"time_tolerance", setup->time_tolerance, 1}};
    for (int k = 0; k < COUNT(numbers); k++)
        if (!(numbers[k].value >= 0 && numbers[k].value < numbers[k].most))
            return blame(&solver->cause, numbers[k].key, ""),
                   FAIL(error, CLB_BAD_INPUT, "%s = %g: give a %s.", numbers[k].key,
                        numbers[k].value,
                        isinf(numbers[k].most) ? "finite time above 0" : "number between 0 and 1");
    if (setup->time_step > 0 && setup->method == METHOD_AUTO)
        setup->method = METHOD_IMPLICIT;
    if (setup->time_step > 0 && setup->method != METHOD_IMPLICIT)
        return blame(&solver->cause, "time_step", ""),
               FAIL(error, CLB_BAD_INPUT,
                    "time_step is for implicit steps, not for method = %s. Leave one of them out.",
                    method_names[setup->method]);
    return CLB_OK;
}

/* How many times as long a march would take as implicit steps. Infinite if the flow is outside a
 * march's stable range, and 0 if it is refused for another reason. */
static double gain_of_implicit_steps(clb_solver *solver, bool *has_slow_sound)
{
    /* An implicit step takes as long as this many of a march. They are usually this share of the
     * longest, and the start takes some more. */
    const double step_cost = 150, usual_share = 0.5, first_steps = 30;
    const clb_setup *setup = solver->setup;
    const clb_info info = solver->info;
    clb_error cause;
    solver->type = form_of(solver, METHOD_MARCH);
    const clb_status status = solver_pose_problem(solver, &cause);
    const double march_dt = solver->info.dt;
    *has_slow_sound = status == CLB_OK && driver_lag_of_sound(solver) > 1;
    solver->info = info;
    if (status != CLB_OK)
        return status == CLB_OUT_OF_RANGE ? INFINITY : 0;
    const double time = setup->expected_time > 0 ? setup->expected_time : clb_settling_time(setup);
    const double steps = time / (usual_share * implicit_longest_step(setup)) + first_steps;
    return time / march_dt / (step_cost * steps);
}

/* Leaves the solver without a method if they do not pay, or cannot be had. */
static bool starts_implicit_steps(clb_solver *solver)
{
    const double least_gain = 2;
    clb_setup *setup = solver->setup;
    if (!setup->needs_time || !setup->takes_any_steps || obstacle_to(solver, METHOD_IMPLICIT))
        return false;
    bool has_slow_sound = false;
    const double gain = gain_of_implicit_steps(solver, &has_slow_sound);
    if (!(gain > least_gain) && !has_slow_sound)
        return false;
    const clb_info info = solver->info;
    clb_error cause;
    if (start(solver, METHOD_IMPLICIT, &cause) != CLB_OK) {
        solver->type->stop(solver);
        solver->state = NULL;
        solver->info = info;
        setup->method = METHOD_AUTO, setup->needs_time = true;
        return false;
    }
    if (has_slow_sound)
        error_explain(&solver->note, "implicit time steps were chosen, since a march's sound would "
                                     "be too slow for this flow's period.");
    else if (isinf(gain))
        error_explain(&solver->note,
                      "implicit time steps were chosen, since a march would be unstable.");
    else
        error_explain(&solver->note,
                      "implicit time steps were chosen, since a march would take about %.0f times "
                      "as long.",
                      gain);
    return true;
}

clb_status method_start(clb_solver *solver, clb_error *error)
{
    TRY(check_step_numbers(solver, error));
    TRY(newton_check_turbulence(solver, error));
    Method method =
        solver->setup->turbulence == TURBULENCE_NONE ? solver->setup->method : METHOD_NEWTON;
    if (method < METHOD_AUTO) {
        const char *obstacle = obstacle_to(solver, method);
        if (!obstacle && (!solver->setup->needs_time || method_table[method]->step))
            return start(solver, method, error);
        blame(&solver->cause, "method", "");
        return obstacle ? FAIL(error, CLB_BAD_INPUT,
                               "method = %s does not go with %s. Leave it at auto.",
                               method_names[method], obstacle)
                        : FAIL(error, CLB_BAD_INPUT,
                               "method = %s finds only a steady state. Leave it at auto, or write "
                               "until = steady.",
                               method_names[method]);
    }
    if (starts_implicit_steps(solver))
        return CLB_OK;
    /* Marching has no obstacle. Its limits are the narrowest, so only a want of memory is worth
     * another try. */
    for (method = next_choice(solver, INT64_MAX); method < METHOD_AUTO;) {
        const Method next = next_choice(solver, preference_for(solver, method));
        const clb_status status = start(solver, method, error);
        if (status == CLB_OUT_OF_RANGE && newton_suits_long_cells(solver)) {
            solver->type->stop(solver);
            solver->state = NULL;
            error_explain(&solver->note,
                          "the cells are too long for multigrid, so Newton's method runs.");
            return start(solver, METHOD_NEWTON, error);
        }
        if (status != CLB_NO_MEMORY || next == METHOD_AUTO || solver->type->step)
            return status;
        solver->type->stop(solver);
        solver->state = NULL;
        error_explain(&solver->note, "%s would not fit in memory, so the flow is marched.",
                      solver->type->in_prose);
        method = next;
    }
    return FAIL(error, CLB_BAD_INPUT, "no method suits this flow.");
}
