#include "solver/methods/implicit.h"

#include "solver/solver.h"

#include <limits.h>

static double time_scale_in(const clb_setup *setup)
{
    return fmin(setup->length / setup->speed, setup->length * setup->length / setup->viscosity);
}

/* A laminar wake is L / sqrt(Re) thick, and sheds with a period of 30 or more such lengths. Longer
 * steps could damp that before the error estimate sees it. */
static double natural_step(const clb_setup *setup)
{
    const double most_share = 0.25, most_thicknesses = 2.5;
    const double reynolds = setup->speed * setup->length / setup->viscosity;
    return fmin(most_share, most_thicknesses / sqrt(reynolds)) * time_scale_in(setup);
}

double implicit_longest_step(const clb_setup *setup)
{
    return fmin(natural_step(setup), setup->max_time_step > 0 ? setup->max_time_step : INFINITY);
}

static bool has_boundary(const clb_solver *solver, int trait)
{
    for (int k = 0; k < solver->problem.boundary_count; k++)
        if (boundary_has(&solver->problem.boundaries[k], trait))
            return true;
    return false;
}

/* In a wake the estimate is mostly that of the vortices' overtones, and the forces are several
 * times more accurate. */
static double usual_tolerance(const clb_solver *solver)
{
    const double in_a_wake = 0.025, otherwise = 0.004;
    return has_boundary(solver, CLB_FEEDS_FLOW) && !solver_varies_in_time(solver) ? in_a_wake
                                                                                  : otherwise;
}

/* No step is short enough for the error at a kink in a function. Steps below the lattice's own
 * resolve nothing more of the flow, and behind an inlet even longer ones leave noise in the
 * pressure. */
static double shortest_step(const clb_solver *solver, double longest)
{
    const double most_steps_a_period = 100, in_a_duct = 8;
    double lattice_steps = 1.5;
    for (int k = 0; k < solver->problem.boundary_count; k++)
        if (is_inlet(&solver->problem.boundaries[k]) && solver->problem.boundaries[k].is_timed)
            lattice_steps = in_a_duct;
    const double shortest = fmin(lattice_steps * solver->lattice_dt, longest);
    return solver_varies_in_time(solver)
               ? fmin(shortest, clb_driven_period(solver) / most_steps_a_period)
               : shortest;
}

clb_status implicit_start_clock(clb_solver *solver, clb_error *error)
{
    clb_setup flow = *solver->setup;
    flow.viscosity = solver->info.viscosity;
    const double scale = time_scale_in(&flow);
    if (flow.time_step > 0 && flow.time_step < 1e-9 * scale)
        return blame(&solver->cause, "time_step", ""),
               FAIL(error, CLB_BAD_INPUT,
                    "time_step = %g is far below the flow's own time of %g. Check its units.",
                    flow.time_step, scale);
    const double first_share = 0.1, viscous_share = 0.005;
    const double diffusion = flow.length * flow.length / (M_PI * M_PI * flow.viscosity);
    solver->stepper.rules = (StepRules){
        .fixed = flow.time_step,
        .natural = natural_step(&flow),
        .longest = implicit_longest_step(&flow),
        .tolerance = flow.time_tolerance > 0 ? flow.time_tolerance : usual_tolerance(solver),
        .shortest = shortest_step(solver, implicit_longest_step(&flow)),
        .first = fmin(first_share * implicit_longest_step(&flow), viscous_share * diffusion),
        .time_scale = scale,
        .window = fmin(diffusion / 8, flow.length / flow.speed)};
    /* What the pressure may be off by must fall with steps that a function keeps short. */
    StepRules *rules = &solver->stepper.rules;
    if (solver_varies_in_time(solver) && rules->shortest > 0)
        rules->natural = fmin(rules->natural, fmax(rules->shortest, rules->fixed));
    solver->info.steady_interval = 1;
    implicit_restart_at(solver, 0);
    return CLB_OK;
}

/* A state that is set without the clock's memory has no past. */
void implicit_restart_at(clb_solver *solver, int64_t steps)
{
    Stepper *stepper = &solver->stepper;
    if (steps == 0 || stepper->memory.taken == 0)
        stepper_restart(stepper, (double)steps * stepper->rules.fixed);
    /* Values that are refused now are refused again by the next step. */
    solver->type->implicit->impose(solver, stepper->memory.time, NULL);
    solver->info.dt = stepper->memory.reported;
    solver->method.retries = (int64_t)stepper->memory.retries;
}

static double time_at(const clb_solver *solver, int64_t steps)
{
    (void)steps;
    return solver->stepper.memory.time;
}

