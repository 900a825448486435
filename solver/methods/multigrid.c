/* Multigrid, with a step of its own in each cell: it seeks the steady state directly, or solves
 * implicit time steps. */
#include "solver/methods/multigrid.h"

#include "solver/methods/implicit.h"
#include "solver/methods3/space.h"
#include "solver/planner/plan.h"
#include "solver/solver.h"

/* Without a boundary that sets a velocity, the steady state depends on where the flow began. */
static bool is_anchored(const clb_solver *solver)
{
    for (int k = 0; k < clb_setup_boundaries(solver->setup); k++) {
        const Boundary boundary = setup_boundary(solver->setup, k);
        if (patches_of(solver, k).count > 0 && anchors_flow(&boundary))
            return true;
    }
    return false;
}

#define SCHEME_AS_OBSTACLE(NAME, name, scheme, ...) "scheme " #scheme,

const char *smoother_obstacle(const clb_solver *solver)
{
    static const char *const schemes[MODELS] = {MODEL_TABLE(SCHEME_AS_OBSTACLE)};
    const clb_setup *setup = solver->setup;
    if (!model_table[setup->scheme].has_steady_form)
        return schemes[setup->scheme];
    if (setup->variant != AUTOMATIC && (setup->method == METHOD_AUTO ||
                                        setup->variant != VARIANT_REFERENCE || solver_team(solver)))
        return "a named variant";
    if (setup->precision != PRECISION_F64)
        return "precision = f32";
    return NULL;
}

const char *multigrid_obstacle(const clb_solver *solver)
{
    const char *found = smoother_obstacle(solver);
    if (!found && solver->setup->damping == 1)
        return "damping = on";
    return found || is_anchored(solver) ? found : "a flow without a wall, an inlet or a far field";
}

/* A wall slips by the square of the mean free path, which is tau - 1/2 steps. Round a body in a
 * stream the thinnest cell is far thinner than the rest, and holding its tau to 1 would slow them
 * all. There the path is held to a share of the body's size, which costs up to 0.3% of the drag. A
 * cusp is unstable at a tau of some hundreds, so that is avoided too, unless the lattice speed
 * would fall so low that multigrid stalls.
 *
 * A coarse copy lengthens the path with its cells, so that error bars count its cost. But a plain
 * far field's effect depends on the lattice speed, which must then be the same on every mesh. */
static double most_tau(const clb_solver *solver)
{
    const double most_knudsen = 0.0113, safe_tau = 50, least_speed = 0.03;
    const double stream = is_3d(solver)
                              ? vec3_norm(free_stream3(solver->domain, solver->problem.boundaries))
                              : norm(free_stream_of(&solver->problem));
    if (stream == 0)
        return 1;
    const double per_length =
        (solver->is_unbounded ? solver->setup->coarseness : 1) / solver->info.dx;
    const double slowest = 0.5 + 3 * least_speed * solver->setup->viscosity / stream * per_length;
    const double body = is_3d(solver) ? solver->space->bodies.smallest : solver->bodies.smallest;
    const double held = 0.5 + most_knudsen * body * per_length;
    return fmax(solver->is_unbounded ? 1 : fmin(1, slowest), fmin(held, fmax(safe_tau, slowest)));
}

clb_status multigrid_choose_units(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                                  clb_error *error)
{
    (void)quality;
    /* The steady scheme has no Mach error, so it runs as fast as is stable: 0.15 cells a step. */
    const double mach = 0.26;
    solver->info.dx = range.thinnest * (is_3d(solver) ? sqrt(form3_largest_G(FORM_STEADY)) : 1);
    return units_derive(solver, mach, most_tau(solver), error);
}

/* The filter also weakens a wake's vortices, so it is left out where the flow is stable without. */
static double filter_share(const clb_solver *solver)
{
    const double most_plain_reynolds = 2000, least_filtered_reynolds = 8000;
    const clb_setup *setup = solver->setup;
    if (!solver->type->implicit || setup->damping != AUTOMATIC)
        return solver->type->implicit && setup->damping == 1;
    const double size = solver->bodies.largest > 0 && norm(free_stream_of(&solver->problem)) > 0
                            ? solver->bodies.largest
                            : setup->length;
    const double reynolds = setup->speed * size / solver->info.viscosity;
    return fmax(0, fmin(1, log(reynolds / most_plain_reynolds) /
                               log(least_filtered_reynolds / most_plain_reynolds)));
}

