#include "run/recorder.h"

#include "analysis/loads.h"
#include "base/error.h"
#include "io/checkpoint/checkpoint.h"
#include "io/fields/flow_csv.h"
#include "io/fields/vtk.h"
#include "io/images/picture.h"
#include "run/results_folder.h"

#include <stdlib.h>

static clb_status add_probe(Recorder *recorder, int index, clb_error *error)
{
    static const char *const quantities[PROBE_VALUES] = {"u", "v", "p"};
    const Probe *probe = &recorder->case_file->output.probes[index];
    if (!locate_probe(recorder->case_file->mesh, probe->at, &recorder->sites[index])) {
        error_explain(error,
                      "the probe '%s' at (%g, %g) is outside the mesh. Move it into the fluid.",
                      probe->name, probe->at.x, probe->at.y);
        case_file_blame(recorder->case_file, "probes", probe->name, error);
        return CLB_BAD_INPUT;
    }
    for (int k = 0; k < PROBE_VALUES; k++)
        TRY(history_add_column(&recorder->probes, quantities[k], probe->name, error));
    return CLB_OK;
}

clb_status recorder_init(Recorder *recorder, const char *folder, const CaseFile *case_file,
                         clb_solver *solver, clb_error *error)
{
    const size_t room = (size_t)case_file->output.probe_count + 1;
    *recorder = (Recorder){.folder = folder,
                           .case_file = case_file,
                           .solver = solver,
                           .sites = calloc(room, sizeof(ProbeSite)),
                           .probe_values = calloc(room * PROBE_VALUES, sizeof(double))};
    if (!recorder->sites || !recorder->probe_values)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the probes.");
    for (int k = 0; k < case_file->output.probe_count; k++)
        TRY(add_probe(recorder, k, error));
    for (int side = 0; side < SIDES; side++)
        for (int k = 0; k < LOADS && bears_load(&case_file->setup, (clb_side)side); k++)
            TRY(history_add_column(&recorder->forces, load_names[k], side_names[side], error));
    return flow_rows_init(&recorder->rows, solver, error);
}

void recorder_free(Recorder *recorder)
{
    history_close(&recorder->forces);
    history_close(&recorder->probes);
    flow_rows_free(&recorder->rows);
    free(recorder->sites);
    free(recorder->probe_values);
}

clb_status recorder_start(Recorder *recorder, clb_error *error)
{
    const int64_t step = clb_solver_info(recorder->solver)->steps;
    Path path;
    TRY(join_path(&path, error, recorder->folder, FORCES_FILE));
    TRY(history_open(&recorder->forces, path.text, error));
    TRY(join_path(&path, error, recorder->folder, PROBES_FILE));
    TRY(history_open(&recorder->probes, path.text, error));
    TRY(history_rewind(&recorder->forces, step, error));
    TRY(history_rewind(&recorder->probes, step, error));
    return remove_unfinished(recorder->folder, step, error);
}

static clb_status record_forces(Recorder *recorder, clb_error *error)
{
    const CaseFile *case_file = recorder->case_file;
    double values[SIDES * LOADS], *next = values;
    for (int side = 0; side < SIDES; side++) {
        if (!bears_load(&case_file->setup, (clb_side)side))
            continue;
        Load load;
        TRY(measure_load(recorder->solver, &case_file->setup, (clb_side)side,
                         case_file->output.torque_centre, &load, error));
        for (int k = 0; k < LOADS; k++)
            *next++ = load.values[k];
    }
    const clb_info *info = clb_solver_info(recorder->solver);
    return history_append(&recorder->forces, info->steps, info->time, values, error);
}

clb_status record_histories(Recorder *recorder, clb_error *error)
{
    TRY(record_forces(recorder, error));
    double *values = recorder->probe_values;
    for (int k = 0; k < recorder->case_file->output.probe_count; k++, values += PROBE_VALUES) {
        clb_cell flow;
        TRY(read_probe(&recorder->rows, recorder->sites[k], &flow, error));
        values[PROBE_U] = flow.u;
        values[PROBE_V] = flow.v;
        values[PROBE_P] = flow.p;
    }
    const clb_info *info = clb_solver_info(recorder->solver);
    return history_append(&recorder->probes, info->steps, info->time, recorder->probe_values,
                          error);
}

clb_status record_frame(Recorder *recorder, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    Path path;
    TRY(join_path(&path, error, recorder->folder, FRAME_FILE, (long long)info->steps));
    TRY(write_vts(path.text, recorder->solver, recorder->case_file->output.title, error));
    return write_series(recorder->folder, info->dt, info->steps, false, error);
}

clb_status record_checkpoint(Recorder *recorder, double unsteadiness, clb_error *error)
{
    /* First, so that no checkpoint is ever ahead of the histories. */
    TRY(history_sync(&recorder->forces, error));
    TRY(history_sync(&recorder->probes, error));
    Path path;
    TRY(join_path(&path, error, recorder->folder, CHECKPOINT_FILE));
    return write_checkpoint(path.text, recorder->solver, &recorder->case_file->setup, unsteadiness,
                            error);
}

static clb_status record_walls(const Recorder *recorder, clb_error *error)
{
    const clb_setup *setup = &recorder->case_file->setup;
    for (int side = 0; side < SIDES; side++) {
        if (!bears_load(setup, (clb_side)side))
            continue;
        Path path;
        TRY(join_path(&path, error, recorder->folder, WALL_FILE, side_names[side]));
        TRY(write_wall_csv(path.text, recorder->solver, (clb_side)side, dynamic_pressure(setup),
                           error));
    }
    return CLB_OK;
}

/* A wall that faces a far field is a body, which would be a speck in a picture of the whole mesh.
 */
static Picture framed_picture(const CaseFile *case_file)
{
    Picture picture = {.field = PICTURE_SPEED};
    const Boundary *sides = case_file->setup.sides;
    for (int k = 0; k < SIDES; k++) {
        const clb_side side = (clb_side)k, opposite = side_at(axis_of(side), !is_low(side));
        if (sides[side].kind == CLB_WALL && sides[opposite].kind == CLB_FARFIELD)
            frame_body(&picture, case_file->mesh, side, sides[opposite].velocity);
    }
    return picture;
}

static clb_status record_pictures(const Recorder *recorder, clb_error *error)
{
    Picture picture = framed_picture(recorder->case_file);
    Path path;
    TRY(join_path(&path, error, recorder->folder, SPEED_PICTURE_FILE));
    TRY(write_picture(path.text, recorder->solver, &picture, error));
    picture.field = PICTURE_VORTICITY;
    TRY(join_path(&path, error, recorder->folder, VORTICITY_PICTURE_FILE));
    return write_picture(path.text, recorder->solver, &picture, error);
}

clb_status record_ending(Recorder *recorder, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    Path path;
    TRY(join_path(&path, error, recorder->folder, LAST_FRAME_FILE));
    TRY(write_vts(path.text, recorder->solver, recorder->case_file->output.title, error));
    TRY(write_series(recorder->folder, info->dt, info->steps, true, error));
    TRY(join_path(&path, error, recorder->folder, CELLS_FILE));
    TRY(write_cells_csv(path.text, recorder->solver, error));
    TRY(record_walls(recorder, error));
    return record_pictures(recorder, error);
}
