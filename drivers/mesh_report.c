#include "drivers/mesh_report.h"

#include "base/error.h"
#include "io/util/numbers.h"
#include "io/util/patch_views.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const clb_mesh *mesh;
    const char *source, *note;
    clb_quality quality;
    clb_measures measures; /* in 2D, only those of `quality` */
    bool is_3d;
    clb_error reason;
} Report;

typedef struct {
    const char *key, *label, *unit;
    clb_finding found;
} Measure;
enum { MEASURES = 6 };

static Measure measure_of(const Report *report, int k)
{
    const clb_measures *found = &report->measures;
    const bool is_3d = report->is_3d;
    const Measure measures[MEASURES] = {
        {is_3d ? "min_volume" : "min_area", is_3d ? "smallest volume" : "smallest area", "",
         found->smallest_volume},
        {is_3d ? "max_volume" : "max_area", is_3d ? "largest volume" : "largest area", "",
         found->largest_volume},
        {"max_aspect", "aspect ratio", "", found->aspect},
        {"max_growth", "cell-to-cell growth", "", found->growth},
        {"max_skew_degrees", "skew", " degrees", found->skew_degrees},
        {"max_bend_degrees", "bend", " degrees", found->bend_degrees},
    };
    return measures[k];
}

static clb_finding finding_of(clb_extreme extreme)
{
    return (clb_finding){extreme.value, extreme.block, {extreme.i, extreme.j, 0}};
}

static clb_measures plane_measures(const clb_quality *q)
{
    return (clb_measures){sizeof(clb_measures),        finding_of(q->smallest_area),
                          finding_of(q->largest_area), finding_of(q->aspect),
                          finding_of(q->growth),       finding_of(q->skew_degrees),
                          finding_of(q->bend_degrees), .folded = finding_of(q->folded)};
}

static double area_ratio(const clb_quality *quality)
{
    const double smallest = quality->smallest_area.value;
    return smallest > 0 ? quality->largest_area.value / smallest : INFINITY;
}

/* A join of block 1's whole first side on `axis` to its last. */
static bool has_seam(const clb_mesh *mesh, int axis)
{
    const Block block = block_of(mesh, 1);
    if (!block.is_3d)
        return axis < AXES && block_has_seam(&block, axis);
    for (int k = 0; k < clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES); k += 2) {
        const clb_patch a = patch_at(mesh, CLB_JOIN_PATCHES, k),
                        b = patch_at(mesh, CLB_JOIN_PATCHES, k + 1);
        if (b.block == 1 && a.side == side_at(axis, true) && b.side == side_at(axis, false) &&
            box_count(cells_behind(&block, &a)) == faces_on(&block, a.side))
            return true;
    }
    return false;
}

static const char *seam_of(const clb_mesh *mesh)
{
    return has_seam(mesh, AXIS_I)   ? "i"
           : has_seam(mesh, AXIS_J) ? "j"
           : has_seam(mesh, AXIS_K) ? "k"
                                    : "none";
}

static clb_text text_at(const clb_mesh *mesh, clb_patch_list list, int index)
{
    const clb_patch patch = patch_at(mesh, list, index);
    return clb_patch_text(&patch);
}

/* Newton's method takes cells of any shape, but nothing else that keeps a mesh from running. */
static bool suits_only_newton(const Report *report)
{
    const clb_quality *quality = &report->quality;
    return !quality->can_settle && quality->folded.value == 0 &&
           clb_mesh_dimensions(report->mesh) == 2 &&
           strncmp(report->reason.message, "cell ", strlen("cell ")) == 0;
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
    if (!report->quality.can_settle && !is_fresh && !report->is_3d &&
        clb_outline_of_mesh(report->mesh, &body, NULL) == CLB_OK)
        error_explain(&report->reason,
                      "%.800s\nTo keep the body and mesh it afresh, add --remesh, or remesh = true "
                      "to a case's [mesh].",
                      report->reason.message);
    clb_outline_destroy(body);
}

