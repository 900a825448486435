#include "io/case/case_mesh.h"

#include "io/case/case_curves.h"
#include "io/util/same_input.h"

#include <string.h>

/* In the order of clb_shape_kind, and then the one that needs an airfoil. */
static const char *const kinds[] = {"channel",
                                    "box",
                                    "annulus",
                                    "eccentric-annulus",
                                    "cylinder",
                                    "curved-duct",
                                    "cylinder-in-channel",
                                    "step",
                                    "sphere",
                                    "pipe",
                                    "c-grid"};
static const char *const clusters[] = {"both", "min", "max"}, *const spacings[] = {
                                                                  "smooth", "linear", "geometric"};

static void read_size(Section *section, const char *key, double *size)
{
    value_require(section, key, "a length, in your own units");
    value_number(section, key, ABOVE_ZERO, size);
}

static void read_round_sizes(Section *section, clb_shape *shape)
{
    if (shape->kind == CLB_SHAPE_CYLINDER) {
        read_size(section, "radius", &shape->radius);
        shape->outer_radius = 100 * shape->radius;
        value_number(section, "outer_radius", ABOVE_ZERO, &shape->outer_radius);
        return;
    }
    read_size(section, "inner_radius", &shape->radius);
    read_size(section, "outer_radius", &shape->outer_radius);
    if (shape->kind == CLB_SHAPE_ECCENTRIC) {
        value_require(section, "offset", "the y of the outer circle's centre");
        value_number(section, "offset", ANY_NUMBER, &shape->offset);
    } else {
        value_number(section, "degrees", ABOVE_ZERO, &shape->degrees);
    }
    if (shape->kind == CLB_SHAPE_DUCT) {
        value_number(section, "inlet_length", ZERO_OR_MORE, &shape->inlet_length);
        value_number(section, "outlet_length", ZERO_OR_MORE, &shape->outlet_length);
    }
}

static const struct {
    const char *cells, *stretch, *cluster, *spacing;
} axis_keys[INDICES] = {{"cells_i", "stretch_i", "cluster_i", "spacing_i"},
                        {"cells_j", "stretch_j", "cluster_j", "spacing_j"},
                        {"cells_k", "stretch_k", "cluster_k", "spacing_k"}};

typedef enum { EVEN, BY_RATIO, BY_ANY_SPACING } Stretching;

/* What `stretch` holds is the default. */
static void read_lines(Section *section, int axis, bool is_required, Stretching stretching,
                       int *cells, clb_stretch *stretch)
{
    int64_t count = 0;
    int cluster = (int)stretch->cluster, spacing = (int)stretch->spacing;
    if (is_required)
        value_require(section, axis_keys[axis].cells, "the number of cells along that index");
    value_count(section, axis_keys[axis].cells, 1, MOST_CELLS_PER_AXIS, &count);
    if (stretching != EVEN)
        value_number(section, axis_keys[axis].stretch, ABOVE_ZERO, &stretch->ratio);
    if (stretching == BY_ANY_SPACING) {
        value_choice(section, axis_keys[axis].cluster, clusters, COUNT(clusters), &cluster);
        value_choice(section, axis_keys[axis].spacing, spacings, COUNT(spacings), &spacing);
    }
    *cells = (int)count;
    *stretch = (clb_stretch){stretch->ratio, (clb_cluster)cluster, (clb_spacing)spacing};
}

static void read_axis(Section *section, int axis, clb_shape *shape)
{
    const bool has_default =
        shape->kind == CLB_SHAPE_CYLINDER || shape->kind == CLB_SHAPE_CYLINDER_IN_CHANNEL;
    const Stretching stretching = shape->kind <= CLB_SHAPE_DUCT ? BY_ANY_SPACING
                                  : axis == AXIS_J              ? BY_RATIO
                                                                : EVEN;
    shape->stretch[axis].ratio = 1;
    read_lines(section, axis, !has_default || axis != AXIS_I, stretching, &shape->cells[axis],
               &shape->stretch[axis]);
}

