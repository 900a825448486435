#include "perf/figures.h"

#include "base/error.h"
#include "io/images/plot.h"
#include "io/util/files.h"
#include "perf/dot_chart.h"
#include "perf/labels.h"

#include <stdlib.h>

enum { ROOFS = LEVELS + 3, ROOF_POINTS = 3, MOST_KEYED = 14 };

typedef struct {
    const char *file;
    PlotAxis x, y;
    SeriesStyle style;
    int along; /* the facets that vary within a series */
    Point (*point_of)(const Measurement *measurement);
} Chart;

/* Room for every measurement to have a panel and a series of its own. */
typedef struct {
    const Measurement *measurements;
    int count;
    Plot *plots;
    Series *series;
    Point *points;
    Label *labels;
    int plot_count, series_count, point_count, label_count;
} Canvas;

static const char *keep_label(Canvas *canvas, Label label)
{
    canvas->labels[canvas->label_count] = label;
    return canvas->labels[canvas->label_count++].text;
}

static void start_series(Canvas *canvas, Label label, SeriesStyle style, int colour)
{
    canvas->series[canvas->series_count++] =
        (Series){keep_label(canvas, label), canvas->points + canvas->point_count, 0, style, colour};
    canvas->plots[canvas->plot_count - 1].series_count++;
}

/* Keeps the last series in order of x. */
static void add_point(Canvas *canvas, Point point)
{
    const int earlier = canvas->series[canvas->series_count - 1].count++;
    Point *place = canvas->points + canvas->point_count++;
    for (int k = 0; k < earlier && place[-1].x > point.x; k++, place--)
        place[0] = place[-1];
    *place = point;
}

/* Names those facets of one job, and the instruction set if the tuned kernels all have the same. */
static Label title_of(const Measurement *all, int count, int leader, int facets)
{
    Job job = all[leader].job;
    int sets = 0;
    for (int k = 0; k < count; k++)
        if (all[k].job.kernel.variant != VARIANT_REFERENCE)
            sets |= 1 << (job.kernel.isa = (int)job_isa(&all[k].job));
    return job_label(&job, sets & (sets - 1) ? facets : facets | FACET_ISA);
}

/* Those that tell a panel's series apart. A crowd of points is keyed by the variant alone. */
static int keyed_facets(const Canvas *canvas, const Chart *chart, int leader, int panel_facets)
{
    const Measurement *all = canvas->measurements;
    int members = 0;
    for (int k = leader; k < canvas->count; k++)
        members += jobs_agree(&all[k].job, &all[leader].job, panel_facets);
    if (chart->style == PLOT_POINTS && members > MOST_KEYED)
        return panel_facets | FACET_VARIANT;
    return (varying_facets(all, canvas->count) | FACET_VARIANT) & ~chart->along;
}

/* A variant keeps its marker from panel to panel. */
static int marker_of(const Canvas *canvas, int first, int facets)
{
    const Measurement *all = canvas->measurements;
    int marker = 1;
    for (int k = 0; !jobs_agree(&all[k].job, &all[first].job, facets); k++)
        marker += leads_its_group(all, k, facets);
    return marker;
}

static void add_panel(Canvas *canvas, const Chart *chart, int leader, int panel_facets)
{
    const Measurement *all = canvas->measurements;
    canvas->plots[canvas->plot_count++] =
        (Plot){keep_label(canvas, title_of(all, canvas->count, leader, panel_facets)),
               chart->x,
               chart->y,
               KEY_OUTSIDE,
               canvas->series + canvas->series_count,
               0};
    const int facets = keyed_facets(canvas, chart, leader, panel_facets);
    for (int first = leader; first < canvas->count; first++) {
        if (!jobs_agree(&all[first].job, &all[leader].job, panel_facets) ||
            !leads_its_group(all, first, facets))
            continue;
        start_series(canvas, job_label(&all[first].job, facets & ~panel_facets), chart->style,
                     marker_of(canvas, first, facets & ~panel_facets));
        for (int k = first; k < canvas->count; k++)
            if (jobs_agree(&all[k].job, &all[first].job, facets))
                add_point(canvas, chart->point_of(&all[k]));
    }
}

/* A sloping roof up to its ridge, and the peak from there on. */
static void add_roof(Canvas *canvas, const char *name, double bandwidth, double peak,
                     SeriesStyle style, int colour)
{
    if (bandwidth == 0)
        return;
    const PlotAxis *x = &canvas->plots[canvas->plot_count - 1].x;
    Label label;
    snprintf(label.text, sizeof label.text, "%s, %.0f GB/s", name, bandwidth);
    start_series(canvas, label, style, colour);
    const double corners[ROOF_POINTS] = {x->low, fmin(fmax(peak / bandwidth, x->low), x->high),
                                         x->high};
    for (int k = 0; k < ROOF_POINTS; k++)
        add_point(canvas, (Point){corners[k], fmin(peak, bandwidth * corners[k])});
}

