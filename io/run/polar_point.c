/* One point of a polar. Each starts from a uniform stream, so none depends on the others. */
#include "io/run/polars.h"

#include <stdlib.h>
#include <string.h>

static const clb_outline_facts *facts_of(const PolarJob *job)
{
    return clb_outline_info(airfoil_of(job->polars, job->index)->outline);
}

clb_status polar_job_watch(void *context, clb_solver *solver, const clb_outcome *outcome,
                           clb_request *request, clb_error *error)
{
    (void)solver, (void)outcome, (void)error;
    PolarJob *job = context;
    if (job->crew)
        polar_crew_note_travel(job->crew, job->index, job->point->chords);
    else
        polar_report_progress(job->polars, job->index);
    job->has_stopped =
        job->crew ? polar_crew_must_stop(job->crew, job->leads) : job->polars->stopped;
    request->stop = job->has_stopped;
    return CLB_OK;
}

static clb_status describe_flow(const PolarJob *job, Point stream, clb_setup *setup,
                                clb_error *error)
{
    const double chord = facts_of(job)->chord;
    clb_setup_flow(setup, 1, chord, chord / job->point->row.reynolds);
    /* A rough outline may bend the mesh past the limits, and whether an angle converges is judged
     * anyway. */
    clb_setup_unchecked(setup, true);
    if (job->crew)
        clb_setup_threads(setup, 1);
    TRY(clb_setup_choose(setup, "method", needs_newton(job->point) ? "newton" : "multigrid",
                         error));
    TRY(clb_setup_choose(setup, "turbulence", job->point->turbulence, error));
    TRY(clb_setup_choose(setup, "transition", job->point->has_free_transition ? "free" : "fixed",
                         error));
    TRY(clb_setup_numbers(setup, "flow.transition", job->polars->model.transition, 2, error));
    TRY(clb_setup_boundary(setup, "airfoil", NULL, (clb_boundary){.kind = CLB_WALL}, error));
    return clb_setup_boundary(setup, "farfield", NULL,
                              (clb_boundary){CLB_FARFIELD, .velocity = stream}, error);
}

static Point stream_at(double degrees)
{
    return (Point){cos(degrees * (M_PI / 180)), sin(degrees * (M_PI / 180))};
}

clb_status polar_job_setup(const PolarJob *job, double angle, clb_setup **setup, clb_error *error)
{
    const clb_setup *kernel = job->polars->options.kernel;
    TRY(kernel ? clb_setup_copy(kernel, setup, error) : clb_setup_create(setup, error));
    const clb_status status = describe_flow(job, stream_at(angle), *setup, error);
    if (status != CLB_OK)
        clb_setup_destroy(*setup);
    return status;
}

static clb_status start_on(PolarJob *job, const clb_mesh *mesh, clb_error *error)
{
    const Point stream = stream_at(job->point->row.angle);
    clb_setup *setup = NULL;
    TRY(polar_job_setup(job, job->point->row.angle, &setup, error));
    const clb_status status = clb_solver_create(mesh, setup, &job->solver, error);
    clb_setup_destroy(setup);
    TRY(status);
    job->point->row.cells = clb_mesh_cells(mesh);
    return clb_start_from_points(job->solver, &(clb_cell){.u = stream.x, .v = stream.y}, 1, error);
}

static clb_status mesh_round(const clb_polars *polars, int index, int around, clb_mesh **mesh,
                             clb_error *error)
{
    const clb_polar_options *options = &polars->options;
    clb_polar_point like = {
        .row.reynolds = options->reynolds[index / options->angle_count % options->reynolds_count]};
    model_point(polars, &like);
    clb_mesh_destroy(*mesh);
    return clb_outline_mesh(airfoil_of(polars, index)->outline,
                            needs_newton(&like) ? CLB_RESOLVED_O_GRID : CLB_O_GRID,
                            like.row.reynolds, around, mesh, error);
}

clb_status polar_mesh_for(const clb_polars *polars, int point, PolarMeshes *meshes,
                          clb_error *error)
{
    const int first = point - point % polars->options.angle_count;
    if (meshes->usual && meshes->first == first)
        return CLB_OK;
    meshes->first = first;
    return mesh_round(polars, point, polars->options.cells_around, &meshes->usual, error);
}

void polar_meshes_free(PolarMeshes *meshes)
{
    clb_mesh_destroy(meshes->usual);
    clb_mesh_destroy(meshes->finer);
}

clb_status polar_job_begin(PolarJob *job, PolarMeshes *meshes, clb_error *error)
{
    TRY(polar_mesh_for(job->polars, job->index, meshes, error));
    return start_on(job, meshes->usual, error);
}

/* Up to its colon, a cause is short enough for a plot's key. The solver's first sentence says what
 * happened, and the rest is advice for case files. */
static void explain_failure(clb_polar_point *point, const clb_outcome *outcome, bool has_time,
                            const char *message)
{
    const char *end = strstr(message, ". ");
    if (outcome->ending == CLB_ENDED_DIVERGED)
        snprintf(point->cause, sizeof point->cause, "%s: %.*s",
                 has_time ? "the time steps failed" : "no steady flow found",
                 min_int(end ? (int)(end - message) : (int)strlen(message), 200), message);
    else
        snprintf(point->cause, sizeof point->cause, "stopped");
}

