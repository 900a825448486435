/* Newton's method: a cycle is one of its steps. */
#include "solver/methods/newton.h"

#include "base/memory.h"
#include "kernels/denormals.h"
#include "solver/planner/plan.h"

#include <stdlib.h>
#include <string.h>

static void describe(clb_solver *solver, bool is_reference, Isa isa)
{
    clb_info *info = &solver->info;
    info->state_values = UNKNOWNS;
    info->threads = info->depth = 1;
    info->tile = cells_of(solver, 0)[AXIS_J];
    info->variant = is_reference ? variant_table->name : "flux";
    info->isa = isa_names[isa];
}

static clb_status start(clb_solver *solver, clb_error *error)
{
    const double most_cells = 1e8; /* its indices are of type int */
    if ((double)solver->domain->cells > most_cells)
        return FAIL(error, CLB_NO_MEMORY, "Newton's method takes at most %.0e cells.", most_cells);
    TRY(memory_check(newton_bytes(solver->domain), "Newton's method", error));
    FluxProblem problem;
    TRY(newton_pose(solver, &problem, error));
    const bool is_reference = solver->setup->variant == VARIANT_REFERENCE;
    const Isa isa = is_reference ? ISA_BASELINE : plan_isa(NULL, solver->setup);
    NewtonKernels kernels = newton_kernels_for(isa);
    if (is_reference)
        kernels.flux = flux_reference;
    describe(solver, is_reference, isa);
    NewtonRun *run = solver->state = calloc(1, sizeof *run);
    if (!run ||
        !newton_init(&run->newton, solver->domain, &problem, newton_face_values(solver), kernels))
        return FAIL(error, CLB_NO_MEMORY, "no memory for Newton's method.");
    newton_set_transition(solver, problem.transition);
    TRY(newton_check_body(solver, error));
    return solver->mesh || flux_grid_is_sound(&run->newton.grid)
               ? CLB_OK
               : FAIL(error, CLB_OUT_OF_RANGE, "the cells of a coarser mesh fold.");
}

static void stop(clb_solver *solver)
{
    if (solver->state)
        newton_free(newton_of(solver));
    free(solver->state);
}

/* Whether one of the unknowns is the same in every cell. */
static bool is_uniform(const Newton *newton, int unknown)
{
    const double *values = newton->flow + unknown * newton->grid.sites;
    const FactorRow *rows = newton->factors.rows;
    for (int r = 1; r < newton->factors.count; r++)
        if (!(fabs(values[rows[r].site] - values[rows->site]) < 1e-12))
            return false;
    return true;
}

static bool begin_attempt(clb_solver *solver)
{
    NewtonRun *run = run_of(solver);
    Newton *newton = &run->newton;
    run->has_begun = true;
    if (solver->mesh) /* a coarse copy keeps the original's */
        newton_forget_transition(solver);
    if (run->attempt == FROM_PRESENT_FLOW && is_uniform(newton, FLUX_U) &&
        is_uniform(newton, FLUX_V))
        run->attempt = FROM_GUESS;
    newton->caution = run->attempt == CAUTIOUSLY ? 3 : 1;
    if (run->attempt > FROM_PRESENT_FLOW)
        return (solver->method.levels = newton_start_cold(newton)) > 0;
    const bool lacks_chi = is_uniform(newton, FLUX_CHI);
    if (lacks_chi)
        flux_guess_chi(&newton->grid, newton->flow);
    newton_restart(newton,
                   lacks_chi && newton->grid.problem.fluid.is_turbulent ? cold_cfl : warm_cfl);
    flux_follow_force(&newton->grid, newton->flow);
    return true;
}

static double typical_speed(const Newton *newton)
{
    double sum = 0;
    for (int r = 0; r < newton->factors.count; r++) {
        const Point u = velocity_of_site(&newton->grid, newton->flow, newton->factors.rows[r].site);
        sum += dot(u, u);
    }
    return sqrt(sum / newton->factors.count);
}

static double largest_y_plus(const Newton *newton)
{
    double largest = 0;
    FOR_FACES (face, newton->grid.domain->sides) {
        const Boundary *boundary = flux_boundary(&newton->grid, face);
        if (boundary && is_no_slip(boundary))
            largest = worse(flux_y_plus(&newton->grid, newton->flow, face), largest);
    }
    return largest;
}

/* The size of a step that was Newton's own bounds the error that it left. A damped one says
 * nothing. The residual must be as small, so that a step that fell short cannot pass for the end.
 */
static void judge(clb_solver *solver)
{
    Newton *newton = newton_of(solver);
    clb_method *method = &solver->method;
    const double scale = fmax(typical_speed(newton), 1e-6);
    method->residual = newton_residual(newton) / scale;
    method->work = newton->work;
    method->mass_imbalance = fabs(flux_net_outflow(&newton->grid, newton->flow)) *
                             flux_speed(solver) / solver->info.lattice_speed;
    method->max_y_plus = largest_y_plus(newton);
    solver->distance =
        newton->was_exact ? worse(newton->change / scale, method->residual) : INFINITY;
}

