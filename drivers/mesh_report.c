#include "drivers/mesh_report.h"

#include "base/error.h"
#include "io/util/mesh_views.h"
#include "io/util/numbers.h"

#include <cJSON.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const clb_mesh *mesh;
    const char *source, *note;
    clb_quality quality;
    clb_error reason;
} Report;

typedef struct {
    const char *key, *label, *unit;
    clb_extreme extreme;
} Measure;
enum { MEASURES = 6 };

static Measure measure_of(const clb_quality *quality, int k)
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

static double area_ratio(const clb_quality *quality)
{
    const double smallest = quality->smallest_area.value;
    return smallest > 0 ? quality->largest_area.value / smallest : INFINITY;
}

static const char *seam_of(const clb_mesh *mesh)
{
    const Block block = block_of(mesh, 1);
    return block_has_seam(&block, AXIS_I) ? "i" : block_has_seam(&block, AXIS_J) ? "j" : "none";
}

/* Each line is a reason. Here they need not say that they are about the mesh. */
static void gather_reasons(Report *report, bool is_fresh)
{
    static const char subject[] = "mesh: ";
    char *rest = report->quality.reasons.message;
    for (const char *line; (line = strsep(&rest, "\n"));)
        error_explain(&report->reason, "%s%s%s", report->reason.message,
                      *report->reason.message ? "\n" : "",
                      line + (strstr(line, subject) == line ? strlen(subject) : 0));
    clb_outline *body = NULL;
    if (!report->quality.can_settle && !is_fresh &&
        clb_outline_of_mesh(report->mesh, &body, NULL) == CLB_OK)
        error_explain(&report->reason,
                      "%.800s\nTo keep the body and mesh it afresh, add --remesh, or remesh = true "
                      "to a case's [mesh].",
                      report->reason.message);
    clb_outline_destroy(body);
}

static void add_cell(cJSON *object, const char *key, clb_extreme cell)
{
    static const char *const suffixes[] = {"i", "j", "block"};
    const int values[] = {cell.i, cell.j, cell.block};
    for (int k = 0; k < COUNT(values) - !cell.block; k++) {
        char name[64];
        snprintf(name, sizeof name, "%s_%s", key, suffixes[k]);
        cJSON_AddNumberToObject(object, name, values[k]);
    }
}

static void add_text(cJSON *array, const char *text)
{
    cJSON_AddItemToArray(array, cJSON_CreateString(text));
}

static void add_topology(cJSON *object, const clb_mesh *mesh)
{
    const clb_join *joins = NULL;
    const clb_range *ranges = NULL;
    const clb_part *parts = NULL;
    cJSON_AddNumberToObject(object, "blocks", clb_mesh_blocks(mesh));
    cJSON *names = cJSON_AddArrayToObject(object, "block_names");
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        add_text(names, clb_mesh_block_name(mesh, b));
    cJSON_AddNumberToObject(object, "joins", clb_mesh_joins(mesh, &joins));
    cJSON *joined = cJSON_AddArrayToObject(object, "joined_ranges"),
          *free_ranges = cJSON_AddArrayToObject(object, "free_ranges");
    cJSON *named = cJSON_AddObjectToObject(object, "parts");
    for (int k = 0; k < clb_mesh_joins(mesh, &joins); k++) {
        cJSON *pair = cJSON_CreateArray();
        add_text(pair, clb_range_text(joins[k].a).text);
        add_text(pair, clb_range_text(joins[k].b).text);
        cJSON_AddItemToArray(joined, pair);
    }
    for (int k = 0; k < clb_mesh_free_ranges(mesh, &ranges); k++)
        add_text(free_ranges, clb_range_text(ranges[k]).text);
    for (int k = 0; k < clb_mesh_parts(mesh, &parts); k++) {
        cJSON *part = cJSON_GetObjectItem(named, parts[k].name);
        add_text(part ? part : cJSON_AddArrayToObject(named, parts[k].name),
                 clb_range_text(parts[k].range).text);
    }
}

static clb_status print_json(const Report *report, clb_error *error)
{
    const clb_quality *quality = &report->quality;
    const clb_size first = clb_mesh_size(report->mesh, 1);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "source", report->source);
    add_cell(object, "vertices", (clb_extreme){0, 0, first.i + 1, first.j + 1});
    cJSON_AddNumberToObject(object, "cells", (double)clb_mesh_cells(report->mesh));
    cJSON_AddBoolToObject(object, "right_handed", quality->right_handed);
    cJSON_AddStringToObject(object, "seam", seam_of(report->mesh));
    cJSON_AddNumberToObject(object, "area_ratio", area_ratio(quality));
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(quality, k);
        cJSON_AddNumberToObject(object, measure.key, measure.extreme.value);
        add_cell(object, measure.key, measure.extreme);
    }
    cJSON_AddNumberToObject(object, "folded_cells", quality->folded.value);
    if (quality->folded.value > 0)
        add_cell(object, "first_folded", quality->folded);
    cJSON_AddBoolToObject(object, "runnable", quality->can_settle);
    cJSON_AddBoolToObject(object, "marchable", quality->can_march);
    if (quality->can_march)
        cJSON_AddNumberToObject(object, "min_tau", quality->least_tau);
    else
        cJSON_AddStringToObject(object, "reason", report->reason.message);
    cJSON_AddStringToObject(object, "note", report->note);
    const char *const *notes = NULL;
    cJSON *noted = cJSON_AddArrayToObject(object, "grid_notes");
    for (int k = 0; k < clb_mesh_notes(report->mesh, &notes); k++)
        add_text(noted, notes[k]);
    add_topology(object, report->mesh);
    char *line = json_print_exactly(object, false);
    cJSON_Delete(object);
    if (!line)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the report.");
    puts(line);
    cJSON_free(line);
    return CLB_OK;
}