static void read_sphere(Section *section, clb_shape *shape)
{
    shape->stretch[AXIS_I] = (clb_stretch){3, CLB_CLUSTER_MIN, CLB_SPACING_LINEAR};
    read_lines(section, AXIS_I, false, BY_ANY_SPACING, &shape->cells[AXIS_I],
               &shape->stretch[AXIS_I]);
    read_lines(section, AXIS_J, true, EVEN, &shape->cells[AXIS_J], &shape->stretch[AXIS_J]);
    read_size(section, "radius", &shape->radius);
    shape->outer_radius = 30 * shape->radius;
    value_number(section, "outer_radius", ABOVE_ZERO, &shape->outer_radius);
}

static void read_pipe(Section *section, clb_shape *shape)
{
    const Stretching stretchings[INDICES] = {BY_RATIO, EVEN, BY_ANY_SPACING};
    for (int axis = 0; axis < INDICES; axis++)
        read_lines(section, axis, axis != AXIS_I, stretchings[axis], &shape->cells[axis],
                   &shape->stretch[axis]);
    if (!case_curves_take(section, CLB_SHAPE_PIPE))
        read_size(section, "radius", &shape->radius);
    const char *key = value_either(section, "length", "bend_radius");
    if (!key || strcmp(key, "length") == 0) {
        read_size(section, "length", &shape->length);
        return;
    }
    shape->degrees = 90;
    read_size(section, "bend_radius", &shape->outer_radius);
    value_number(section, "degrees", ABOVE_ZERO, &shape->degrees);
    value_number(section, "inlet_length", ZERO_OR_MORE, &shape->inlet_length);
    value_number(section, "outlet_length", ZERO_OR_MORE, &shape->outlet_length);
}

static void read_straight_sizes(Section *section, clb_shape *shape)
{
    if (shape->kind == CLB_SHAPE_BOX)
        read_size(section, "width", &shape->width);
    else
        read_size(section, "length", &shape->length);
    if (!case_curves_take(section, shape->kind))
        read_size(section, "height", &shape->height);
    if (shape->kind == CLB_SHAPE_STEP) {
        read_size(section, "step_height", &shape->step_height);
        value_number(section, "inlet_length", ZERO_OR_MORE, &shape->inlet_length);
    } else if (shape->kind == CLB_SHAPE_CYLINDER_IN_CHANNEL) {
        read_size(section, "radius", &shape->radius);
        value_require(section, "centre", "the cylinder's, as x, y");
        value_point(section, "centre", &shape->centre);
    }
}

static void read_shape(Section *section, clb_shape *shape)
{
    if (shape->kind > CLB_SHAPE_STEP) {
        (shape->kind == CLB_SHAPE_SPHERE ? read_sphere : read_pipe)(section, shape);
        return;
    }
    read_axis(section, AXIS_I, shape);
    read_axis(section, AXIS_J, shape);
    const bool is_round = shape->kind >= CLB_SHAPE_ANNULUS && shape->kind <= CLB_SHAPE_DUCT;
    (is_round ? read_round_sizes : read_straight_sizes)(section, shape);
}

static clb_status generate(Section *section, CaseFile *case_file, clb_error *error)
{
    int kind = 0;
    value_choice(section, "kind", kinds, COUNT(kinds), &kind);
    if (kind > CLB_SHAPE_PIPE)
        value_refuse(section, "kind", "needs an airfoil, as in: airfoil = naca0012");
    clb_shape shape = {.kind = (clb_shape_kind)min_int(kind, CLB_SHAPE_PIPE)};
    read_shape(section, &shape);
    char owner[64];
    snprintf(owner, sizeof owner, "kind = %s", kinds[kind]);
    value_refuse_rest(section, owner);
    TRY(section->status);

    snprintf(case_file->mesh_source.text, sizeof case_file->mesh_source.text, "%s", kinds[kind]);
    if (case_curves_take(section, shape.kind))
        return case_curves_generate(case_file, &shape, error);
    clb_cause cause;
    const clb_status status =
        clb_mesh_generate_shared(case_file->team, &shape, &case_file->mesh, &cause, error);
    if (status != CLB_OK)
        case_file_locate(case_file, &cause, error);
    return status;
}

