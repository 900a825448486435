/* What implicit time steps need of a 2D mesh. */
#include "solver/methods/implicit.h"
#include "solver/solver.h"

/* A cell stores its state, the one before it, and J U of the one before that. */
enum { EARLIEST_FLUX = 2 * STREAMED_VALUES, STORED_VALUES = EARLIEST_FLUX + AXES };

static const Cycling cyclings[] = {
    {.rate = 0.85, .steps = 8, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.7, .steps = 16, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.5, .steps = 48, .least_stages = 2, .unmixed_cycles = 1},
    {.rate = 0.5, .steps = 48, .dropped_stages = 1, .least_stages = 2, .unmixed_cycles = 2}};

clb_status implicit_plane_start(clb_solver *solver, clb_error *error)
{
    if (!past_init(solver->multigrid))
        return FAIL(error, CLB_NO_MEMORY, "no memory for the earlier flows.");
    solver->info.state_values = STORED_VALUES;
    return implicit_start_clock(solver, error);
}

/* A boundary's value and a body force are constants in the equations, so they reach the coarse
 * levels through their sources. */
static clb_status impose(clb_solver *solver, double time, clb_error *error)
{
    Stage *top = solver->multigrid->stages;
    if (solver_varies_in_time(solver)) {
        TRY(solver_impose_at(solver, &top->level.problem, time, error));
        level_follow_acceleration(&top->level);
        if (!tiling_follow_boundaries(&top->smoother.tiling, &top->level.problem))
            return FAIL(error, CLB_NO_MEMORY, "no memory for the boundaries.");
    }
    const double *force = solver->stepper.memory.mean_force;
    multigrid_move_far_field(solver->multigrid, (Point){force[0], force[1]});
    return CLB_OK;
}

/* What swings in the force is cancelled far away by the vortices that it sheds, so an unbounded far
 * field follows the recent mean. The first steps hold the impulse of the start. */
static clb_status end_step(clb_solver *solver, double length, clb_error *error)
{
    const double crossings = 3;
    StepMemory *memory = &solver->stepper.memory;
    if (!solver->is_unbounded || memory->taken <= STEP_FLOWS)
        return CLB_OK;
    Point force;
    TRY(far_field_force(solver, solver, &force, error));
    const double share = fmax(-expm1(-length / (crossings * solver->stepper.rules.time_scale)),
                              fmin(1, 2 * length / memory->time));
    memory->mean_force[0] += share * (force.x - memory->mean_force[0]);
    memory->mean_force[1] += share * (force.y - memory->mean_force[1]);
    return CLB_OK;
}

const StepOperations plane_steps = {.cyclings = cyclings,
                                    .cycling_count = COUNT(cyclings),
                                    .impose = impose,
                                    .begin_step = past_begin_step,
                                    .undo_step = past_undo_step,
                                    .measure = past_measure,
                                    .end_step = end_step};

/* The cell's state `back` steps ago. */
static Strided *state_of(const clb_solver *solver, int back, int block, int i, int j)
{
    const Level *level = finest_of(solver->multigrid);
    return streamed_at(back ? solver->multigrid->past.states[back - 1] : level->state,
                       slot_number(level, block, i, j));
}

void implicit_plane_read_state(const clb_solver *solver, int block, int i, int j, double *state)
{
    for (int back = 0; back < 2; back++) {
        Strided *z = state_of(solver, back, block, i, j);
        for (int value = 0; value < STREAMED_VALUES; value++)
            state[back * STREAMED_VALUES + value] = z[value][0];
    }
    Strided *z = state_of(solver, 2, block, i, j);
    for (int m = 0; m < AXES; m++)
        state[EARLIEST_FLUX + m] = z[STREAMED_MOMENTUM + m][0] + z[STREAMED_FORCE + m][0] / 2;
}

void implicit_plane_write_state(clb_solver *solver, int block, int i, int j, const double *state)
{
    for (int back = 0; back < 2; back++) {
        Strided *z = state_of(solver, back, block, i, j);
        for (int value = 0; value < STREAMED_VALUES; value++)
            z[value][0] = state[back * STREAMED_VALUES + value];
    }
    Strided *z = state_of(solver, 2, block, i, j);
    for (int m = 0; m < AXES; m++)
        z[STREAMED_MOMENTUM + m][0] = state[EARLIEST_FLUX + m], z[STREAMED_FORCE + m][0] = 0;
}
