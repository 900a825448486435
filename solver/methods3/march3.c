/* Marching on a 3D mesh. */
#include "kernels/multigrid3/balance3.h"
#include "solver/methods3/space.h"

#include <stdlib.h>

struct March3 {
    Engine3 *engine;
    Lines3 lines;
    int64_t steps;
};

static clb_status start(clb_solver *solver, clb_error *error)
{
    if (solver->setup->absorbs)
        return blame(&solver->cause, "absorb", ""),
               FAIL(error, CLB_BAD_INPUT,
                    "absorb exists only in 2D. Leave it out, or take implicit steps, which make "
                    "no sound.");
    EnginePlan plan;
    TRY(solver_pose_problem(solver, error));
    TRY(space_plan(solver, solver->info.damped ? FORM_DAMPED : FORM_PLAIN, &plan, error));
    TRY(team_check_memory(solver_team(solver), balance3_bytes(&plan.problem, &plan.tuning),
                          "marching on this mesh", error));
    March3 *march = solver->march3 = calloc(1, sizeof *march);
    if (!march ||
        !lines3_init(&march->lines, solver->domain, plan.tuning.threads, plan.tuning.crew))
        return FAIL(error, CLB_NO_MEMORY, "no memory for a march.");
    TRY(engine3_create(&plan.problem, &plan.tuning, &march->engine, error));
    TRY(balance3_free_stream(march->engine, &solver->space->bodies, plan.problem.bases, NULL,
                             error));
    TRY(space_adopt(solver, march->engine, error));
    driver_warn_of_sound(solver);
    return CLB_OK;
}

static void stop(clb_solver *solver)
{
    if (solver->march3) {
        engine3_free(solver->march3->engine);
        lines3_free(&solver->march3->lines);
    }
    free(solver->march3);
    space_free(solver);
}

/* Reports the first cell whose density is not positive, or whose speed passes the lattice's. */
static clb_status check_cells(clb_solver *solver, clb_error *error)
{
    const Lines3 *lines = &solver->march3->lines;
    FOR_LINES_IN_PARALLEL (n, lines) {
        Flow3 *flows = room_in(lines)->flows[0];
        const int length = line_length(lines->domain, lines->all[n]);
        engine3_read_flows(solver->march3->engine, lines->all[n], flows);
        int k = 0;
        while (k < length && flows[k].excess > -1 &&
               vec3_dot(flows[k].velocity, flows[k].velocity) < 4)
            k++;
        lines->sums[n][0] = k < length ? k : -1;
    }
    for (int n = 0; n < lines->count; n++) {
        const Line3 line = lines->all[n];
        if (lines->sums[n][0] >= 0)
            return solver_report_divergence(
                solver, line.block, line.i,
                line.j * line_length(lines->domain, line) + (int)lines->sums[n][0], error);
    }
    return CLB_OK;
}

/* Populations meet a boundary half a step before they collide. */
static clb_status follow_time(clb_solver *solver, int64_t step, clb_error *error)
{
    return space_follow_time(solver, (double)step * solver->info.dt, solver->info.dt / 2, error);
}

static clb_status step(clb_solver *solver, int64_t steps, clb_error *error)
{
    enum { STEPS_A_CHECK = 256 };
    March3 *march = solver->march3;
    for (const int64_t end = march->steps + steps; march->steps < end;) {
        const int64_t due = march->steps + STEPS_A_CHECK - march->steps % STEPS_A_CHECK;
        const int64_t reached = solver_varies_in_time(solver) ? march->steps + 1
                                : due < end                   ? due
                                                              : end;
        TRY(team_compare(solver_team(solver), follow_time(solver, reached, error), error));
        engine3_step(march->engine, reached - march->steps);
        solver_note_steps(solver, march->steps = reached);
        solver->method.work = (double)reached;
        if (reached == due)
            TRY(team_agree(solver_team(solver), check_cells(solver, error), error));
    }
    return CLB_OK;
}

static void restart_at(clb_solver *solver, int64_t steps)
{
    solver->march3->steps = steps;
    solver->method.work = (double)steps;
    follow_time(solver, steps, NULL); /* the next step would meet the same fault, and report it */
}

/* As march_carry_state:  x_next = E_next + r (x_old - E_old). */
static clb_status carry_state(clb_solver *old, clb_solver *next, clb_error *error)
{
    (void)error;
    if (old->info.steps == 0 || old->info.damped != next->info.damped ||
        old->info.dx != next->info.dx)
        return CLB_OK;
    const double r = next->info.dt / old->info.dt;
    const Lines3 *lines = &old->march3->lines;
    Engine3 *from = old->engine3, *to = next->engine3;
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const LineRoom *room = room_in(lines);
        const int count = MOMENTS * line_length(lines->domain, line);
        double *departure = room->values[0], *state = room->values[1];
        engine3_read(from, FIELD_STATE, line, departure);
        engine3_read_flows(from, line, room->flows[0]);
        engine3_write_flows(from, line, room->flows[0]);
        engine3_read(from, FIELD_STATE, line, state);
        for (int value = 0; value < count; value++)
            departure[value] = r * (departure[value] - state[value]);
        engine3_read(to, FIELD_STATE, line, state);
        for (int value = 0; value < count; value++)
            state[value] += departure[value];
        engine3_write(to, FIELD_STATE, line, state);
        /* What P has gained leads the velocity. */
        for (int value = 0; value < count / MOMENTS * 3; value++)
            state[value] = departure[value / 3 * MOMENTS + MOMENT_P + value % 3];
        engine3_write(to, FIELD_LEAD, line, state);
    }
    return CLB_OK;
}

const MethodType march3_method = {.in_prose = "marching",
                                  .is_compressible = true,
                                  .clock = &equal_steps,
                                  .follows_functions = true,
                                  ENGINE3_OPERATIONS,
                                  .choose_units = march_choose_units,
                                  .start = start,
                                  .stop = stop,
                                  .step = step,
                                  .unsteadiness = march_unsteadiness,
                                  .restart_at = restart_at,
                                  .carry_state = carry_state};
