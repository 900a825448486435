#include "io/case/case_mesh.h"

#include "io/case/values.h"
#include "io/grids/plot3d.h"
#include "mesh/generators.h"
#include "util/files.h"

#include <string.h>

_Static_assert(sizeof((CaseFile *)0)->mesh_source >= FLAVOUR_BYTES, "room for the flavour");

static void read_size(Section *section, const char *key, double *size)
{
    value_require(section, key, "a length, in your own units");
    value_number(section, key, ABOVE_ZERO, size);
}

static void read_round_sizes(Section *section, Shape *shape)
{
    if (shape->kind == SHAPE_CYLINDER) {
        read_size(section, "radius", &shape->radius);
        shape->outer_radius = 100 * shape->radius;
        value_number(section, "outer_radius", ABOVE_ZERO, &shape->outer_radius);
        return;
    }
    read_size(section, "inner_radius", &shape->radius);
    read_size(section, "outer_radius", &shape->outer_radius);
    if (shape->kind == SHAPE_ECCENTRIC) {
        value_require(section, "offset", "the y of the outer circle's centre");
        value_number(section, "offset", ANY_NUMBER, &shape->offset);
    } else {
        value_number(section, "degrees", ABOVE_ZERO, &shape->degrees);
    }
    if (shape->kind == SHAPE_DUCT) {
        value_number(section, "inlet_length", ZERO_OR_MORE, &shape->inlet_length);
        value_number(section, "outlet_length", ZERO_OR_MORE, &shape->outlet_length);
    }
}

static void read_axis(Section *section, int axis, Shape *shape)
{
    static const struct {
        const char *cells, *stretch, *cluster, *spacing;
    } keys[AXES] = {{"cells_i", "stretch_i", "cluster_i", "spacing_i"},
                    {"cells_j", "stretch_j", "cluster_j", "spacing_j"}};
    int64_t cells = 0;
    double ratio = 1;
    int cluster = CLUSTER_BOTH, spacing = SPACING_SMOOTH;
    if (shape->kind != SHAPE_CYLINDER || axis != AXIS_I)
        value_require(section, keys[axis].cells, "the number of cells along that index");
    value_count(section, keys[axis].cells, 1, MOST_CELLS_PER_AXIS, &cells);
    value_number(section, keys[axis].stretch, ABOVE_ZERO, &ratio);
    value_choice(section, keys[axis].cluster, cluster_names, CLUSTERS, &cluster);
    value_choice(section, keys[axis].spacing, spacing_names, SPACINGS, &spacing);
    shape->cells[axis] = (int)cells;
    shape->stretch[axis] = (Stretch){ratio, (Cluster)cluster, (Spacing)spacing};
}

static clb_status generate(Section *section, CaseFile *case_file, clb_error *error)
{
    int kind = 0;
    value_choice(section, "kind", shape_names, SHAPES, &kind);
    Shape shape = {.kind = (ShapeKind)kind};
    read_axis(section, AXIS_I, &shape);
    read_axis(section, AXIS_J, &shape);
    if (kind == SHAPE_BOX)
        read_size(section, "width", &shape.width);
    if (kind == SHAPE_CHANNEL)
        read_size(section, "length", &shape.length);
    if (kind == SHAPE_BOX || kind == SHAPE_CHANNEL)
        read_size(section, "height", &shape.height);
    else
        read_round_sizes(section, &shape);
    char owner[64];
    snprintf(owner, sizeof owner, "kind = %s", shape_names[kind]);
    value_refuse_rest(section, owner);
    TRY(section->status);

    snprintf(case_file->mesh_source, sizeof case_file->mesh_source, "%s", shape_names[kind]);
    const clb_status status = mesh_generate(&shape, &case_file->mesh, error);
    if (status == CLB_NO_MEMORY)
        case_file_blame(case_file, "mesh", "cells_j", error);
    else if (status != CLB_OK)
        case_file_locate(case_file, error);
    return status;
}

static clb_status path_beside(const char *case_path, const char *name, Path *path, clb_error *error)
{
    const char *slash = strrchr(case_path, '/');
    const int folder = slash && *name != '/' ? (int)(slash + 1 - case_path) : 0;
    const int length = snprintf(path->text, sizeof path->text, "%.*s%s", folder, case_path, name);
    if (length >= (int)sizeof path->text)
        return FAIL(error, CLB_BAD_INPUT, "the path is over the limit of %zu bytes.",
                    sizeof path->text - 1);
    if (!file_exists(path->text)) /* perhaps it was written on Windows */
        for (char *c = path->text + folder; (c = strchr(c, '\\'));)
            *c = '/';
    return CLB_OK;
}

static clb_status load(Section *section, CaseFile *case_file, clb_error *error)
{
    const char *name = "";
    value_text(section, "file", &name);
    /* A file given with --set replaces the generator, along with its sizes. */
    if (!settings_find(section->settings, "mesh", "kind"))
        value_refuse_rest(section, "a mesh from a file");
    TRY(section->status);
    Path path;
    clb_status status = path_beside(section->settings->path, name, &path, error);
    if (status == CLB_OK)
        status = plot3d_read(path.text, &case_file->mesh, case_file->mesh_source, error);
    if (status != CLB_OK)
        case_file_blame(case_file, "mesh", "file", error);
    return status;
}

clb_status case_mesh_read(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "mesh", error, CLB_OK};
    const char *key = value_either(&section, "file", "kind");
    if (!key)
        return REFUSE_SECTION(case_file->settings, "mesh", error,
                              "[mesh] needs file, a Plot3D grid, or kind, a built-in mesh.");
    return strcmp(key, "file") == 0 ? load(&section, case_file, error)
                                    : generate(&section, case_file, error);
}
