/* A polar's folder. Its record has a line of JSON that says which polar this is, and then one for
 * each finished point. Lines are only added, so a kill can tear none but the last. */
#include "io/airfoils/outline.h"
#include "io/run/polars.h"
#include "io/util/numbers.h"

#include <cJSON.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RECORD_FILE "polar.jsonl"

clb_status airfoil_folder(const clb_polars *polars, int point, Path *path, clb_error *error)
{
    TRY(join_path(path, error, polars->options.folder, "%s", airfoil_of(polars, point)->folder));
    return make_folders(path->text, error);
}

clb_status write_angle_files(const PolarJob *job, clb_error *error)
{
    const clb_polar_row *row = &job->point->row;
    Path folder, path;
    TRY(airfoil_folder(job->polars, job->index, &folder, error));
    TRY(join_path(&path, error, folder.text, "wall-re%g-a%g.csv", row->reynolds, row->angle));
    TRY(clb_write_wall_csv(path.text, job->solver, "airfoil", error));
    TRY(join_path(&path, error, folder.text, "streamlines-re%g-a%g.png", row->reynolds,
                  row->angle));
    return clb_write_picture(path.text, job->solver, &(clb_picture){.field = CLB_STREAMLINES},
                             error);
}

/* A hash of the body and its chord, to seven digits, so that another machine's rounding is no
 * other airfoil. */
static double fingerprint(const clb_outline *outline)
{
    const clb_outline_facts *facts = &outline->facts;
    const Point marks[] = {facts->quarter_chord, plus(*outline->points, (Point){facts->chord, 0})};
    uint64_t hash = 0;
    for (int k = 0; k < outline->count + COUNT(marks); k++) {
        const Point at = k < outline->count ? outline->points[k] : marks[k - outline->count];
        const Point offset = scaled(1e7 / M_PI / outline->size, minus(at, *outline->points));
        hash =
            (hash * 1000003 + (uint64_t)llround(offset.x)) * 1000003 + (uint64_t)llround(offset.y);
    }
    return (double)(hash % INT32_MAX);
}

/* All that a point depends on, but its Reynolds number and angle. NULL without memory. */
static cJSON *heading_of(const clb_polars *polars)
{
    cJSON *heading = cJSON_CreateObject(), *airfoils = cJSON_AddObjectToObject(heading, "airfoils");
    bool is_whole =
        airfoils && cJSON_AddStringToObject(heading, "version", clb_version()) &&
        cJSON_AddNumberToObject(heading, "cells_around", polars->options.cells_around) &&
        cJSON_AddBoolToObject(heading, "unsteady", polars->options.unsteady != 0);
    const clb_polar_model *model = &polars->model;
    clb_polar_point lowest = {.row.reynolds = CLB_LEAST_REYNOLDS};
    model_point(polars, &lowest);
    if (model->turbulence || is_turbulent(&lowest))
        is_whole &= cJSON_AddStringToObject(heading, "model", describe_model(&lowest).text) != NULL;
    if (model->seeks_lift)
        is_whole &= cJSON_AddTrueToObject(heading, "seeks_lift") != NULL;
    for (const Airfoil *each = polars->airfoils; each < polars->airfoils + polars->airfoil_count;
         each++)
        is_whole &=
            cJSON_AddNumberToObject(airfoils, each->folder, fingerprint(each->outline)) != NULL;
    if (is_whole)
        return heading;
    cJSON_Delete(heading);
    return NULL;
}

/* The next line. `*line` is NULL for one that is torn. False at the end. */
static bool read_line(FILE *file, cJSON **line)
{
    char *text = NULL;
    const bool has_line = getline(&text, &(size_t){0}, file) > 0;
    *line = has_line ? cJSON_Parse(text) : NULL;
    free(text);
    return has_line;
}

/* What sets this polar apart from the one whose heading is `earlier`, or NULL. */
static const char *difference_from(const cJSON *earlier, const cJSON *own)
{
    static const char *const keys[][2] = {{"airfoils", "another airfoil, flap or chord"},
                                          {"cells_around", "another --cells-around"},
                                          {"unsteady", "the other choice of --unsteady"},
                                          {"model", "another --turbulence or --transition"},
                                          {"seeks_lift", "the other choice of --angles or --cl"},
                                          {"version", "another version of curvlb"}};
    for (int k = 0; k < COUNT(keys); k++)
        if ((cJSON_HasObjectItem(earlier, keys[k][0]) || cJSON_HasObjectItem(own, keys[k][0])) &&
            !cJSON_Compare(cJSON_GetObjectItem(earlier, keys[k][0]),
                           cJSON_GetObjectItem(own, keys[k][0]), true))
            return earlier ? keys[k][1] : "a damaged " RECORD_FILE;
    return NULL;
}