static clb_status build(clb_solver *solver, clb_error *error)
{
    const double past_share = solver->type->implicit ? 1.25 : 1;
    TRY(team_check_memory(solver_team(solver), past_share * multigrid_bytes(solver->domain),
                          solver->type->in_prose, error));
    TRY(solver_pose_problem(solver, error));
    const clb_setup *setup = solver->setup;
    clb_info *info = &solver->info;
    const bool reference = setup->variant == VARIANT_REFERENCE;
    info->state_values = STREAMED_VALUES;
    info->threads = plan_threads_granted(solver_threads(setup, (double)solver->domain->own_cells));
    const Isa isa = plan_isa(solver_team(solver), setup);
    info->tile = min_int(cells_of(solver, 0)[AXIS_J], WIDEST_ROW);
    info->depth = 1;
    info->variant = reference ? variant_table->name : "smoother";
    info->isa = isa_names[reference ? ISA_BASELINE : isa];
    solver->multigrid = multigrid_create(
        &solver->problem, &solver->bodies,
        (MultigridPlan){.speed = info->lattice_speed,
                        .fastest = info->mach * sqrt(lattices[LATTICE_D2Q9].temperature),
                        .viscosity = info->viscosity * info->dt / (info->dx * info->dx),
                        .is_unbounded = solver->is_unbounded,
                        .filter_share = filter_share(solver),
                        .is_timed = solver->type->implicit != NULL,
                        .cures_kinks = setup->cures_kinks,
                        .threads = info->threads,
                        .kernels = reference ? NULL : steady_kernels_for(isa)});
    if (!solver->multigrid)
        return FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
    info->damped = finest_of(solver->multigrid)->filter != NULL;
    solver->method.levels = solver->multigrid->count;
    solver->cure = solver->multigrid->cure;
    return solver->type->implicit ? implicit_plane_start(solver, error) : CLB_OK;
}

/* The ranks compare outcomes without ending the team, since all may go on with another method. */
static clb_status start(clb_solver *solver, clb_error *error)
{
    return team_compare(solver_team(solver), build(solver, error), error);
}

static void stop(clb_solver *solver)
{
    multigrid_destroy(solver->multigrid);
    solver->cure = NULL;
}

static const Level *finest(const clb_solver *solver) { return finest_of(solver->multigrid); }

static clb_status follow_force(clb_solver *solver, clb_error *error)
{
    if (!solver->is_unbounded)
        return CLB_OK;
    Point force;
    TRY(far_field_force(solver, solver, &force, error));
    multigrid_move_far_field(solver->multigrid, force);
    return CLB_OK;
}

CycleOutcome multigrid_conclude(clb_solver *solver, const char **failure)
{
    Multigrid *multigrid = solver->multigrid;
    const CycleOutcome outcome = multigrid_judge(multigrid, &solver->distance);
    solver->method.work = multigrid->work;
    solver->method.residual = multigrid->residual;
    solver->method.mass_imbalance = solver_mass_imbalance(solver, multigrid->mass_gain);
    if (outcome == CYCLE_RETRIES)
        error_explain(&solver->note,
                      "multigrid stalled or diverged by cycle %d, and was retried more gently.",
                      solver->method.cycles);
    *failure = outcome == CYCLE_STALLED ? "stalled" : outcome == CYCLE_DIVERGED ? "diverged" : NULL;
    return outcome;
}

static clb_status cycle(clb_solver *solver, const char **failure, clb_error *error)
{
    Multigrid *multigrid = solver->multigrid;
    /* A state that was restored has its stresses, and so its force; a new start has neither. */
    if (multigrid->cycles + multigrid->attempt == 0 && multigrid->steps > 0)
        TRY(follow_force(solver, error));
    multigrid_advance(multigrid);
    solver_note_steps(solver, multigrid->steps);
    TRY(follow_force(solver, error));
    if (multigrid_conclude(solver, failure) != CYCLE_DONE)
        multigrid_move_far_field(multigrid, (Point){0, 0});
    return CLB_OK;
}

clb_status multigrid_unsteadiness(clb_solver *solver, double *distance, clb_error *error)
{
    (void)error;
    *distance = solver->distance;
    return CLB_OK;
}

void multigrid_restart_at(clb_solver *solver, int64_t steps)
{
    solver->multigrid->steps = steps;
    solver->distance = INFINITY;
    multigrid_restart(solver->multigrid);
}

static const Problem *own_problem(const clb_solver *solver) { return &finest(solver)->problem; }

static RowView finest_row(const clb_solver *solver, int block, int i)
{
    return view_of(finest(solver), (Row){block, i});
}

