/* The table of methods, and the one place that chooses from it. */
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
                                  .is_compressible = type->is_compressible};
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

clb_status method_start(clb_solver *solver, clb_error *error)
{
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