static bool read_curve(const cJSON *numbers, Curve *curve)
{
    const int count = cJSON_GetArraySize(numbers) / 2;
    free(curve->points);
    *curve = (Curve){calloc((size_t)count + 1, sizeof(Point)), 0};
    for (const cJSON *x = count ? numbers->child : NULL; curve->points && x && x->next;
         x = x->next->next)
        curve->points[curve->count++] =
            (Point){cJSON_GetNumberValue(x), cJSON_GetNumberValue(x->next)};
    return curve->points;
}

static clb_status take_line(clb_polars *polars, const cJSON *line, clb_error *error)
{
    const char *folder = cJSON_GetStringValue(cJSON_GetObjectItem(line, "folder"));
    clb_polar_point read = {.resumed = true};
    if (!folder || !read_point(line, &read))
        return CLB_OK;
    for (int k = 0; k < polars->count; k++) {
        clb_polar_point *point = &polars->points[k];
        if ((polars->model.seeks_lift ? point->target_cl != read.target_cl
                                      : point->row.angle != read.row.angle) ||
            point->row.reynolds != read.row.reynolds ||
            strcmp(airfoil_of(polars, k)->folder, folder) != 0)
            continue;
        read.airfoil = point->airfoil;
        read.unsteady = point->unsteady;
        read.turbulence = point->turbulence;
        read.has_free_transition = point->has_free_transition;
        *point = read;
        if (!read_curve(cJSON_GetObjectItem(line, "pressure"), &polars->pressures[k]))
            return FAIL(error, CLB_NO_MEMORY, "no memory for the earlier points.");
    }
    return CLB_OK;
}

static clb_status take_lines(clb_polars *polars, FILE *file, clb_error *error)
{
    cJSON *own = heading_of(polars), *line = NULL;
    if (!own)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the earlier points.");
    read_line(file, &line);
    const char *difference = difference_from(line, own);
    cJSON_Delete(own);
    cJSON_Delete(line);
    if (difference)
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' holds a polar with %s, so it cannot be resumed. Leave out --resume to "
                    "replace it, or choose another --out.",
                    polars->options.folder, difference);
    clb_status status = CLB_OK;
    while (status == CLB_OK && read_line(file, &line)) {
        status = take_line(polars, line, error);
        cJSON_Delete(line);
    }
    return status;
}

clb_status resume_record(clb_polars *polars, bool *found, clb_error *error)
{
    Path path, table;
    TRY(join_path(&path, error, polars->options.folder, RECORD_FILE));
    TRY(join_path(&table, error, polars->options.folder, "polar.csv"));
    FILE *file = fopen(path.text, "re");
    const int cause = errno;
    *found = file;
    if (!file && (cause != ENOENT || file_exists(table.text)))
        return FAIL(error, CLB_BAD_INPUT,
                    "cannot resume from '%s': %s. Leave out --resume to replace that polar.",
                    path.text, strerror(cause));
    if (!file)
        return CLB_OK;
    const clb_status status = take_lines(polars, file, error);
    fclose(file);
    return status;
}

/* As in "wall-re500-a2.5.csv". */
static bool fits(const char *name, const char *prefix, bool has_angle, const char *suffix)
{
    if (strncmp(name, prefix, strlen(prefix)) != 0)
        return false;
    char *end = NULL, proper[NAME_MAX + 1];
    const double reynolds = strtod(name + strlen(prefix), &end),
                 angle = strncmp(end, "-a", 2) == 0 ? strtod(end + 2, NULL) : 0;
    if (has_angle)
        snprintf(proper, sizeof proper, "%s%g-a%g%s", prefix, reynolds, angle, suffix);
    else
        snprintf(proper, sizeof proper, "%s%g%s", prefix, reynolds, suffix);
    return strcmp(name, proper) == 0;
}

