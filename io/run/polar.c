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
              options->reynolds[k] <= CLB_MOST_REYNOLDS))
            return FAIL(
                error, CLB_BAD_INPUT,
                "a Reynolds number of %g is outside the range that works, %d to %d. The flow is "
                "laminar: there is no model of transition or turbulence.",
                options->reynolds[k], CLB_LEAST_REYNOLDS, CLB_MOST_REYNOLDS);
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

static void clear_points(clb_polars *polars)
{
    const clb_polar_options *options = &polars->options;
    polars->stopped = polars->replaced = false;
    for (int k = 0; k < polars->count; k++) {
        clb_polar_point *point = &polars->points[k];
        clb_polar_row *row = &point->row;
        *point = (clb_polar_point){.airfoil = airfoil_of(polars, k)->name, .cause = "not tried"};
        row->reynolds = options->reynolds[k / options->angle_count % options->reynolds_count];
        row->angle = options->angles[k % options->angle_count];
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
    clear_points(made);
    *polars = made;
    return CLB_OK;
}

typedef struct {
    clb_polars *polars;
    clb_mesh *mesh, *finer; /* the second is for one point */
    int meshed;             /* the first point of the airfoil and Reynolds number that it is for */
    bool has_record;        /* so the folder is this polar's, or there is no folder */
} Sweep;

static clb_status mesh_for(Sweep *sweep, int point, clb_error *error)
{
    const clb_polars *polars = sweep->polars;
    const int first = point - point % polars->options.angle_count;
    if (sweep->mesh && sweep->meshed == first)
        return CLB_OK;
    clb_mesh_destroy(sweep->mesh);
    sweep->meshed = first;
    return clb_outline_mesh(airfoil_of(polars, point)->outline, CLB_O_GRID,
                            polars->points[point].row.reynolds, polars->options.cells_around,
                            &sweep->mesh, error);
}

static void report_done(clb_polars *polars, int point)
{
    const clb_polar_options *options = &polars->options;
    polars->stopped |=
        options->monitor && options->monitor(options->context, &polars->points[point].row, true);
}

/* A drag that the usual mesh cannot put a bar on may be far off, as behind a thick strut. The point
 * is then solved on a finer mesh, and keeps its first result only if that fails. */
static clb_status refine_point(Sweep *sweep, PolarJob *job, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    clb_polar_point *point = &polars->points[job->index];
    if (polars->options.cells_around || polars->options.unsteady || polars->stopped ||
        !point->row.converged || !isnan(point->row.cd_error))
        return CLB_OK;
    clb_mesh_destroy(sweep->finer);
    if (clb_outline_mesh(airfoil_of(polars, job->index)->outline, CLB_O_GRID, point->row.reynolds,
                         3 * clb_mesh_size(sweep->mesh, 1).j / 2, &sweep->finer, NULL) != CLB_OK)
        return CLB_OK;
    const clb_polar_point first = *point;
    PolarJob finer = {polars, job->index, NULL};
    point->row.converged = false;
    clb_status status = polar_job_start(&finer, sweep->finer, error);
    if (status == CLB_OK)
        status = polar_job_solve(&finer, error);
    if (status == CLB_OK && point->row.converged) {
        clb_solver_destroy(job->solver);
        *job = finer;
    } else {
        clb_solver_destroy(finer.solver);
        *point = first;
    }
    return status;
}

/* Earlier results stay until a solver has been accepted. The numbers are saved and shown before the
 * picture, which may fail. A point is recorded last, so that a resumed polar lacks no file. */
static clb_status find_point(Sweep *sweep, PolarJob *job, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    const bool saves = polars->options.folder;
    TRY(mesh_for(sweep, job->index, error));
    TRY(polar_job_start(job, sweep->mesh, error));
    if (!sweep->has_record) {
        TRY(start_record(polars, error));
        TRY(write_polar_tables(polars, -1, error));
        sweep->has_record = true;
    }
    TRY(polar_job_solve(job, error));
    TRY(refine_point(sweep, job, error));
    const bool is_whole = !polars->stopped;
    const clb_status saved = saves ? write_polar_tables(polars, job->index, error) : CLB_OK;
    report_done(polars, job->index);
    TRY(saved);
    if (saves && polars->points[job->index].row.converged)
        TRY(write_angle_files(job, error));
    return saves && is_whole ? record_point(polars, job->index, error) : CLB_OK;
}

static clb_status find_points(Sweep *sweep, bool resume, clb_error *error)
{
    clb_polars *polars = sweep->polars;
    if (resume)
        TRY(resume_record(polars, &sweep->has_record, error));
    /* An airfoil that cannot be meshed is refused before any time is spent on the others. */
    for (int k = polars->airfoil_count - 1; k > 0; k--)
        TRY(mesh_for(sweep, k * (polars->count / polars->airfoil_count), error));
    if (resume && sweep->has_record)
        TRY(write_polar_tables(polars, -1, error));
    for (int k = 0; k < polars->count && !polars->stopped; k++) {
        if (polars->points[k].resumed) {
            report_done(polars, k);
            continue;
        }
        PolarJob job = {polars, k, NULL};
        const clb_status status = find_point(sweep, &job, error);
        clb_solver_destroy(job.solver);
        TRY(status);
    }
    return polars->options.folder ? draw_polars(polars, error) : CLB_OK;
}

clb_status clb_polars_run(clb_polars *polars, int resume, clb_error *error)
{
    USE_C_LOCALE;
    const char *folder = polars->options.folder;
    if (resume && !folder)
        return FAIL(error, CLB_BAD_INPUT, "a polar can be resumed only from a folder.");
    clear_points(polars);
    int lock = -1;
    if (folder)
        TRY(lock_folder(folder, &lock, error));
    Sweep sweep = {polars, .has_record = !folder};
    const clb_status status = find_points(&sweep, resume, error);
    clb_mesh_destroy(sweep.mesh);
    clb_mesh_destroy(sweep.finer);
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
