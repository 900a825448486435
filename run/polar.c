/* An airfoil at each of several angles, each started from the one before. */
#include "base/error.h"
#include "run/polar_files.h"

#include <stdlib.h>

static const double most_chords_marched = 400;

typedef struct {
    const clb_outline_facts *airfoil;
    const clb_polar_options *options;
    clb_mesh *mesh;
    clb_setup *setup;
    clb_solver *solver; /* at the last angle, if that converged */
    clb_polar_row *row;
    double *states[2]; /* the steady ones at the last two angles, the latest first */
    int states_held;
    bool stopped;
} Sweep;

static clb_status watch(void *context, clb_solver *solver, const clb_outcome *outcome,
                        clb_request *request, clb_error *error)
{
    (void)solver, (void)outcome, (void)error;
    Sweep *sweep = context;
    sweep->stopped |= sweep->options->monitor &&
                      sweep->options->monitor(sweep->options->context, sweep->row, false);
    request->stop = sweep->stopped;
    return CLB_OK;
}

/* A diverged flow is an outcome here, not a failure. */
static clb_status run_to(Sweep *sweep, const clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    const clb_status status = clb_run(sweep->solver, goal, watch, sweep, outcome, error);
    return status == CLB_DIVERGED ? CLB_OK : status;
}

/* Goes on along the line through the last two states, unless that is a leap. */
static clb_status extrapolate(Sweep *sweep, clb_error *error)
{
    if (sweep->states_held < 2)
        return CLB_OK;
    const clb_polar_row *row = sweep->row;
    const double share = (row->angle - row[-1].angle) / (row[-1].angle - row[-2].angle);
    if (!(fabs(share) <= 2 && fabs(row->angle - row[-1].angle) <= 5))
        return CLB_OK;
    const clb_info *info = clb_solver_info(sweep->solver);
    double *last = sweep->states[0], *older = sweep->states[1];
    for (int64_t k = 0; k < row->cells * info->state_values; k++)
        older[k] = last[k] + share * (last[k] - older[k]);
    return clb_set_state(sweep->solver, 0, info->cells_i, older, 0, error);
}

static clb_status remember_state(Sweep *sweep, clb_error *error)
{
    const clb_info *info = clb_solver_info(sweep->solver);
    double *room = sweep->states[1]
                       ? sweep->states[1]
                       : malloc((size_t)(sweep->row->cells * info->state_values) * sizeof *room);
    sweep->states[1] = sweep->states[0];
    sweep->states[0] = room;
    sweep->states_held++;
    return room ? clb_get_state(sweep->solver, 0, info->cells_i, room, error)
                : FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow.");
}

static clb_status start_angle(Sweep *sweep, clb_error *error)
{
    const double angle = sweep->row->angle * (M_PI / 180);
    const Point stream = {cos(angle), sin(angle)};
    TRY(clb_setup_boundary(sweep->setup, "farfield", NULL,
                           (clb_boundary){CLB_FARFIELD, .velocity = stream}, error));
    TRY(clb_setup_choose(sweep->setup, "method", "multigrid", error));
    if (sweep->solver) {
        TRY(clb_solver_change(sweep->solver, sweep->setup, error));
        return extrapolate(sweep, error);
    }
    sweep->states_held = 0;
    TRY(clb_solver_create(sweep->mesh, sweep->setup, &sweep->solver, error));
    return clb_start_from_points(sweep->solver, &(clb_cell){.u = stream.x, .v = stream.y}, 1,
                                 error);
}

/* The steady state, even an unstable one, is a start with next to no sound in it. */
static clb_status solve(Sweep *sweep, clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    TRY(start_angle(sweep, error));
    *goal = (clb_goal){.wall = "airfoil", .about = sweep->airfoil->quarter_chord};
    /* These leave an error well below the mesh's. In slow flow the drag would swamp the lift's. */
    goal->tolerance = 5e-3;
    goal->force_tolerance = 1e-3 * fmin(1, sqrt(sweep->row->reynolds / 1000));
    TRY(run_to(sweep, goal, outcome, error));
    if (!sweep->options->unsteady || sweep->stopped)
        return outcome->reached ? remember_state(sweep, error) : CLB_OK;
    goal->until = CLB_UNTIL_PERIODIC;
    goal->tolerance = 1e-4;
    goal->max_time = most_chords_marched * sweep->airfoil->chord;
    return run_to(sweep, goal, outcome, error);
}