static const Basis *bases(clb_solver *solver, int block, int i)
{
    return finest_row(solver, block, i).bases;
}

static const Point *centres(clb_solver *solver, int block, int i)
{
    return finest(solver)->centres + finest_row(solver, block, i).padded;
}

static Observed observe(clb_solver *solver, int block, int i)
{
    const RowView row = finest_row(solver, block, i);
    for (int j = 0; j < row.columns; j++) {
        Strided *z = streamed_at(row.level->state, row.slot + j);
        CellFlow *flow = &solver->row[j];
        *flow = (CellFlow){.excess_mass = z[STREAMED_MASS][0] * row.steps[j],
                           .area = area_of(row.bases[j])};
        for (int m = 0; m < AXES; m++)
            flow->velocity[m] =
                (z[STREAMED_MOMENTUM + m][0] + z[STREAMED_FORCE + m][0] / 2) / flow->area;
    }
    return (Observed){solver->row, row.bases};
}

static void write_equilibria(clb_solver *solver, int block, int i, const Start *starts)
{
    const RowView row = finest_row(solver, block, i);
    for (int j = 0; j < row.columns; j++)
        set_flow(
            &row, j,
            (Conserved){starts[j].excess, combine(row.bases[j], starts[j].U[0], starts[j].U[1])});
}

static void write_rest(clb_solver *solver) { level_write_rest(finest(solver)); }

static Strided *stored_at(const clb_solver *solver, int block, int i, int j)
{
    return streamed_at(finest(solver)->state, slot_number(finest(solver), block, i, j));
}

static void read_state(const clb_solver *solver, int block, int i, int j, double *state)
{
    Strided *stored = stored_at(solver, block, i, j);
    for (int value = 0; value < STREAMED_VALUES; value++)
        state[value] = stored[value][0];
}

static void write_state(clb_solver *solver, int block, int i, int j, const double *state)
{
    Strided *stored = stored_at(solver, block, i, j);
    for (int value = 0; value < STREAMED_VALUES; value++)
        stored[value][0] = state[value];
}

static void read_collided(const clb_solver *solver, int block, int i, int j, double *state)
{
    reference_collide_cell(finest(solver), block, i, j, state);
}

/* Pressures, stresses and forces go with the square of the time step. The momentum m + Phi/2 goes
 * with the step itself. */
static void rescale_state(double *state, double ratio)
{
    for (int m = 0; m < AXES; m++)
        state[STREAMED_MOMENTUM + m] =
            ratio * (state[STREAMED_MOMENTUM + m] + (1 - ratio) * state[STREAMED_FORCE + m] / 2);
    for (int value = 0; value < STREAMED_VALUES; value++)
        if (value < STREAMED_MOMENTUM || value >= STREAMED_MOMENTUM + AXES)
            state[value] *= ratio * ratio;
}

const MethodType multigrid_method = {.in_prose = "multigrid",
                                     .preference = 2,
                                     .has_local_steps = true,
                                     .follows_functions = true,
                                     .clock = &equal_steps,
                                     .in_3d = &multigrid3_method,
                                     .obstacle = multigrid_obstacle,
                                     .choose_units = multigrid_choose_units,
                                     .start = start,
                                     .stop = stop,
                                     .cycle = cycle,
                                     .unsteadiness = multigrid_unsteadiness,
                                     .restart_at = multigrid_restart_at,
                                     .problem = own_problem,
                                     .bases = bases,
                                     .centres = centres,
                                     .observe = observe,
                                     .write_equilibria = write_equilibria,
                                     .write_rest = write_rest,
                                     .read_state = read_state,
                                     .write_state = write_state,
                                     .read_collided = read_collided,
                                     .rescale_state = rescale_state};

const MethodType implicit_method = {.in_prose = "implicit stepping",
                                    .has_local_steps = true,
                                    .follows_functions = true,
                                    .clock = &uneven_steps,
                                    .in_3d = &implicit3_method,
                                    .implicit = &plane_steps,
                                    .obstacle = smoother_obstacle,
                                    .choose_units = multigrid_choose_units,
                                    .start = start,
                                    .stop = stop,
                                    .step = implicit_step,
                                    .unsteadiness = implicit_unsteadiness,
                                    .restart_at = implicit_restart_at,
                                    .problem = own_problem,
                                    .bases = bases,
                                    .centres = centres,
                                    .observe = observe,
                                    .write_equilibria = write_equilibria,
                                    .write_rest = write_rest,
                                    .read_state = implicit_plane_read_state,
                                    .write_state = implicit_plane_write_state,
                                    .read_collided = read_collided};
