#include "io/checkpoint/checkpoint.h"

#include "base/block.h"
#include "base/error.h"
#include "io/checkpoint/fingerprint.h"
#include "io/fields/field_rows.h"
#include "io/util/files.h"
#include "io/util/formats.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char root[] = "/", format_name[] = "curvlb checkpoint";
static const StoredText first_method = {"march"}; /* the only one of version 1 */

/* The state passes through a small buffer: a whole copy would double a run's memory. */
static clb_status move_block(Store *store, StoredArray *array, clb_solver *solver, int block,
                             int64_t steps, clb_error *error)
{
    enum { BUFFER_VALUES = 1 << 16 };
    const clb_size size = clb_mesh_size(clb_solver_mesh(solver), block);
    const int cells = row_cells(clb_solver_mesh(solver), block);
    const int row_values = cells * clb_solver_info(solver)->state_values;
    const int batch = clamp_int(BUFFER_VALUES / row_values, 1, size.i);
    double *buffer = malloc((size_t)batch * (size_t)row_values * sizeof *buffer);
    if (!buffer)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a row of the checkpoint.");
    clb_status status = CLB_OK;
    for (int first = 0; first < size.i && status == CLB_OK && !store->failed; first += batch) {
        const int rows = min_int(batch, size.i - first);
        const size_t items = (size_t)rows * (array->rank == 3 ? 1 : (size_t)cells);
        if (array->writing) {
            status = clb_get_block_state(solver, block, first, rows, buffer, error);
            store_put_rows(store, array, items, buffer);
        } else {
            store_get_rows(store, array, items, buffer);
            if (!store->failed)
                status = clb_set_block_state(solver, block, first, rows, buffer, steps, error);
        }
    }
    free(buffer);
    return status;
}

/* Version 1 has rows of cells, and version 2 one list of them, block after block. */
static clb_status move_state(Store *store, int version, clb_solver *solver, bool writing,
                             clb_error *error)
{
    const clb_info *info = clb_solver_info(solver);
    const clb_mesh *mesh = clb_solver_mesh(solver);
    const int64_t steps = store_integer(store, root, "steps");
    const size_t values = (size_t)info->state_values;
    StoredArray array = {
        .name = "state", .rank = 2, .shape = {(size_t)clb_mesh_cells(mesh), values}};
    if (version == 1)
        array = (StoredArray){.name = "state",
                              .rank = 3,
                              .shape = {(size_t)info->cells_i, (size_t)info->cells_j, values}};
    (writing ? store_begin_put : store_begin_get)(store, &array);
    clb_status status = CLB_OK;
    for (int block = 1; block <= clb_mesh_blocks(mesh) && status == CLB_OK; block++)
        status = move_block(store, &array, solver, block, steps, error);
    store_end(store, &array);
    return status;
}

static StoredArray steady_array(clb_solver *solver, double **memory)
{
    int64_t count = 0;
    *memory = clb_steadiness_memory(solver, &count);
    return (StoredArray){.name = "steady", .rank = 1, .shape = {(size_t)count}};
}

static void put_steady_memory(Store *store, clb_solver *solver)
{
    double *memory = NULL;
    StoredArray array = steady_array(solver, &memory);
    store_put_integer(store, root, "steady_values", (int64_t)array.shape[0]);
    store_begin_put(store, &array);
    store_put_rows(store, &array, array.shape[0], memory);
    store_end(store, &array);
}

static void get_steady_memory(Store *store, clb_solver *solver)
{
    double *memory = NULL;
    StoredArray array = steady_array(solver, &memory);
    /* A release that remembers something else starts afresh, which only delays the stop. */
    if (store_integer(store, root, "steady_values") != (int64_t)array.shape[0])
        return;
    store_begin_get(store, &array);
    store_get_rows(store, &array, array.shape[0], memory);
    store_end(store, &array);
}