clb_status polar_job_run_with(PolarJob *job, const clb_goal *goal, clb_monitor *monitor,
                              void *context, clb_outcome *outcome, clb_error *error)
{
    clb_error said = {""};
    const clb_status status = clb_run(job->solver, goal, monitor, context, outcome, &said);
    if (status != CLB_OK && status != CLB_DIVERGED)
        return FAIL(error, status, "%s", said.message);
    clb_polar_point *point = job->point;
    const clb_method *method = clb_solver_method(job->solver);
    snprintf(point->method, sizeof point->method, "%s", method->name);
    point->residual = method->has_residual && isfinite(method->residual) ? method->residual : NAN;
    point->mass_imbalance = method->mass_imbalance;
    point->max_y_plus = method->max_y_plus;
    if (point->has_free_transition) {
        point->transition = outcome->reached ? method->transition[0] : NAN;
        point->transition_lower = outcome->reached ? method->transition[1] : NAN;
    }
    point->row.ending = outcome->ending;
    if (!outcome->reached)
        explain_failure(point, outcome, method->has_time, said.message);
    return CLB_OK;
}

clb_status polar_job_run(PolarJob *job, const clb_goal *goal, clb_outcome *outcome,
                         clb_error *error)
{
    return polar_job_run_with(job, goal, polar_job_watch, job, outcome, error);
}

static clb_status solve(PolarJob *job, clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    *goal = (clb_goal){.wall = "airfoil", .about = facts_of(job)->quarter_chord};
    /* These leave an error well below the mesh's. In slow flow the drag would swamp the lift's. */
    goal->tolerance = 5e-3;
    goal->force_tolerance = 1e-3 * fmin(1, sqrt(job->point->row.reynolds / 1000));
    if (needs_newton(job->point)) /* its drag may be a hundredth of its lift */
        goal->tolerance = 5e-5, goal->force_tolerance = 2e-5;
    if (job->point->unsteady)
        return polar_follow(job, goal, outcome, error);
    return (job->polars->model.seeks_lift ? polar_seek_lift
            : needs_newton(job->point)    ? polar_climb
                                          : polar_job_run)(job, goal, outcome, error);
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

static clb_status read_surface(PolarJob *job, clb_error *error)
{
    const clb_outline_facts *airfoil = facts_of(job);
    clb_polar_row *row = &job->point->row;
    Curve *pressure = &job->polars->pressures[job->index];
    const int count = clb_boundary_faces(job->solver, "airfoil");
    clb_face *faces = calloc((size_t)count, sizeof *faces);
    free(pressure->points);
    *pressure = (Curve){calloc((size_t)count, sizeof(Point)), count};
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for the airfoil's faces.");
    if (faces && pressure->points &&
        (status = clb_get_boundary_faces(job->solver, "airfoil", faces, error)) == CLB_OK) {
        if (job->mean_faces)
            memcpy(faces, job->mean_faces, (size_t)count * sizeof *faces);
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

static clb_status solve_and_read(PolarJob *job, clb_error *error)
{
    clb_polar_row *row = &job->point->row;
    clb_goal goal;
    clb_outcome outcome = {0};
    TRY(solve(job, &goal, &outcome, error));
    if (!outcome.reached)
        return CLB_OK;
    clb_coefficients found;
    clb_load load;
    TRY(clb_get_coefficients(job->solver, &goal, &outcome, &found, error));
    take_coefficients(job->point, found);
    if (!row->converged)
        return CLB_OK;
    TRY(clb_get_load(job->solver, "airfoil", goal.about, &load, error));
    clb_wall_errors errors = {.wall = "airfoil"};
    TRY(clb_estimate_wall_errors(job->solver, &goal, &outcome, polar_job_watch, job, &errors, 1,
                                 error));
    snprintf(job->point->cause, sizeof errors.reason, "%s", errors.reason);
    const clb_coefficients bars = errors.bars;
    const bool periodic = outcome.ending == CLB_ENDED_PERIODIC;
    row->cd_error = bars.cd, row->cl_error = bars.cl, row->cm_error = bars.cm;
    const bool has_means = periodic || outcome.ending == CLB_ENDED_AVERAGED;
    row->cd_pressure = has_means ? outcome.cd_pressure_mean : load.cd_pressure;
    row->cd_friction = row->cd - row->cd_pressure;
    row->strouhal = outcome.shedding.strouhal > 0 ? outcome.shedding.strouhal : NAN;
    row->cl_amplitude = has_means ? outcome.shedding.cl_amplitude : NAN;
    return read_surface(job, error);
}

/* A drag that the usual mesh cannot put a bar on may be far off, as behind a thick strut. The point
 * is then solved on a finer mesh, and keeps its first result only if that fails. */
static clb_status refine_point(PolarJob *job, PolarMeshes *meshes, clb_error *error)
{
    const clb_polars *polars = job->polars;
    clb_polar_point *point = job->point;
    if (polars->options.cells_around || polars->options.unsteady || job->has_stopped ||
        !point->row.converged || !isnan(point->row.cd_error) ||
        mesh_round(polars, job->index, 3 * clb_mesh_size(meshes->usual, 1).j / 2, &meshes->finer,
                   NULL) != CLB_OK)
        return CLB_OK;
    const clb_polar_point first = *point;
    clb_solver *spare = job->solver;
    job->solver = NULL;
    point->row.converged = false;
    clb_status status = start_on(job, meshes->finer, error);
    if (status == CLB_OK)
        status = solve_and_read(job, error);
    if (status != CLB_OK || !point->row.converged) {
        clb_solver *failed = job->solver;
        job->solver = spare, spare = failed;
        *point = first;
    }
    clb_solver_destroy(spare);
    return status;
}

clb_status polar_job_finish(PolarJob *job, PolarMeshes *meshes, clb_error *error)
{
    const clb_status status = solve_and_read(job, error);
    free(job->mean_faces);
    job->mean_faces = NULL;
    return status == CLB_OK ? refine_point(job, meshes, error) : status;
}
