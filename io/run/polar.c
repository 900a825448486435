/* Airfoils at each of several Reynolds numbers and angles. */
#include "io/run/polars.h"
#include "io/run/results_folder.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_POINTS = 1000000 };

static clb_status check_kernel(const clb_setup *kernel, clb_error *error)
{
    static const char *const allowed[][3] = {{"scheme", "corrected", "corrected"},
                                             {"precision", "f64", "f64"},
                                             {"damping", "auto", "off"},
                                             {"variant", "auto", "reference"}};
    for (int k = 0; k < COUNT(allowed); k++) {
        const char *key = allowed[k][0], *choice = clb_setup_choice(kernel, key);
        if (strcmp(choice, allowed[k][1]) != 0 && strcmp(choice, allowed[k][2]) != 0)
            return FAIL(error, CLB_BAD_INPUT,
                        "a polar starts each angle by multigrid, which has no %s %s. Leave out "
                        "--%s.",
                        key, choice, key);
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
              options->reynolds[k] <= CLB_MOST_POLAR_REYNOLDS))
            return FAIL(error, CLB_BAD_INPUT,
                        "a Reynolds number of %g is outside the range that works, %d to %g.",
                        options->reynolds[k], CLB_LEAST_REYNOLDS, (double)CLB_MOST_POLAR_REYNOLDS);
    for (int k = 0; k < options->angle_count; k++)
        if (!(fabs(options->angles[k]) <= 180))
            return FAIL(error, CLB_BAD_INPUT, "an angle of %g: give degrees from -180 to 180.",
                        options->angles[k]);
    return options->kernel ? check_kernel(options->kernel, error) : CLB_OK;
}

/* The name in lower case, with one dash for each run of other characters. */
static void spell_folder(const char *name, char *folder)
{
    char *end = folder;
    for (; *name; name++)
        if (isalnum((unsigned char)*name))
            *end++ = (char)tolower((unsigned char)*name);
        else if (end > folder && end[-1] != '-')
            *end++ = '-';
    end -= end > folder && end[-1] == '-';
    *(end == folder ? stpcpy(folder, "airfoil") : end) = '\0';
}

static void name_airfoil(const clb_polars *polars, int index)
{
    Airfoil *airfoil = &polars->airfoils[index];
    const char *own = clb_outline_info(airfoil->outline)->name;
    for (int number = 1, is_taken = true; is_taken; number++) {
        snprintf(airfoil->name, sizeof airfoil->name, number > 1 ? "%s (%d)" : "%s", own, number);
        spell_folder(airfoil->name, airfoil->folder);
        is_taken = false;
        for (int k = 0; k < index; k++)
            is_taken |= strcmp(polars->airfoils[k].folder, airfoil->folder) == 0;
    }
    if (polars->airfoil_count == 1)
        snprintf(airfoil->folder, sizeof airfoil->folder, ".");
}

void polar_clear_points(clb_polars *polars)
{
    const clb_polar_options *options = &polars->options;
    polars->stopped = polars->replaced = false;
    for (int k = 0; k < polars->count; k++) {
        clb_polar_point *point = &polars->points[k];
        clb_polar_row *row = &point->row;
        *point = (clb_polar_point){.airfoil = airfoil_of(polars, k)->name, .cause = "not tried"};
        row->reynolds = options->reynolds[k / options->angle_count % options->reynolds_count];
        row->angle = options->angles[k % options->angle_count];
        point->target_cl = polars->model.seeks_lift ? row->angle : NAN;
        row->angle = polars->model.seeks_lift ? first_angle_for(row->angle) : row->angle;
        model_point(polars, point);
        point->max_y_plus = point->chords = NAN;
        point->cd_uncertainty = point->cl_uncertainty = point->cm_uncertainty = NAN;
        row->ending = CLB_ENDED_INTERRUPTED;
        row->cd = row->cl = row->cm = row->cd_error = row->cl_error = row->cm_error = NAN;
        row->cd_pressure = row->cd_friction = row->separation = row->separation_lower = NAN;
        row->strouhal = row->cl_amplitude = NAN;
        point->lift_to_drag = point->residual = point->mass_imbalance = NAN;
        free(polars->pressures[k].points);
        polars->pressures[k] = (Curve){0};
    }
}

