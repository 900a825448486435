#include "io/checkpoint/fingerprint.h"

#include "base/error.h"
#include "io/checkpoint/stored_functions.h"
#include "io/util/mesh_views.h"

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
    const double *usual; /* of a number that earlier releases did not store, or NULL */
} StoredSetting;

enum { MOST_SETTINGS = 9 };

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

/* List -1 is the flow's, and the others each a boundary's. The spellings are part of the format. */
static void list_settings(const clb_setup *setup, int index, SettingList *list)
{
    if (index < 0) {
        const clb_settings flow = clb_setup_settings(setup);
        const char *scheme = clb_setup_choice(setup, "scheme"),
                   *lattice = clb_setup_choice(setup, "lattice");
        *list = (SettingList){.section = "solver"};
        add(list, "scheme", scheme, 0);
        add(list, "lattice",
            strcmp(lattice, "auto") != 0  ? lattice
            : strcmp(scheme, "chen") == 0 ? "d2q21"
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
    list->section = NULL;
}

/* Version 1 has rows of vertices, and version 2 one list of them, block after block. */
static StoredArray vertex_array(int version, const clb_mesh *mesh)
{
    const clb_size first = clb_mesh_size(mesh, 1);
    if (version == 1)
        return (StoredArray){
            .name = "vertices", .rank = 3, .shape = {(size_t)first.i + 1, (size_t)first.j + 1, 2}};
    StoredArray array = {.name = "vertices", .rank = 2, .shape = {0, 2}};
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        array.shape[0] +=
            ((size_t)clb_mesh_size(mesh, b).i + 1) * ((size_t)clb_mesh_size(mesh, b).j + 1);
    return array;
}

static StoredArray size_array(const clb_mesh *mesh)
{
    return (StoredArray){.name = "sizes", .rank = 2, .shape = {(size_t)clb_mesh_blocks(mesh), 3}};
}

/* A polynomial hash of every boundary's ranges. */
static int64_t coverage_of(const clb_solver *solver)
{
    const clb_setup *setup = clb_solver_setup(solver);
    int64_t hash = 0;
    for (int index = 0; index < clb_setup_boundaries(setup); index++) {
        const clb_range *ranges = NULL;
        const int count =
            clb_boundary_ranges(solver, clb_setup_boundary_at(setup, index).name, &ranges);
        for (const clb_range *r = ranges; r < ranges + count; r++) {
            const int words[] = {index, r->block, (int)r->side, r->first, r->last};
            for (int k = 0; k < COUNT(words); k++)
                hash = (hash * 1000003 + words[k]) % INT32_MAX;
        }
    }
    return hash;
}

static void put_blocks(Store *store, const clb_solver *solver)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    store_put_integer(store, root, "blocks", clb_mesh_blocks(mesh));
    store_put_integer(store, root, "parts", clb_setup_boundaries(clb_solver_setup(solver)) - SIDES);
    store_put_integer(store, root, "coverage", coverage_of(solver));
    StoredArray array = size_array(mesh);
    store_begin_put(store, &array);
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        store_put_rows(store, &array, 1,
                       (double[]){clb_mesh_size(mesh, b).i, clb_mesh_size(mesh, b).j, 1});
    store_end(store, &array);
}

static void put_vertices(Store *store, StoredArray *array, const clb_mesh *mesh, int block)
{
    enum { BUFFER_VERTICES = 1 << 15 };
    const clb_size n = clb_mesh_size(mesh, block);
    const int batch = clamp_int(BUFFER_VERTICES / (n.j + 1), 1, n.i + 1);
    Point *buffer = malloc((size_t)batch * ((size_t)n.j + 1) * sizeof *buffer);
    for (int first = 0; first <= n.i && !store->failed; first += batch) {
        const int lines = min_int(batch, n.i + 1 - first);
        if (clb_mesh_get_vertices(mesh, block, first, lines, buffer, NULL) != CLB_OK)
            store_fail(store, ENOMEM);
        store_put_rows(store, array, (size_t)lines * (array->rank == 3 ? 1 : (size_t)n.j + 1),
                       (const double *)buffer);
    }
    free(buffer);
}

void put_fingerprint(Store *store, int version, const clb_solver *solver)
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
        list_settings(setup, index, &list);
        for (const StoredSetting *item = list.items; item < list.items + list.count; item++) {
            if (item->text)
                store_put_text(store, group, item->name, item->text);
            else
                store_put_number(store, group, item->name, item->number);
        }
    }
}

