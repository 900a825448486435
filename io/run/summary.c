#include "io/run/summary.h"

#include "base/error.h"
#include "io/run/results_folder.h"
#include "io/util/numbers.h"

#include <cJSON.h>
#include <stdlib.h>
#include <string.h>

static void add_run(cJSON *summary, const Recorder *recorder, const Findings *findings)
{
    const clb_outcome *outcome = &findings->outcome;
    const clb_info *info = clb_solver_info(recorder->solver);
    const clb_method *method = clb_solver_method(recorder->solver);
    const clb_settings flow = clb_setup_settings(recorder->case_file->setup);
    const double cells = (double)clb_mesh_cells(recorder->case_file->mesh);
    const bool is_turbulent = strcmp(method->turbulence, "none") != 0;
    const double updates = cells * (method->has_residual || method->has_uneven_steps
                                        ? method->work
                                        : (double)(info->steps - outcome->first_step));
    const struct {
        const char *key, *text;
    } texts[] = {{"title", recorder->case_file->output.title},
                 {"status", clb_ending_name(outcome->ending)},
                 {"version", clb_version()},
                 {"scheme", info->scheme},
                 {"lattice", info->lattice},
                 {"variant", info->variant},
                 {"precision", info->precision},
                 {"isa", info->isa},
                 {"geometry", info->geometry},
                 {"warning", info->warning},
                 {"method", method->name},
                 {"turbulence", method->turbulence},
                 {"note", method->note},
                 {"stability", clb_stability_name(findings->stability.verdict)}};
    const struct {
        const char *key;
        double number;
    } numbers[] = {{"steps", (double)info->steps},
                   {"time", info->time},
                   {"unsteadiness", outcome->unsteadiness},
                   {"residual", method->residual},
                   {"mass_imbalance", method->mass_imbalance},
                   {"max_y_plus", method->max_y_plus},
                   {"transition", is_turbulent ? method->transition[0] : NAN},
                   {"transition_lower", is_turbulent ? method->transition[1] : NAN},
                   {"cells_i", info->cells_i},
                   {"cells_j", info->cells_j},
                   {"dimensions", info->dimensions},
                   {"speed", flow.speed},
                   {"length", flow.length},
                   {"viscosity", info->viscosity},
                   {"density", clb_fluid_density(recorder->case_file->setup)},
                   {"reynolds", flow.speed * flow.length / info->viscosity},
                   {"dx", info->dx},
                   {"dt", info->dt},
                   {"tau", info->tau},
                   {"mach", info->mach},
                   {"threads", info->threads},
                   {"tile", info->tile},
                   {"depth", info->depth},
                   {"first_step", (double)outcome->first_step},
                   {"seconds", findings->seconds},
                   {"trial_seconds", info->trial_seconds},
                   {"mlups", updates / outcome->seconds / 1e6},
                   {"blocks", clb_mesh_blocks(recorder->case_file->mesh)},
                   {"cells", cells},
                   {"ranks", method->ranks},
                   {"work", method->work},
                   {"cycles", method->cycles},
                   {"retries", (double)method->retries},
                   {"levels", method->levels}};
    if (findings->stability.verdict != CLB_STABILITY_UNCHECKED)
        cJSON_AddNumberToObject(summary, "growth_rate", findings->stability.growth_rate);
    if (info->dimensions == 3) {
        double area[3];
        clb_setup_read_numbers(recorder->case_file->setup, "flow.area", area);
        cJSON_AddNumberToObject(summary, "area", *area > 0 ? *area : flow.length * flow.length);
        cJSON_AddNumberToObject(summary, "cells_k", info->cells_k);
    }
    cJSON_AddBoolToObject(summary, "damped", info->damped);
    for (int k = 0; k < COUNT(texts); k++)
        cJSON_AddStringToObject(summary, texts[k].key, texts[k].text);
    for (int k = 0; k < COUNT(numbers); k++)
        cJSON_AddNumberToObject(summary, numbers[k].key, numbers[k].number);
}

