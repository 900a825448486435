#include "io/images/plot.h"

#include "base/error.h"
#include "io/util/files.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PANEL_WIDTH = 520, PANEL_HEIGHT = 380, LONE_WIDTH = 760, LONE_HEIGHT = 500 };

/* Okabe and Ito's palette, which stays distinct for colour-blind readers. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#777777"};
static const int markers[] = {6, 4, 8, 12, 10, 2, 1, 3};

/* gnuplot substitutes nothing between single quotes, but a line break would end the command. */
static void write_quoted(FILE *script, const char *text)
{
    fputc('\'', script);
    for (; text && *text; text++) {
        if (*text == '\'')
            fputs("’", script);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, script);
    }
    fputc('\'', script);
}

static void write_axis(FILE *script, char name, const PlotAxis *axis)
{
    fprintf(script, "set %clabel ", name);
    write_quoted(script, axis->label);
    fputc('\n', script);
    if (axis->log_base)
        fprintf(script, "set logscale %c %d\n", name, axis->log_base);
    else
        fprintf(script, "unset logscale %c\n", name);
    if (axis->low != axis->high)
        fprintf(script, "set %crange [%.17g:%.17g]\n", name, axis->low, axis->high);
    else
        fprintf(script, "set %crange [*:*]\n", name);
}

static bool can_show(const Plot *plot, Point p)
{
    return isfinite(p.x) && isfinite(p.y) && (!plot->x.log_base || p.x > 0) &&
           (!plot->y.log_base || p.y > 0);
}

static bool has_points(const Plot *plot, const Series *series)
{
    for (int k = 0; k < series->count && series->style != PLOT_ROW_NAME; k++)
        if (can_show(plot, series->points[k]))
            return true;
    return false;
}

static void write_style(FILE *script, const Series *series, int panel, int place)
{
    static const char *const styles[] = {"lines", "points", "linespoints", "lines dashtype 2",
                                         "points pointtype 2 pointsize 1.5"};
    const int colour = series->colour == 0 ? place : max_int(series->colour - 1, 0);
    fprintf(script, "$p%ds%d using 1:2 with %s linewidth 1.5 linecolor rgb '%s'", panel, place,
            styles[series->style],
            series->colour == PLOT_BLACK ? "#000000" : colours[colour % COUNT(colours)]);
    if (series->style == PLOT_POINTS || series->style == PLOT_LINE_POINTS)
        fprintf(script, " pointtype %d", markers[colour % COUNT(markers)]);
    fputs(" title ", script);
    write_quoted(script, series->label);
}

static void write_points(FILE *script, const Plot *plot, const Series *series)
{
    for (int k = 0; k < series->count; k++)
        if (can_show(plot, series->points[k]))
            fprintf(script, "%.10g %.10g\n", series->points[k].x, series->points[k].y);
        else
            fputc('\n', script);
    fputs("END\n", script);
}

static void write_row_names(FILE *script, const Plot *plot)
{
    int named = 0;
    for (int k = 0; k < plot->series_count; k++)
        if (plot->series[k].style == PLOT_ROW_NAME) {
            fputs(named++ ? ", " : "set ytics (", script);
            write_quoted(script, plot->series[k].label);
            fprintf(script, " %.10g", plot->series[k].points->y);
        }
    fputs(named ? ")\n" : "set ytics autofreq\n", script);
}

static void write_plot(FILE *script, const Plot *plot, int panel)
{
    static const char *const keys[] = {"inside top right",    "inside top left",
                                       "inside bottom right", "inside bottom left",
                                       "outside top right",   "below height 1"};
    fputs("set title ", script);
    write_quoted(script, plot->title);
    fprintf(script, "\nset key %s Left reverse samplen 2\n", keys[plot->key]);
    write_axis(script, 'x', &plot->x);
    write_axis(script, 'y', &plot->y);
    write_row_names(script, plot);
    int shown = 0;
    for (int k = 0; k < plot->series_count; k++)
        if (has_points(plot, &plot->series[k])) {
            fputs(shown++ ? ", " : "plot ", script);
            write_style(script, &plot->series[k], panel, k);
        }
    fputs(shown ? "\n" : "plot [1:2] [1:2] NaN notitle\n", script);
}

/* In pixels, about, for the keys beside the plots or for the names of their rows. gnuplot takes
 * that room from a plot, however little it leaves. */