static void add_cell(cJSON *object, const Report *report, const char *key, clb_finding found)
{
    char name[64];
    for (int axis = 0; axis < clb_mesh_dimensions(report->mesh); axis++) {
        snprintf(name, sizeof name, "%s_%c", key, "ijk"[axis]);
        cJSON_AddNumberToObject(object, name, found.cell[axis]);
    }
    snprintf(name, sizeof name, "%s_block", key);
    if (found.block)
        cJSON_AddNumberToObject(object, name, found.block);
}

/* `place` is left out if there are none. */
static void add_count(cJSON *object, const Report *report, const char *key, const char *place,
                      clb_finding found)
{
    cJSON_AddNumberToObject(object, key, found.value);
    if (found.value > 0)
        add_cell(object, report, place, found);
}

static void add_text(cJSON *array, const char *text)
{
    cJSON_AddItemToArray(array, cJSON_CreateString(text));
}

static void add_topology(cJSON *object, const clb_mesh *mesh)
{
    const int joins = clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES) / 2;
    cJSON_AddNumberToObject(object, "blocks", clb_mesh_blocks(mesh));
    cJSON *names = cJSON_AddArrayToObject(object, "block_names");
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        add_text(names, clb_mesh_block_name(mesh, b));
    cJSON_AddNumberToObject(object, "joins", joins);
    cJSON *joined = cJSON_AddArrayToObject(object, "joined_ranges"),
          *free_ranges = cJSON_AddArrayToObject(object, "free_ranges");
    cJSON *named = cJSON_AddObjectToObject(object, "parts");
    for (int k = 0; k < joins; k++) {
        cJSON *pair = cJSON_CreateArray();
        add_text(pair, text_at(mesh, CLB_JOIN_PATCHES, 2 * k).text);
        add_text(pair, text_at(mesh, CLB_JOIN_PATCHES, 2 * k + 1).text);
        cJSON_AddItemToArray(joined, pair);
    }
    for (int k = 0; k < clb_mesh_patch_count(mesh, CLB_FREE_PATCHES); k++)
        add_text(free_ranges, text_at(mesh, CLB_FREE_PATCHES, k).text);
    for (int k = 0; k < clb_mesh_patch_count(mesh, CLB_PART_PATCHES); k++) {
        const clb_patch patch = patch_at(mesh, CLB_PART_PATCHES, k);
        cJSON *part = cJSON_GetObjectItem(named, patch.name);
        add_text(part ? part : cJSON_AddArrayToObject(named, patch.name),
                 clb_patch_text(&patch).text);
    }
}

static clb_status print_json(const Report *report, clb_error *error)
{
    const clb_quality *quality = &report->quality;
    const clb_size first = clb_mesh_size(report->mesh, 1);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "source", report->source);
    cJSON_AddNumberToObject(object, "dimensions", clb_mesh_dimensions(report->mesh));
    add_cell(object, report, "vertices",
             (clb_finding){0, 0, {first.i + 1, first.j + 1, first.k + 1}});
    cJSON_AddNumberToObject(object, "cells", (double)clb_mesh_cells(report->mesh));
    cJSON_AddBoolToObject(object, "right_handed", quality->right_handed);
    cJSON_AddStringToObject(object, "seam", seam_of(report->mesh));
    cJSON_AddNumberToObject(object, report->is_3d ? "volume_ratio" : "area_ratio",
                            area_ratio(quality));
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(report, k);
        cJSON_AddNumberToObject(object, measure.key, measure.found.value);
        add_cell(object, report, measure.key, measure.found);
    }
    const clb_measures *found = &report->measures;
    add_count(object, report, "folded_cells", "first_folded", found->folded);
    if (report->is_3d) {
        add_count(object, report, "max_kink_degrees", "max_kink_degrees", found->kink_degrees);
        add_count(object, report, "irregular_edges", "first_irregular", found->irregular_edges);
        add_count(object, report, "collapsed_faces", "first_collapsed", found->collapsed);
    }
    cJSON_AddBoolToObject(object, "runnable", quality->can_settle);
    cJSON_AddBoolToObject(object, "runnable_by_newton",
                          (quality->can_settle && clb_mesh_dimensions(report->mesh) == 2) ||
                              suits_only_newton(report));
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

