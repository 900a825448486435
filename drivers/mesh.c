#include "base/error.h"
#include "drivers/options.h"
#include "io/case/case_file.h"
#include "io/grids/plot3d.h"
#include "mesh/cuts.h"
#include "solver/limits.h"
#include "util/table.h"
#include "util/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const clb_mesh *mesh;
    const char *source;
    MeshQuality quality;
    bool runnable;
    clb_error reason;
} Report;

typedef struct {
    const char *key, *label, *unit;
    Extreme extreme;
} Measure;
enum { MEASURES = 6 };

static Measure measure_of(const MeshQuality *quality, int k)
{
    const Measure measures[MEASURES] = {
        {"min_area", "smallest area", "", quality->smallest_area},
        {"max_area", "largest area", "", quality->largest_area},
        {"max_aspect", "aspect ratio", "", quality->aspect},
        {"max_growth", "cell-to-cell growth", "", quality->growth},
        {"max_skew_degrees", "skew", " degrees", quality->skew_degrees},
        {"max_bend_degrees", "bend", " degrees", quality->bend_degrees},
    };
    return measures[k];
}

static double area_ratio(const MeshQuality *quality)
{
    const double smallest = quality->smallest_area.value;
    return smallest > 0 ? quality->largest_area.value / smallest : INFINITY;
}

static const char *seam_of(const clb_mesh *mesh)
{
    return mesh_has_seam(mesh, AXIS_I) ? "i" : mesh_has_seam(mesh, AXIS_J) ? "j" : "none";
}

/* Each line of the message is a reason. Here they need not say that they are about the mesh. */
static void add_reasons(Report *report, char *message)
{
    static const char subject[] = "mesh: ";
    for (const char *line; (line = strsep(&message, "\n")); report->runnable = false)
        error_explain(&report->reason, "%s%s%s", report->reason.message,
                      report->runnable ? "" : "\n",
                      line + (strstr(line, subject) == line ? strlen(subject) : 0));
}

static Report examine(const clb_mesh *mesh, const char *source)
{
    Report report = {mesh, source, quality_measure(mesh), true, {""}};
    clb_error cause;
    if (mesh_check_cuts(mesh, &cause) != CLB_OK)
        add_reasons(&report, cause.message);
    if (limits_check_mesh(mesh, &report.quality, &cause) != CLB_OK)
        add_reasons(&report, cause.message);
    return report;
}

static void add_cell(Table *table, const char *key, int i, int j)
{
    char name[64];
    for (int axis = 0; axis < AXES; axis++) {
        snprintf(name, sizeof name, "%s_%c", key, "ij"[axis]);
        table_number(table, name, axis == AXIS_I ? i : j);
    }
}

static clb_status print_json(const Report *report, clb_error *error)
{
    const MeshQuality *quality = &report->quality;
    const int *cells = report->mesh->cells;
    Table table = {0};
    table_add_row(&table);
    table_text(&table, "source", report->source);
    add_cell(&table, "vertices", cells[AXIS_I] + 1, cells[AXIS_J] + 1);
    table_number(&table, "cells", (double)cells[AXIS_I] * cells[AXIS_J]);
    table_flag(&table, "right_handed", quality->right_handed);
    table_text(&table, "seam", seam_of(report->mesh));
    table_number(&table, "area_ratio", area_ratio(quality));
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(quality, k);
        table_number(&table, measure.key, measure.extreme.value);
        add_cell(&table, measure.key, measure.extreme.i, measure.extreme.j);
    }
    table_number(&table, "folded_cells", (double)quality->folded);
    if (quality->folded > 0)
        add_cell(&table, "first_folded", quality->folded_i, quality->folded_j);
    table_flag(&table, "runnable", report->runnable);
    if (report->runnable)
        table_number(&table, "min_tau", limits_least_tau(quality));
    else
        table_text(&table, "reason", report->reason.message);
    const clb_status status = table_print_last_json(&table, stdout, error);
    table_free(&table);
    return status;
}

static void print_side(const clb_mesh *mesh, clb_side side)
{
    const int axis = axis_of(side), across = is_low(side) ? 0 : mesh->cells[axis];
    const Point from = vertex_on(mesh, axis, across, 0);
    const Point to = vertex_on(mesh, axis, across, mesh->cells[1 - axis]);
    printf("%-21s", side_names[side]);
    if (mesh_has_seam(mesh, axis))
        printf("seam, ");
    if (mesh_has_seam(mesh, 1 - axis))
        printf("a loop through (%g, %g)\n", from.x, from.y);
    else
        printf("from (%g, %g) to (%g, %g)\n", from.x, from.y, to.x, to.y);
}