static Point room_for_labels(const Plot *plots, int count, bool of_rows)
{
    const double per_letter = 8, per_line = 20, sample = of_rows ? 0 : 50, margins = 100;
    Point room = {0, 0};
    for (const Plot *plot = plots; plot < plots + count; plot++)
        for (int k = 0, lines = 0; (of_rows || plot->key == KEY_OUTSIDE) && k < plot->series_count;
             k++) {
            const char *label = plot->series[k].label;
            if ((plot->series[k].style == PLOT_ROW_NAME) != of_rows)
                continue;
            room.x = fmax(room.x, label ? sample + per_letter * (double)strlen(label) : 0);
            room.y = fmax(room.y, margins + per_line * ++lines);
        }
    return room;
}

static void write_script(FILE *script, const Plot *plots, int count, int columns)
{
    const int rows = (count + columns - 1) / columns;
    const Point key = room_for_labels(plots, count, false);
    const Point names = room_for_labels(plots, count, true);
    const int width = max_int(count == 1 ? LONE_WIDTH : 0, PANEL_WIDTH + (int)(key.x + names.x));
    const int height = max_int(count == 1 && names.y == 0 ? LONE_HEIGHT : PANEL_HEIGHT,
                               (int)fmax(fmin(key.y, 1000), fmin(names.y, 20000)));
    /* Named blocks, since gnuplot 6 takes no inline data in a multiplot. */
    for (int panel = 0; panel < count; panel++)
        for (int k = 0; k < plots[panel].series_count; k++) {
            fprintf(script, "$p%ds%d << END\n", panel, k);
            write_points(script, &plots[panel], &plots[panel].series[k]);
        }
    fprintf(script,
            "set encoding utf8\n"
            "set terminal pngcairo noenhanced font 'DejaVu Sans,10' size %d,%d\n"
            "set grid linetype 1 linecolor rgb '#e4e4e4'\nset format '%%g'\n"
            "set multiplot layout %d,%d\n",
            columns * width, rows * height, rows, columns);
    for (int k = 0; k < count; k++)
        write_plot(script, &plots[k], k);
    fputs("unset multiplot\n", script);
}

/* The caller's environment, with the C locale. NULL without memory. */
static char **plain_environment(void)
{
    static const char setting[] = "LC_ALL=C", name[] = "LC_ALL=";
    size_t count = 0, kept = 0;
    while (environ && environ[count])
        count++;
    char **variables = calloc(count + 2, sizeof *variables);
    if (!variables)
        return NULL;
    variables[kept++] = (char *)setting;
    for (size_t k = 0; k < count; k++)
        if (strncmp(environ[k], name, strlen(name)) != 0)
            variables[kept++] = environ[k];
    return variables;
}

/* gnuplot reads `script` and draws into `picture`. Its remarks, such as on an empty range, go to
 * `remarks`, and are shown only if it fails. */
static clb_status run_gnuplot(FILE *script, FILE *picture, FILE *remarks, clb_error *error)
{
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    /* Unless it is named as a file, gnuplot reads its input a byte at a time. */
    char *words[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    pid_t child = 0;
    int cause = posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    cause = cause ?: posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    cause = cause ?: posix_spawn_file_actions_adddup2(&actions, fileno(remarks), STDERR_FILENO);
    char **variables = plain_environment();
    if (!cause)
        cause =
            variables ? posix_spawnp(&child, words[0], &actions, NULL, words, variables) : ENOMEM;
    free((void *)variables);
    posix_spawn_file_actions_destroy(&actions);
    if (cause)
        return FAIL(error, CLB_IO_FAILED, "cannot start gnuplot (%s). Install gnuplot-nox.",
                    strerror(cause));
    int outcome = -1;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    if (WIFEXITED(outcome) && WEXITSTATUS(outcome) == 0)
        return CLB_OK;
    char said[400] = "";
    rewind(remarks);
    said[fread(said, 1, sizeof said - 1, remarks)] = '\0';
    return FAIL(error, CLB_IO_FAILED, "gnuplot failed. %s", said);
}

static clb_status draw(FILE *picture, const Plot *plots, int count, int columns, clb_error *error)
{
    FILE *script = tmpfile(), *remarks = tmpfile();
    if (script)
        write_script(script, plots, count, clamp_int(columns, 1, count));
    const clb_status status = script && remarks && fseek(script, 0, SEEK_SET) == 0
                                  ? run_gnuplot(script, picture, remarks, error)
                                  : write_failed("a temporary file", error);
    if (script)
        fclose(script);
    if (remarks)
        fclose(remarks);
    return status;
}

clb_status plot_save(const char *path, const Plot *plots, int count, int columns, clb_error *error)
{
    USE_C_LOCALE;
    OutputFile file;
    TRY(open_output(&file, path, error));
    clb_error cause = {""};
    const clb_status status = draw(file.stream, plots, count, columns, &cause);
    if (status != CLB_OK)
        error_explain(error, "cannot draw %s: %s", path, cause.message);
    return close_output(&file, status, error);
}