/* The box that holds its vertices. */
static void print_extent(const clb_mesh *mesh, const clb_patch *patch)
{
    const Bounds bounds = including_patch(empty_bounds(), mesh, patch);
    const double noise = 1e-12 * vec3_distance(bounds.low, bounds.high);
    for (int axis = 0; axis < INDICES; axis++) {
        double low = vec3_along(bounds.low, axis), high = vec3_along(bounds.high, axis);
        low = fabs(low) > noise ? low : 0, high = fabs(high) > noise ? high : 0;
        if (high - low > noise)
            printf("%c %.4g to %.4g", "xyz"[axis], low, high);
        else
            printf("%c = %.4g", "xyz"[axis], low);
        fputs(axis == AXIS_K ? "\n" : ", ", stdout);
    }
}

static clb_text vertices_text(const clb_mesh *mesh, int block)
{
    const clb_size size = clb_mesh_size(mesh, block);
    clb_text text;
    const int used = snprintf(text.text, sizeof text.text, "%d x %d", size.i + 1, size.j + 1);
    if (clb_mesh_dimensions(mesh) == INDICES)
        snprintf(text.text + used, sizeof text.text - (size_t)used, " x %d", size.k + 1);
    return text;
}

static void print_blocks(const Report *report)
{
    const clb_mesh *mesh = report->mesh;
    const Block first = block_of(mesh, 1);
    if (clb_mesh_blocks(mesh) > 1) {
        printf("%-21s%d (%.0f cells)\n", "blocks", clb_mesh_blocks(mesh),
               (double)clb_mesh_cells(mesh));
        for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
            printf("block %-15d%s vertices%s%s\n", b, vertices_text(mesh, b).text,
                   *clb_mesh_block_name(mesh, b) ? ", the zone " : "",
                   clb_mesh_block_name(mesh, b));
        return;
    }
    printf("%-21s%s (%.0f cells, %s-handed)\n", "vertices", vertices_text(mesh, 1).text,
           (double)clb_mesh_cells(mesh), report->quality.right_handed ? "right" : "left");
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX && !report->is_3d; side++) {
        printf("%-21s%s", clb_side_name(side),
               block_has_seam(&first, axis_of(side)) ? "seam, " : "");
        print_course(mesh, (clb_range){1, side, 1, faces_on(&first, side) + 1});
    }
}

static void print_topology(const Report *report)
{
    const clb_mesh *mesh = report->mesh;
    const int width = report->is_3d ? 22 : 18;
    for (int k = 0; 2 * k < clb_mesh_patch_count(mesh, CLB_JOIN_PATCHES); k++) {
        const clb_patch a = patch_at(mesh, CLB_JOIN_PATCHES, 2 * k);
        const bool swaps =
            abs(a.transform[tangent_axis(a.side, 0)]) > abs(a.transform[tangent_axis(a.side, 1)]);
        printf("join %-16d%s meets %s%s\n", k + 1, clb_patch_text(&a).text,
               text_at(mesh, CLB_JOIN_PATCHES, 2 * k + 1).text, swaps ? ", crosswise" : "");
    }
    for (int k = 0; k < clb_mesh_patch_count(mesh, CLB_FREE_PATCHES); k++) {
        const clb_patch patch = patch_at(mesh, CLB_FREE_PATCHES, k);
        const int along = tangent_axis(patch.side, 0);
        printf("%-21swhere = %-*s ; ", "free", width, clb_patch_text(&patch).text);
        if (report->is_3d)
            print_extent(mesh, &patch);
        else
            print_course(
                mesh, (clb_range){patch.block, patch.side, patch.first[along], patch.last[along]});
    }
    for (int k = 0; k < clb_mesh_patch_count(mesh, CLB_PART_PATCHES); k++) {
        const clb_patch part = patch_at(mesh, CLB_PART_PATCHES, k);
        printf("%-21s%-*s ; [boundary.%s]%s%s\n", "named", width + 8, clb_patch_text(&part).text,
               part.name, *part.kind ? ", in the file " : "", part.kind);
    }
}

