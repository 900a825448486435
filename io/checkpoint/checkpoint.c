#include "io/checkpoint/checkpoint.h"

#include "base/error.h"
#include "io/checkpoint/fingerprint.h"
#include "solver/inspect.h"
#include "util/files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char root[] = "/", format_name[] = "curvlb checkpoint";

/* The state passes through a small buffer: a whole copy would double a run's memory. */
static clb_status move_state(Store *store, clb_solver *solver, bool writing, clb_error *error)
{
    enum { BUFFER_VALUES = 1 << 16 };
    const clb_info *info = clb_solver_info(solver);
    const int row_values = info->cells_j * info->state_values;
    const int block = max_int(BUFFER_VALUES / row_values, 1);
    double *buffer = malloc((size_t)block * (size_t)row_values * sizeof *buffer);
    if (!buffer)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the checkpoint.");
    const int64_t steps = store_integer(store, root, "steps");
    StoredArray array = {
        .name = "state",
        .rank = 3,
        .shape = {(size_t)info->cells_i, (size_t)info->cells_j, (size_t)info->state_values}};
    (writing ? store_begin_put : store_begin_get)(store, &array);
    clb_status status = CLB_OK;
    for (int first = 0; first < info->cells_i && status == CLB_OK && !store->failed;
         first += block) {
        const int rows = min_int(block, info->cells_i - first);
        if (writing) {
            status = clb_get_state(solver, first, rows, buffer, error);
            store_put_rows(store, &array, (size_t)rows, buffer);
        } else {
            store_get_rows(store, &array, (size_t)rows, buffer);
            if (!store->failed)
                status = clb_set_state(solver, first, rows, buffer, steps, error);
        }
    }
    store_end(store, &array);
    free(buffer);
    return status;
}

static void put_steady_memory(Store *store, clb_solver *solver)
{
    StoredArray array = {.name = "steady", .rank = 1};
    const double *memory = steadiness_memory(solver, &array.shape[0]);
    store_put_integer(store, root, "steady_values", (int64_t)array.shape[0]);
    store_begin_put(store, &array);
    store_put_rows(store, &array, array.shape[0], memory);
    store_end(store, &array);
}

static void get_steady_memory(Store *store, clb_solver *solver)
{
    StoredArray array = {.name = "steady", .rank = 1};
    double *memory = steadiness_memory(solver, &array.shape[0]);
    /* A release that remembers something else starts afresh, which only delays the stop. */
    if (store_integer(store, root, "steady_values") != (int64_t)array.shape[0])
        return;
    store_begin_get(store, &array);
    store_get_rows(store, &array, array.shape[0], memory);
    store_end(store, &array);
}

static void put_header(Store *store, const clb_info *info, double unsteadiness)
{
    store_put_text(store, root, "format", format_name);
    store_put_integer(store, root, "format_version", CHECKPOINT_VERSION);
    store_put_text(store, root, "written_by", clb_version());
    store_put_integer(store, root, "steps", info->steps);
    store_put_number(store, root, "time", info->time);
    store_put_number(store, root, "unsteadiness", unsteadiness);
    store_put_number(store, root, "dx", info->dx);
    store_put_number(store, root, "dt", info->dt);
    store_put_text(store, root, "variant", info->variant);
    store_put_text(store, root, "precision", info->precision);
    store_put_text(store, root, "isa", info->isa);
    store_put_text(store, root, "geometry", info->geometry);
}

clb_status write_checkpoint(const char *path, clb_solver *solver, const clb_setup *setup,
                            double unsteadiness, clb_error *error)
{
    TRY(clb_check(solver, error));
    Path draft;
    TRY(draft_path(path, &draft, error));
    Store store = store_create(draft.text);
    put_header(&store, clb_solver_info(solver), unsteadiness);
    put_fingerprint(&store, solver_metric(solver)->mesh, setup);
    put_steady_memory(&store, solver);
    clb_status status = move_state(&store, solver, true, error);
    if (!store_close(&store) && status == CLB_OK)
        status = write_failed(path, error);
    return finish_draft(draft.text, path, status, error);
}

/* Damage comes first, since it can look like any other mismatch. */
static clb_status finish_reading(Store *store, const char *path, clb_status status,
                                 clb_error *error)
{
    if (!store_close(store))
        return FAIL(error, CLB_BAD_INPUT,
                    "'%s' is damaged, or is not a curvlb checkpoint. Restore a copy of it, or "
                    "start again with --overwrite.",
                    path);
    if (status == CLB_BAD_INPUT && error)
        error_explain(error, "cannot resume from '%s': %s", path, error->message);
    return status;
}

static clb_status get_header(Store *store, CheckpointHeader *header, clb_error *error)
{
    const int64_t version = store_integer(store, root, "format_version");
    if (version != CHECKPOINT_VERSION)
        return FAIL(error, CLB_BAD_INPUT,
                    "its format version is %" PRId64 ", and curvlb %s reads only version %d. Use "
                    "the release that wrote it, or a later one.",
                    version, clb_version(), CHECKPOINT_VERSION);
    *header = (CheckpointHeader){.steps = store_integer(store, root, "steps"),
                                 .time = store_number(store, root, "time"),
                                 .unsteadiness = store_number(store, root, "unsteadiness"),
                                 .variant = store_text(store, root, "variant"),
                                 .precision = store_text(store, root, "precision"),
                                 .isa = store_text(store, root, "isa"),
                                 .geometry = store_text(store, root, "geometry")};
    if (header->steps < 0 || strcmp(store_text(store, root, "format").text, format_name) != 0)
        store->failed = true;
    return CLB_OK;
}

clb_status read_checkpoint_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                                  CheckpointHeader *header, clb_error *error)
{
    if (access(path, R_OK) != 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "cannot read the checkpoint '%s': %s. Give --out the folder of the run to "
                    "continue, or leave out --resume to start one.",
                    path, strerror(errno));
    Store store = store_open(path);
    clb_status status = get_header(&store, header, error);
    if (status == CLB_OK)
        status = match_fingerprint(&store, mesh, setup, error);
    return finish_reading(&store, path, status, error);
}

/* The state is in lattice units, so it means something else if those were chosen otherwise. */
static clb_status match_unit(Store *store, const char *name, double unit, clb_error *error)
{
    const double stored = store_number(store, root, name);
    /* Damping changes a unit by 16% or more. Round-off in a mesh far from the origin stays below
     * this. */
    const double same_unit = 1e-5;
    if (fabs(stored - unit) <= same_unit * unit)
        return CLB_OK;
    return FAIL(error, CLB_BAD_INPUT,
                "it has %s = %.10g, but this case gives %.10g. Use the --damping that it was run "
                "with, and curvlb %s, which wrote it.",
                name, stored, unit, store_text(store, root, "written_by").text);
}

static clb_status get_state(Store *store, clb_solver *solver, clb_error *error)
{
    TRY(match_unit(store, "dx", clb_solver_info(solver)->dx, error));
    TRY(match_unit(store, "dt", clb_solver_info(solver)->dt, error));
    TRY(move_state(store, solver, false, error));
    get_steady_memory(store, solver);
    return CLB_OK;
}

clb_status read_checkpoint_state(const char *path, clb_solver *solver, clb_error *error)
{
    Store store = store_open(path);
    return finish_reading(&store, path, get_state(&store, solver, error), error);
}