/* The highest ceiling of each kind among those of the panel's kernels. */
static void add_roofs(Canvas *canvas, const Ceilings *ceilings, int leader, int panel_facets)
{
    double cache[LEVELS] = {0}, memory[3] = {0}, peak = 0, mixed = 0, least = INFINITY, most = 0;
    double slowest = INFINITY;
    for (int k = leader; k < canvas->count; k++) {
        const Measurement *measurement = &canvas->measurements[k];
        if (!jobs_agree(&measurement->job, &canvas->measurements[leader].job, panel_facets))
            continue;
        const Roof roof = roof_over(ceilings, measurement);
        const int stores =
            measurement->cost.streams.in_place + 2 * measurement->cost.streams.nontemporal;
        for (int level = 0; level < LEVEL_MEMORY; level++)
            cache[level] = fmax(cache[level], roof.bandwidth[level]);
        memory[stores] = fmax(memory[stores], roof.bandwidth[LEVEL_MEMORY]);
        peak = fmax(peak, roof.peak);
        mixed = fmax(mixed, roof.mixed_peak);
        least = fmin(least, measurement->flops / measurement->cost.bytes);
        most = fmax(most, measurement->flops / measurement->cost.bytes);
        slowest = fmin(slowest, 1e-3 * measurement->best_mlups * measurement->flops);
    }
    Plot *plot = &canvas->plots[canvas->plot_count - 1];
    if (!isfinite(slowest)) /* no flops were counted */
        return;
    /* Close round the points and the memory's ridge, so that they spread out. */
    plot->x.low = least / 2;
    plot->x.high = 2 * fmax(most, peak / fmax(fmax(memory[0], memory[1]), memory[2]));
    plot->y.low = slowest / 1.5;
    plot->y.high = 1.25 * fmax(peak, mixed);
    for (int level = 0; level < LEVEL_MEMORY; level++)
        add_roof(canvas, level_names[level], cache[level], peak, PLOT_DASHED, level + 1);
    add_roof(canvas, "memory copy-nt", memory[2], peak, PLOT_LINE, LEVELS);
    add_roof(canvas, "memory update", memory[1], peak, PLOT_LINE, PLOT_BLACK);
    add_roof(canvas, "memory copy", memory[0], peak, PLOT_DASHED, PLOT_BLACK);
    Label label;
    snprintf(label.text, sizeof label.text, "this mix of + and ×, %.0f GFLOP/s", mixed);
    start_series(canvas, label, PLOT_LINE, LEVELS + 3);
    add_point(canvas, (Point){fmax(plot->x.low, mixed / cache[LEVEL_L1]), mixed});
    add_point(canvas, (Point){plot->x.high, mixed});
}

static clb_status draw(Canvas *canvas, const char *folder, const Chart *chart,
                       const Ceilings *ceilings, clb_error *error)
{
    int panel_facets = (FACETS_OF_PROBLEM | FACET_SIZE) & ~chart->along;
    const int varying = varying_facets(canvas->measurements, canvas->count) & ~chart->along;
    if (!ceilings && !(varying & ~panel_facets))
        panel_facets &= ~varying; /* panels of one series each are better drawn as one */
    for (int k = 0; k < canvas->count; k++) {
        if (!leads_its_group(canvas->measurements, k, panel_facets))
            continue;
        add_panel(canvas, chart, k, panel_facets);
        if (ceilings)
            add_roofs(canvas, ceilings, k, panel_facets);
    }
    Path path;
    TRY(join_path(&path, error, folder, "%s", chart->file));
    return plot_save(path.text, canvas->plots, canvas->plot_count, min_int(canvas->plot_count, 2),
                     error);
}

static clb_status save_chart(const char *folder, const Chart *chart,
                             const Measurement *measurements, int count, const Ceilings *ceilings,
                             clb_error *error)
{
    const size_t room = (size_t)count;
    Canvas canvas = {
        .measurements = measurements,
        .count = count,
        .plots = calloc(room, sizeof(Plot)),
        .series = calloc(room * (1 + ROOFS), sizeof(Series)),
        .points = calloc(room * (1 + ROOFS * ROOF_POINTS), sizeof(Point)),
        .labels = calloc(room * (2 + ROOFS), sizeof(Label)),
    };
    clb_status status = FAIL(error, CLB_NO_MEMORY, "out of memory for a figure.");
    if (canvas.plots && canvas.series && canvas.points && canvas.labels)
        status = draw(&canvas, folder, chart, ceilings, error);
    free(canvas.plots);
    free(canvas.series);
    free(canvas.points);
    free(canvas.labels);
    return status;
}

