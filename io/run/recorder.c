#include "io/run/recorder.h"

#include "base/error.h"
#include "io/run/results_folder.h"

#include <stdlib.h>

const char *const load_names[LOADS] = {"fx", "fy", "torque",   "cd",       "cl",
                                       "cm", "fz", "torque_x", "torque_y", "cs"};

void list_load(const Recorder *recorder, const clb_spatial_load *load, double *values)
{
    const double *force = load->force, *moment = load->moment;
    const double listed[LOADS] = {force[0], force[1], moment[2], load->cd,  load->cl,
                                  load->cm, force[2], moment[0], moment[1], load->cs};
    for (int k = 0; k < recorder->loads; k++)
        values[k] = listed[k];
}

clb_status read_load(const Recorder *recorder, int wall, clb_spatial_load *load, clb_error *error)
{
    const CaseFile *case_file = recorder->case_file;
    const double about[] = {case_file->goal.about.x, case_file->goal.about.y,
                            case_file->output.about_z};
    load->size = sizeof *load;
    return clb_get_spatial_load(recorder->solver, recorder->walls[wall].text, about, load, error);
}

const char *const flow_names[FLOW_COLUMNS] = {"flow_rate", "mean_pressure"};

static clb_status add_probe(Recorder *recorder, int index, clb_error *error)
{
    const Probe *probe = &recorder->case_file->output.probes[index];
    const clb_status status =
        clb_probe_create_at(recorder->solver, probe->at, &recorder->sites[index], error);
    if (status != CLB_OK) {
        error_explain(error, "the probe '%s' at %s", probe->name, error->message);
        case_file_blame(recorder->case_file, "probes", probe->name, error);
        return status;
    }
    for (int k = 0; k <= recorder->axes; k++)
        TRY(history_add_column(&recorder->probes, probe_value_name(recorder, k), probe->name,
                               error));
    return CLB_OK;
}

static clb_status add_boundary(Recorder *recorder, const char *name, clb_error *error)
{
    if (clb_bears_load(recorder->solver, name)) {
        snprintf(recorder->walls[recorder->wall_count++].text, sizeof(clb_text), "%s", name);
        for (int k = 0; k < recorder->loads; k++)
            TRY(history_add_column(&recorder->forces, load_names[k], name, error));
    } else if (clb_passes_flow(recorder->solver, name)) {
        snprintf(recorder->ports[recorder->port_count++].text, sizeof(clb_text), "%s", name);
        for (int k = 0; k < FLOW_COLUMNS; k++)
            TRY(history_add_column(&recorder->flows, flow_names[k], name, error));
    }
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
                           .axes = clb_solver_info(solver)->dimensions,
                           .loads = clb_solver_info(solver)->dimensions == 3 ? LOADS : LOAD_FZ,
                           .walls = calloc((size_t)boundaries, sizeof(clb_text)),
                           .ports = calloc((size_t)boundaries, sizeof(clb_text)),
                           .flow_values = calloc((size_t)boundaries * FLOW_COLUMNS, sizeof(double)),
                           .sites = calloc(room, sizeof(clb_probe *)),
                           .probe_values = calloc(room * PROBE_VALUES, sizeof(double)),
                           .force_values = calloc((size_t)boundaries * LOADS, sizeof(double))};
    if (!recorder->walls || !recorder->ports || !recorder->flow_values || !recorder->sites ||
        !recorder->probe_values || !recorder->force_values)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the probes.");
    for (int k = 0; k < case_file->output.probe_count; k++)
        TRY(add_probe(recorder, k, error));
    for (int index = 0; index < boundaries; index++)
        TRY(add_boundary(recorder, clb_setup_boundary_at(case_file->setup, index).name, error));
    for (int k = 0; k < RESIDUAL_COLUMNS && clb_solver_method(solver)->has_residual; k++)
        TRY(history_add_column(&recorder->residuals, residual_names[k], "", error));
    return CLB_OK;
}

void recorder_free(Recorder *recorder)
{
    history_close(&recorder->forces);
    history_close(&recorder->flows);
    history_close(&recorder->probes);
    history_close(&recorder->residuals);
    for (int k = 0; recorder->sites && k < recorder->case_file->output.probe_count; k++)
        clb_probe_destroy(recorder->sites[k]);
    clb_animation_destroy(recorder->film.animation);
    free(recorder->walls);
    free(recorder->ports);
    free(recorder->flow_values);
    free(recorder->sites);
    free(recorder->probe_values);
    free(recorder->force_values);
}