static clb_status load(Section *section, CaseFile *case_file, clb_team *team, int dimensions,
                       clb_mesh **mesh, clb_error *error)
{
    const char *name = "", *map = NULL;
    value_text(section, "file", &name);
    value_text(section, "map", &map);
    TRY(section->status);
    Path path, map_path;
    clb_status status = path_beside(section->settings->path, name, &path, error);
    if (status == CLB_OK && map)
        status = path_beside(section->settings->path, map, &map_path, error);
    if (status == CLB_OK && !team) /* every rank reads it whole */
        status = check_same_file(case_file->team, path.text, error);
    if (status == CLB_OK)
        status = clb_read_grid_nd(team, dimensions, path.text, map ? map_path.text : NULL, mesh,
                                  &case_file->mesh_source, error);
    if (status != CLB_OK)
        case_file_blame(case_file, "mesh", "file", error);
    return status;
}

static clb_status take_body(Section *section, CaseFile *case_file, clb_error *error)
{
    clb_mesh *grid = NULL;
    TRY(load(section, case_file, NULL, AXES, &grid, error));
    const clb_status status = clb_outline_of_mesh(grid, &case_file->outline, error);
    clb_mesh_destroy(grid);
    if (status != CLB_OK)
        case_file_blame(case_file, "mesh", "remesh", error);
    return status;
}

clb_status case_outline_read(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "mesh", error, CLB_OK};
    const char *key = value_either(&section, "file", "airfoil"), *name = "";
    bool remeshes = false;
    value_flag(&section, "remesh", &remeshes);
    if (remeshes && (!key || strcmp(key, "file") != 0))
        value_refuse(&section, "remesh", "needs a file, whose body it keeps.");
    TRY(section.status);
    if (!key || strcmp(key, "file") == 0)
        return remeshes ? take_body(&section, case_file, error) : CLB_OK;
    value_text(&section, "airfoil", &name);
    Path path;
    TRY(section.status);
    TRY(path_beside(section.settings->path, name, &path, error));
    const bool is_name =
        !file_exists(path.text) && strncasecmp(name, "naca", 4) == 0 && !strchr(name, '.');
    TRY(check_same_file(case_file->team, path.text, error));
    const clb_status status =
        clb_outline_read(is_name ? name : path.text, &case_file->outline, error);
    if (status != CLB_OK)
        case_file_blame(case_file, "mesh", "airfoil", error);
    return status;
}

static clb_status mesh_outline(Section *section, CaseFile *case_file, clb_error *error)
{
    const double usual_reynolds = 1000;
    const clb_outline_facts *body = clb_outline_info(case_file->outline);
    const clb_settings flow = clb_setup_settings(case_file->setup);
    const bool is_c_grid = value_is(section, "kind", "c-grid");
    int64_t around = 0;
    value_count(section, "cells_around", 16, 4096, &around);
    value_refuse_rest(section, "a mesh round an airfoil");
    TRY(section->status);
    snprintf(case_file->mesh_source.text, sizeof case_file->mesh_source.text, "%c-grid round %s",
             is_c_grid ? 'C' : 'O', body->name);
    const bool is_resolved =
        strcmp(clb_setup_choice(case_file->setup, "turbulence"), "none") != 0 ||
        value_is(&(Section){section->settings, "run", error, CLB_OK}, "method", "newton");
    const clb_topology topologies[2][2] = {{CLB_O_GRID, CLB_C_GRID},
                                           {CLB_RESOLVED_O_GRID, CLB_RESOLVED_C_GRID}};
    const clb_status status = clb_outline_mesh(
        case_file->outline, topologies[is_resolved][is_c_grid],
        flow.viscosity > 0 ? flow.speed * body->chord / flow.viscosity : usual_reynolds,
        (int)around, &case_file->mesh, error);
    if (status != CLB_OK)
        case_file_locate(case_file, &(clb_cause){.key = "mesh"}, error);
    return status == CLB_OK ? clb_mesh_share(case_file->team, &case_file->mesh, error) : status;
}

