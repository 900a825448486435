#include "base/error.h"
#include "drivers/validate/report.h"
#include "io/images/plot.h"
#include "io/util/files.h"

#include <stdlib.h>

/* Longer series show their last experiments. */
enum { MOST_SHOWN = 8, MOST_MARKED_POINTS = 32, MOST_MODELS = 4 };

/* Names whatever varies within the series. */
static Name label_of(const Entry *entry, const Entry *first, const Entry *last)
{
    const clb_info *info = &entry->result.info;
    Name label;
    if (first->experiment.given.reynolds != last->experiment.given.reynolds)
        snprintf(label.text, sizeof label.text, "Re = %g", 1 / info->viscosity);
    else if (first->experiment.given.tau != last->experiment.given.tau)
        snprintf(label.text, sizeof label.text, "τ = %g", info->tau);
    else
        snprintf(label.text, sizeof label.text, "n = %d", entry->result.n);
    return label;
}

/* A formula is drawn once. Published points differ from experiment to experiment. */
static Plot profile_plot(const Entry *entries, int count, int index, const Name *labels,
                         Series *series)
{
    const CurveKind *kind = entries[count - 1].result.curves[index].kind;
    int shown = 0;
    for (int k = 0; k < count; k++) {
        const Curve *curve = &entries[k].result.curves[index];
        const bool sparse = curve->computed_count <= MOST_MARKED_POINTS && !kind->tabulated;
        series[shown++] = (Series){labels[k].text, curve->computed, curve->computed_count,
                                   sparse ? PLOT_LINE_POINTS : PLOT_LINE, k + 1};
        if (kind->tabulated || k == count - 1)
            series[shown++] = (Series){k == count - 1 ? kind->reference : NULL, curve->expected,
                                       curve->expected_count,
                                       kind->tabulated ? PLOT_POINTS : PLOT_DASHED, PLOT_BLACK};
    }
    return (Plot){.x.label = kind->x_label,
                  .y.label = kind->y_label,
                  .key = KEY_BELOW,
                  .series = series,
                  .series_count = shown};
}

static clb_status draw_profiles(const Entry *entries, int count, const char *folder,
                                clb_error *error)
{
    const Entry *last = &entries[count - 1];
    if (last->result.curve_count == 0)
        return CLB_OK;
    if (count > MOST_SHOWN)
        return draw_profiles(entries + count - MOST_SHOWN, MOST_SHOWN, folder, error);
    Name labels[MOST_SHOWN], title;
    Series series[MOST_CURVES][2 * MOST_SHOWN];
    Plot plots[MOST_CURVES];
    snprintf(title.text, sizeof title.text, "%s, %.20s", last->experiment.flow->name,
             model_name(&last->experiment, ' ').text);
    for (int k = 0; k < count; k++)
        labels[k] = label_of(&entries[k], entries, last);
    for (int k = 0; k < last->result.curve_count; k++) {
        plots[k] = profile_plot(entries, count, k, labels, series[k]);
        plots[k].title = title.text;
    }
    Path path;
    TRY(join_path(&path, error, folder, "%s.png", series_name(&last->experiment).text));
    return plot_save(path.text, plots, last->result.curve_count,
                     last->result.curve_count == 4 ? 2 : 3, error);
}

/* One case's errors against n: a series for each model, and a second-order slope. */
typedef struct {
    const Case *flow;
    Name labels[MOST_MODELS];
    Point errors[MOST_MODELS][MOST_SHOWN], slope[2];
    Series series[MOST_MODELS + 1];
    int count;
} Convergence;

static void add_errors(Convergence *panel, const Entry *entries, int count)
{
    const int k = panel->count++, shown = min_int(count, MOST_SHOWN);
    const Entry *first = entries + count - shown;
    Model model = MODEL_CORRECTED;
    setup_model(&entries->experiment.kernel, &model, NULL);
    for (int e = 0; e < shown; e++)
        panel->errors[k][e] = (Point){first[e].result.n, measured(&first[e].result, "l2_velocity")};
    panel->flow = entries->experiment.flow;
    panel->labels[k] = model_name(&entries->experiment, ' ');
    panel->series[k] = (Series){panel->labels[k].text, panel->errors[k], shown, PLOT_LINE_POINTS,
                                MODELS - (int)model};
    const Point start = panel->errors[k][0], end = panel->errors[k][shown - 1];
    if (k == 0 || start.y / 2 < panel->slope[0].y) {
        panel->slope[0] = (Point){start.x, start.y / 2};
        panel->slope[1] = (Point){end.x, start.y / 2 * pow(start.x / end.x, 2)};
    }
    panel->series[k + 1] = (Series){"second order", panel->slope, 2, PLOT_DASHED, PLOT_BLACK};
}

static int gather_errors(const Suite *suite, Convergence *panels)
{
    int count = 0;
    for (int first = 0; first < suite->finished; first += series_length(suite, first)) {
        const Entry *entries = &suite->entries[first];
        const int length = series_length(suite, first);
        if (isnan(measured(&entries[length - 1].result, "order")))
            continue;
        int k = 0;
        while (k < count && panels[k].flow != entries->experiment.flow)
            k++;
        count = max_int(count, k + 1);
        if (panels[k].count < MOST_MODELS)
            add_errors(&panels[k], entries, length);
    }
    return count;
}

static clb_status draw_convergence(const Suite *suite, const char *folder, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, "convergence.png"));
    Convergence panels[CASES] = {0};
    Plot plots[CASES];
    const int count = gather_errors(suite, panels);
    for (int k = 0; k < count; k++)
        plots[k] = (Plot){.title = panels[k].flow->name,
                          .x = {.label = "cells across, n", .log_base = 2},
                          .y = {.label = "relative L2 error of the velocity", .log_base = 10},
                          .key = KEY_BELOW,
                          .series = panels[k].series,
                          .series_count = panels[k].count + 1};
    return count ? plot_save(path.text, plots, count, count > 4 ? 3 : 2, error) : CLB_OK;
}

clb_status write_figures(const Suite *suite, const char *folder, clb_error *error)
{
    for (int first = 0; first < suite->finished; first += series_length(suite, first))
        TRY(draw_profiles(&suite->entries[first], series_length(suite, first), folder, error));
    return draw_convergence(suite, folder, error);
}