/* Uneven steps also need the lattice speed, which their dt does not tell. */
static void move_clock(Store *store, clb_solver *solver, bool writing)
{
    int64_t count = 0;
    double *memory = clb_clock_memory(solver, &count);
    StoredArray array = {.name = "clock", .rank = 1, .shape = {(size_t)count}};
    if (count == 0)
        return;
    if (writing) {
        store_put_number(store, root, "lattice_speed", clb_solver_info(solver)->lattice_speed);
        store_begin_put(store, &array);
        store_put_rows(store, &array, array.shape[0], memory);
    } else {
        store_begin_get(store, &array);
        store_get_rows(store, &array, array.shape[0], memory);
    }
    store_end(store, &array);
}

static void put_header(Store *store, int version, const clb_solver *solver, double unsteadiness)
{
    const clb_info *info = clb_solver_info(solver);
    if (version > 1)
        store_put_text(store, root, "method", clb_solver_method(solver)->name);
    store_put_text(store, root, "format", format_name);
    store_put_integer(store, root, "format_version", version);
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

static clb_status save(const char *path, clb_solver *solver, double unsteadiness, clb_error *error)
{
    const bool fits_first = strcmp(clb_solver_method(solver)->name, first_method.text) == 0 &&
                            clb_mesh_blocks(clb_solver_mesh(solver)) == 1 &&
                            clb_setup_boundaries(clb_solver_setup(solver)) == SIDES;
    const int version =
        clb_solver_info(solver)->dimensions == 3 || norm(clb_solver_info(solver)->gravity) > 0 ? 3
        : fits_first                                                                           ? 1
                                                                                               : 2;
    TRY(clb_check(solver, error));
    Path draft;
    TRY(draft_path(path, &draft, error));
    Store store = store_create(draft.text);
    put_header(&store, version, solver, unsteadiness);
    put_fingerprint(&store, version, solver);
    put_steady_memory(&store, solver);
    move_clock(&store, solver, true);
    clb_status status = move_state(&store, version, solver, true, error);
    if (!store_close(&store) && status == CLB_OK)
        status = write_failed(path, error);
    return finish_draft(draft.text, path, status, error);
}

clb_status clb_save_checkpoint(const char *path, clb_solver *solver, double unsteadiness,
                               clb_error *error)
{
    USE_C_LOCALE;
    return CLB_ON_FIRST_RANK(clb_solver_mesh(solver), solver, error,
                             save(path, solver, unsteadiness, error));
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
    if (version < 1 || version > CHECKPOINT_VERSION)
        return FAIL(error, CLB_BAD_INPUT,
                    "its format version is %" PRId64 ", and curvlb %s reads versions 1 to %d. Use "
                    "the release that wrote it, or a later one.",
                    version, clb_version(), CHECKPOINT_VERSION);
    *header =
        (CheckpointHeader){.version = (int)version,
                           .method = version > 1 ? store_text(store, root, "method") : first_method,
                           .steps = store_integer(store, root, "steps"),
                           .time = store_number(store, root, "time"),
                           .dt = store_number(store, root, "dt"),
                           .unsteadiness = store_number(store, root, "unsteadiness"),
                           .variant = store_text(store, root, "variant"),
                           .precision = store_text(store, root, "precision"),
                           .isa = store_text(store, root, "isa"),
                           .geometry = store_text(store, root, "geometry")};
    if (header->steps < 0 || strcmp(store_text(store, root, "format").text, format_name) != 0)
        store->failed = true;
    return CLB_OK;
}

static clb_status read_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                              CheckpointHeader *header, clb_error *error)
{
    if (access(path, R_OK) != 0)
        return FAIL(error, CLB_BAD_INPUT,
                    "cannot read the checkpoint '%s': %s. Give --out the folder of the run to "
                    "continue, or leave out --resume to start one.",
                    path, strerror(errno));
    TRY(refuse_lfs_pointer(path, error));
    Store store = store_open(path);
    clb_status status = get_header(&store, header, error);
    if (status == CLB_OK)
        status = match_fingerprint(&store, header->version, mesh, setup, error);
    return finish_reading(&store, path, status, error);
}

