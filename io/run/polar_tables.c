/* A polar's points as JSON, as CSV and in XFOIL's layout. */
#include "io/run/polars.h"
#include "io/util/numbers.h"

#include <cJSON.h>
#include <stddef.h>
#include <string.h>

#define ROW(key)                                                                                   \
    {                                                                                              \
#key, offsetof(clb_polar_row, key)                                                         \
    }
static const struct {
    const char *key;
    size_t offset;
} numbers[] = {ROW(reynolds),    ROW(angle),       ROW(cd),         ROW(cl),
               ROW(cm),          ROW(cd_error),    ROW(cl_error),   ROW(cm_error),
               ROW(cd_pressure), ROW(cd_friction), ROW(separation), ROW(separation_lower),
               ROW(strouhal),    ROW(cl_amplitude)};

static void add_row(Table *table, const clb_polar_row *row)
{
    table_add_row(table);
    for (int k = 0; k < COUNT(numbers); k++)
        table_number(table, numbers[k].key,
                     *(const double *)((const char *)row + numbers[k].offset));
    table_number(table, "cells", (double)row->cells);
    table_text(table, "status", clb_ending_name(row->ending));
}

void add_point(Table *table, const clb_polar_point *point)
{
    add_row(table, &point->row);
    table_number(table, "lift_to_drag", point->lift_to_drag);
    table_text(table, "airfoil", point->airfoil);
    table_text(table, "method", point->method);
    table_text(table, "turbulence", point->turbulence);
    table_number(table, "residual", point->residual);
    table_number(table, "mass_imbalance", point->mass_imbalance);
    table_text(table, "cause", point->cause);
    table_number(table, "transition", point->transition);
    table_number(table, "transition_lower", point->transition_lower);
    table_number(table, "max_y_plus", point->max_y_plus);
    table_number(table, "target_cl", point->target_cl);
    table_number(table, "chords", point->chords);
    table_number(table, "cd_uncertainty", point->cd_uncertainty);
    table_number(table, "cl_uncertainty", point->cl_uncertainty);
    table_number(table, "cm_uncertainty", point->cm_uncertainty);
}

static double number_in(const cJSON *row, const char *key)
{
    const cJSON *item = cJSON_GetObjectItem(row, key);
    return item && cJSON_IsNumber(item) ? item->valuedouble : NAN;
}

static const char *text_in(const cJSON *row, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(row, key)) ?: "";
}

bool read_point(const cJSON *row, clb_polar_point *point)
{
    clb_ending ending = CLB_ENDED_STEADY;
    while (ending <= CLB_ENDED_AVERAGED &&
           strcmp(clb_ending_name(ending), text_in(row, "status")) != 0)
        ending++;
    const double cells = number_in(row, "cells");
    const bool converged =
        ending == CLB_ENDED_STEADY || ending == CLB_ENDED_PERIODIC || ending == CLB_ENDED_AVERAGED;
    if (ending > CLB_ENDED_AVERAGED || !(cells > 0 && cells < 1e15) ||
        (converged && !(number_in(row, "cd") > 0 && isfinite(number_in(row, "cl")))))
        return false;
    for (int k = 0; k < COUNT(numbers); k++)
        *(double *)((char *)&point->row + numbers[k].offset) = number_in(row, numbers[k].key);
    point->row.ending = ending;
    point->row.converged = converged;
    point->row.cells = (int64_t)cells;
    point->lift_to_drag = number_in(row, "lift_to_drag");
    point->transition = number_in(row, "transition");
    point->transition_lower = number_in(row, "transition_lower");
    point->max_y_plus = number_in(row, "max_y_plus");
    point->target_cl = number_in(row, "target_cl");
    point->chords = number_in(row, "chords");
    point->cd_uncertainty = number_in(row, "cd_uncertainty");
    point->cl_uncertainty = number_in(row, "cl_uncertainty");
    point->cm_uncertainty = number_in(row, "cm_uncertainty");
    point->residual = number_in(row, "residual");
    point->mass_imbalance = number_in(row, "mass_imbalance");
    snprintf(point->method, sizeof point->method, "%s", text_in(row, "method"));
    snprintf(point->cause, sizeof point->cause, "%s", text_in(row, "cause"));
    return true;
}

static clb_status print_and_free(Table *table, char **json, clb_error *error)
{
    *json = table->out_of_memory ? NULL : json_print_exactly(table->last, false);
    table_free(table);
    return *json ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a row of the polar.");
}

clb_status clb_polar_row_json(const clb_polar_row *row, char **json, clb_error *error)
{
    USE_C_LOCALE;
    Table table = {0};
    add_row(&table, row);
    return print_and_free(&table, json, error);
}

clb_status clb_polar_point_json(const clb_polar_point *point, char **json, clb_error *error)
{
    USE_C_LOCALE;
    Table table = {0};
    add_point(&table, point);
    return print_and_free(&table, json, error);
}

/* As XFOIL does, it leaves out what did not converge. Laminar flow has its transition at the tail.
 */
static clb_status write_xfoil(const char *path, const clb_polar_point *points, int count,
                              clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    fprintf(file.stream,
            "\n       curvlb        Version %s, %s\n\n Calculated polar for: %s\n\n"
            " 1 1 Reynolds number fixed          Mach number fixed\n\n"
            " xtrf = %7.3f (top)      %7.3f (bottom)\n"
            " Mach =   0.000     Re = %9.6f e 6     Ncrit =   9.000\n\n"
            "   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr\n"
            "  ------ -------- --------- --------- -------- -------- --------\n",
            clb_version(), describe_model(points).text, points->airfoil,
            points->has_free_transition ? 1 : points->transition,
            points->has_free_transition ? 1 : points->transition_lower, points->row.reynolds / 1e6);
    for (int k = 0; k < count; k++) {
        const clb_polar_row *row = &points[k].row;
        if (row->converged)
            fprintf(file.stream, "%8.3f %8.4f %9.5f %9.5f %8.4f %8.4f %8.4f\n", row->angle, row->cl,
                    row->cd, row->cd_pressure, row->cm, points[k].transition,
                    points[k].transition_lower);
    }
    return close_output(&file, CLB_OK, error);
}

/* Of the files in XFOIL's layout, only the one with the changed point; or all, if that is -1. */
clb_status write_polar_tables(const clb_polars *polars, int changed_point, clb_error *error)
{
    const int angles = polars->options.angle_count;
    Path folder, path;
    TRY(join_path(&path, error, polars->options.folder, "polar.csv"));
    Table table = {0};
    for (int k = 0; k < polars->count; k++)
        add_point(&table, &polars->points[k]);
    const clb_status status = table_save(&table, NULL, 0, TABLE_CSV, path.text, error);
    table_free(&table);
    TRY(status);
    for (int first = 0; first < polars->count; first += angles) {
        if (changed_point >= 0 && changed_point / angles != first / angles)
            continue;
        TRY(airfoil_folder(polars, first, &folder, error));
        TRY(polars->options.reynolds_count == 1
                ? join_path(&path, error, folder.text, "polar.txt")
                : join_path(&path, error, folder.text, "polar-re%g.txt",
                            polars->points[first].row.reynolds));
        TRY(write_xfoil(path.text, polars->points + first, angles, error));
    }
    return CLB_OK;
}