/* Returns what happened, once no attempt is left. */
static const char *retry_if_failed(clb_solver *solver)
{
    enum { MOST_STEPS = 80, MOST_AT_ROUND_OFF = 1000 };
    const double round_off = 1e-10;
    NewtonRun *run = run_of(solver);
    const bool has_collapsed = newton_has_collapsed(&run->newton);
    if (solver->distance < round_off)
        return run->newton.steps < MOST_AT_ROUND_OFF ? NULL : "stalled";
    if (!has_collapsed && run->newton.steps < MOST_STEPS * (run->attempt == CAUTIOUSLY ? 2 : 1))
        return NULL;
    run->has_begun = false;
    if (run->attempt + 1 < NEWTON_ATTEMPTS) {
        run->attempt++;
        error_explain(&solver->note,
                      "Newton's method had not converged by cycle %d, and began again%s.",
                      solver->method.cycles, run->attempt == CAUTIOUSLY ? " more gently" : "");
        return NULL;
    }
    flux_guess_flow(&run->newton.grid, run->newton.flow); /* for any method that follows */
    newton_restart(&run->newton, cold_cfl);
    return has_collapsed ? "diverged" : "stalled";
}

static clb_status cycle(clb_solver *solver, const char **failure, clb_error *error)
{
    const FloatingMode mode = enter_kernel_mode();
    bool has_memory = run_of(solver)->has_begun || begin_attempt(solver);
    if (has_memory) {
        newton_step(newton_of(solver));
        judge(solver);
        has_memory = newton_seek_transition(solver);
        *failure = retry_if_failed(solver);
    }
    leave_kernel_mode(mode);
    solver_note_steps(solver, solver->info.steps + 1);
    return has_memory ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a coarser mesh.");
}

static clb_status unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    (void)error;
    *distance = solver->distance;
    return CLB_OK;
}

static void restart_at(clb_solver *solver, int64_t steps)
{
    (void)steps;
    NewtonRun *run = run_of(solver);
    run->attempt = FROM_PRESENT_FLOW;
    run->has_begun = false;
    solver->distance = INFINITY;
    flux_fill_ghosts(&run->newton.grid, run->newton.flow);
}

static void write_rest(clb_solver *solver)
{
    const Newton *newton = newton_of(solver);
    memset(newton->flow, 0, UNKNOWNS * (size_t)newton->grid.sites * sizeof(double));
}

static double *stored_at(const clb_solver *solver, int block, int i, int j, int unknown)
{
    const Newton *newton = newton_of(solver);
    return newton->flow + unknown * newton->grid.sites + flux_site(&newton->grid, block, i, j);
}

static void read_state(const clb_solver *solver, int block, int i, int j, double *state)
{
    for (int k = 0; k < UNKNOWNS; k++)
        state[k] = *stored_at(solver, block, i, j, k);
}

static void write_state(clb_solver *solver, int block, int i, int j, const double *state)
{
    for (int k = 0; k < UNKNOWNS; k++)
        *stored_at(solver, block, i, j, k) = state[k];
}

static void rescale_state(double *state, double ratio)
{
    state[FLUX_P] *= ratio * ratio;
    state[FLUX_U] *= ratio;
    state[FLUX_V] *= ratio;
}

/* The eddy viscosity goes with the speed and the length, and chi is over the fluid's. */
static clb_status carry_state(clb_solver *old, clb_solver *next, clb_error *error)
{
    (void)error;
    const Newton *from = newton_of(old), *to = newton_of(next);
    const ptrdiff_t plane = from->grid.sites;
    const double ratio = from->grid.problem.fluid.viscosity / to->grid.problem.fluid.viscosity;
    for (ptrdiff_t k = FLUX_CHI * plane;
         to->grid.problem.fluid.is_turbulent && k < UNKNOWNS * plane; k++)
        to->flow[k] = from->flow[k] > sa_free_chi
                          ? sa_free_chi + ratio * (from->flow[k] - sa_free_chi)
                          : from->flow[k];
    restart_at(next, 0);
    return CLB_OK;
}

static void carry_to_copy(const clb_solver *solver, const Coarsening *coarsening, clb_solver *copy)
{
    const Newton *from = newton_of(solver), *to = newton_of(copy);
    flux_interpolate(coarsening, &from->grid, from->flow, &to->grid, to->flow);
    newton_set_transition(copy, from->grid.problem.transition);
    restart_at(copy, 0);
}

const MethodType newton_method = {.in_prose = "Newton's method",
                                  .is_finite_volume = true,
                                  .follows_functions = true,
                                  .clock = &equal_steps,
                                  .access = &newton_access,
                                  .eddies = &newton_eddies,
                                  .obstacle = newton_obstacle,
                                  .start = start,
                                  .stop = stop,
                                  .cycle = cycle,
                                  .unsteadiness = unsteadiness,
                                  .restart_at = restart_at,
                                  .write_rest = write_rest,
                                  .read_state = read_state,
                                  .write_state = write_state,
                                  .carry_state = carry_state,
                                  .carry_to_copy = carry_to_copy,
                                  .rescale_state = rescale_state};
