#include "base/error.h"
#include "curvlb_io.h"
#include "drivers/options.h"
#include "drivers/signals.h"
#include "io/util/files.h"
#include "io/util/model_words.h"
#include "io/util/progress.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 1000, MOST_AIRFOILS = 10000 };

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
    const clb_polars *polars;
    int done, resumed;
} Printer;

static void print_value(const char *format, int width, double value)
{
    if (isnan(value))
        printf("%*s", width, "-");
    else
        printf(format, width, value);
}

static void print_point(const Printer *printer, const clb_polar_point *point)
{
    const clb_polar_row *row = &point->row;
    const clb_polar_point *before = clb_polars_point(printer->polars, printer->done - 1),
                          *last = clb_polars_point(printer->polars,
                                                   clb_polars_count(printer->polars) - 1);
    const bool is_first = !before || before->airfoil != point->airfoil;
    if (is_first && (before || last->airfoil != point->airfoil))
        printf("\n%s", point->airfoil);
    const bool is_new_model = is_first || is_turbulent(before) != is_turbulent(point);
    if (is_new_model)
        printf("%sflow      %s%s", !before && last->airfoil == point->airfoil ? "" : "\n",
               describe_model(point).text, is_turbulent(point) ? ", by Spalart-Allmaras\n" : "\n");
    if (is_new_model)
        printf("\nreynolds  angle       cl     +-       cd      +-       cm      +-  pressure "
               "friction separation   cl/cd%s  status\n",
               printer->unsteady            ? " strouhal  cl mean+- cd mean+-"
               : point->has_free_transition ? " transition"
                                            : "");
    printf(isnan(point->target_cl) ? "%8g %6g" : "%8g %6.2f", row->reynolds, row->angle);
    print_value("%*.4f", 9, row->cl);
    print_value("%*.4f", 7, row->cl_error);
    const double values[] = {row->cd,       row->cd_error,    row->cm,
                             row->cm_error, row->cd_pressure, row->cd_friction};
    static const int widths[] = {9, 8, 9, 8, 10, 9};
    for (int k = 0; k < COUNT(values); k++)
        print_value("%*.5f", widths[k], values[k]);
    print_value("%*.3f", 11, row->separation);
    print_value("%*.3f", 8, point->lift_to_drag);
    if (printer->unsteady) {
        print_value("%*.4f", 9, row->strouhal);
        print_value("%*.4f", 11, point->cl_uncertainty);
        print_value("%*.5f", 10, point->cd_uncertainty);
    }
    if (point->has_free_transition) {
        print_value("%*.2f", 6, point->transition);
        print_value("%*.2f", 5, point->transition_lower);
    }
    printf("  %s%s%s\n", clb_ending_name(row->ending), row->converged ? "" : ": ",
           row->converged ? "" : point->cause);
}

static int watch(void *context, const clb_polar_row *row, int done)
{
    Printer *printer = context;
    if (!done) {
        const double solved = printer->done - printer->resumed;
        const double chords = clb_polars_point(printer->polars, printer->done)->chords;
        char travel[32] = "";
        if (chords > 0)
            snprintf(travel, sizeof travel, ", after %.1f chords", chords);
        progress_report(&printer->progress,
                        solved > 0 ? solved / (clb_polars_count(printer->polars) - printer->resumed)
                                   : NAN,
                        "Re %g at %g degrees%s", row->reynolds, row->angle, travel);
        return is_asked_to_stop();
    }
    progress_clear(&printer->progress);
    const clb_polar_point *point = clb_polars_point(printer->polars, printer->done);
    char *json = NULL;
    if (!printer->json)
        print_point(printer, point);
    else if (clb_polar_point_json(point, &json, NULL) == CLB_OK)
        puts(json);
    free(json);
    fflush(stdout);
    if (row->converged && *point->cause && !is_asked_to_stop())
        fprintf(stderr, "warning: Re %g at %g degrees lacks an error bar: %s\n", row->reynolds,
                row->angle, point->cause);
    if (row->converged && point->max_y_plus > CLB_MOST_Y_PLUS)
        fprintf(stderr,
                "warning: Re %g at %g degrees has y+ up to %.3g, so its friction is not resolved. "
                "Raise --cells-around.\n",
                row->reynolds, row->angle, point->max_y_plus);
    printer->done++;
    printer->resumed += point->resumed;
    return is_asked_to_stop();
}