/* Removes a polar's files from one folder, and no others. With `is_stale` false, only the plots,
 * which are drawn last. */
static clb_status remove_files(const char *folder, bool is_stale, bool *removed, clb_error *error)
{
    DIR *listing = opendir(folder);
    clb_status status = CLB_OK;
    for (const struct dirent *entry; listing && status == CLB_OK && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        const bool is_plot = !strcmp(name, "polar.png") || !strcmp(name, "pressure.png") ||
                             !strcmp(name, "histories.png"),
                   is_data = !strcmp(name, "polar.txt") || fits(name, "polar-re", false, ".txt") ||
                             fits(name, "wall-re", true, ".csv") ||
                             fits(name, "forces-re", true, ".csv") ||
                             fits(name, "streamlines-re", true, ".png");
        if (!is_plot && !(is_data && is_stale))
            continue;
        *removed |= is_data;
        if (unlinkat(dirfd(listing), name, 0) != 0)
            status = FAIL(error, CLB_IO_FAILED, "cannot remove '%s/%s': %s.", folder, name,
                          strerror(errno));
    }
    if (listing)
        closedir(listing);
    return status;
}

/* The same polar's files for other angles are still true, and stay. */
static clb_status remove_earlier(clb_polars *polars, const cJSON *earlier, const cJSON *own,
                                 clb_error *error)
{
    const bool is_stale = difference_from(earlier, own);
    TRY(remove_files(polars->options.folder, is_stale, &polars->replaced, error));
    const cJSON *airfoils = cJSON_GetObjectItem(earlier, "airfoils");
    for (const cJSON *each = is_stale && airfoils ? airfoils->child : NULL; each;
         each = each->next) {
        if (!each->string || !*each->string || strpbrk(each->string, "./"))
            continue;
        Path folder;
        TRY(join_path(&folder, error, polars->options.folder, "%s", each->string));
        TRY(remove_files(folder.text, true, &polars->replaced, error));
        rmdir(folder.text); /* which fails if it holds anything else */
    }
    return CLB_OK;
}

clb_status start_record(clb_polars *polars, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, polars->options.folder, RECORD_FILE));
    cJSON *earlier = NULL, *own = heading_of(polars);
    FILE *file = fopen(path.text, "re");
    if (file) {
        read_line(file, &earlier);
        fclose(file);
    }
    char *text = own ? json_print_exactly(own, false) : NULL;
    clb_status status = text ? remove_earlier(polars, earlier, own, error)
                             : FAIL(error, CLB_NO_MEMORY, "no memory for the polar's record.");
    if (status == CLB_OK)
        status = write_text(path.text, text, error);
    cJSON_free(text);
    cJSON_Delete(own);
    cJSON_Delete(earlier);
    return status;
}

/* NULL without memory. */
static char *line_of(const clb_polars *polars, int point)
{
    const Curve *curve = &polars->pressures[point];
    Table table = {0};
    add_point(&table, &polars->points[point]);
    table_text(&table, "folder", airfoil_of(polars, point)->folder);
    cJSON *numbers = cJSON_AddArrayToObject(table.last, "pressure");
    bool is_whole = numbers && !table.out_of_memory;
    for (int k = 0; k < curve->count && is_whole; k++)
        is_whole = cJSON_AddItemToArray(numbers, cJSON_CreateNumber(curve->points[k].x)) &&
                   cJSON_AddItemToArray(numbers, cJSON_CreateNumber(curve->points[k].y));
    char *text = is_whole ? json_print_exactly(table.last, false) : NULL;
    table_free(&table);
    return text;
}

/* A line starts with its break, which also ends a torn one. */
clb_status record_point(const clb_polars *polars, int point, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, polars->options.folder, RECORD_FILE));
    char *text = line_of(polars, point);
    if (!text)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the polar's record.");
    FILE *file = fopen(path.text, "ae");
    const bool is_written = file && fprintf(file, "\n%s", text) > 0 && fflush(file) == 0 &&
                            (fsync(fileno(file)) == 0 || errno == EINVAL);
    clb_status status = is_written ? CLB_OK : write_failed(path.text, error);
    if (file && fclose(file) != 0 && status == CLB_OK)
        status = write_failed(path.text, error);
    cJSON_free(text);
    return status;
}
