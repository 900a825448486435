#include "run/recorder.h"

#include "base/error.h"
#include "io/images/decay_plot.h"
#include "run/results_folder.h"

#include <stdlib.h>

const char *const load_names[LOADS] = {"fx", "fy", "torque", "cd", "cl", "cm"};

void list_load(const clb_load *load, double values[LOADS])
{
    const double listed[LOADS] = {load->fx, load->fy, load->torque, load->cd, load->cl, load->cm};
    for (int k = 0; k < LOADS; k++)
        values[k] = listed[k];
}

enum { RESIDUAL_WORK, RESIDUAL_CHANGE, RESIDUAL_UNSTEADINESS, RESIDUAL_COLUMNS };

static clb_status add_probe(Recorder *recorder, int index, clb_error *error)
{
    static const char *const quantities[PROBE_VALUES] = {"u", "v", "p"};
    const Probe *probe = &recorder->case_file->output.probes[index];
    const clb_status status =
        clb_probe_create(recorder->solver, probe->at, &recorder->sites[index], error);
    if (status != CLB_OK) {
        error_explain(error, "the probe '%s' at %s", probe->name, error->message);
        case_file_blame(recorder->case_file, "probes", probe->name, error);
        return status;
    }
    for (int k = 0; k < PROBE_VALUES; k++)
        TRY(history_add_column(&recorder->probes, quantities[k], probe->name, error));
    return CLB_OK;
}

clb_status recorder_init(Recorder *recorder, const CaseFile *case_file, clb_solver *solver,
                         clb_error *error)
{
    static const char *const residual_names[RESIDUAL_COLUMNS] = {"work", "residual",
                                                                 "unsteadiness"};
    const size_t room = (size_t)case_file->output.probe_count + 1;
    const int boundaries = clb_setup_boundaries(case_file->setup);
    *recorder = (Recorder){.folder = case_file->folder.text,
                           .case_file = case_file,
                           .solver = solver,
                           .walls = calloc((size_t)boundaries, sizeof(clb_text)),
                           .sites = calloc(room, sizeof(clb_probe *)),
                           .probe_values = calloc(room * PROBE_VALUES, sizeof(double)),
                           .force_values = calloc((size_t)boundaries * LOADS, sizeof(double))};
    if (!recorder->walls || !recorder->sites || !recorder->probe_values || !recorder->force_values)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the probes.");
    for (int k = 0; k < case_file->output.probe_count; k++)
        TRY(add_probe(recorder, k, error));
    for (int index = 0; index < boundaries; index++) {
        const char *name = clb_setup_boundary_at(case_file->setup, index).name;
        if (!clb_bears_load(solver, name))
            continue;
        snprintf(recorder->walls[recorder->wall_count++].text, sizeof(clb_text), "%s", name);
        for (int k = 0; k < LOADS; k++)
            TRY(history_add_column(&recorder->forces, load_names[k], name, error));
    }
    for (int k = 0; k < RESIDUAL_COLUMNS && clb_solver_method(solver)->multigrid; k++)
        TRY(history_add_column(&recorder->residuals, residual_names[k], "", error));
    return CLB_OK;
}

void recorder_free(Recorder *recorder)
{
    history_close(&recorder->forces);
    history_close(&recorder->probes);
    history_close(&recorder->residuals);
    for (int k = 0; recorder->sites && k < recorder->case_file->output.probe_count; k++)
        clb_probe_destroy(recorder->sites[k]);
    free(recorder->walls);
    free(recorder->sites);
    free(recorder->probe_values);
    free(recorder->force_values);
}

clb_status recorder_start(Recorder *recorder, clb_error *error)
{
    static const char *const names[] = {FORCES_FILE, PROBES_FILE, RESIDUALS_FILE};
    History *const histories[] = {&recorder->forces, &recorder->probes, &recorder->residuals};
    const int64_t step = clb_solver_info(recorder->solver)->steps;
    const int count = COUNT(histories) - !clb_solver_method(recorder->solver)->multigrid;
    for (int k = 0; k < count; k++) {
        Path path;
        TRY(join_path(&path, error, recorder->folder, "%s", names[k]));
        TRY(history_open(histories[k], path.text, error));
    }
    for (int k = 0; k < count; k++)
        TRY(history_rewind(histories[k], step, error));
    return remove_unfinished(recorder->folder, step, error);
}