/* Without its folder and its extension. */
static int stem_of(const char *operand, const char **name)
{
    *name = basename(operand);
    const char *extension = strrchr(*name, '.');
    return (int)(extension && extension > *name ? (size_t)(extension - *name) : strlen(*name));
}

static clb_status choose_folder(const Arguments *arguments, Path *folder, clb_error *error)
{
    if (option_value(arguments, "out"))
        return join_path(folder, error, "", "%s", option_value(arguments, "out"));
    const char *first = NULL, *last = NULL;
    const int first_length = stem_of(arguments->operands[0], &first),
              last_length = stem_of(arguments->operands[arguments->operand_count - 1], &last);
    return arguments->operand_count == 1
               ? join_path(folder, error, "", "%.*s-polar", first_length, first)
               : join_path(folder, error, "", "%.*s-%.*s-polar", first_length, first, last_length,
                           last);
}

static clb_status read_airfoil(const Arguments *arguments, int index, clb_outline **outline,
                               clb_error *error)
{
    const char *flap = option_value(arguments, "flap");
    List numbers = {.count = 0};
    double chord = NAN;
    if (flap && (strchr(flap, ':') || !parse_list(flap, &numbers) || numbers.count != 2))
        return FAIL(
            error, CLB_BAD_INPUT,
            "--flap '%s': give the hinge in chords and the angle in degrees, as in 0.75,10.", flap);
    TRY(option_number(arguments, "chord", 0, INFINITY, &chord, error));
    TRY(clb_outline_read(arguments->operands[index], outline, error));
    if (!isnan(chord))
        TRY(clb_outline_set_chord(*outline, chord, error));
    if (!flap)
        return CLB_OK;
    clb_outline *plain = *outline;
    const clb_status status =
        clb_outline_flap(plain, numbers.values[0], numbers.values[1], outline, error);
    clb_outline_destroy(plain);
    return status;
}

static clb_status read_model(const Arguments *arguments, clb_polars *polars, clb_error *error)
{
    const char *transition = option_value(arguments, "transition");
    const bool is_free = transition && strcasecmp(transition, "free") == 0;
    List places = {.count = 0};
    if (transition && !is_free &&
        (strchr(transition, ':') || !parse_list(transition, &places) || places.count != 2))
        return FAIL(error, CLB_BAD_INPUT,
                    "--transition '%s': write free, or the upper and the lower side's, in chords, "
                    "as in 0.3,0.6.",
                    transition);
    const clb_polar_model model = {sizeof model,
                                   option_value(arguments, "turbulence"),
                                   {places.values[0], places.values[1]},
                                   is_free,
                                   .seeks_lift = option_value(arguments, "cl") != NULL};
    return clb_polars_set_model(polars, &model, error);
}

static void print_caveats(FILE *notes, const clb_polars *polars, bool is_unsteady)
{
    const double mostly_turbulent = 1e6;
    bool is_tripped = false, has_laminar = false, lacks_steady_flow = false;
    for (int k = 0; k < clb_polars_count(polars); k++) {
        const clb_polar_point *point = clb_polars_point(polars, k);
        lacks_steady_flow |= !is_turbulent(point) && point->row.ending == CLB_ENDED_DIVERGED &&
                             point->row.reynolds <= CLB_MOST_LAMINAR_REYNOLDS;
        has_laminar |= !is_turbulent(point);
        is_tripped |= point->row.reynolds < mostly_turbulent && is_turbulent(point) &&
                      !point->has_free_transition &&
                      point->transition + point->transition_lower == 0;
    }
    if (is_tripped)
        fprintf(notes, "note      below Re 1e6 much of a smooth airfoil is laminar, so a fully "
                       "turbulent drag is too high,\n          by up to twice. --transition free "
                       "allows for that.\n");
    if (lacks_steady_flow && !is_unsteady)
        fprintf(notes,
                "note      where no steady flow was found, --unsteady will give the means.\n");
    if (has_laminar && !is_unsteady)
        fprintf(notes, "note      stability was not checked. At high angles the real flow sheds "
                       "vortices: --unsteady finds it.\n");
}