/* Over one period of a periodic flow. */
static clb_status mean_faces(Sweep *sweep, const clb_outcome *outcome, clb_face *mean, int count,
                             clb_error *error)
{
    const int samples = outcome->ending == CLB_ENDED_PERIODIC ? 16 : 1;
    clb_face *now = mean + count;
    for (int sample = 0; sample < samples; sample++) {
        if (sample > 0)
            TRY(clb_step(sweep->solver,
                         clb_step_at(sweep->solver, 1 / (outcome->shedding.frequency * samples)),
                         error));
        TRY(clb_get_boundary_faces(sweep->solver, "airfoil", now, error));
        for (int k = 0; k < count; k++)
            mean[k] = (clb_face){now[k].x, now[k].y, now[k].length,
                                 mean[k].pressure + now[k].pressure / samples,
                                 mean[k].friction + now[k].friction / samples};
    }
    return CLB_OK;
}

static double along_chord(const clb_outline_facts *airfoil, clb_face face)
{
    return dot(minus((Point){face.x, face.y}, airfoil->nose),
               unit(minus(airfoil->tail, airfoil->nose))) /
           airfoil->chord;
}

/* Where the friction first turns against the way to the tail, which lies toward lower indices on
 * the upper surface. The faces at the edge itself are left out. */
static double separation_on(const clb_outline_facts *airfoil, const clb_face *faces, int count,
                            int way)
{
    int k = 0;
    for (int n = 0; n < count; n++)
        k = along_chord(airfoil, faces[n]) < along_chord(airfoil, faces[k]) ? n : k;
    for (; k + way >= 3 && k + way < count - 3; k += way) {
        const double here = way * faces[k].friction, next = way * faces[k + way].friction;
        if (here > 0 && next <= 0)
            return (along_chord(airfoil, faces[k]) * -next +
                    along_chord(airfoil, faces[k + way]) * here) /
                   (here - next);
    }
    return NAN;
}

static clb_status read_surface(Sweep *sweep, const clb_outcome *outcome, Curve *pressure,
                               clb_error *error)
{
    const int count = clb_boundary_faces(sweep->solver, "airfoil");
    clb_face *faces = calloc(2 * (size_t)count, sizeof *faces);
    *pressure = (Curve){calloc((size_t)count, sizeof(Point)), count};
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for the airfoil's faces.");
    if (faces && pressure->points &&
        (status = mean_faces(sweep, outcome, faces, count, error)) == CLB_OK) {
        sweep->row->separation = separation_on(sweep->airfoil, faces, count, -1);
        sweep->row->separation_lower = separation_on(sweep->airfoil, faces, count, 1);
        for (int k = 0; k < count; k++)
            pressure->points[k] =
                (Point){along_chord(sweep->airfoil, faces[k]), 2 * faces[k].pressure};
    }
    free(faces);
    return status;
}

static clb_status fill_row(Sweep *sweep, Curve *pressure, clb_error *error)
{
    clb_polar_row *row = sweep->row;
    clb_goal goal;
    clb_outcome outcome;
    TRY(solve(sweep, &goal, &outcome, error));
    row->ending = outcome.ending;
    if (!(row->converged = outcome.reached)) {
        clb_solver_destroy(sweep->solver);
        sweep->solver = NULL;
        return CLB_OK;
    }
    clb_coefficients found, bars;
    clb_load load;
    TRY(clb_get_coefficients(sweep->solver, &goal, &outcome, &found, error));
    TRY(clb_get_load(sweep->solver, "airfoil", goal.about, &load, error));
    TRY(clb_estimate_errors(sweep->solver, &goal, &outcome, watch, sweep, &bars, error));
    const bool periodic = outcome.ending == CLB_ENDED_PERIODIC;
    row->cd = found.cd, row->cl = found.cl, row->cm = -found.cm;
    row->cd_error = bars.cd, row->cl_error = bars.cl, row->cm_error = bars.cm;
    row->cd_pressure = periodic ? outcome.cd_pressure_mean : load.cd_pressure;
    row->cd_friction = row->cd - row->cd_pressure;
    row->strouhal = periodic ? outcome.shedding.strouhal : NAN;
    row->cl_amplitude = periodic ? outcome.shedding.cl_amplitude : NAN;
    TRY(read_surface(sweep, &outcome, pressure, error));
    return sweep->options->folder
               ? write_angle_files(sweep->options->folder, sweep->solver, row, error)
               : CLB_OK;
}

