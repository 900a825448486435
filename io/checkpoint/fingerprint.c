#include "io/checkpoint/fingerprint.h"

#include "base/error.h"
#include "io/checkpoint/stored_functions.h"
#include "io/fields/field_rows.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char root[] = "/", group[] = "/settings";

typedef struct {
    char name[32];
    char label[2 * CLB_NAME_BYTES]; /* for a message */
    const char *text;               /* NULL for a number */
    double number;
    const double *usual;    /* of a number that earlier releases did not store, or NULL */
    const char *usual_text; /* likewise, of a text */
    bool is_left_out;       /* since the run has no use for it */
} StoredSetting;

enum { MOST_SETTINGS = 20 };

typedef struct {
    StoredSetting items[MOST_SETTINGS];
    int count;
    const char *section, *label;
} SettingList;

static void add(SettingList *list, const char *key, const char *text, double number)
{
    StoredSetting *setting = &list->items[list->count++];
    *setting = (StoredSetting){.text = text, .number = number};
    snprintf(setting->name, sizeof setting->name, "%s.%s", list->section, key);
    snprintf(setting->label, sizeof setting->label, "%s.%s",
             list->label ? list->label : list->section, key);
}

/* What only a 3D run stores: the numbers of a key from `first` on, each with a name of its own. */
static void add_3d(SettingList *list, const clb_setup *setup, const char *boundary, const char *key,
                   int first)
{
    clb_error whole;
    error_explain(&whole, "%s%s.%s", boundary ? "boundary." : "flow", boundary ? boundary : "",
                  key);
    double values[3];
    const int count = clb_setup_read_numbers(setup, whole.message, values);
    for (int m = first; m < count; m++) {
        char name[16];
        snprintf(name, sizeof name, "%.12s%s", key,
                 count == 1 ? ""
                 : m == 0   ? "_x"
                 : m == 1   ? "_y"
                            : "_z");
        add(list, name, NULL, values[m]);
    }
}

static void add_turbulence(SettingList *list, const clb_setup *setup)
{
    static const double from_the_nose = 0;
    const char *model = clb_setup_choice(setup, "turbulence");
    double transition[3];
    clb_setup_read_numbers(setup, "flow.transition", transition);
    StoredSetting *first = &list->items[list->count];
    add(list, "turbulence", model, 0);
    add(list, "transition_upper", NULL, transition[0]);
    add(list, "transition_lower", NULL, transition[1]);
    for (StoredSetting *item = first; item < list->items + list->count; item++) {
        item->usual = &from_the_nose, item->usual_text = "none";
        item->is_left_out = strcmp(model, "none") == 0;
    }
    add(list, "transition", clb_setup_choice(setup, "transition"), 0);
    list->items[list->count - 1].usual_text = "fixed";
    list->items[list->count - 1].is_left_out = first->is_left_out;
}

/* List -1 is the flow's, and the others each a boundary's. The spellings are part of the format. */
static void list_settings(const clb_setup *setup, bool is_3d, int index, SettingList *list)
{
    if (index < 0) {
        const clb_settings flow = clb_setup_settings(setup);
        const char *scheme = clb_setup_choice(setup, "scheme"),
                   *lattice = clb_setup_choice(setup, "lattice");
        *list = (SettingList){.section = "solver"};
        add(list, "scheme", scheme, 0);
        add(list, "lattice",
            is_3d                          ? "d3q19"
            : strcmp(lattice, "auto") != 0 ? lattice
            : strcmp(scheme, "chen") == 0  ? "d2q21"
                                           : "d2q9",
            0);
        list->section = "flow";
        add(list, "speed", NULL, flow.speed);
        add(list, "length", NULL, flow.length);
        add(list, "viscosity", NULL, flow.viscosity);
        add(list, "mach", NULL, flow.mach);
        add(list, "acceleration_x", NULL, flow.acceleration.x);
        add(list, "acceleration_y", NULL, flow.acceleration.y);
        static const double usual_density = 1;
        add(list, "density", NULL, clb_fluid_density(setup));
        list->items[list->count - 1].usual = &usual_density;
        add_turbulence(list, setup);
        if (is_3d) {
            add_3d(list, setup, NULL, "acceleration", 2);
            add_3d(list, setup, NULL, "area", 0);
        }
        return;
    }
    const clb_named_boundary named = clb_setup_boundary_at(setup, index);
    char part[16];
    snprintf(part, sizeof part, "part%d", index - SIDES + 1);
    *list = (SettingList){.section = index < SIDES ? named.name : part};
    if (index >= SIDES)
        add(list, "name", named.name, 0);
    list->label = named.name;
    add(list, "type",
        named.boundary.kind == CLB_UNSET ? "seam" : clb_kind_name(named.boundary.kind), 0);
    add(list, "speed", NULL, named.boundary.speed);
    add(list, "profile", named.boundary.profile == CLB_PARABOLIC ? "parabolic" : "uniform", 0);
    add(list, "u", NULL, named.boundary.velocity.x);
    add(list, "v", NULL, named.boundary.velocity.y);
    add(list, "pressure", NULL, named.boundary.pressure);
    static const char *const keys_in_3d[] = {"velocity", "spin", "axis", "centre"};
    for (int k = 0; is_3d && k < COUNT(keys_in_3d); k++)
        add_3d(list, setup, named.name, keys_in_3d[k], k == 0 ? 2 : 0);
    list->section = NULL;
}

