/* Multigrid on a 3D mesh: it seeks the steady state directly, or solves implicit time steps. */
#include "solver/methods/implicit.h"
#include "solver/methods/multigrid.h"
#include "solver/methods3/space.h"

#include <string.h>

enum { IMPLICIT_VALUES = STATE3_VALUES + 3 * (PAST_FLOWS - 1) };

static Multigrid3 *levels_of(const clb_solver *solver) { return (Multigrid3 *)solver->multigrid; }

/* There unequal steps cost accuracy in the pressure drop, and no source makes up for that. */
static bool is_duct(const Problem3 *problem)
{
    bool passes = vec3_norm(problem->acceleration) > 0;
    for (int k = 0; k < problem->boundary_count; k++)
        passes |= lets_fluid_out(&problem->boundaries[k]);
    return passes && vec3_norm(free_stream3(problem->domain, problem->boundaries)) == 0;
}

static clb_status build(clb_solver *solver, clb_error *error)
{
    EnginePlan engine;
    TRY(solver_pose_problem(solver, error));
    TRY(space_plan(solver, FORM_STEADY, &engine, error));
    engine.problem.even_within = is_duct(&engine.problem) ? 4 : 1;
    const Multigrid3Plan plan = {.speed = solver->info.lattice_speed,
                                 .fastest = solver->info.mach / sqrt(3),
                                 .is_implicit = solver->type->implicit != NULL,
                                 .cures_kinks = solver->setup->cures_kinks};
    TRY(team_check_memory(solver_team(solver),
                          multigrid3_bytes(&engine.problem, &engine.tuning, plan),
                          solver->type->in_prose, error));
    Multigrid3 *multigrid = NULL;
    const clb_status status = multigrid3_create(&engine.problem, &engine.tuning,
                                                &solver->space->bodies, plan, &multigrid, error);
    solver->multigrid = (Multigrid *)multigrid;
    TRY(status);
    TRY(space_adopt(solver, multigrid->stages->level.engine, error));
    solver->cure = multigrid->shared.cure;
    solver->method.levels = multigrid->shared.count;
    if (!plan.is_implicit)
        return CLB_OK;
    solver->info.state_values = IMPLICIT_VALUES;
    return implicit_start_clock(solver, error);
}

/* The ranks compare outcomes without ending the team, since all may go on with another method. */
static clb_status start(clb_solver *solver, clb_error *error)
{
    return team_compare(solver_team(solver), build(solver, error), error);
}

static void stop(clb_solver *solver)
{
    multigrid3_destroy(levels_of(solver));
    solver->cure = NULL;
    space_free(solver);
}

static clb_status cycle(clb_solver *solver, const char **failure, clb_error *error)
{
    (void)error;
    multigrid_advance(solver->multigrid);
    solver_note_steps(solver, solver->multigrid->steps);
    multigrid_conclude(solver, failure);
    return CLB_OK;
}

/* J U goes with the time step, and the rest with its square. */
static void rescale_state(double *state, double ratio)
{
    for (int m = 0; m < 3; m++)
        state[MOMENT_P + m] += (1 / ratio - 1) * (state[MOMENT_P + m] - state[MOMENTS + m]);
    for (int value = 0; value < STATE3_VALUES; value++)
        state[value] *= ratio * ratio;
}

const MethodType multigrid3_method = {.in_prose = "multigrid",
                                      .has_local_steps = true,
                                      .clock = &equal_steps,
                                      .follows_functions = true,
                                      ENGINE3_OPERATIONS,
                                      .obstacle = multigrid_obstacle,
                                      .choose_units = multigrid_choose_units,
                                      .start = start,
                                      .stop = stop,
                                      .cycle = cycle,
                                      .unsteadiness = multigrid_unsteadiness,
                                      .restart_at = multigrid_restart_at,
                                      .rescale_state = rescale_state};

static const Cycling cyclings[] = {
    {.rate = 0.8, .steps = 6, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.7, .steps = 12, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.5, .steps = 36, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.5, .steps = 36, .dropped_stages = 1, .least_stages = 2, .unmixed_cycles = 2}};

static clb_status impose(clb_solver *solver, double time, clb_error *error)
{
    return space_follow_time(solver, time, 0, error);
}

static const StepOperations space_steps = {.cyclings = cyclings,
                                           .cycling_count = COUNT(cyclings),
                                           .impose = impose,
                                           .begin_step = past3_begin_step,
                                           .undo_step = past3_undo_step,
                                           .measure = past3_measure};

static Vec3 *earlier_velocities(const clb_solver *solver, int block, int i, int age)
{
    return levels_of(solver)->past.velocities[age] +
           line_start(solver->domain, (Line3){block, i, 0});
}

/* The velocities of the earlier steps follow each cell's state. */
static void read_with_past(const clb_solver *solver, int block, int i, double *states)
{
    engine3_read_row_state(solver, block, i, states);
    for (ptrdiff_t n = 0; n < row_length(solver, block); n++)
        for (int age = 0; age < PAST_FLOWS - 1; age++)
            memcpy(states + n * IMPLICIT_VALUES + STATE3_VALUES + (ptrdiff_t)3 * age,
                   earlier_velocities(solver, block, i, age) + n, sizeof(Vec3));
}

static void write_with_past(clb_solver *solver, int block, int i, const double *states)
{
    engine3_write_row_state(solver, block, i, states);
    for (ptrdiff_t n = 0; n < row_length(solver, block); n++)
        for (int age = 0; age < PAST_FLOWS - 1; age++)
            memcpy(earlier_velocities(solver, block, i, age) + n,
                   states + n * IMPLICIT_VALUES + STATE3_VALUES + (ptrdiff_t)3 * age, sizeof(Vec3));
}

const MethodType implicit3_method = {.in_prose = "implicit stepping",
                                     .has_local_steps = true,
                                     .clock = &uneven_steps,
                                     .implicit = &space_steps,
                                     .follows_functions = true,
                                     .access = &engine3_access,
                                     .write_rest = engine3_write_rest,
                                     .obstacle = smoother_obstacle,
                                     .choose_units = multigrid_choose_units,
                                     .start = start,
                                     .stop = stop,
                                     .step = implicit_step,
                                     .unsteadiness = implicit_unsteadiness,
                                     .restart_at = implicit_restart_at,
                                     .read_row_state = read_with_past,
                                     .write_row_state = write_with_past};
