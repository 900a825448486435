/* One point of an unsteady polar: implicit steps until its force is steady, periodic or averaged.
 */
#include "io/images/plot.h"
#include "io/run/polars.h"

#include <stdlib.h>

static const double most_chords = 100;

enum { CHORDS, DRAG, LIFT, MOMENT, COLUMNS };

typedef struct {
    PolarJob *job;
    const clb_goal *goal;
    double chord;
    double *columns[COLUMNS];
    size_t count, capacity;
    /* Now and then, the faces and their time. */
    clb_face *faces;
    double *face_times;
    size_t face_count, face_samples;
} Trace;

static clb_status add_faces(Trace *trace, double time, clb_error *error)
{
    const double chords_apart = 0.07;
    const size_t n = trace->face_samples;
    if (n > 0 && time < trace->face_times[n - 1] + chords_apart * trace->chord)
        return CLB_OK;
    if ((n & (n - 1)) == 0) {
        clb_face *faces = realloc(trace->faces, (2 * n + 1) * trace->face_count * sizeof *faces);
        trace->faces = faces ? faces : trace->faces;
        double *times = realloc(trace->face_times, (2 * n + 1) * sizeof *times);
        trace->face_times = times ? times : trace->face_times;
        if (!faces || !times)
            return FAIL(error, CLB_NO_MEMORY, "no memory for the history of the airfoil's faces.");
    }
    trace->face_times[trace->face_samples++] = time;
    return clb_get_boundary_faces(trace->job->solver, "airfoil",
                                  trace->faces + n * trace->face_count, error);
}

static clb_status follow(void *context, clb_solver *solver, const clb_outcome *outcome,
                         clb_request *request, clb_error *error)
{
    Trace *trace = context;
    const double time = clb_solver_info(solver)->time;
    clb_load load;
    TRY(clb_get_load(solver, "airfoil", trace->goal->about, &load, error));
    const double row[COLUMNS] = {time / trace->chord, load.cd, load.cl, -load.cm};
    const bool is_full = trace->count == trace->capacity;
    trace->capacity = is_full ? 2 * trace->capacity + 256 : trace->capacity;
    for (int k = 0; k < COLUMNS; k++) {
        double *column = is_full ? realloc(trace->columns[k], trace->capacity * sizeof *column)
                                 : trace->columns[k];
        if (!column)
            return FAIL(error, CLB_NO_MEMORY, "no memory for the history of the force.");
        (trace->columns[k] = column)[trace->count] = row[k];
    }
    trace->count += trace->count == 0 || row[CHORDS] > trace->columns[CHORDS][trace->count - 1];
    TRY(add_faces(trace, time, error));
    trace->job->point->chords = row[CHORDS];
    return polar_job_watch(trace->job, solver, outcome, request, error);
}

/* A puff across the stream behind the tail, which any wake that can shed vortices takes up. */
static clb_status disturb(clb_solver *solver, const clb_outline_facts *airfoil, clb_error *error)
{
    const double strength = 0.1, radius = 0.15 * airfoil->chord;
    const Point stream = clb_free_stream(clb_solver_setup(solver));
    const Point centre = plus(airfoil->tail, scaled(2 * radius, stream));
    const int64_t count = clb_mesh_cells(clb_solver_mesh(solver));
    clb_cell *cells = malloc((size_t)count * sizeof *cells);
    clb_status status = cells ? clb_get_all_cells(solver, cells, error)
                              : FAIL(error, CLB_NO_MEMORY, "no memory for a copy of the flow.");
    for (int64_t k = 0; cells && status == CLB_OK && k < count; k++) {
        const Point offset = scaled(1 / radius, minus((Point){cells[k].x, cells[k].y}, centre));
        const double puff = strength * exp(-dot(offset, offset));
        cells[k].u -= puff * stream.y;
        cells[k].v += puff * stream.x;
    }
    if (status == CLB_OK)
        status = clb_set_cells(solver, cells, error);
    free(cells);
    return status;
}

/* A steady state that comes easily saves the long growth of the wake. One that does not is far from
 * the real flow anyway. */