/* Version 1 has rows of vertices, and version 2 one list of them, block after block. */
static StoredArray vertex_array(int version, const clb_mesh *mesh)
{
    const clb_size first = clb_mesh_size(mesh, 1);
    if (version == 1)
        return (StoredArray){
            .name = "vertices", .rank = 3, .shape = {(size_t)first.i + 1, (size_t)first.j + 1, 2}};
    StoredArray array = {
        .name = "vertices", .rank = 2, .shape = {0, (size_t)clb_mesh_dimensions(mesh)}};
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        array.shape[0] += ((size_t)clb_mesh_size(mesh, b).i + 1) * row_vertices(mesh, b);
    return array;
}

static StoredArray size_array(const clb_mesh *mesh)
{
    return (StoredArray){.name = "sizes", .rank = 2, .shape = {(size_t)clb_mesh_blocks(mesh), 3}};
}

static int64_t hash_with(int64_t hash, int word) { return (hash * 1000003 + word) % INT32_MAX; }

/* A polynomial hash of every boundary's ranges, or in 3D of its faces. */
static int64_t coverage_of(Store *store, clb_solver *solver)
{
    const clb_setup *setup = clb_solver_setup(solver);
    int64_t hash = 0;
    for (int index = 0; index < clb_setup_boundaries(setup); index++) {
        const char *name = clb_setup_boundary_at(setup, index).name;
        const clb_range *ranges = NULL;
        const int count = clb_boundary_ranges(solver, name, &ranges);
        for (const clb_range *r = ranges; r < ranges + count; r++) {
            const int words[] = {index, r->block, (int)r->side, r->first, r->last};
            for (int k = 0; k < COUNT(words); k++)
                hash = hash_with(hash, words[k]);
        }
        if (clb_solver_info(solver)->dimensions == 2)
            continue;
        double *faces = NULL;
        if (face_field_get(solver, name, "index", &faces, NULL) != CLB_OK)
            store_fail(store, ENOMEM);
        const ptrdiff_t words = (ptrdiff_t)clb_boundary_faces(solver, name) *
                                clb_face_field_components(solver, "index");
        for (ptrdiff_t k = 0; faces && k < words; k++)
            hash = hash_with(hash, (int)faces[k] + index);
        free(faces);
    }
    return hash;
}

static clb_size size_of(const clb_mesh *mesh, int block)
{
    const clb_size size = clb_mesh_size(mesh, block);
    return (clb_size){size.i, size.j, row_cells(mesh, block) / size.j};
}

static void put_blocks(Store *store, clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    if (clb_mesh_dimensions(mesh) == 3)
        store_put_integer(store, root, "dimensions", 3);
    store_put_integer(store, root, "blocks", clb_mesh_blocks(mesh));
    store_put_integer(store, root, "parts", clb_setup_boundaries(clb_solver_setup(solver)) - SIDES);
    store_put_integer(store, root, "coverage", coverage_of(store, solver));
    StoredArray array = size_array(mesh);
    store_begin_put(store, &array);
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        store_put_rows(store, &array, 1,
                       (double[]){size_of(mesh, b).i, size_of(mesh, b).j, size_of(mesh, b).k});
    store_end(store, &array);
}

static void put_vertices(Store *store, StoredArray *array, const clb_mesh *mesh, int block)
{
    enum { BUFFER_VERTICES = 1 << 15 };
    const clb_size n = clb_mesh_size(mesh, block);
    const size_t length = row_vertices(mesh, block);
    const int batch = clamp_int((int)(BUFFER_VERTICES / length), 1, n.i + 1);
    double *buffer =
        malloc((size_t)batch * length * (size_t)clb_mesh_dimensions(mesh) * sizeof *buffer);
    for (int first = 0; first <= n.i && !store->failed; first += batch) {
        const int rows = min_int(batch, n.i + 1 - first);
        if (!buffer || vertex_rows_get(mesh, block, first, rows, buffer, NULL) != CLB_OK)
            store_fail(store, ENOMEM);
        store_put_rows(store, array, (size_t)rows * (array->rank == 3 ? 1 : length), buffer);
    }
    free(buffer);
}