static void add_shedding(cJSON *wall, clb_shedding found)
{
    if (found.periods == 0)
        return;
    cJSON_AddNumberToObject(wall, "strouhal", found.strouhal);
    cJSON_AddNumberToObject(wall, "frequency", found.frequency);
    cJSON_AddNumberToObject(wall, "periods", found.periods);
    cJSON_AddNumberToObject(wall, "cd_mean", found.cd_mean);
    cJSON_AddNumberToObject(wall, "cl_mean", found.cl_mean);
    cJSON_AddNumberToObject(wall, "cd_max", found.cd_max);
    cJSON_AddNumberToObject(wall, "cl_max", found.cl_max);
    cJSON_AddNumberToObject(wall, "cl_amplitude", found.cl_amplitude);
    cJSON_AddNumberToObject(wall, "cl_drift", found.cl_drift);
}

static void add_average(cJSON *wall, clb_force_history history, clb_shedding over)
{
    double cd_uncertainty, cl_uncertainty;
    cJSON_AddNumberToObject(wall, "cd_mean",
                            clb_time_average(history.time, history.cd, history.count, over.start,
                                             over.end, &cd_uncertainty));
    cJSON_AddNumberToObject(wall, "cl_mean",
                            clb_time_average(history.time, history.cl, history.count, over.start,
                                             over.end, &cl_uncertainty));
    cJSON_AddNumberToObject(wall, "cd_uncertainty", cd_uncertainty);
    cJSON_AddNumberToObject(wall, "cl_uncertainty", cl_uncertainty);
    cJSON_AddNumberToObject(wall, "averaged_from", over.start);
}

/* From the file, so that a resumed run sees its whole history. */
static clb_status analyse_history(cJSON *wall, Recorder *recorder, int first_column,
                                  const clb_outcome *outcome, clb_error *error)
{
    enum { TIME, LIFT, DRAG, SERIES };
    const int columns[SERIES] = {HISTORY_TIME, first_column + LOAD_CL, first_column + LOAD_CD};
    const clb_settings flow = clb_setup_settings(recorder->case_file->setup);
    double *series[SERIES] = {NULL};
    size_t counts[SERIES] = {0};
    clb_status status = CLB_OK;
    for (int k = 0; k < SERIES && status == CLB_OK; k++)
        status = history_read(&recorder->forces, columns[k], &series[k], &counts[k], error);
    const clb_force_history history = {series[TIME], series[DRAG], series[LIFT],
                                       (int64_t)counts[TIME]};
    const bool is_whole =
        status == CLB_OK && counts[LIFT] == counts[TIME] && counts[DRAG] == counts[TIME];
    if (is_whole && outcome->ending == CLB_ENDED_AVERAGED)
        add_average(wall, history, outcome->shedding);
    else if (is_whole)
        add_shedding(wall, clb_find_shedding(history, flow.length / flow.speed));
    for (int k = 0; k < SERIES; k++)
        free(series[k]);
    return status;
}

/* Without a stream nothing sheds vortices, and a lift that oscillates is only sound. */
static bool has_stream(const clb_setup *setup)
{
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        if (clb_kind_has(clb_setup_boundary_at(setup, k).boundary.kind, CLB_FEEDS_FLOW))
            return true;
    return false;
}

static void add_load(cJSON *wall, const Recorder *recorder, const clb_spatial_load *load)
{
    clb_spatial_load pressure = {0};
    memcpy(pressure.force, load->pressure_force, sizeof pressure.force);
    memcpy(pressure.moment, load->pressure_moment, sizeof pressure.moment);
    clb_spatial_load friction = {0};
    memcpy(friction.force, load->friction_force, sizeof friction.force);
    memcpy(friction.moment, load->friction_moment, sizeof friction.moment);
    double values[LOADS];
    list_load(recorder, load, values);
    for (int k = 0; k < recorder->loads; k++)
        cJSON_AddNumberToObject(wall, load_names[k], values[k]);
    cJSON_AddNumberToObject(wall, "cd_pressure", load->cd_pressure);
    cJSON_AddNumberToObject(wall, "cd_friction", load->cd_friction);
    for (int part = 0; part < 2; part++) {
        list_load(recorder, part ? &friction : &pressure, values);
        for (int k = 0; k < recorder->loads; k++) {
            char key[32];
            snprintf(key, sizeof key, "%s_%s", part ? "friction" : "pressure", load_names[k]);
            if (*load_names[k] != 'c')
                cJSON_AddNumberToObject(wall, key, values[k]);
        }
    }
}