clb_status record_histories(Recorder *recorder, double unsteadiness, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    for (ptrdiff_t k = 0; k < recorder->wall_count; k++) {
        clb_load load;
        TRY(clb_get_load(recorder->solver, recorder->walls[k].text, recorder->case_file->goal.about,
                         &load, error));
        list_load(&load, recorder->force_values + k * LOADS);
    }
    TRY(history_append(&recorder->forces, info->steps, info->time, recorder->force_values, error));
    double *values = recorder->probe_values;
    for (int k = 0; k < recorder->case_file->output.probe_count; k++, values += PROBE_VALUES) {
        clb_cell flow;
        TRY(clb_probe_read(recorder->sites[k], &flow, error));
        values[PROBE_U] = flow.u;
        values[PROBE_V] = flow.v;
        values[PROBE_P] = flow.p;
    }
    TRY(history_append(&recorder->probes, info->steps, info->time, recorder->probe_values, error));
    const clb_method *method = clb_solver_method(recorder->solver);
    const double residuals[RESIDUAL_COLUMNS] = {method->work, method->residual, unsteadiness};
    return method->multigrid && method->cycles > 0
               ? history_append(&recorder->residuals, info->steps, info->time, residuals, error)
               : CLB_OK;
}

static const char *vtk_extension(const Recorder *recorder)
{
    return clb_mesh_blocks(recorder->case_file->mesh) > 1 ? "vtm" : "vts";
}

clb_status record_frame(Recorder *recorder, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    Path path;
    TRY(join_path(&path, error, recorder->folder, FRAME_STEM ".%s", (long long)info->steps,
                  vtk_extension(recorder)));
    TRY(clb_write_vtk(path.text, recorder->solver, recorder->case_file->output.title, error));
    return write_series(recorder->folder, vtk_extension(recorder), info->dt, info->steps, false,
                        error);
}

clb_status record_checkpoint(Recorder *recorder, double unsteadiness, clb_error *error)
{
    /* First, so that no checkpoint is ever ahead of the histories. */
    TRY(history_sync(&recorder->forces, error));
    TRY(history_sync(&recorder->probes, error));
    Path path;
    TRY(join_path(&path, error, recorder->folder, CHECKPOINT_FILE));
    return clb_save_checkpoint(path.text, recorder->solver, unsteadiness, error);
}

static clb_status record_residual_plot(Recorder *recorder, clb_error *error)
{
    if (!recorder->residuals.stream)
        return CLB_OK;
    Path path;
    TRY(join_path(&path, error, recorder->folder, RESIDUALS_PICTURE_FILE));
    double *work = NULL, *changes = NULL;
    size_t count = 0;
    clb_status status = history_read(&recorder->residuals, RESIDUAL_WORK, &work, &count, error);
    if (status == CLB_OK)
        status = history_read(&recorder->residuals, RESIDUAL_CHANGE, &changes, &count, error);
    for (size_t k = 1, restart = 0; status == CLB_OK && k < count;
         k++) { /* a resumed run counts its work afresh */
        restart = work[k] + (restart ? work[restart - 1] : 0) < work[k - 1] ? k : restart;
        work[k] += restart ? work[restart - 1] : 0;
    }
    if (status == CLB_OK)
        status = write_decay_plot(path.text, work, changes, count, error);
    free(work);
    free(changes);
    return status;
}

clb_status record_ending(Recorder *recorder, clb_error *error)
{
    clb_solver *solver = recorder->solver;
    const clb_info *info = clb_solver_info(solver);
    Path path;
    TRY(join_path(&path, error, recorder->folder, LAST_FRAME_STEM ".%s", vtk_extension(recorder)));
    TRY(clb_write_vtk(path.text, solver, recorder->case_file->output.title, error));
    TRY(write_series(recorder->folder, vtk_extension(recorder), info->dt, info->steps, true,
                     error));
    TRY(join_path(&path, error, recorder->folder, CELLS_FILE));
    TRY(clb_write_cells_csv(path.text, solver, error));
    for (int k = 0; k < recorder->wall_count; k++) {
        TRY(join_path(&path, error, recorder->folder, WALL_PREFIX "%s.csv",
                      recorder->walls[k].text));
        TRY(clb_write_wall_csv(path.text, solver, recorder->walls[k].text, error));
    }
    TRY(join_path(&path, error, recorder->folder, CGNS_FILE));
    if (recorder->case_file->output.cgns)
        TRY(clb_write_cgns(path.text, solver, error));
    TRY(join_path(&path, error, recorder->folder, SPEED_PICTURE_FILE));
    TRY(clb_write_picture(path.text, solver, &(clb_picture){.field = CLB_SPEED}, error));
    TRY(join_path(&path, error, recorder->folder, VORTICITY_PICTURE_FILE));
    TRY(clb_write_picture(path.text, solver, &(clb_picture){.field = CLB_VORTICITY}, error));
    return record_residual_plot(recorder, error);
}