static void print_at_cell(const char *label, const char *value, const clb_mesh *mesh,
                          clb_finding found)
{
    const Block block = block_of(mesh, found.block);
    const Index cell = {{found.cell[AXIS_I], found.cell[AXIS_J], found.cell[AXIS_K]}};
    const Vec3 centre =
        vec3_midway(vertex_in_space(&block, cell), vertex_in_space(&block, box_of_cell(cell).end));
    printf("%-21s%-17s cell (%d, %d", label, value, cell.at[AXIS_I], cell.at[AXIS_J]);
    if (block.is_3d)
        printf(", %d", cell.at[AXIS_K]);
    putchar(')');
    if (clb_mesh_blocks(mesh) > 1)
        printf(" of block %d", found.block);
    printf(", near (%.4g, %.4g", centre.x, centre.y);
    if (block.is_3d)
        printf(", %.4g", centre.z);
    puts(")");
}

static void print_count(const char *label, const clb_mesh *mesh, clb_finding found)
{
    char value[64];
    snprintf(value, sizeof value, "%.0f, first at", found.value);
    if (found.value > 0)
        print_at_cell(label, value, mesh, found);
    else
        printf("%-21s0\n", label);
}

static void print_flaws3(const Report *report)
{
    const clb_measures *found = &report->measures;
    char value[64];
    snprintf(value, sizeof value, "%.1f degrees", found->kink_degrees.value);
    if (found->kink_degrees.value > 0)
        print_at_cell("sharpest kink", value, report->mesh, found->kink_degrees);
    else
        printf("%-21snone\n", "sharpest kink");
    print_count("irregular edges", report->mesh, found->irregular_edges);
    print_count("collapsed faces", report->mesh, found->collapsed);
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
    print_topology(report);
    printf("%-21s%.4g\n", report->is_3d ? "volume ratio" : "area ratio", area_ratio(quality));
    char value[64];
    for (int k = 0; k < MEASURES; k++) {
        const Measure measure = measure_of(report, k);
        snprintf(value, sizeof value, *measure.unit ? "%.1f%s" : "%.4g%s", measure.found.value,
                 measure.unit);
        print_at_cell(measure.label, value, report->mesh, measure.found);
    }
    if (report->is_3d)
        print_flaws3(report);
    print_count("folded cells", report->mesh, report->measures.folded);
    if (quality->can_march)
        printf("%-21syes, at tau = %.3g or more\n", "runnable", quality->least_tau);
    else
        printf("%-21s%s\n\n%s\n", "runnable",
               quality->can_settle         ? "yes, but only by multigrid"
               : suits_only_newton(report) ? "only by method = newton"
                                           : "no",
               report->reason.message);
}

clb_status report_mesh(const clb_mesh *mesh, const char *source, const clb_outline *outline,
                       bool json, clb_error *error)
{
    Report report = {mesh, source, .note = outline ? clb_outline_info(outline)->note : ""};
    TRY(clb_mesh_quality(mesh, &report.quality, error));
    report.is_3d = clb_mesh_dimensions(mesh) == INDICES;
    report.measures = plane_measures(&report.quality);
    if (report.is_3d)
        TRY(clb_mesh_measure(mesh, &report.measures, error));
    gather_reasons(&report, outline);
    if (json)
        return print_json(&report, error);
    print_text(&report);
    return CLB_OK;
}