static Point by_bytes(const Measurement *m) { return (Point){m->cost.bytes, m->mlups}; }
static Point by_cells(const Measurement *m) { return (Point){job_cells(&m->job), m->mlups}; }
static Point by_threads(const Measurement *m) { return (Point){m->info.threads, m->mlups}; }
static Point by_tile(const Measurement *m) { return (Point){m->info.tile, m->mlups}; }
static Point by_depth(const Measurement *m) { return (Point){m->info.depth, m->mlups}; }

static Point by_intensity(const Measurement *m)
{
    return (Point){m->flops / m->cost.bytes, 1e-3 * m->best_mlups * m->flops};
}

/* Leaves out the kernels that took no part in the sweep, such as those without tiles. */
static clb_status save_sweep(const char *folder, const Chart *chart, const Measurement *all,
                             int count, clb_error *error)
{
    Measurement *swept = calloc((size_t)count, sizeof *swept);
    if (!swept)
        return FAIL(error, CLB_NO_MEMORY, "out of memory for a figure.");
    int kept = 0;
    for (int k = 0; k < count; k++) {
        bool has_partner = false;
        for (int other = 0; other < count && !has_partner; other++)
            has_partner = !jobs_agree(&all[k].job, &all[other].job, chart->along) &&
                          jobs_agree(&all[k].job, &all[other].job, ~chart->along);
        if (has_partner)
            swept[kept++] = all[k];
    }
    const clb_status status = kept ? save_chart(folder, chart, swept, kept, NULL, error) : CLB_OK;
    free(swept);
    return status;
}

/* A row for each measurement, by name: its median speed, or its best beside its roof. */
static clb_status save_speeds(const char *folder, const char *file, const Measurement *all,
                              int count, const Ceilings *ceilings, clb_error *error)
{
    const int varying = varying_facets(all, count) | FACET_VARIANT;
    DotChart chart = {.title = title_of(all, count, 0, ~varying), .measure = "MLUPS"};
    Path path;
    TRY(join_path(&path, error, folder, "%s", file));
    TRY(dot_chart_open(&chart, count, ceilings ? 2 : 1, error));
    if (ceilings) {
        chart.sets[0].name = (Label){"best repeat"};
        chart.sets[1].name = (Label){"roof"};
        chart.sets[1].is_limit = true;
    }
    for (int k = 0; k < count; k++) {
        chart.rows[k] = job_label(&all[k].job, varying);
        chart.sets[0].dots[k].x = ceilings ? all[k].best_mlups : all[k].mlups;
        if (ceilings)
            chart.sets[1].dots[k].x = roof_over(ceilings, &all[k]).mlups;
    }
    return dot_chart_save_and_close(&chart, path.text, error);
}

clb_status save_bench_figures(const char *folder, const Measurement *measurements, int count,
                              clb_error *error)
{
    double fastest = 0;
    for (int k = 0; k < count; k++)
        fastest = fmax(fastest, measurements[k].mlups);
    const PlotAxis speed = {"MLUPS", 0, 0, 1.1 * fastest};
    const Chart charts[] = {
        {"variants.png", {.label = "bytes per update"}, speed, PLOT_POINTS, 0, by_bytes},
        {"sizes.png", {"cells", 10, 0, 0}, speed, PLOT_LINE_POINTS, FACET_SIZE, by_cells},
        {"threads.png", {"threads", 2, 0, 0}, speed, PLOT_LINE_POINTS, FACET_THREADS, by_threads},
        {"tiles.png", {"columns per tile", 2, 0, 0}, speed, PLOT_LINE_POINTS, FACET_TILE, by_tile},
        {"depths.png", {.label = "steps per pass"}, speed, PLOT_LINE_POINTS, FACET_DEPTH, by_depth},
    };
    const int varying = varying_facets(measurements, count);
    for (int k = 0; k < COUNT(charts); k++) {
        Path path;
        TRY(join_path(&path, error, folder, "%s", charts[k].file));
        remove(path.text); /* an earlier run's would no longer match the table beside it */
        if (varying & charts[k].along)
            TRY(save_sweep(folder, &charts[k], measurements, count, error));
        else if (!charts[k].along && !(varying & (FACET_SIZE | FACET_THREADS)))
            TRY(save_chart(folder, &charts[k], measurements, count, NULL, error));
    }
    return save_speeds(folder, "speeds.png", measurements, count, NULL, error);
}

clb_status save_roofline_figure(const char *folder, const Measurement *measurements, int count,
                                const Ceilings *ceilings, clb_error *error)
{
    const Chart chart = {
        "roofline.png", {"flops per byte", 2, 0, 0}, {"GFLOP/s", 2, 0, 0}, PLOT_POINTS, 0,
        by_intensity};
    TRY(save_chart(folder, &chart, measurements, count, ceilings, error));
    return save_speeds(folder, "roofs.png", measurements, count, ceilings, error);
}