static clb_status sweep_angles(Sweep *sweep, const clb_outline *outline, clb_polar_row *rows,
                               Curve *pressures, clb_error *error)
{
    const clb_polar_options *options = sweep->options;
    TRY(clb_outline_mesh(outline, CLB_O_GRID, rows->reynolds, options->cells_around, &sweep->mesh,
                         error));
    TRY(options->kernel ? clb_setup_copy(options->kernel, &sweep->setup, error)
                        : clb_setup_create(&sweep->setup, error));
    clb_setup_flow(sweep->setup, 1, sweep->airfoil->chord, sweep->airfoil->chord / rows->reynolds);
    clb_setup_density(sweep->setup, 1);
    /* A rough outline may bend the mesh past the limits, and whether an angle converges is judged
     * anyway. */
    clb_setup_unchecked(sweep->setup, true);
    TRY(clb_setup_choose(sweep->setup, "absorb", "on", error));
    TRY(clb_setup_boundary(sweep->setup, "airfoil", NULL, (clb_boundary){.kind = CLB_WALL}, error));
    for (int k = 0; k < options->angle_count && !sweep->stopped; k++) {
        sweep->row = &rows[k];
        rows[k].cells = clb_mesh_cells(sweep->mesh);
        TRY(fill_row(sweep, &pressures[k], error));
        sweep->stopped |= options->monitor && options->monitor(options->context, sweep->row, true);
    }
    return CLB_OK;
}

static clb_status check_options(const clb_polar_options *options, clb_error *error)
{
    if (!options->reynolds || !options->angles || options->reynolds_count < 1 ||
        options->angle_count < 1)
        return FAIL(error, CLB_BAD_INPUT, "a polar needs a Reynolds number and an angle.");
    for (int k = 0; k < options->reynolds_count; k++)
        if (!(options->reynolds[k] >= CLB_LEAST_REYNOLDS &&
              options->reynolds[k] <= CLB_MOST_REYNOLDS))
            return FAIL(
                error, CLB_BAD_INPUT,
                "a Reynolds number of %g is outside the range that works, %d to %d. The flow is "
                "laminar: there is no model of transition or turbulence.",
                options->reynolds[k], CLB_LEAST_REYNOLDS, CLB_MOST_REYNOLDS);
    for (int k = 0; k < options->angle_count; k++)
        if (!(fabs(options->angles[k]) <= 180))
            return FAIL(error, CLB_BAD_INPUT, "an angle of %g: give degrees from -180 to 180.",
                        options->angles[k]);
    return options->folder ? make_folders(options->folder, error) : CLB_OK;
}

clb_status clb_polar(const clb_outline *outline, const clb_polar_options *options,
                     clb_polar_row *rows, clb_error *error)
{
    TRY(check_options(options, error));
    const int angles = options->angle_count, count = options->reynolds_count * angles;
    for (int k = 0; k < count; k++)
        rows[k] = (clb_polar_row){options->reynolds[k / angles],
                                  options->angles[k % angles],
                                  CLB_ENDED_INTERRUPTED,
                                  0,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  NAN,
                                  0};
    Curve *pressures = calloc((size_t)count, sizeof *pressures);
    if (!pressures)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d angles.", count);
    clb_status status = CLB_OK;
    bool stopped = false;
    for (int first = 0; first < count && status == CLB_OK && !stopped; first += angles) {
        Sweep sweep = {.airfoil = clb_outline_info(outline), .options = options};
        status = sweep_angles(&sweep, outline, rows + first, pressures + first, error);
        stopped = sweep.stopped;
        free(sweep.states[0]);
        free(sweep.states[1]);
        clb_solver_destroy(sweep.solver);
        clb_setup_destroy(sweep.setup);
        clb_mesh_destroy(sweep.mesh);
    }
    if (status == CLB_OK && options->folder)
        status = write_polar_files(clb_outline_info(outline), options, rows, pressures, error);
    for (int k = 0; k < count; k++)
        free(pressures[k].points);
    free(pressures);
    return status;
}