clb_status recorder_start(Recorder *recorder, clb_error *error)
{
    static const char *const names[] = {FORCES_FILE, FLOWS_FILE, PROBES_FILE, RESIDUALS_FILE};
    History *const histories[] = {&recorder->forces, &recorder->flows, &recorder->probes,
                                  &recorder->residuals};
    const int64_t step = clb_solver_info(recorder->solver)->steps;
    const int count = COUNT(histories) - !clb_solver_method(recorder->solver)->has_residual;
    for (int k = 0; k < count; k++) {
        Path path;
        TRY(join_path(&path, error, recorder->folder, "%s", names[k]));
        TRY(history_open(histories[k], path.text, error));
    }
    TRY(remove_unfinished(recorder->folder, step, error));
    for (int k = 0; k < count; k++)
        TRY(history_rewind(histories[k], step, error));
    return CLB_OK;
}

static clb_status record_flows(Recorder *recorder, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    double *values = recorder->flow_values;
    for (int k = 0; k < recorder->port_count; k++, values += FLOW_COLUMNS) {
        clb_boundary_flow flow;
        TRY(clb_get_boundary_flow(recorder->solver, recorder->ports[k].text, &flow, error));
        values[FLOW_RATE] = flow.flow_rate;
        values[FLOW_PRESSURE] = flow.mean_pressure;
    }
    return history_append(&recorder->flows, info->steps, info->time, recorder->flow_values, error);
}

clb_status record_histories(Recorder *recorder, double unsteadiness, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    for (int k = 0; k < recorder->wall_count; k++) {
        clb_spatial_load load;
        TRY(read_load(recorder, k, &load, error));
        list_load(recorder, &load, recorder->force_values + (ptrdiff_t)k * recorder->loads);
    }
    TRY(history_append(&recorder->forces, info->steps, info->time, recorder->force_values, error));
    TRY(record_flows(recorder, error));
    double *values = recorder->probe_values;
    for (int k = 0; k < recorder->case_file->output.probe_count; k++) {
        double pressure = 0;
        TRY(clb_probe_read_values(recorder->sites[k], values, &pressure, error));
        values += recorder->axes;
        *values++ = pressure;
    }
    TRY(history_append(&recorder->probes, info->steps, info->time, recorder->probe_values, error));
    const clb_method *method = clb_solver_method(recorder->solver);
    const double residuals[RESIDUAL_COLUMNS] = {method->work, method->residual, unsteadiness};
    return method->has_residual && method->cycles > 0
               ? history_append(&recorder->residuals, info->steps, info->time, residuals, error)
               : CLB_OK;
}

static const char *vtk_extension(const Recorder *recorder)
{
    return clb_mesh_blocks(recorder->case_file->mesh) > 1 || recorder->axes == 3 ? "vtm" : "vts";
}

clb_status record_frame(Recorder *recorder, clb_error *error)
{
    const clb_info *info = clb_solver_info(recorder->solver);
    Path path;
    TRY(join_path(&path, error, recorder->folder, FRAME_STEM ".%s", (long long)info->steps,
                  vtk_extension(recorder)));
    TRY(clb_write_vtk(path.text, recorder->solver, recorder->case_file->output.title, error));
    return CLB_ON_FIRST_RANK(
        recorder->case_file->mesh, recorder->solver, error,
        write_series(recorder->folder, vtk_extension(recorder), recorder->solver, false, error));
}

clb_status record_checkpoint(Recorder *recorder, double unsteadiness, clb_error *error)
{
    /* First, so that no checkpoint is ever ahead of the histories. */
    TRY(history_sync(&recorder->forces, error));
    TRY(history_sync(&recorder->flows, error));
    TRY(history_sync(&recorder->probes, error));
    Path path;
    TRY(join_path(&path, error, recorder->folder, CHECKPOINT_FILE));
    return clb_save_checkpoint(path.text, recorder->solver, unsteadiness, error);
}

static clb_status record_picture(Recorder *recorder, const char *name, clb_field field,
                                 clb_error *error)
{
    const clb_slice slice = slice_of_output(&recorder->case_file->output, field);
    Path path;
    TRY(join_path(&path, error, recorder->folder, "%s", name));
    return clb_write_slice(path.text, recorder->solver, &slice, error);
}

static clb_status record_all_but_vtk(Recorder *recorder, clb_error *error)
{
    clb_solver *solver = recorder->solver;
    Path path;
    TRY(write_series(recorder->folder, vtk_extension(recorder), recorder->solver, true, error));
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
    TRY(record_charts(recorder, error));
    TRY(film_write(&recorder->film, recorder->case_file, error));
    TRY(record_picture(recorder, SPEED_PICTURE_FILE, CLB_SPEED, error));
    return record_picture(recorder, VORTICITY_PICTURE_FILE, CLB_VORTICITY, error);
}

clb_status record_ending(Recorder *recorder, clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, recorder->folder, LAST_FRAME_STEM ".%s", vtk_extension(recorder)));
    TRY(clb_write_vtk(path.text, recorder->solver, recorder->case_file->output.title, error));
    return CLB_ON_FIRST_RANK(recorder->case_file->mesh, recorder->solver, error,
                             record_all_but_vtk(recorder, error));
}
