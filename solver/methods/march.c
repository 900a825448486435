/* Marching: every cell takes the same explicit step in time. */
#include "kernels/d3q19/moments.h"
#include "solver/planner/trials.h"
#include "solver/solver.h"

#include <stdlib.h>

/* The paper's unit of length. */
static double mean_step_across(const Block *block)
{
    double length = 0;
    for (int i = 0; i < block->cells[AXIS_I]; i++)
        length += norm(edge_of_face(block, CLB_JMIN, i));
    return length / block->cells[AXIS_I];
}

/* Damping needs a smaller dx, so a flow that turns out to need it gets its units again. */
clb_status march_choose_units(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                              clb_error *error)
{
    const clb_setup *setup = solver->setup;
    Problem *problem = &solver->problem;
    clb_info *info = &solver->info;
    const ModelTraits *model = &model_table[problem->model];
    if (!model->has_damped_form && setup->damping == 1)
        return blame(&solver->cause, "damping", ""),
               FAIL(error, CLB_BAD_INPUT, "damping = on exists for scheme corrected only.");
    info->dx = model->is_general ? range.thinnest : mean_step_across(&problem->metric.zone->block);
    TRY(units_derive(solver, setup->mach, 1, error));
    info->damped = setup->damping == AUTOMATIC
                       ? model->has_damped_form && limits_need_damping(solver, quality)
                       : setup->damping;
    if (!info->damped)
        return CLB_OK;
    info->dx *= sqrt(is_3d(solver) ? form3_largest_G(FORM_DAMPED) : damping.largest_metric);
    if (problem->geometry == GEOMETRY_UNIFORM)
        problem->geometry = GEOMETRY_ROWS;
    return units_derive(solver, setup->mach, limits_stable_tau(solver, quality).most, error);
}

static clb_status start(clb_solver *solver, clb_error *error)
{
    Problem *problem = &solver->problem;
    TRY(solver_pose_problem(solver, error));
    if (model_table[problem->model].is_general && !problem_impose_velocities(problem))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    TRY(far_field_fix(solver, error));
    if (solver_varies_in_time(solver)) {
        if (!(problem->window = calloc(1, sizeof(Window))))
            return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
        problem->window->has_force = driver_has_force(solver);
    }
    TRY(trials_build_march(solver, error));
    const Plan plan = solver->march->plan;
    clb_info *info = &solver->info;
    info->state_values = state_values(problem->model);
    info->threads = plan.threads;
    info->tile = solver->march->engines->grid.width;
    info->depth = plan.depth;
    info->variant = plan.variant->name;
    info->isa = isa_names[plan.variant->is_reference ? ISA_BASELINE : plan.isa];
    if (solver->setup->absorbs && !sponge_init(&solver->sponge, problem))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the cells that absorb sound.");
    driver_warn_of_sound(solver);
    return march_follow_time(solver, error);
}

static void stop(clb_solver *solver)
{
    march_destroy(solver->march);
    free(solver->sponge.cells);
    free(solver->problem.window);
    free(solver->problem.imposed_velocities);
}

static clb_status step(clb_solver *solver, int64_t steps, clb_error *error)
{
    BadCell bad = {0};
    const clb_status status = march_take_steps(solver, steps, &bad, error);
    solver_note_steps(solver, solver->march->steps - solver->carried_steps);
    solver->method.work = (double)solver->info.steps;
    return team_agree(solver_team(solver),
                      bad.found ? solver_report_divergence(solver, bad.block, bad.i, bad.j, error)
                                : status,
                      error);
}

static void restart_at(clb_solver *solver, int64_t steps)
{
    solver->march->steps = steps;
    solver->method.work = (double)steps;
    if (solver->carried_steps && solver->problem.window)
        solver->problem.window->steps = 0;
    solver->carried_steps = 0;
    march_follow_time(solver, NULL); /* the next step would meet the same fault, and report it */
}

static const Problem *own_problem(const clb_solver *solver) { return &solver->problem; }

static const Basis *bases(clb_solver *solver, int block, int i)
{
    const Metric metric = metric_on(&solver->problem.metric, block);
    metric_basis_run(&metric, i, 0, cells_of(solver, block)[AXIS_J], solver->row_bases);
    return solver->row_bases;
}

static const Point *centres(clb_solver *solver, int block, int i)
{
    const Metric metric = metric_on(&solver->problem.metric, block);
    metric_centre_run(&metric, i, 0, cells_of(solver, block)[AXIS_J], solver->row_centres);
    return solver->row_centres;
}

static void begin_observing(clb_solver *solver) { march_refresh_halos(solver->march); }

static Observed observe(clb_solver *solver, int block, int i)
{
    march_observe_row(solver->march, block, i, solver->row);
    return (Observed){solver->row, bases(solver, block, i)};
}

static void write_equilibria(clb_solver *solver, int block, int i, const Start *starts)
{
    march_write_equilibria(solver->march, block, i, starts);
}

static void write_rest(clb_solver *solver) { march_write_rest(solver->march); }

static void read_state(const clb_solver *solver, int block, int i, int j, double *state)
{
    march_read_state(solver->march, block, i, j, state);
}

static void write_state(clb_solver *solver, int block, int i, int j, const double *state)
{
    march_write_state(solver->march, block, i, j, state);
}

const MethodType march_method = {.in_prose = "marching",
                                 .preference = 1,
                                 .is_compressible = true,
                                 .follows_functions = true,
                                 .clock = &equal_steps,
                                 .in_3d = &march3_method,
                                 .choose_units = march_choose_units,
                                 .start = start,
                                 .stop = stop,
                                 .step = step,
                                 .unsteadiness = march_unsteadiness,
                                 .restart_at = restart_at,
                                 .problem = own_problem,
                                 .bases = bases,
                                 .centres = centres,
                                 .observe = observe,
                                 .write_equilibria = write_equilibria,
                                 .write_rest = write_rest,
                                 .read_state = read_state,
                                 .write_state = write_state,
                                 .read_collided = read_state,
                                 .begin_observing = begin_observing,
                                 .carry_state = march_carry_state};
