/* The charts in a run's folder: the residuals, the forces' histories, and the stress on the walls.
 */
#include "base/error.h"
#include "io/images/chart.h"
#include "io/run/recorder.h"
#include "io/run/results_folder.h"

#include <stdlib.h>

static clb_status allocate(Trace *trace, size_t count, clb_error *error)
{
    *trace = (Trace){calloc(count + 1, sizeof(Point)), 0};
    return trace->points ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a chart.");
}

static clb_status read_trace(History *history, int x_column, int y_column, Trace *trace,
                             clb_error *error)
{
    double *x = NULL, *y = NULL;
    size_t x_count = 0, y_count = 0;
    clb_status status = history_read(history, x_column, &x, &x_count, error);
    if (status == CLB_OK)
        status = history_read(history, y_column, &y, &y_count, error);
    if (status == CLB_OK)
        status = allocate(trace, x_count, error);
    for (size_t k = 0; status == CLB_OK && k < x_count && k < y_count; k++)
        trace->points[trace->count++] = (Point){x[k], y[k]};
    free(x);
    free(y);
    return status;
}

/* Fills in the chart's labels, and its traces, which the caller frees. */
typedef clb_status Tracer(Recorder *recorder, Chart *chart, Trace *traces, clb_error *error);

static clb_status trace_residuals(Recorder *recorder, Chart *chart, Trace *traces, clb_error *error)
{
    *chart = (Chart){"work, in steps of the finest mesh", {"residual"}, 1, 1, .logarithmic = true};
    TRY(read_trace(&recorder->residuals, RESIDUAL_WORK, RESIDUAL_CHANGE, traces, error));
    /* A resumed run counts its work afresh. */
    double earlier = 0;
    for (Point *point = traces->points + 1; point < traces->points + traces->count; point++) {
        if (point->x + earlier < point[-1].x)
            earlier = point[-1].x;
        point->x += earlier;
    }
    return CLB_OK;
}

/* Coefficients suit a body in a free stream. A duct's or a bearing's user wants the forces. */
static bool shows_coefficients(const Recorder *recorder)
{
    double stream[3];
    clb_free_stream_vector(recorder->case_file->setup, stream);
    return stream[0] != 0 || stream[1] != 0 || stream[2] != 0;
}

static clb_status trace_forces(Recorder *recorder, Chart *chart, Trace *traces, clb_error *error)
{
    const bool has_time = clb_solver_method(recorder->solver)->has_time;
    const int first = shows_coefficients(recorder) ? LOAD_CD : LOAD_FX,
              walls = recorder->wall_count;
    *chart = (Chart){has_time ? "time" : "step",
                     {load_names[first], load_names[first + 1]},
                     2,
                     walls,
                     .names = recorder->walls,
                     .start_share = 0.1};
    for (int k = 0; k < 2 * walls; k++)
        TRY(read_trace(&recorder->forces, has_time ? HISTORY_TIME : HISTORY_STEP,
                       k % walls * recorder->loads + first + k / walls, &traces[k], error));
    return CLB_OK;
}

/* Against the distance `s` of the wall's table, with a gap between its ranges. */
static clb_status trace_wall(clb_solver *solver, const char *name, double unit, clb_face *faces,
                             Trace *pressure, Trace *friction, clb_error *error)
{
    const clb_range *ranges = NULL;
    const int count = clb_boundary_ranges(solver, name, &ranges);
    TRY(clb_get_boundary_faces(solver, name, faces, error));
    TRY(allocate(pressure, (size_t)clb_boundary_faces(solver, name) + (size_t)count, error));
    TRY(allocate(friction, (size_t)clb_boundary_faces(solver, name) + (size_t)count, error));
    double distance = 0;
    for (const clb_range *range = ranges; range < ranges + count; range++) {
        for (int k = range->first; k < range->last; k++, distance += faces++->length) {
            const double s = distance + faces->length / 2;
            pressure->points[pressure->count++] = (Point){s, faces->pressure / unit};
            friction->points[friction->count++] = (Point){s, faces->friction / unit};
        }
        pressure->points[pressure->count++] = (Point){NAN, NAN};
        friction->points[friction->count++] = (Point){NAN, NAN};
    }
    return CLB_OK;
}

static clb_status trace_walls(Recorder *recorder, Chart *chart, Trace *traces, clb_error *error)
{
    const clb_setup *setup = recorder->case_file->setup;
    const bool scales = shows_coefficients(recorder);
    const double speed = clb_setup_settings(setup).speed;
    const double unit = scales ? clb_fluid_density(setup) * speed * speed / 2 : 1;
    const int walls = recorder->wall_count;
    *chart = (Chart){"distance along the wall",
                     {scales ? "cp" : "pressure", scales ? "cf" : "wall shear stress"},
                     2,
                     walls,
                     .names = recorder->walls};
    clb_status status = CLB_OK;
    for (int k = 0; k < walls && status == CLB_OK; k++) {
        const char *name = recorder->walls[k].text;
        clb_face *faces = calloc((size_t)clb_boundary_faces(recorder->solver, name), sizeof *faces);
        status = faces ? trace_wall(recorder->solver, name, unit, faces, &traces[k],
                                    &traces[walls + k], error)
                       : FAIL(error, CLB_NO_MEMORY, "no memory for a chart.");
        free(faces);
    }
    return status;
}

static clb_status record_chart(Recorder *recorder, const char *name, Tracer *tracer,
                               clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, recorder->folder, "%s", name));
    const size_t room = MOST_PANELS * ((size_t)recorder->wall_count + 1);
    Trace *traces = calloc(room, sizeof *traces);
    if (!traces)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a chart.");
    Chart chart;
    clb_status status = tracer(recorder, &chart, traces, error);
    chart.traces = traces;
    if (status == CLB_OK)
        status = write_chart(path.text, &chart, error);
    for (size_t k = 0; k < room; k++)
        free(traces[k].points);
    free(traces);
    return status;
}

clb_status record_charts(Recorder *recorder, clb_error *error)
{
    if (recorder->residuals.stream)
        TRY(record_chart(recorder, RESIDUALS_PICTURE_FILE, trace_residuals, error));
    if (recorder->wall_count == 0)
        return CLB_OK;
    TRY(record_chart(recorder, FORCES_PICTURE_FILE, trace_forces, error));
    return recorder->axes == 2 ? record_chart(recorder, WALLS_PICTURE_FILE, trace_walls, error)
                               : CLB_OK;
}