static void print_course(const clb_mesh *mesh, clb_range range)
{
    const Block block = block_of(mesh, range.block);
    const Point from = vertex_by_side(&block, range.side, range.first - 1, 0),
                to = vertex_by_side(&block, range.side, range.last - 1, 0);
    if (norm(minus(to, from)) < 0.01 * norm(edge_of_face(&block, range.side, range.first - 1)))
        printf("a loop through (%g, %g)\n", from.x, from.y);
    else
        printf("from (%g, %g) to (%g, %g)\n", from.x, from.y, to.x, to.y);
}

static void print_blocks(const Report *report)
{
    const clb_mesh *mesh = report->mesh;
    const Block first = block_of(mesh, 1);
    if (clb_mesh_blocks(mesh) > 1) {
        printf("%-21s%d (%.0f cells)\n", "blocks", clb_mesh_blocks(mesh),
               (double)clb_mesh_cells(mesh));
        for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
            printf("block %-15d%d x %d vertices%s%s\n", b, clb_mesh_size(mesh, b).i + 1,
                   clb_mesh_size(mesh, b).j + 1, *clb_mesh_block_name(mesh, b) ? ", the zone " : "",
                   clb_mesh_block_name(mesh, b));
        return;
    }
    printf("%-21s%d x %d (%.0f cells, %s-handed)\n", "vertices", first.cells[AXIS_I] + 1,
           first.cells[AXIS_J] + 1, (double)clb_mesh_cells(mesh),
           report->quality.right_handed ? "right" : "left");
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++) {
        printf("%-21s%s", clb_side_name(side),
               block_has_seam(&first, axis_of(side)) ? "seam, " : "");
        print_course(mesh, (clb_range){1, side, 1, faces_on(&first, side) + 1});
    }
}

static void print_topology(const clb_mesh *mesh)
{
    const clb_join *joins = NULL;
    const clb_range *ranges = NULL;
    const clb_part *parts = NULL;
    for (int k = 0; k < clb_mesh_joins(mesh, &joins); k++)
        printf("join %-16d%s meets %s\n", k + 1, clb_range_text(joins[k].a).text,
               clb_range_text(joins[k].b).text);
    for (int k = 0; k < clb_mesh_free_ranges(mesh, &ranges); k++) {
        printf("%-21swhere = %-18s ; ", "free", clb_range_text(ranges[k]).text);
        print_course(mesh, ranges[k]);
    }
    for (int k = 0; k < clb_mesh_parts(mesh, &parts); k++)
        printf("%-21s%-26s ; [boundary.%s]%s%s\n", "named", clb_range_text(parts[k].range).text,
               parts[k].name, *parts[k].kind ? ", in the file " : "", parts[k].kind);
}

static void print_at_cell(const char *label, const char *value, const clb_mesh *mesh,
                          clb_extreme cell)
{
    const Block block = block_of(mesh, cell.block);
    const Point centre =
        midway(*vertex_at(&block, cell.i, cell.j), *vertex_at(&block, cell.i + 1, cell.j + 1));
    printf("%-21s%-17s cell (%d, %d)", label, value, cell.i, cell.j);
    if (clb_mesh_blocks(mesh) > 1)
        printf(" of block %d", cell.block);
    printf(", near (%.4g, %.4g)\n", centre.x, centre.y);
}

static void print_text(const Report *report)
{
    const clb_quality *quality = &report->quality;
    printf("%-21s%s\n", "source", report->source);
    if (*report->note)
        printf("%-21s%s\n", "note", report->note);
    const char *const *notes = NULL;
    for (int k = 0; k < clb_mesh_notes(report->mesh, &notes); k++)
        printf("%-21s%s\n", "note", notes[k]);
    print_blocks(report);
    print_topology(report->mesh);
    printf("%-21s%.4g\n", "area ratio", area_ratio(quality));
    char value[64];
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(quality, k);
        snprintf(value, sizeof value, *measure.unit ? "%.1f%s" : "%.4g%s", measure.extreme.value,
                 measure.unit);
        print_at_cell(measure.label, value, report->mesh, measure.extreme);
    }
    snprintf(value, sizeof value, "%.0f, first at", quality->folded.value);
    if (quality->folded.value > 0)
        print_at_cell("folded cells", value, report->mesh, quality->folded);
    else
        printf("%-21s0\n", "folded cells");
    if (quality->can_march)
        printf("%-21syes, at tau = %.3g or more\n", "runnable", quality->least_tau);
    else
        printf("%-21s%s\n\n%s\n", "runnable",
               quality->can_settle ? "yes, but only by multigrid" : "no", report->reason.message);
}

clb_status report_mesh(const clb_mesh *mesh, const char *source, const clb_outline *outline,
                       bool json, clb_error *error)
{
    Report report = {mesh, source, .note = outline ? clb_outline_info(outline)->note : ""};
    TRY(clb_mesh_quality(mesh, &report.quality, error));
    gather_reasons(&report, outline);
    if (json)
        return print_json(&report, error);
    print_text(&report);
    return CLB_OK;
}