static void print_at_cell(const char *label, const char *value, const clb_mesh *mesh, int i, int j)
{
    const Point centre = midway(*vertex_at(mesh, i, j), *vertex_at(mesh, i + 1, j + 1));
    printf("%-21s%-17s cell (%d, %d), near (%.4g, %.4g)\n", label, value, i, j, centre.x, centre.y);
}

static void print_text(const Report *report)
{
    const MeshQuality *quality = &report->quality;
    const clb_mesh *mesh = report->mesh;
    printf("%-21s%s\n", "source", report->source);
    printf("%-21s%d x %d (%.0f cells, %s-handed)\n", "vertices", mesh->cells[AXIS_I] + 1,
           mesh->cells[AXIS_J] + 1, (double)mesh->cells[AXIS_I] * mesh->cells[AXIS_J],
           quality->right_handed ? "right" : "left");
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        print_side(mesh, side);
    printf("%-21s%.4g\n", "area ratio", area_ratio(quality));
    char value[64];
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(quality, k);
        snprintf(value, sizeof value, *measure.unit ? "%.1f%s" : "%.4g%s", measure.extreme.value,
                 measure.unit);
        print_at_cell(measure.label, value, mesh, measure.extreme.i, measure.extreme.j);
    }
    snprintf(value, sizeof value, "%.0f, first at", (double)quality->folded);
    if (quality->folded > 0)
        print_at_cell("folded cells", value, mesh, quality->folded_i, quality->folded_j);
    else
        printf("%-21s0\n", "folded cells");
    if (report->runnable)
        printf("%-21syes, at tau = %.3g or more\n", "runnable", limits_least_tau(quality));
    else
        printf("%-21sno\n\n%s\n", "runnable", report->reason.message);
}

/* By its name, or else because it starts with a section or a comment, as no grid does. */
static bool is_case_file(const char *path)
{
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".ini") == 0)
        return true;
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    unsigned char start[256];
    const size_t count = fread(start, 1, sizeof start, file);
    fclose(file);
    const Encoding encoding = text_encoding(start, count);
    if (encoding.unit_bytes == 1 && memchr(start, 0, count))
        return false;
    size_t first = (size_t)encoding.mark_bytes;
    while (first < count && strchr(" \t\r\n", start[first])) /* also skips UTF-16's zeros */
        first++;
    return first < count && strchr("[;#", start[first]);
}

static clb_status read_either(const Arguments *arguments, CaseFile *case_file, clb_error *error)
{
    const char *path = arguments->operands[0];
    if (!is_case_file(path)) {
        if (option_value(arguments, "set"))
            return FAIL(error, CLB_BAD_INPUT, "--set needs a case file, and %s is not one.", path);
        return plot3d_read(path, &case_file->mesh, case_file->mesh_source, error);
    }
    const char **overrides = NULL;
    int count = 0;
    TRY(option_values(arguments, "set", &overrides, &count, error));
    const clb_status status = case_file_read_mesh(path, overrides, count, case_file, error);
    free(overrides);
    return status;
}

static clb_status report_mesh(const Arguments *arguments, bool *missed, clb_error *error)
{
    (void)missed;
    CaseFile case_file = {0};
    TRY(read_either(arguments, &case_file, error));
    const Report report = examine(case_file.mesh, case_file.mesh_source);
    clb_status status = CLB_OK;
    if (arguments->json)
        status = print_json(&report, error);
    else
        print_text(&report);
    case_file_free(&case_file);
    return status;
}

static const Option options[] = {
    {"set", "SECTION.KEY=VALUE", "change a key of the case file; may be repeated"},
};

const Command mesh_command = {
    .name = "mesh",
    .operands = "FILE",
    .summary = "Report a mesh's size and quality, and whether it can run.",
    .details = "FILE is a Plot3D grid or a case file. Cells are counted from 0.\n"
               "The exit status is 0 for any mesh that could be read, runnable or not.",
    .least_operands = 1,
    .most_operands = 1,
    .options = options,
    .option_count = COUNT(options),
    .run = report_mesh,
};
