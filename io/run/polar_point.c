/* One point of a polar. Each starts from a uniform stream, so none depends on the others. */
#include "io/run/polars.h"

#include <stdlib.h>
#include <string.h>

static const double most_chords_marched = 400;

static clb_polar_point *point_of(const PolarJob *job) { return &job->polars->points[job->index]; }

static const clb_outline_facts *facts_of(const PolarJob *job)
{
    return clb_outline_info(airfoil_of(job->polars, job->index)->outline);
}

static clb_status watch(void *context, clb_solver *solver, const clb_outcome *outcome,
                        clb_request *request, clb_error *error)
{
    (void)solver, (void)outcome, (void)error;
    const PolarJob *job = context;
    const clb_polar_options *options = &job->polars->options;
    job->polars->stopped |=
        options->monitor && options->monitor(options->context, &point_of(job)->row, false);
    request->stop = job->polars->stopped;
    return CLB_OK;
}

static clb_status describe_flow(const PolarJob *job, Point stream, clb_setup *setup,
                                clb_error *error)
{
    const double chord = facts_of(job)->chord;
    clb_setup_flow(setup, 1, chord, chord / point_of(job)->row.reynolds);
    /* A rough outline may bend the mesh past the limits, and whether an angle converges is judged
     * anyway. */
    clb_setup_unchecked(setup, true);
    TRY(clb_setup_choose(setup, "absorb", "on", error));
    TRY(clb_setup_choose(setup, "method", "multigrid", error));
    TRY(clb_setup_boundary(setup, "airfoil", NULL, (clb_boundary){.kind = CLB_WALL}, error));
    return clb_setup_boundary(setup, "farfield", NULL,
                              (clb_boundary){CLB_FARFIELD, .velocity = stream}, error);
}

clb_status polar_job_start(PolarJob *job, const clb_mesh *mesh, clb_error *error)
{
    const clb_setup *kernel = job->polars->options.kernel;
    const double angle = point_of(job)->row.angle * (M_PI / 180);
    const Point stream = {cos(angle), sin(angle)};
    clb_setup *setup = NULL;
    TRY(kernel ? clb_setup_copy(kernel, &setup, error) : clb_setup_create(&setup, error));
    clb_status status = describe_flow(job, stream, setup, error);
    if (status == CLB_OK)
        status = clb_solver_create(mesh, setup, &job->solver, error);
    clb_setup_destroy(setup);
    TRY(status);
    point_of(job)->row.cells = clb_mesh_cells(mesh);
    return clb_start_from_points(job->solver, &(clb_cell){.u = stream.x, .v = stream.y}, 1, error);
}

/* Up to its colon, a cause is short enough for a plot's key. The solver's first sentence says what
 * happened, and the rest is advice for case files. */
static void explain_failure(clb_polar_point *point, const clb_outcome *outcome, bool marched,
                            const char *message)
{
    const char *end = strstr(message, ". ");
    if (outcome->ending == CLB_ENDED_DIVERGED)
        snprintf(point->cause, sizeof point->cause, "%s: %.*s",
                 marched ? "the march diverged" : "no steady flow found",
                 min_int(end ? (int)(end - message) : (int)strlen(message), 200), message);
    else if (outcome->ending == CLB_ENDED_CAPPED)
        snprintf(point->cause, sizeof point->cause,
                 "neither steady nor periodic: it was marched for %g chords", most_chords_marched);
    else
        snprintf(point->cause, sizeof point->cause, "stopped");
}

/* A diverged flow is an outcome here, not a failure. */
static clb_status run_to(PolarJob *job, const clb_goal *goal, clb_outcome *outcome,
                         clb_error *error)
{
    clb_error said = {""};
    const clb_status status = clb_run(job->solver, goal, watch, job, outcome, &said);
    if (status != CLB_OK && status != CLB_DIVERGED)
        return FAIL(error, status, "%s", said.message);
    clb_polar_point *point = point_of(job);
    const clb_method *method = clb_solver_method(job->solver);
    snprintf(point->method, sizeof point->method, "%s", method->name);
    point->residual = method->has_residual && isfinite(method->residual) ? method->residual : NAN;
    point->mass_imbalance = method->mass_imbalance;
    point->row.ending = outcome->ending;
    if (!outcome->reached)
        explain_failure(point, outcome, method->has_time, said.message);
    return CLB_OK;
}