static clb_status sweep(const Arguments *arguments, clb_outline **outlines,
                        clb_polar_options options, bool *missed, clb_error *error)
{
    FILE *notes = arguments->json ? stderr : stdout;
    for (int k = 0; k < arguments->operand_count; k++) {
        TRY(read_airfoil(arguments, k, &outlines[k], error));
        const clb_outline_facts *airfoil = clb_outline_info(outlines[k]);
        fprintf(notes, "airfoil   %s, chord %.5g\n", airfoil->name, airfoil->chord);
        if (*airfoil->note)
            fprintf(notes, "note      %s\n", airfoil->note);
    }
    Printer printer = {progress_start(), arguments->json, .unsteady = options.unsteady};
    options.monitor = watch;
    options.context = &printer;
    clb_polars *polars = NULL;
    TRY(clb_polars_create((const clb_outline *const *)outlines, arguments->operand_count, &options,
                          &polars, error));
    printer.polars = polars;
    catch_signals();
    clb_status status = read_model(arguments, polars, error);
    if (status == CLB_OK)
        status = clb_polars_run(polars, option_value(arguments, "resume") != NULL, error);
    progress_clear(&printer.progress);
    for (int k = 0; k < clb_polars_count(polars); k++)
        *missed |= !clb_polars_point(polars, k)->row.converged;
    if (status == CLB_OK) {
        fprintf(notes, "\nfiles     in %s%s; see polar.png%s\n", options.folder,
                clb_polars_replaced(polars) ? ", in place of another polar's" : "",
                options.unsteady ? " and histories.png" : "");
        if (printer.resumed)
            fprintf(notes, "note      points taken from the earlier run: %d.\n", printer.resumed);
        print_caveats(notes, polars, options.unsteady);
    }
    clb_polars_destroy(polars);
    TRY(status);
    end_by_signal(NULL);
    return CLB_OK;
}

static clb_status run_polar(const Arguments *arguments, bool *missed, clb_error *error)
{
    List reynolds = {.count = 0}, angles = {.count = 0};
    Path folder;
    TRY(read_list(arguments, "reynolds", "1000 or 500,2000", &reynolds, error));
    if (option_value(arguments, "cl") && option_value(arguments, "angles"))
        return FAIL(error, CLB_BAD_INPUT, "--cl finds the angles itself. Give it or --angles.");
    TRY(option_value(arguments, "cl")
            ? read_list(arguments, "cl", "0.5 or 0:1:0.2", &angles, error)
            : read_list(arguments, "angles", "0:6:1 or 0,2.5,5", &angles, error));
    TRY(choose_folder(arguments, &folder, error));
    clb_polar_options options = {reynolds.values,
                                 angles.values,
                                 reynolds.count,
                                 angles.count,
                                 .unsteady = option_value(arguments, "unsteady") != NULL,
                                 .kernel = arguments->setup,
                                 .folder = folder.text};
    TRY(option_integer(arguments, "cells-around", 16, 4096, &options.cells_around, error));
    clb_outline *outlines[MOST_AIRFOILS] = {0};
    const clb_status status = sweep(arguments, outlines, options, missed, error);
    for (int k = 0; k < arguments->operand_count; k++)
        clb_outline_destroy(outlines[k]);
    return status;
}

static const Option options[] = {
    {"reynolds", "RE[,RE...]", "on the chord"},
    {"angles", "FIRST:LAST:STEP|A,A...", "of attack, in degrees"},
    {"cl", "FIRST:LAST:STEP|C,C...",
     "in place of --angles: find the angle for each of these lifts"},
    {"turbulence", "MODEL", "none or spalart-allmaras; by default the second above Re 20,000"},
    {"transition", "free|UPPER,LOWER", "predict it, or keep each side laminar for so many chords"},
    {"unsteady", NULL, "follow each angle in time, and give means with their uncertainty"},
    {"cells-around", "N", "on the airfoil; chosen from the Reynolds number by default"},
    {"flap", "HINGE,DEGREES", "turn a plain flap down, about a hinge so many chords from the nose"},
    {"chord", "C", "that Re and the coefficients refer to, in the file's units"},
    {"resume", NULL, "keep the points that an earlier run left in the folder"},
    {"out", "DIR", "the folder for the tables and pictures; AIRFOIL-polar by default"},
};

const Command polar_command = {
    .name = "polar",
    .operands = "AIRFOIL...",
    .summary = "Find an airfoil's lift, drag and moment, with error bars, at each angle.",
    .details = "AIRFOIL is a file of coordinates, in Selig's or Lednicer's order, or a name such "
               "as naca4412.\nSeveral share one table and one plot.\n"
               "The exit status is 1 if an angle did not converge.",
    .least_operands = 1,
    .most_operands = MOST_AIRFOILS,
    .options = options,
    .option_count = COUNT(options),
    .run = run_polar,
};
