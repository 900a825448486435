#include "io/checkpoint/fingerprint.h"

#include "base/error.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char group[] = "/settings";

typedef struct {
    char name[32];
    const char *text; /* NULL for a number */
    double number;
} StoredSetting;

enum { MOST_SETTINGS = 40 };

typedef struct {
    StoredSetting items[MOST_SETTINGS];
    int count;
} SettingList;

static void add(SettingList *list, const char *section, const char *key, const char *text,
                double number)
{
    StoredSetting *setting = &list->items[list->count++];
    *setting = (StoredSetting){.text = text, .number = number};
    snprintf(setting->name, sizeof setting->name, "%s.%s", section, key);
}

/* These spellings are part of the file format. */
static SettingList settings_of(const clb_setup *setup)
{
    static const char *const kinds[] = {
        [CLB_UNSET] = "seam",       [CLB_WALL] = "wall",     [CLB_SLIP] = "slip",
        [CLB_INLET] = "inlet",      [CLB_OUTLET] = "outlet", [CLB_FARFIELD] = "farfield",
        [CLB_PERIODIC] = "periodic"};
    Model model = MODEL_CORRECTED;
    setup_model(setup, &model, NULL);
    SettingList list = {.count = 0};
    add(&list, "solver", "scheme", setup->scheme == SCHEME_CHEN ? "chen" : "corrected", 0);
    add(&list, "solver", "lattice", model == MODEL_CHEN_D2Q21 ? "d2q21" : "d2q9", 0);
    add(&list, "flow", "speed", NULL, setup->speed);
    add(&list, "flow", "length", NULL, setup->length);
    add(&list, "flow", "viscosity", NULL, setup->viscosity);
    add(&list, "flow", "mach", NULL, setup->mach);
    add(&list, "flow", "acceleration_x", NULL, setup->acceleration.x);
    add(&list, "flow", "acceleration_y", NULL, setup->acceleration.y);
    for (int side = 0; side < SIDES; side++) {
        const Boundary *boundary = &setup->sides[side];
        const char *name = side_names[side];
        add(&list, name, "type", kinds[boundary->kind], 0);
        add(&list, name, "speed", NULL, boundary->speed);
        add(&list, name, "profile", boundary->profile == CLB_PARABOLIC ? "parabolic" : "uniform",
            0);
        add(&list, name, "u", NULL, boundary->velocity.x);
        add(&list, name, "v", NULL, boundary->velocity.y);
        add(&list, name, "pressure", NULL, boundary->pressure);
    }
    return list;
}

static StoredArray vertex_array(const clb_mesh *mesh)
{
    return (StoredArray){
        .name = "vertices",
        .rank = 3,
        .shape = {(size_t)mesh->cells[AXIS_I] + 1, (size_t)mesh->cells[AXIS_J] + 1, 2}};
}

void put_fingerprint(Store *store, const clb_mesh *mesh, const clb_setup *setup)
{
    store_put_integer(store, "/", "cells_i", mesh->cells[AXIS_I]);
    store_put_integer(store, "/", "cells_j", mesh->cells[AXIS_J]);
    StoredArray array = vertex_array(mesh);
    store_begin_put(store, &array);
    store_put_rows(store, &array, array.shape[0], (const double *)mesh->vertices);
    store_end(store, &array);

    store_put_group(store, group);
    const SettingList list = settings_of(setup);
    for (const StoredSetting *item = list.items; item < list.items + list.count; item++) {
        if (item->text)
            store_put_text(store, group, item->name, item->text);
        else
            store_put_number(store, group, item->name, item->number);
    }
}

static clb_status match_row(const clb_mesh *mesh, int i, const Point *stored, clb_error *error)
{
    for (int j = 0; j <= mesh->cells[AXIS_J]; j++) {
        const Point here = *vertex_at(mesh, i, j);
        const double size = fmax(norm(minus(*vertex_at(mesh, abs(i - 1), j), here)),
                                 norm(minus(*vertex_at(mesh, i, abs(j - 1)), here)));
        if (!(norm(minus(stored[j], here)) <= SAME_VERTEX * size))
            return FAIL(error, CLB_BAD_INPUT,
                        "it is from another mesh, whose vertex (%d, %d) is at (%.12g, %.12g), not "
                        "(%.12g, %.12g). Use that mesh, or start a new run.",
                        i, j, stored[j].x, stored[j].y, here.x, here.y);
    }
    return CLB_OK;
}

static clb_status match_mesh(Store *store, const clb_mesh *mesh, clb_error *error)
{
    const int64_t cells_i = store_integer(store, "/", "cells_i");
    const int64_t cells_j = store_integer(store, "/", "cells_j");
    if (cells_i != mesh->cells[AXIS_I] || cells_j != mesh->cells[AXIS_J])
        return FAIL(error, CLB_BAD_INPUT,
                    "it is from another mesh, of %" PRId64 " x %" PRId64 " cells, not %d x %d. Use "
                    "that mesh, or start a new run.",
                    cells_i, cells_j, mesh->cells[AXIS_I], mesh->cells[AXIS_J]);
    StoredArray array = vertex_array(mesh);
    Point *row = calloc(array.shape[1], sizeof *row);
    if (!row)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the checkpoint.");
    clb_status status = CLB_OK;
    store_begin_get(store, &array);
    /* To the end in any case, so that the checksum can tell damage from another mesh. */
    for (int i = 0; i <= mesh->cells[AXIS_I]; i++) {
        store_get_rows(store, &array, 1, (double *)row);
        if (status == CLB_OK)
            status = match_row(mesh, i, row, error);
    }
    store_end(store, &array);
    free(row);
    return status;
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
        const double stored = store_number(store, group, setting->name);
        if (fabs(stored - setting->number) <= 1e-12 * fabs(stored))
            return CLB_OK;
        snprintf(before.text, sizeof before.text, "%.14g", stored);
        snprintf(now.text, sizeof now.text, "%.14g", setting->number);
    }
    return FAIL(error, CLB_BAD_INPUT,
                "it was run with %s = %s, which is now %s. Change that back, or start a new run.",
                setting->name, before.text, now.text);
}

clb_status match_fingerprint(Store *store, const clb_mesh *mesh, const clb_setup *setup,
                             clb_error *error)
{
    TRY(match_mesh(store, mesh, error));
    const SettingList list = settings_of(setup);
    for (int k = 0; k < list.count; k++)
        TRY(match_setting(store, &list.items[k], error));
    return CLB_OK;
}