clb_status read_checkpoint_header(const char *path, const clb_mesh *mesh, const clb_setup *setup,
                                  CheckpointHeader *header, clb_error *error)
{
    TRY(CLB_ON_FIRST_RANK(mesh, NULL, error, read_header(path, mesh, setup, header, error)));
    clb_team_broadcast(clb_mesh_team(mesh), header, sizeof *header);
    return CLB_OK;
}

static clb_status read_mesh(const char *path, const clb_mesh *like, clb_point *vertices,
                            double *length, clb_error *error)
{
    Store store = store_open(path);
    CheckpointHeader header;
    clb_status status = get_header(&store, &header, error);
    if (status == CLB_OK)
        status = get_mesh(&store, header.version, like, vertices, length, error);
    return finish_reading(&store, path, status, error);
}

clb_status read_checkpoint_mesh(const char *path, const clb_mesh *like, clb_point *vertices,
                                double *length, clb_error *error)
{
    TRY(CLB_ON_FIRST_RANK(like, NULL, error, read_mesh(path, like, vertices, length, error)));
    const clb_size n = clb_mesh_size(like, 1);
    clb_team_broadcast(clb_mesh_team(like), vertices,
                       (n.i + 1LL) * (n.j + 1) * (int64_t)sizeof *vertices);
    clb_team_broadcast(clb_mesh_team(like), length, sizeof *length);
    return CLB_OK;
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

static clb_status get_state(Store *store, clb_solver *solver, CheckpointHeader *read,
                            clb_error *error)
{
    TRY(get_header(store, read, error));
    const CheckpointHeader header = *read;
    if (strcmp(header.method.text, clb_solver_method(solver)->name) != 0)
        return FAIL(error, CLB_BAD_INPUT, "it is from method %s, which this solver does not use.",
                    header.method.text);
    TRY(match_coverage(store, header.version, solver, error));
    TRY(match_unit(store, "dx", clb_solver_info(solver)->dx, error));
    move_clock(store, solver, false);
    /* Without a time, the step is no more than a scale. */
    if (clb_solver_method(solver)->has_uneven_steps)
        TRY(match_unit(store, "lattice_speed", clb_solver_info(solver)->lattice_speed, error));
    else if (clb_solver_method(solver)->has_time || !(isnormal(header.dt) && header.dt > 0))
        TRY(match_unit(store, "dt", clb_solver_info(solver)->dt, error));
    TRY(move_state(store, header.version, solver, false, error));
    get_steady_memory(store, solver);
    return CLB_OK;
}

static clb_status read_state(const char *path, clb_solver *solver, CheckpointHeader *header,
                             clb_error *error)
{
    Store store = store_open(path);
    return finish_reading(&store, path, get_state(&store, solver, header, error), error);
}

clb_status read_checkpoint_state(const char *path, clb_solver *solver, clb_error *error)
{
    const clb_mesh *mesh = clb_solver_mesh(solver);
    CheckpointHeader header = {0};
    TRY(CLB_ON_FIRST_RANK(mesh, solver, error, read_state(path, solver, &header, error)));
    clb_team_broadcast(clb_mesh_team(mesh), &header, sizeof header);
    int64_t count = 0;
    double *memory = clb_clock_memory(solver, &count);
    clb_team_broadcast(clb_mesh_team(mesh), memory, count * (int64_t)sizeof *memory);
    clb_convert_state(solver, header.dt, header.version < 3);
    memory = clb_steadiness_memory(solver, &count);
    clb_team_broadcast(clb_mesh_team(mesh), memory, count * (int64_t)sizeof *memory);
    return CLB_OK;
}

clb_status clb_resume_checkpoint(const char *path, clb_solver *solver, double *unsteadiness,
                                 clb_error *error)
{
    USE_C_LOCALE;
    CheckpointHeader header = {0};
    TRY(check_path(path, error));
    TRY(read_checkpoint_header(path, clb_solver_mesh(solver), clb_solver_setup(solver), &header,
                               error));
    if (unsteadiness)
        *unsteadiness = header.unsteadiness;
    return read_checkpoint_state(path, solver, error);
}