static double steps_at(const clb_solver *solver, double time)
{
    const Stepper *stepper = &solver->stepper;
    const double ahead = (time - stepper->memory.time) / stepper_pace(stepper);
    return fmax(0, (double)solver->info.steps + (stepper_has_reached(stepper, time)
                                                     ? fmin(ahead, 0)
                                                     : fmax(ahead - 1e-6, 0.5)));
}

const Clock uneven_steps = {time_at, steps_at};

void clb_land_on(clb_solver *solver, double time) { stepper_land_on(&solver->stepper, time); }

double *clb_clock_memory(clb_solver *solver, int64_t *count)
{
    *count = solver->type->implicit ? sizeof(StepMemory) / sizeof(double) : 0;
    return (double *)&solver->stepper.memory;
}

static bool converge(clb_solver *solver, const StepPlan *plan, StepSizes *sizes)
{
    enum { USEFUL_CYCLES = 12, MOST_CYCLES = 25, MOST_FIRST_CYCLES = 60 };
    Multigrid *multigrid = solver->multigrid;
    const double speed = multigrid->speed;
    const int most_cycles =
        solver->stepper.memory.taken > STEP_FLOWS ? MOST_CYCLES : MOST_FIRST_CYCLES;
    for (multigrid->cycles = 0; multigrid->cycles < most_cycles;) {
        multigrid_cycle(multigrid);
        solver->method.cycles += solver->method.cycles < INT_MAX;
        const Progression made = multigrid->made;
        if (!(made.move + made.size < 20 * speed && isfinite(made.change)))
            return false;
        const Residual left = multigrid->hierarchy->measure(multigrid);
        multigrid_count_work(multigrid, 0, 1);
        double derivatives[2];
        solver->type->implicit->measure(multigrid, plan->derivatives, derivatives);
        /* A flow that decays to rest has no size of its own to compare with. */
        *sizes = (StepSizes){.derivatives = {derivatives[0] / speed, derivatives[1] / speed},
                             .velocity = fmax(made.size / speed, 1e-3),
                             .move = made.move / speed,
                             .change = made.change / speed,
                             .residual = left.change / speed};
        solver->method.residual = sizes->residual / sizes->velocity;
        solver->method.mass_imbalance = solver_mass_imbalance(solver, left.mass_gain);
        sizes->imbalance = has_boundary(solver, CLB_HOLDS_FREE_STREAM) || multigrid->is_closed
                               ? 0
                               : solver->method.mass_imbalance;
        if (!isfinite(left.change))
            return false;
        if (stepper_convergence(&solver->stepper, plan, sizes) >=
            (multigrid->cycles < USEFUL_CYCLES ? STEP_CONVERGED : STEP_TOLERABLE))
            return true;
    }
    return false;
}

/* Cycles turn gentler when a shorter step alone does not help, and brisker after a quiet while. */
static void adjust_caution(clb_solver *solver, bool converged)
{
    const double trusted_steps = 200, recent_steps = 10;
    StepMemory *memory = &solver->stepper.memory;
    if (converged && ++memory->calm_steps >= trusted_steps && memory->caution > 0)
        memory->caution--, memory->calm_steps = 0;
    if (converged)
        return;
    if (memory->calm_steps < recent_steps)
        memory->caution = fmin(memory->caution + 1, solver->type->implicit->cycling_count - 1);
    memory->calm_steps = 0;
}

static clb_status retry(clb_solver *solver, const StepPlan *plan, bool has_more_to_try,
                        clb_error *error)
{
    StepMemory *memory = &solver->stepper.memory;
    const double wanted = memory->wanted;
    solver->method.retries = (int64_t)++memory->retries;
    if (!stepper_shorten(&solver->stepper, plan) && !has_more_to_try) {
        memory->wanted = wanted;
        return FAIL(error, CLB_DIVERGED,
                    "the implicit step from time %.6g did not converge, even when cut to %.3g. "
                    "Refine or smooth the mesh, or raise the viscosity.",
                    memory->time, plan->length);
    }
    if (memory->retries == 1)
        error_explain(&solver->note,
                      "the step from time %.6g did not converge, and was retried in shorter ones. "
                      "The summary counts such retries.",
                      memory->time);
    return CLB_OK;
}

static int caution_of(const clb_solver *solver)
{
    return (int)fmin(fmax(solver->stepper.memory.caution, 0),
                     solver->type->implicit->cycling_count - 1);
}

static void begin_step(clb_solver *solver, const StepPlan *plan)
{
    FlowWeights derivative = plan->derivatives[0];
    for (int n = 0; n < STEP_FLOWS; n++)
        derivative.of[n] *= solver->lattice_dt;
    solver->type->implicit->begin_step(solver->multigrid, derivative, plan->guess);
    solver->multigrid->cycling = solver->type->implicit->cyclings[caution_of(solver)];
}