static clb_status add_forces(cJSON *summary, Recorder *recorder, const Findings *findings,
                             clb_error *error)
{
    const clb_outcome *outcome = &findings->outcome;
    const bool may_shed = outcome->ending != CLB_ENDED_STEADY &&
                          clb_solver_method(recorder->solver)->has_time &&
                          has_stream(recorder->case_file->setup);
    cJSON *forces = cJSON_AddObjectToObject(summary, "forces");
    for (int k = 0; k < recorder->wall_count; k++) {
        const char *name = recorder->walls[k].text;
        clb_spatial_load load;
        TRY(read_load(recorder, k, &load, error));
        cJSON *wall = cJSON_AddObjectToObject(forces, name);
        add_load(wall, recorder, &load);
        if (findings->errors) {
            cJSON_AddNumberToObject(wall, "cd_error", findings->errors[k].bars.cd);
            cJSON_AddNumberToObject(wall, "cl_error", findings->errors[k].bars.cl);
            cJSON_AddNumberToObject(wall, "cm_error", findings->errors[k].bars.cm);
            cJSON_AddStringToObject(wall, "error_note", findings->errors[k].reason);
        }
        if (outcome->ending == CLB_ENDED_PERIODIC &&
            strcmp(name, clb_watched_wall(recorder->solver)) == 0)
            add_shedding(wall, outcome->shedding);
        else if (may_shed || outcome->ending == CLB_ENDED_AVERAGED)
            TRY(analyse_history(wall, recorder, k * recorder->loads, outcome, error));
    }
    return CLB_OK;
}

static void add_flows(cJSON *summary, const Recorder *recorder)
{
    cJSON *flows = cJSON_AddObjectToObject(summary, "flows");
    const double *value = recorder->flow_values;
    for (int k = 0; k < recorder->port_count; k++) {
        cJSON *port = cJSON_AddObjectToObject(flows, recorder->ports[k].text);
        for (int column = 0; column < FLOW_COLUMNS; column++)
            cJSON_AddNumberToObject(port, flow_names[column], *value++);
    }
}

static void add_probes(cJSON *summary, const Recorder *recorder)
{
    const OutputSettings *output = &recorder->case_file->output;
    cJSON *probes = cJSON_AddObjectToObject(summary, "probes");
    const double *values = recorder->probe_values;
    for (int k = 0; k < output->probe_count; k++) {
        cJSON *probe = cJSON_AddObjectToObject(probes, output->probes[k].name);
        for (int m = 0; m < recorder->axes; m++)
            cJSON_AddNumberToObject(probe, (char[]){(char)('x' + m), '\0'},
                                    output->probes[k].at[m]);
        for (int m = 0; m <= recorder->axes; m++)
            cJSON_AddNumberToObject(probe, probe_value_name(recorder, m), *values++);
    }
}

static clb_status write_summary(cJSON *summary, Recorder *recorder, const Findings *findings,
                                char **line, clb_error *error)
{
    add_run(summary, recorder, findings);
    if (findings->outcome.ending != CLB_ENDED_DIVERGED) {
        cJSON_AddNumberToObject(summary, "density_range", findings->compressibility.density_range);
        cJSON_AddBoolToObject(summary, "compressed", findings->compressibility.matters);
        cJSON_AddBoolToObject(summary, "unbounded", clb_solver_method(recorder->solver)->unbounded);
        cJSON_AddStringToObject(summary, "kink", findings->kink.warning.message);
        TRY(add_forces(summary, recorder, findings, error));
        add_flows(summary, recorder);
        add_probes(summary, recorder);
    }
    Path path;
    TRY(join_path(&path, error, recorder->folder, SUMMARY_FILE));
    OutputFile file;
    TRY(open_output(&file, path.text, error));
    char *text = json_print_exactly(summary, true);
    if (text)
        fprintf(file.stream, "%s\n", text);
    cJSON_free(text);
    TRY(close_output(
        &file, text ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for the summary."), error));
    return (*line = json_print_exactly(summary, false))
               ? CLB_OK
               : FAIL(error, CLB_NO_MEMORY, "no memory for the summary.");
}

clb_status record_summary(Recorder *recorder, const Findings *findings, char **line,
                          clb_error *error)
{
    cJSON *summary = cJSON_CreateObject();
    const clb_status status = write_summary(summary, recorder, findings, line, error);
    cJSON_Delete(summary);
    return status;
}