clb_status clb_polars_create(const clb_outline *const *outlines, int count,
                             const clb_polar_options *options, clb_polars **polars,
                             clb_error *error)
{
    USE_C_LOCALE;
    *polars = NULL;
    TRY(check_options(options, error));
    bool has_outlines = outlines && count > 0;
    for (int k = 0; has_outlines && k < count; k++)
        has_outlines = outlines[k];
    if (!has_outlines ||
        (double)count * options->reynolds_count * options->angle_count > MOST_POINTS)
        return FAIL(error, CLB_BAD_INPUT, "a polar needs an airfoil, and has up to %d points.",
                    MOST_POINTS);
    const int points = count * options->reynolds_count * options->angle_count;
    clb_polars *made = malloc(sizeof *made);
    if (made)
        *made = (clb_polars){*options,
                             {.size = sizeof made->model},
                             calloc((size_t)count, sizeof(Airfoil)),
                             calloc((size_t)points, sizeof(clb_polar_point)),
                             calloc((size_t)points, sizeof(Curve)),
                             count,
                             .count = points};
    if (!made || !made->airfoils || !made->points || !made->pressures) {
        clb_polars_destroy(made);
        return FAIL(error, CLB_NO_MEMORY, "no memory for %d angles.", points);
    }
    for (int k = 0; k < count; k++) {
        made->airfoils[k].outline = outlines[k];
        name_airfoil(made, k);
    }
    polar_clear_points(made);
    *polars = made;
    return CLB_OK;
}

typedef struct {
    clb_polars *polars;
    PolarMeshes meshes;
    bool has_record; /* so the folder is this polar's, or there is no folder */
} Sweep;

static void report(clb_polars *polars, int point, bool is_done)
{
    const clb_polar_options *options = &polars->options;
    polars->stopped |=
        options->monitor && options->monitor(options->context, &polars->points[point].row, is_done);
}

void polar_report_progress(clb_polars *polars, int point) { report(polars, point, false); }
void polar_report_done(clb_polars *polars, int point) { report(polars, point, true); }

/* Earlier results stay until a solver has been accepted. */
static clb_status begin_point(Sweep *sweep, PolarJob *job, clb_error *error)
{
    TRY(polar_job_begin(job, &sweep->meshes, error));
    if (!sweep->has_record) {
        TRY(start_record(sweep->polars, error));
        TRY(write_polar_tables(sweep->polars, -1, error));
        sweep->has_record = true;
    }
    return CLB_OK;
}

/* The numbers are saved and shown before the picture, which may fail. A point is recorded last, so
 * that a resumed polar lacks no file. */
static clb_status find_point(Sweep *sweep, PolarJob *job, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    const bool saves = polars->options.folder;
    TRY(begin_point(sweep, job, error));
    TRY(polar_job_finish(job, &sweep->meshes, error));
    const bool is_whole = !polars->stopped;
    const clb_status saved = saves ? write_polar_tables(polars, job->index, error) : CLB_OK;
    polar_report_done(polars, job->index);
    TRY(saved);
    if (saves && polars->points[job->index].row.converged)
        TRY(write_angle_files(job, error));
    return saves && is_whole ? record_point(polars, job->index, error) : CLB_OK;
}

static bool shares_threads(const clb_polars *polars, int point)
{
    return polars->options.unsteady ? polars->count > 1 : needs_newton(&polars->points[point]);
}

/* Takes the point `*next`, and all that follow it and can share the threads with it. */
static clb_status find_some_points(Sweep *sweep, int *next, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    const int first = (*next)++;
    PolarJob job = {polars, first, .point = &polars->points[first]};
    if (job.point->resumed)
        return polar_report_done(polars, first), CLB_OK;
    const bool is_shared = shares_threads(polars, first);
    const clb_status status = !is_shared          ? find_point(sweep, &job, error)
                              : sweep->has_record ? CLB_OK
                                                  : begin_point(sweep, &job, error);
    clb_solver_destroy(job.solver);
    if (status != CLB_OK || !is_shared)
        return status;
    while (*next < polars->count && shares_threads(polars, *next))
        ++*next;
    return polar_share_points(polars, first, *next, error);
}