static clb_status make_mesh(Section *section, CaseFile *case_file, int dimensions, clb_error *error)
{
    if (case_file->outline)
        return mesh_outline(section, case_file, error);
    const char *key = value_either(section, "file", "kind");
    if (!key)
        return REFUSE_SECTION(case_file->settings, "mesh", error,
                              "[mesh] needs file, a grid; kind, a built-in mesh; or airfoil.");
    if (strcmp(key, "kind") == 0)
        return generate(section, case_file, error);
    settings_take(section->settings, "mesh", "map");
    /* A file given with --set replaces the generator, along with its sizes. */
    if (!settings_find(section->settings, "mesh", "kind"))
        value_refuse_rest(section, "a mesh from a file");
    return load(section, case_file, case_file->team, dimensions, &case_file->mesh, error);
}

typedef struct {
    double span; /* 0 for none */
    int cells;
    clb_stretch stretch;
} Extrusion;

static bool names_flat_kind(const Section *section)
{
    const Setting *kind = settings_find(section->settings, "mesh", "kind");
    for (int k = 0; kind && k <= CLB_SHAPE_STEP; k++)
        if (strcasecmp(kind->value, kinds[k]) == 0)
            return true;
    return false;
}

/* Any other kind is 3D or misspelt, and leaves these keys to be read or refused later. */
static Extrusion read_extrusion(Section *section)
{
    Extrusion extrusion = {0};
    const bool is_flat_kind = names_flat_kind(section);
    const bool has_source = settings_find(section->settings, "mesh", "file") ||
                            settings_find(section->settings, "mesh", "airfoil");
    if (!is_flat_kind && !has_source)
        return extrusion;
    /* A file given with --set replaces a pipe, along with its cells_k. */
    const Setting *kind = settings_find(section->settings, "mesh", "kind");
    if ((is_flat_kind || !kind) && settings_find(section->settings, "mesh", "cells_k"))
        value_require(section, "span", "the mesh's depth along z, which cells_k divides");
    value_number(section, "span", ABOVE_ZERO, &extrusion.span);
    if (extrusion.span > 0)
        read_lines(section, AXIS_K, true, BY_ANY_SPACING, &extrusion.cells, &extrusion.stretch);
    return extrusion;
}

static clb_status extrude(CaseFile *case_file, Extrusion extrusion, clb_error *error)
{
    clb_mesh *flat = case_file->mesh;
    const clb_status status = clb_mesh_extrude(flat, extrusion.span, extrusion.cells,
                                               extrusion.stretch, &case_file->mesh, error);
    clb_mesh_destroy(flat);
    if (status != CLB_OK)
        case_file_blame(case_file, "mesh", status == CLB_NO_MEMORY ? "cells_k" : "span", error);
    const size_t used = strlen(case_file->mesh_source.text);
    snprintf(case_file->mesh_source.text + used, sizeof case_file->mesh_source.text - used,
             ", extruded");
    return status;
}

clb_status case_mesh_read(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "mesh", error, CLB_OK};
    int64_t dimensions = 0;
    value_count(&section, "dimensions", AXES, INDICES, &dimensions);
    const Extrusion extrusion = read_extrusion(&section);
    TRY(section.status);
    TRY(make_mesh(&section, case_file, extrusion.span > 0 ? 0 : (int)dimensions, error));
    if (extrusion.span > 0)
        TRY(extrude(case_file, extrusion, error));
    if (dimensions && dimensions != clb_mesh_dimensions(case_file->mesh))
        value_refuse(&section, "dimensions",
                     dimensions == AXES ? "does not suit this mesh, which is 3D."
                                        : "needs span and cells_k, to extrude this 2D mesh.");
    return section.status;
}