/* Fluid at rest behind an inlet must all start at once. The pressure's impulse would swamp the
 * first steps, so one that takes no time gets it moving. */
static void fit_first_flow(clb_solver *solver, const StepPlan *plan)
{
    const double most_imbalance = 0.1;
    Multigrid *multigrid = solver->multigrid;
    if (has_boundary(solver, CLB_HOLDS_FREE_STREAM) || multigrid->is_closed ||
        !(solver_mass_imbalance(solver, multigrid->hierarchy->measure(multigrid).mass_gain) >
          most_imbalance))
        return;
    begin_step(solver, plan);
    if (!converge(solver, plan, &(StepSizes){0}))
        solver->type->implicit->undo_step(multigrid);
}

static clb_status try_step(clb_solver *solver, const StepPlan *plan, bool *accepted,
                           clb_error *error)
{
    const StepOperations *operations = solver->type->implicit;
    Multigrid *multigrid = solver->multigrid;
    const int caution = caution_of(solver);
    if (solver->stepper.memory.taken == 0)
        fit_first_flow(solver, plan);
    TRY(operations->impose(solver, plan->end, error));
    begin_step(solver, plan);
    StepSizes sizes;
    const bool converged = converge(solver, plan, &sizes);
    solver->method.work = multigrid->work;
    const bool was_calm = solver->stepper.memory.calm_steps > 0;
    adjust_caution(solver, converged);
    *accepted = converged && stepper_judge(&solver->stepper, plan, &sizes);
    if (*accepted)
        return operations->end_step ? operations->end_step(solver, plan->length, error) : CLB_OK;
    operations->undo_step(multigrid);
    TRY(operations->impose(solver, solver->stepper.memory.time, error));
    return converged
               ? CLB_OK
               : retry(solver, plan, solver->stepper.memory.caution > caution || was_calm, error);
}

static clb_status take_step(clb_solver *solver, clb_error *error)
{
    const double sliver = 1e-3;
    Stepper *stepper = &solver->stepper;
    if (stepper->rules.fixed == 0 && solver_varies_in_time(solver))
        stepper->memory.wanted =
            driver_resolving_step(solver, stepper->memory.time, stepper->memory.wanted,
                                  fmax(stepper->rules.shortest, stepper->rules.longest / 256));
    const double start = stepper->memory.time, aim = stepper_aim(stepper);
    /* So short a step would change nothing but the pressure, and that wrongly. */
    if (aim - start < sliver * stepper->memory.wanted)
        stepper->memory.time = aim;
    const bool is_fixed = stepper->rules.fixed > 0;
    for (bool accepted = false; !stepper_has_reached(stepper, aim) && (is_fixed || !accepted);) {
        const StepPlan plan = stepper_plan(stepper, is_fixed ? aim : stepper_aim(stepper));
        TRY(try_step(solver, &plan, &accepted, error));
    }
    const double length = stepper->memory.time - start, fixed = stepper->rules.fixed;
    solver->info.dt = stepper->memory.reported =
        fabs(length - fixed) < 1e-6 * fixed ? fixed : length;
    return CLB_OK;
}

clb_status implicit_step(clb_solver *solver, int64_t steps, clb_error *error)
{
    clb_status status = team_agree(solver_team(solver), CLB_OK, error);
    for (int64_t k = 0; k < steps && status == CLB_OK; k++) {
        status = team_agree(solver_team(solver), take_step(solver, error), error);
        solver_note_steps(solver, solver->info.steps + (status == CLB_OK));
    }
    return status;
}

/* If the flow travels less in each window of time by a steady factor, the sum of those to come is
 * its distance from the steady state. */
clb_status implicit_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    (void)error;
    const double slowest_decay = 0.999, round_off = 1e-12;
    const StepMemory *memory = &solver->stepper.memory;
    double recent = memory->travel[0], earlier = 0;
    for (int k = 1; k <= TRAVEL_WINDOWS / 2; k++) {
        recent = fmax(recent, memory->travel[k]);
        earlier = fmax(earlier, memory->travel[TRAVEL_WINDOWS / 2 + k]);
    }
    const double decay = fmin(pow(recent / earlier, 2.0 / TRAVEL_WINDOWS), slowest_decay);
    *distance = memory->windows <= TRAVEL_WINDOWS ? INFINITY
                : recent <= round_off             ? 0
                                                  : recent * decay / (1 - decay);
    return CLB_OK;
}