/* `pair` has room for two lines. */
static clb_status match_row(const clb_mesh *mesh, int number, int i, const Point *stored,
                            Point *pair, clb_error *error)
{
    const int length = clb_mesh_size(mesh, number).j + 1;
    TRY(clb_mesh_get_vertices(mesh, number, max_int(i - 1, 0), 2, pair, error));
    const Point *line = i > 0 ? pair + length : pair, *beside = i > 0 ? pair : pair + length;
    for (int j = 0; j < length; j++) {
        const Point here = line[j];
        const double size = fmax(norm(minus(beside[j], here)), norm(minus(line[abs(j - 1)], here)));
        if (!(norm(minus(stored[j], here)) <= SAME_VERTEX * size))
            return FAIL(error, CLB_BAD_INPUT,
                        "it is from another mesh, whose vertex (%d, %d) is at (%.12g, %.12g), not "
                        "(%.12g, %.12g), in block %d. Use that mesh, or start a new run.",
                        i, j, stored[j].x, stored[j].y, here.x, here.y, number);
    }
    return CLB_OK;
}

static clb_status match_size(const clb_mesh *mesh, int block, double rows, double columns,
                             clb_error *error)
{
    const clb_size n = clb_mesh_size(mesh, block);
    if (rows == n.i && columns == n.j)
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "it is from another mesh, of %.0f x %.0f cells, not %d x %d, in block %d. Use that "
                "mesh, or start a new run.",
                rows, columns, n.i, n.j, block);
}

static clb_status match_sizes(Store *store, int version, const clb_mesh *mesh, clb_error *error)
{
    const int64_t blocks = version == 1 ? 1 : store_integer(store, root, "blocks");
    if (blocks != clb_mesh_blocks(mesh))
        return FAIL(error, CLB_BAD_INPUT,
                    "it is from another mesh, of %" PRId64
                    " blocks, not %d. Use that mesh, or start a new run.",
                    blocks, clb_mesh_blocks(mesh));
    if (version == 1)
        return match_size(mesh, 1, (double)store_integer(store, root, "cells_i"),
                          (double)store_integer(store, root, "cells_j"), error);
    StoredArray array = size_array(mesh);
    clb_status status = CLB_OK;
    store_begin_get(store, &array);
    for (int b = 1; b <= blocks; b++) {
        double size[3] = {0};
        store_get_rows(store, &array, 1, size);
        status = status == CLB_OK ? match_size(mesh, b, size[0], size[1], error) : status;
    }
    store_end(store, &array);
    return status;
}

static clb_status match_mesh(Store *store, int version, const clb_mesh *mesh, clb_error *error)
{
    TRY(match_sizes(store, version, mesh, error));
    int widest = 0;
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++)
        widest = max_int(widest, clb_mesh_size(mesh, b).j);
    Point *row = calloc(3 * ((size_t)widest + 1), sizeof *row);
    if (!row)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the checkpoint.");
    StoredArray array = vertex_array(version, mesh);
    clb_status status = CLB_OK;
    store_begin_get(store, &array);
    /* To the end in any case, so that the checksum can tell damage from another mesh. */
    for (int b = 1; b <= clb_mesh_blocks(mesh); b++) {
        const Block block = block_of(mesh, b);
        for (int i = 0; i <= block.cells[AXIS_I]; i++) {
            store_get_rows(store, &array, version == 1 ? 1 : (size_t)block.cells[AXIS_J] + 1,
                           (double *)row);
            status =
                status == CLB_OK ? match_row(mesh, b, i, row, row + widest + 1, error) : status;
        }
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
        list_settings(setup, index, &list);
        for (int k = 0; k < list.count; k++)
            TRY(match_setting(store, &list.items[k], error));
    }
    return CLB_OK;
}

clb_status match_coverage(Store *store, int version, const clb_solver *solver, clb_error *error)
{
    if (version == 1 || store_integer(store, root, "coverage") == coverage_of(solver))
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "its boundaries covered other faces. Change `where` back, or start a new run.");
}