void put_fingerprint(Store *store, int version, clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const clb_setup *setup = clb_solver_setup(solver);
    store_put_integer(store, root, "cells_i", clb_mesh_size(mesh, 1).i);
    store_put_integer(store, root, "cells_j", clb_mesh_size(mesh, 1).j);
    if (version > 1)
        put_blocks(store, solver);
    StoredArray array = vertex_array(version, mesh);
    store_begin_put(store, &array);
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        put_vertices(store, &array, mesh, b);
    store_end(store, &array);

    store_put_group(store, group);
    put_functions(store, group, setup);
    for (int index = -1; index < clb_setup_boundaries(setup); index++) {
        SettingList list;
        list_settings(setup, clb_mesh_dimensions(mesh) == 3, index, &list);
        for (const StoredSetting *item = list.items; item < list.items + list.count; item++) {
            if (item->is_left_out)
                continue;
            if (item->text)
                store_put_text(store, group, item->name, item->text);
            else
                store_put_number(store, group, item->name, item->number);
        }
    }
}

static double distance(const double *a, const double *b, int axes)
{
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), axes == 3 ? a[2] - b[2] : 0);
}

static clb_error listed(const double *numbers, int axes, const char *between)
{
    clb_error text = {""};
    for (int m = 0; m < (axes < INDICES ? AXES : INDICES); m++)
        error_explain(&text, "%s%s%.12g", text.message, m ? between : "", numbers[m]);
    return text;
}

/* `pair` has room for two rows. */
static clb_status match_row(const clb_mesh *mesh, int number, int i, const double *stored,
                            double *pair, clb_error *error)
{
    const int axes = clb_mesh_dimensions(mesh);
    const ptrdiff_t length = (ptrdiff_t)row_vertices(mesh, number),
                    depth = length / (clb_mesh_size(mesh, number).j + 1);
    TRY(vertex_rows_get(mesh, number, max_int(i - 1, 0), 2, pair, error));
    const double *row = pair + (i > 0 ? length * axes : 0),
                 *beside = pair + (i > 0 ? 0 : length * axes);
    for (ptrdiff_t n = 0; n < length; n++) {
        const double *here = row + n * axes, *before = here + (n < depth ? depth : -depth) * axes;
        const double size =
            fmax(distance(beside + n * axes, here, axes), distance(before, here, axes));
        if (distance(stored + n * axes, here, axes) <= SAME_VERTEX * size)
            continue;
        const ptrdiff_t j = n / depth, k = n % depth;
        return FAIL(error, CLB_BAD_INPUT,
                    "it is from another mesh, whose vertex (%s) is at (%s), not (%s), in block %d. "
                    "Use that mesh, or start a new run.",
                    listed((double[]){i, (double)j, (double)k}, axes, ", ").message,
                    listed(stored + n * axes, axes, ", ").message, listed(here, axes, ", ").message,
                    number);
    }
    return CLB_OK;
}

static clb_status match_size(const clb_mesh *mesh, int block, const double stored[3],
                             clb_error *error)
{
    const int axes = clb_mesh_dimensions(mesh);
    const clb_size n = size_of(mesh, block);
    if (stored[0] == n.i && stored[1] == n.j && stored[2] == n.k)
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "it is from another mesh, of %s cells, not %s, in block %d. Use that "
                "mesh, or start a new run.",
                listed(stored, axes, " x ").message,
                listed((double[]){n.i, n.j, n.k}, axes, " x ").message, block);
}

