#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/options.h"
#include "drivers/signals.h"
#include "util/files.h"
#include "util/progress.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 1000 };

typedef struct {
    double values[MOST_VALUES];
    int count;
} List;

/* Numbers between commas, each of which may be a range FIRST:LAST:STEP. */
static bool parse_list(const char *text, List *list)
{
    for (char *end = NULL; !end || *end; text = end + 1) {
        double parts[3];
        int count = 0;
        do {
            parts[count++] = strtod(text, &end);
            if (end == text || !isfinite(parts[count - 1]))
                return false;
            text = end + 1;
        } while (*end == ':' && count < 3);
        const double steps =
            count == 3 && parts[1] != parts[0] ? (parts[1] - parts[0]) / parts[2] : 0;
        if ((*end && *end != ',') || count == 2 ||
            !(steps >= 0 && steps + list->count < MOST_VALUES - 1))
            return false;
        for (int k = 0; k <= (int)(steps + 1e-9); k++) /* rounded, so that 0.1 * 3 is 0.3 */
            list->values[list->count++] =
                k ? round((parts[0] + k * parts[2]) * 1e9) / 1e9 : parts[0];
    }
    return true;
}

static clb_status read_list(const Arguments *arguments, const char *name, const char *examples,
                            List *list, clb_error *error)
{
    const char *text = option_value(arguments, name);
    if (!text)
        return FAIL(error, CLB_BAD_INPUT, "--%s is missing. Write, for example, %s.", name,
                    examples);
    if (!parse_list(text, list))
        return FAIL(error, CLB_BAD_INPUT, "--%s '%s': give up to %d numbers, as in %s.", name, text,
                    MOST_VALUES - 1, examples);
    return CLB_OK;
}

typedef struct {
    Progress progress;
    bool json, unsteady;
    int done, total;
} Printer;

static void print_value(const char *format, int width, double value)
{
    if (isnan(value))
        printf("%*s", width, "-");
    else
        printf(format, width, value);
}

static void print_row(const Printer *printer, const clb_polar_row *row)
{
    if (printer->done == 0)
        printf("\nreynolds  angle       cl     +-       cd      +-       cm      +-  pressure "
               "friction separation%s  status\n",
               printer->unsteady ? " strouhal" : "");
    printf("%8g %6g", row->reynolds, row->angle);
    print_value("%*.4f", 9, row->cl);
    print_value("%*.4f", 7, row->cl_error);
    const double values[] = {row->cd,       row->cd_error,    row->cm,
                             row->cm_error, row->cd_pressure, row->cd_friction};
    static const int widths[] = {9, 8, 9, 8, 10, 9};
    for (int k = 0; k < COUNT(values); k++)
        print_value("%*.5f", widths[k], values[k]);
    print_value("%*.3f", 11, row->separation);
    if (printer->unsteady)
        print_value("%*.4f", 9, row->strouhal);
    printf("  %s%s\n", clb_ending_name(row->ending), row->converged ? "" : ": did not converge");
}

static int watch(void *context, const clb_polar_row *row, int done)
{
    Printer *printer = context;
    if (!done) {
        progress_report(&printer->progress,
                        printer->done ? (double)printer->done / printer->total : NAN,
                        "Re %g at %g degrees", row->reynolds, row->angle);
        return is_asked_to_stop();
    }
    progress_clear(&printer->progress);
    char *json = NULL;
    if (!printer->json)
        print_row(printer, row);
    else if (clb_polar_row_json(row, &json, NULL) == CLB_OK)
        puts(json);
    free(json);
    fflush(stdout);
    if (row->converged && isnan(row->cd_error) && !is_asked_to_stop())
        fprintf(stderr,
                "warning: the mesh is too coarse to estimate the error at Re %g and %g degrees.\n",
                row->reynolds, row->angle);
    printer->done++;
    return is_asked_to_stop();
}

static clb_status choose_folder(const Arguments *arguments, Path *folder, clb_error *error)
{
    if (option_value(arguments, "out"))
        return join_path(folder, error, "", "%s", option_value(arguments, "out"));
    const char *name = basename(arguments->operands[0]), *extension = strrchr(name, '.');
    return join_path(
        folder, error, "", "%.*s-polar",
        (int)(extension && extension > name ? (size_t)(extension - name) : strlen(name)), name);
}

static clb_status sweep(const Arguments *arguments, const clb_outline *outline,
                        clb_polar_options options, bool *missed, clb_error *error)
{
    Printer printer = {progress_start(), arguments->json, options.unsteady, 0,
                       options.reynolds_count * options.angle_count};
    clb_polar_row *rows = calloc((size_t)printer.total + 1, sizeof *rows);
    if (!rows)
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d angles.", printer.total);
    FILE *notes = arguments->json ? stderr : stdout;
    const clb_outline_facts *airfoil = clb_outline_info(outline);
    fprintf(notes, "airfoil   %s, chord %.5g\n", airfoil->name, airfoil->chord);
    if (*airfoil->note)
        fprintf(notes, "note      %s\n", airfoil->note);
    options.monitor = watch;
    options.context = &printer;
    catch_signals();
    const clb_status status = clb_polar(outline, &options, rows, error);
    progress_clear(&printer.progress);
    for (int k = 0; k < printer.total; k++)
        *missed |= !rows[k].converged;
    free(rows);
    TRY(status);
    fprintf(notes, "\nfiles     in %s; see polar.png\n", options.folder);
    if (!options.unsteady)
        fprintf(notes, "note      stability was not checked. At high angles the real flow sheds "
                       "vortices: --unsteady finds it.\n");
    end_by_signal(NULL);
    return CLB_OK;
}

static clb_status run_polar(const Arguments *arguments, bool *missed, clb_error *error)
{
    List reynolds = {.count = 0}, angles = {.count = 0};
    Path folder;
    TRY(read_list(arguments, "reynolds", "1000 or 500,2000", &reynolds, error));
    TRY(read_list(arguments, "angles", "0:6:1 or 0,2.5,5", &angles, error));
    TRY(choose_folder(arguments, &folder, error));
    clb_polar_options options = {reynolds.values,
                                 angles.values,
                                 reynolds.count,
                                 angles.count,
                                 .unsteady = option_value(arguments, "unsteady") != NULL,
                                 .kernel = arguments->setup,
                                 .folder = folder.text};
    TRY(option_integer(arguments, "cells-around", 16, 4096, &options.cells_around, error));
    clb_outline *outline = NULL;
    TRY(clb_outline_read(arguments->operands[0], &outline, error));
    const clb_status status = sweep(arguments, outline, options, missed, error);
    clb_outline_destroy(outline);
    return status;
}

static const Option options[] = {
    {"reynolds", "RE[,RE...]", "on the chord"},
    {"angles", "FIRST:LAST:STEP|A,A...", "of attack, in degrees"},
    {"unsteady", NULL, "march each angle until it is steady or periodic, and give means"},
    {"cells-around", "N", "on the airfoil; chosen from the Reynolds number by default"},
    {"out", "DIR", "the folder for the tables and pictures; AIRFOIL-polar by default"},
};

const Command polar_command = {
    .name = "polar",
    .operands = "AIRFOIL",
    .summary = "Find an airfoil's lift, drag and moment, with error bars, at each angle.",
    .details = "AIRFOIL is a file of coordinates, in Selig's or Lednicer's order, or a name such "
               "as naca4412.\n"
               "The exit status is 1 if an angle did not converge.",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT(options),
    .run = run_polar,
};