static clb_status start(PolarJob *job, const clb_goal *steady, const clb_outline_facts *airfoil,
                        clb_error *error)
{
    enum { MOST_STEADY_STEPS = 500 };
    clb_goal goal = *steady;
    goal.max_steps = MOST_STEADY_STEPS;
    clb_outcome outcome = {0};
    if (job->point->row.reynolds <= CLB_MOST_REYNOLDS)
        TRY(polar_job_run(job, &goal, &outcome, error));
    if (!outcome.reached)
        TRY(clb_start_uniform(job->solver, clb_free_stream(clb_solver_setup(job->solver)), error));
    clb_setup *setup = NULL;
    TRY(clb_setup_copy(clb_solver_setup(job->solver), &setup, error));
    clb_status status = clb_setup_choose(setup, "method", "implicit", error);
    if (status == CLB_OK)
        status = clb_solver_change(job->solver, setup, error);
    clb_setup_destroy(setup);
    return status == CLB_OK ? disturb(job->solver, airfoil, error) : status;
}

static double average_of(const Trace *trace, int column, double start, double end,
                         double *uncertainty)
{
    return clb_time_average(trace->columns[CHORDS], trace->columns[column], (int64_t)trace->count,
                            start / trace->chord, end / trace->chord, uncertainty);
}

/* A periodic force is averaged over whole periods, so what counts is how two such means differ. */
static double uncertainty_of(const Trace *trace, int column, const clb_outcome *outcome)
{
    const clb_shedding *over = &outcome->shedding;
    double uncertainty = NAN;
    if (outcome->ending == CLB_ENDED_AVERAGED)
        average_of(trace, column, over->start, over->end, &uncertainty);
    if (outcome->ending == CLB_ENDED_PERIODIC)
        return fabs(average_of(trace, column, over->start, over->end, NULL) -
                    average_of(trace, column, 2 * over->start - over->end, over->start, NULL));
    return outcome->ending == CLB_ENDED_STEADY ? 0 : uncertainty;
}

static clb_status take_means(const Trace *trace, const clb_outcome *outcome, clb_error *error)
{
    clb_polar_point *point = trace->job->point;
    const double now = clb_solver_info(trace->job->solver)->time;
    point->cd_uncertainty = uncertainty_of(trace, DRAG, outcome);
    point->cl_uncertainty = uncertainty_of(trace, LIFT, outcome);
    point->cm_uncertainty = uncertainty_of(trace, MOMENT, outcome);
    if (outcome->ending == CLB_ENDED_INTERRUPTED && point->chords > 1)
        snprintf(point->cause, sizeof point->cause,
                 "stopped: after %.3g chords, whose last half has means of cl %.4f and cd %.4f",
                 point->chords, average_of(trace, LIFT, now / 2, now, NULL),
                 average_of(trace, DRAG, now / 2, now, NULL));
    if (!outcome->reached || outcome->ending == CLB_ENDED_STEADY)
        return CLB_OK;
    size_t first = 0;
    while (first + 1 < trace->face_samples && trace->face_times[first] < outcome->shedding.start)
        first++;
    clb_face *mean = trace->job->mean_faces = calloc(trace->face_count, sizeof *mean);
    if (!mean)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the airfoil's faces.");
    const double share = 1 / (double)(trace->face_samples - first);
    for (size_t k = first * trace->face_count; k < trace->face_samples * trace->face_count; k++) {
        const clb_face face = trace->faces[k];
        clb_face *sum = &mean[k % trace->face_count];
        *sum = (clb_face){face.x, face.y, face.length, sum->pressure + share * face.pressure,
                          sum->friction + share * face.friction};
    }
    return CLB_OK;
}

static clb_status history_path(const clb_polars *polars, int point, const clb_polar_row *row,
                               Path *path, clb_error *error)
{
    Path folder;
    TRY(airfoil_folder(polars, point, &folder, error));
    return join_path(path, error, folder.text, "forces-re%g-a%g.csv", row->reynolds, row->angle);
}

static clb_status write_history(const Trace *trace, clb_error *error)
{
    Path path;
    TRY(history_path(trace->job->polars, trace->job->index, &trace->job->point->row, &path, error));
    OutputFile file;
    TRY(open_output(&file, path.text, error));
    fputs("chords,cd,cl,cm\n", file.stream);
    for (size_t k = 1; k < trace->count; k++)
        fprintf(file.stream, "%.9g,%.9g,%.9g,%.9g\n", trace->columns[CHORDS][k],
                trace->columns[DRAG][k], trace->columns[LIFT][k], trace->columns[MOMENT][k]);
    return close_output(&file, CLB_OK, error);
}