static clb_status match_sizes(Store *store, int version, const clb_mesh *mesh, clb_error *error)
{
    const int64_t axes =
        store_has(store, root, "dimensions") ? store_integer(store, root, "dimensions") : 2;
    if (axes != clb_mesh_dimensions(mesh))
        return FAIL(error, CLB_BAD_INPUT,
                    "it is from a %" PRId64
                    "D mesh, and this one is %dD. Use that mesh, or start a new run.",
                    axes, clb_mesh_dimensions(mesh));
    const int64_t blocks = version == 1 ? 1 : store_integer(store, root, "blocks");
    if (blocks != clb_mesh_blocks(mesh))
        return FAIL(error, CLB_BAD_INPUT,
                    "it is from another mesh, of %" PRId64
                    " blocks, not %d. Use that mesh, or start a new run.",
                    blocks, clb_mesh_blocks(mesh));
    if (version == 1)
        return match_size(mesh, 1,
                          (double[]){(double)store_integer(store, root, "cells_i"),
                                     (double)store_integer(store, root, "cells_j"), 1},
                          error);
    StoredArray array = size_array(mesh);
    clb_status status = CLB_OK;
    store_begin_get(store, &array);
    for (int b = 1; b <= blocks; b++) {
        double size[3] = {0};
        store_get_rows(store, &array, 1, size);
        status = status == CLB_OK ? match_size(mesh, b, size, error) : status;
    }
    store_end(store, &array);
    return status;
}

static clb_status match_mesh(Store *store, int version, const clb_mesh *mesh, clb_error *error)
{
    TRY(match_sizes(store, version, mesh, error));
    size_t widest = 1;
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        widest = row_vertices(mesh, b) > widest ? row_vertices(mesh, b) : widest;
    widest *= (size_t)clb_mesh_dimensions(mesh);
    double *row = calloc(3 * widest, sizeof *row);
    if (!row)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the checkpoint.");
    StoredArray array = vertex_array(version, mesh);
    clb_status status = CLB_OK;
    store_begin_get(store, &array);
    /* To the end in any case, so that the checksum can tell damage from another mesh. */
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        for (int i = 0; i <= clb_mesh_size(mesh, b).i; i++) {
            store_get_rows(store, &array, version == 1 ? 1 : row_vertices(mesh, b), row);
            status = status == CLB_OK ? match_row(mesh, b, i, row, row + widest, error) : status;
        }
    store_end(store, &array);
    free(row);
    return status;
}

clb_status get_mesh(Store *store, int version, const clb_mesh *like, clb_point *vertices,
                    double *length, clb_error *error)
{
    TRY(match_sizes(store, version, like, error));
    StoredArray array = vertex_array(version, like);
    store_begin_get(store, &array);
    store_get_rows(store, &array, array.shape[0], (double *)vertices);
    store_end(store, &array);
    *length = store_number(store, group, "flow.length");
    return CLB_OK;
}

static clb_status match_setting(Store *store, const StoredSetting *setting, clb_error *error)
{
    StoredText before, now;
    if (setting->text) {
        if (setting->usual_text && !store_has(store, group, setting->name))
            snprintf(before.text, sizeof before.text, "%s", setting->usual_text);
        else
            before = store_text(store, group, setting->name);
        if (strcmp(before.text, setting->text) == 0)
            return CLB_OK;
        snprintf(now.text, sizeof now.text, "%s", setting->text);
    } else {
        /* Not exact: a viscosity may have been given as a Reynolds number. */
        const double stored = setting->usual && !store_has(store, group, setting->name)
                                  ? *setting->usual
                                  : store_number(store, group, setting->name);
        if (fabs(stored - setting->number) <= 1e-12 * fabs(stored))
            return CLB_OK;
        snprintf(before.text, sizeof before.text, "%.14g", stored);
        snprintf(now.text, sizeof now.text, "%.14g", setting->number);
    }
    return FAIL(error, CLB_BAD_INPUT,
                "it was run with %s = %s, which is now %s. Change that back, or start a new run.",
                setting->label, before.text, now.text);
}

clb_status match_fingerprint(Store *store, int version, const clb_mesh *mesh,
                             const clb_setup *setup, clb_error *error)
{
    TRY(match_mesh(store, version, mesh, error));
    const int64_t parts = version == 1 ? 0 : store_integer(store, root, "parts");
    if (parts != clb_setup_boundaries(setup) - SIDES)
        return FAIL(
            error, CLB_BAD_INPUT,
            "it was run with %" PRId64
            " named boundaries, and there are now %d. Change that back, or start a new run.",
            parts, clb_setup_boundaries(setup) - SIDES);
    TRY(match_functions(store, group, setup, error));
    for (int index = -1; index < clb_setup_boundaries(setup); index++) {
        SettingList list;
        list_settings(setup, clb_mesh_dimensions(mesh) == 3, index, &list);
        for (int k = 0; k < list.count; k++)
            TRY(match_setting(store, &list.items[k], error));
    }
    return CLB_OK;
}

clb_status match_coverage(Store *store, int version, clb_solver *solver, clb_error *error)
{
    if (version == 1 || store_integer(store, root, "coverage") == coverage_of(store, solver))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "its boundaries covered other faces. Change `where` back, or start a new run.");
}