static clb_status find_points(Sweep *sweep, bool resume, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    for (int k = 0; k < polars->count && polars->options.unsteady; k++)
        if (needs_newton(&polars->points[k]))
            return FAIL(
                error, CLB_BAD_INPUT,
                "--unsteady follows only laminar flow, up to Re %d. Leave it out for Re %g.",
                CLB_MOST_LAMINAR_REYNOLDS, polars->points[k].row.reynolds);
    if (resume)
        TRY(resume_record(polars, &sweep->has_record, error));
    /* An airfoil that cannot be meshed is refused before any time is spent on the others. */
    for (int k = polars->airfoil_count - 1; k > 0; k--)
        TRY(polar_mesh_for(polars, k * (polars->count / polars->airfoil_count), &sweep->meshes,
                           error));
    if (resume && sweep->has_record)
        TRY(write_polar_tables(polars, -1, error));
    for (int next = 0; next < polars->count && !polars->stopped;)
        TRY(find_some_points(sweep, &next, error));
    if (polars->options.folder && polars->options.unsteady)
        TRY(draw_histories(polars, error));
    return polars->options.folder ? draw_polars(polars, error) : CLB_OK;
}

clb_status clb_polars_run(clb_polars *polars, int resume, clb_error *error)
{
    USE_C_LOCALE;
    const char *folder = polars->options.folder;
    if (resume && !folder)
        return FAIL(error, CLB_BAD_INPUT, "a polar can be resumed only from a folder.");
    polar_clear_points(polars);
    int lock = -1;
    if (folder)
        TRY(lock_folder(folder, &lock, error));
    Sweep sweep = {polars, .has_record = !folder};
    const clb_status status = find_points(&sweep, resume, error);
    polar_meshes_free(&sweep.meshes);
    if (lock >= 0)
        close(lock);
    return status;
}

int clb_polars_count(const clb_polars *polars) { return polars->count; }
int clb_polars_replaced(const clb_polars *polars) { return polars->replaced; }

const clb_polar_point *clb_polars_point(const clb_polars *polars, int index)
{
    return index >= 0 && index < polars->count ? &polars->points[index] : NULL;
}

void clb_polars_destroy(clb_polars *polars)
{
    if (!polars)
        return;
    for (int k = 0; polars->pressures && k < polars->count; k++)
        free(polars->pressures[k].points);
    free(polars->pressures);
    free(polars->points);
    free(polars->airfoils);
    free(polars);
}

typedef struct {
    const clb_polar_options *options;
    clb_polar_row *row; /* the caller's, in hand */
} Relay;

/* The caller's monitor is shown the caller's own rows, as they fill. */
static int relay_row(void *context, const clb_polar_row *row, int done)
{
    Relay *relay = context;
    clb_polar_row *own = relay->row;
    *own = *row;
    relay->row += done != 0;
    return relay->options->monitor && relay->options->monitor(relay->options->context, own, done);
}

static void copy_rows(const clb_polars *polars, clb_polar_row *rows)
{
    for (int k = 0; k < polars->count; k++)
        rows[k] = polars->points[k].row;
}

clb_status clb_polar(const clb_outline *outline, const clb_polar_options *options,
                     clb_polar_row *rows, clb_error *error)
{
    Relay relay = {options, rows};
    clb_polar_options relayed = *options;
    relayed.monitor = relay_row;
    relayed.context = &relay;
    clb_polars *polars = NULL;
    TRY(clb_polars_create(&outline, 1, &relayed, &polars, error));
    copy_rows(polars, rows);
    const clb_status status = clb_polars_run(polars, false, error);
    copy_rows(polars, rows);
    clb_polars_destroy(polars);
    return status;
}