/* The steady state, even an unstable one, is a start with next to no sound in it. */
static clb_status solve(PolarJob *job, clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    *goal = (clb_goal){.wall = "airfoil", .about = facts_of(job)->quarter_chord};
    /* These leave an error well below the mesh's. In slow flow the drag would swamp the lift's. */
    goal->tolerance = 5e-3;
    goal->force_tolerance = 1e-3 * fmin(1, sqrt(point_of(job)->row.reynolds / 1000));
    TRY(run_to(job, goal, outcome, error));
    if (!job->polars->options.unsteady || job->polars->stopped)
        return CLB_OK;
    goal->until = CLB_UNTIL_PERIODIC;
    goal->tolerance = 1e-4;
    goal->max_time = most_chords_marched * facts_of(job)->chord;
    return run_to(job, goal, outcome, error);
}

/* Over one period of a periodic flow. */
static clb_status mean_faces(PolarJob *job, const clb_outcome *outcome, clb_face *mean, int count,
                             clb_error *error)
{
    const int samples = outcome->ending == CLB_ENDED_PERIODIC ? 16 : 1;
    clb_face *now = mean + count;
    for (int sample = 0; sample < samples; sample++) {
        if (sample > 0)
            TRY(clb_step(job->solver,
                         clb_step_at(job->solver, 1 / (outcome->shedding.frequency * samples)),
                         error));
        TRY(clb_get_boundary_faces(job->solver, "airfoil", now, error));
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

static clb_status read_surface(PolarJob *job, const clb_outcome *outcome, clb_error *error)
{
    const clb_outline_facts *airfoil = facts_of(job);
    clb_polar_row *row = &point_of(job)->row;
    Curve *pressure = &job->polars->pressures[job->index];
    const int count = clb_boundary_faces(job->solver, "airfoil");
    clb_face *faces = calloc(2 * (size_t)count, sizeof *faces);
    free(pressure->points);
    *pressure = (Curve){calloc((size_t)count, sizeof(Point)), count};
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for the airfoil's faces.");
    if (faces && pressure->points &&
        (status = mean_faces(job, outcome, faces, count, error)) == CLB_OK) {
        row->separation = separation_on(airfoil, faces, count, -1);
        row->separation_lower = separation_on(airfoil, faces, count, 1);
        for (int k = 0; k < count; k++)
            pressure->points[k] = (Point){along_chord(airfoil, faces[k]), 2 * faces[k].pressure};
    }
    free(faces);
    return status;
}

/* The drag's work is all that feeds the dissipation round a fixed body, so it is positive. */
void take_coefficients(clb_polar_point *point, clb_coefficients found)
{
    clb_polar_row *row = &point->row;
    row->converged = found.cd > 0 && isfinite(found.cd + found.cl + found.cm);
    if (!row->converged) {
        row->ending = CLB_ENDED_DIVERGED;
        snprintf(point->cause, sizeof point->cause,
                 "a false flow: its drag is %.3g, and a real one's is above 0", found.cd);
        return;
    }
    row->cd = found.cd, row->cl = found.cl, row->cm = -found.cm;
    point->lift_to_drag = found.cl / found.cd;
    *point->cause = '\0';
}

clb_status polar_job_solve(PolarJob *job, clb_error *error)
{
    clb_polar_row *row = &point_of(job)->row;
    clb_goal goal;
    clb_outcome outcome = {0};
    TRY(solve(job, &goal, &outcome, error));
    if (!outcome.reached)
        return CLB_OK;
    clb_coefficients found;
    clb_load load;
    TRY(clb_get_coefficients(job->solver, &goal, &outcome, &found, error));
    take_coefficients(point_of(job), found);
    if (!row->converged)
        return CLB_OK;
    TRY(clb_get_load(job->solver, "airfoil", goal.about, &load, error));
    clb_wall_errors errors = {.wall = "airfoil"};
    TRY(clb_estimate_wall_errors(job->solver, &goal, &outcome, watch, job, &errors, 1, error));
    snprintf(point_of(job)->cause, sizeof errors.reason, "%s", errors.reason);
    const clb_coefficients bars = errors.bars;
    const bool periodic = outcome.ending == CLB_ENDED_PERIODIC;
    row->cd_error = bars.cd, row->cl_error = bars.cl, row->cm_error = bars.cm;
    row->cd_pressure = periodic ? outcome.cd_pressure_mean : load.cd_pressure;
    row->cd_friction = row->cd - row->cd_pressure;
    row->strouhal = periodic ? outcome.shedding.strouhal : NAN;
    row->cl_amplitude = periodic ? outcome.shedding.cl_amplitude : NAN;
    return read_surface(job, &outcome, error);
}