clb_status polar_follow(PolarJob *job, clb_goal *goal, clb_outcome *outcome, clb_error *error)
{
    const clb_outline_facts *airfoil =
        clb_outline_info(airfoil_of(job->polars, job->index)->outline);
    TRY(start(job, goal, airfoil, error));
    goal->until = CLB_UNTIL_AVERAGED;
    goal->tolerance = 1e-4;
    goal->max_time = most_chords * airfoil->chord;
    Trace trace = {job, goal, airfoil->chord,
                   .face_count = (size_t)clb_boundary_faces(job->solver, "airfoil")};
    clb_status status = polar_job_run_with(job, goal, follow, &trace, outcome, error);
    if (status == CLB_OK)
        status = take_means(&trace, outcome, error);
    if (status == CLB_OK && job->polars->options.folder && trace.count > 1)
        status = write_history(&trace, error);
    for (int k = 0; k < COLUMNS; k++)
        free(trace.columns[k]);
    free(trace.faces);
    free(trace.face_times);
    return status;
}

enum { MOST_HISTORIES = 16, MOST_PLOTTED = 4000, PANELS = 2 };

/* From its file, which a resumed polar has too. Leaves out the jolt of the start, and gives the
 * lift and then the drag, MOST_PLOTTED points apart. */
static int read_history(const clb_polars *polars, int index, Point *points)
{
    const double first_chords = 1, spacing = polars->points[index].chords / MOST_PLOTTED;
    Path path;
    FILE *file = history_path(polars, index, &polars->points[index].row, &path, NULL) == CLB_OK
                     ? fopen(path.text, "re")
                     : NULL;
    int count = 0;
    for (char line[128]; file && count < MOST_PLOTTED && fgets(line, sizeof line, file);) {
        char *end = line;
        double row[MOMENT];
        for (int k = 0; k < MOMENT; k++, end += *end == ',')
            row[k] = strtod(end, &end);
        if (!(row[CHORDS] >= first_chords + count * spacing))
            continue;
        points[count] = (Point){row[CHORDS], row[LIFT]};
        points[MOST_PLOTTED + count++] = (Point){row[CHORDS], row[DRAG]};
    }
    if (file)
        fclose(file);
    return count;
}

clb_status draw_histories(const clb_polars *polars, clb_error *error)
{
    Point *points = malloc(sizeof *points * MOST_HISTORIES * PANELS * MOST_PLOTTED);
    if (!points)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the plots.");
    Series series[PANELS][MOST_HISTORIES];
    clb_text labels[MOST_HISTORIES];
    int curves = 0;
    for (int k = 0; k < polars->count; k += 1 + (polars->count - 1) / MOST_HISTORIES) {
        const clb_polar_point *point = &polars->points[k];
        Point *own = points + (ptrdiff_t)curves * PANELS * MOST_PLOTTED;
        const int count = point->chords > 0 ? read_history(polars, k, own) : 0;
        if (count == 0)
            continue;
        const bool is_named = polars->airfoil_count > 1;
        snprintf(labels[curves].text, sizeof labels->text, "%.*s%sRe %g, %g°", is_named ? 24 : 0,
                 point->airfoil, is_named ? ", " : "", point->row.reynolds, point->row.angle);
        for (ptrdiff_t panel = 0; panel < PANELS; panel++)
            series[panel][curves] =
                (Series){labels[curves].text, own + panel * MOST_PLOTTED, count, PLOT_LINE, 0};
        curves++;
    }
    Plot plots[PANELS];
    for (int panel = 0; panel < PANELS; panel++)
        plots[panel] = (Plot){.title = polars->airfoil_count == 1 ? polars->airfoils->name : "",
                              .x.label = "chords travelled",
                              .y.label = panel ? "Cd" : "Cl",
                              .key = KEY_OUTSIDE,
                              .series = series[panel],
                              .series_count = curves};
    Path path;
    clb_status status = join_path(&path, error, polars->options.folder, "histories.png");
    if (status == CLB_OK && curves > 0)
        status = plot_save(path.text, plots, PANELS, 1, error);
    free(points);
    return status;
}
