#include "run/summary.h"

#include "analysis/loads.h"
#include "analysis/oscillation.h"
#include "base/error.h"
#include "run/results_folder.h"

#include <stdlib.h>

static void add_run(cJSON *summary, const Recorder *recorder, const RunOutcome *outcome)
{
    static const char *const statuses[ENDINGS] = {"running", "steady",      "finished",
                                                  "capped",  "interrupted", "diverged"};
    const clb_info *info = clb_solver_info(recorder->solver);
    const clb_setup *setup = &recorder->case_file->setup;
    const double updates =
        (double)(info->steps - outcome->first_step) * info->cells_i * info->cells_j;
    const struct {
        const char *key, *text;
    } texts[] = {{"title", recorder->case_file->output.title},
                 {"status", statuses[outcome->ending]},
                 {"version", clb_version()},
                 {"scheme", info->scheme},
                 {"lattice", info->lattice},
                 {"variant", info->variant},
                 {"precision", info->precision},
                 {"isa", info->isa},
                 {"geometry", info->geometry},
                 {"warning", info->warning}};
    const struct {
        const char *key;
        double number;
    } numbers[] = {{"steps", (double)info->steps},
                   {"time", info->time},
                   {"unsteadiness", outcome->unsteadiness},
                   {"cells_i", info->cells_i},
                   {"cells_j", info->cells_j},
                   {"speed", setup->speed},
                   {"length", setup->length},
                   {"viscosity", info->viscosity},
                   {"reynolds", setup->speed * setup->length / info->viscosity},
                   {"dx", info->dx},
                   {"dt", info->dt},
                   {"tau", info->tau},
                   {"mach", info->mach},
                   {"threads", info->threads},
                   {"tile", info->tile},
                   {"depth", info->depth},
                   {"first_step", (double)outcome->first_step},
                   {"seconds", outcome->seconds},
                   {"trial_seconds", info->trial_seconds},
                   {"mlups", updates / outcome->stepping_seconds / 1e6}};
    cJSON_AddBoolToObject(summary, "damped", info->damped);
    for (int k = 0; k < COUNT(texts); k++)
        cJSON_AddStringToObject(summary, texts[k].key, texts[k].text);
    for (int k = 0; k < COUNT(numbers); k++)
        cJSON_AddNumberToObject(summary, numbers[k].key, numbers[k].number);
}

/* Looks at the run's last half, and at less of it if the oscillation was still growing then. */
static bool find_shedding(Signal lift, Oscillation *shedding)
{
    const double least_amplitude = 1e-4, settled_drift = 0.01, most_drift = 0.1;
    bool found = false;
    for (int parts = 2; parts <= 8 && lift.count > 0; parts *= 2) {
        Oscillation seen;
        if (!find_oscillation(lift, lift.time[lift.count - 1] * (1 - 1.0 / parts), &seen) ||
            !(seen.amplitude > least_amplitude && fabs(seen.drift) < most_drift))
            continue;
        if (!found || fabs(seen.drift) < fabs(shedding->drift))
            *shedding = seen;
        found = true;
        if (fabs(seen.drift) < settled_drift)
            break;
    }
    return found;
}

static void add_shedding(cJSON *wall, const clb_setup *setup, Signal lift, Signal drag)
{
    Oscillation found = {0};
    if (!find_shedding(lift, &found))
        return;
    cJSON_AddNumberToObject(wall, "strouhal", found.frequency * setup->length / setup->speed);
    cJSON_AddNumberToObject(wall, "frequency", found.frequency);
    cJSON_AddNumberToObject(wall, "periods", found.periods);
    cJSON_AddNumberToObject(wall, "cd_mean", mean_between(drag, found.start, found.end));
    cJSON_AddNumberToObject(wall, "cl_mean", found.mean);
    cJSON_AddNumberToObject(wall, "cl_amplitude", found.amplitude);
    cJSON_AddNumberToObject(wall, "cl_drift", found.drift);
}

/* From the file, so that a resumed run sees its whole history. */
static clb_status analyse_history(cJSON *wall, Recorder *recorder, int first_column,
                                  clb_error *error)
{
    enum { TIME, LIFT, DRAG, SERIES };
    const int columns[SERIES] = {HISTORY_TIME, first_column + LOAD_CL, first_column + LOAD_CD};
    double *series[SERIES] = {NULL};
    size_t counts[SERIES] = {0};
    clb_status status = CLB_OK;
    for (int k = 0; k < SERIES && status == CLB_OK; k++)
        status = history_read(&recorder->forces, columns[k], &series[k], &counts[k], error);
    if (status == CLB_OK && counts[LIFT] == counts[TIME] && counts[DRAG] == counts[TIME])
        add_shedding(wall, &recorder->case_file->setup,
                     (Signal){series[TIME], series[LIFT], counts[TIME]},
                     (Signal){series[TIME], series[DRAG], counts[TIME]});
    for (int k = 0; k < SERIES; k++)
        free(series[k]);
    return status;
}

/* Without a stream nothing sheds vortices, and a lift that oscillates is only sound. */
static bool has_stream(const clb_setup *setup)
{
    for (int side = 0; side < SIDES; side++)
        if (setup->sides[side].kind == CLB_FARFIELD || setup->sides[side].kind == CLB_INLET)
            return true;
    return false;
}

static void add_load(cJSON *wall, const Load *load)
{
    for (int k = 0; k < LOADS; k++)
        cJSON_AddNumberToObject(wall, load_names[k], load->values[k]);
    cJSON_AddNumberToObject(wall, "pressure_fx", load->parts.pressure_x);
    cJSON_AddNumberToObject(wall, "pressure_fy", load->parts.pressure_y);
    cJSON_AddNumberToObject(wall, "pressure_torque", load->parts.pressure_torque);
    cJSON_AddNumberToObject(wall, "friction_fx", load->parts.friction_x);
    cJSON_AddNumberToObject(wall, "friction_fy", load->parts.friction_y);
    cJSON_AddNumberToObject(wall, "friction_torque", load->parts.friction_torque);
}

static clb_status add_forces(cJSON *summary, Recorder *recorder, Ending ending, clb_error *error)
{
    const CaseFile *case_file = recorder->case_file;
    cJSON *forces = cJSON_AddObjectToObject(summary, "forces");
    for (int side = 0, first_column = 0; side < SIDES; side++) {
        if (!bears_load(&case_file->setup, (clb_side)side))
            continue;
        Load load;
        TRY(measure_load(recorder->solver, &case_file->setup, (clb_side)side,
                         case_file->output.torque_centre, &load, error));
        cJSON *wall = cJSON_AddObjectToObject(forces, side_names[side]);
        add_load(wall, &load);
        if (ending != ENDING_STEADY && has_stream(&case_file->setup))
            TRY(analyse_history(wall, recorder, first_column, error));
        first_column += LOADS;
    }
    return CLB_OK;
}

static void add_probes(cJSON *summary, const Recorder *recorder)
{
    const OutputSettings *output = &recorder->case_file->output;
    cJSON *probes = cJSON_AddObjectToObject(summary, "probes");
    const double *values = recorder->probe_values;
    for (int k = 0; k < output->probe_count; k++, values += PROBE_VALUES) {
        cJSON *probe = cJSON_AddObjectToObject(probes, output->probes[k].name);
        cJSON_AddNumberToObject(probe, "x", output->probes[k].at.x);
        cJSON_AddNumberToObject(probe, "y", output->probes[k].at.y);
        cJSON_AddNumberToObject(probe, "u", values[PROBE_U]);
        cJSON_AddNumberToObject(probe, "v", values[PROBE_V]);
        cJSON_AddNumberToObject(probe, "p", values[PROBE_P]);
    }
}

clb_status record_summary(Recorder *recorder, const RunOutcome *outcome, cJSON **summary,
                          clb_error *error)
{
    *summary = cJSON_CreateObject();
    add_run(*summary, recorder, outcome);
    if (outcome->ending != ENDING_DIVERGED) {
        cJSON_AddNumberToObject(*summary, "density_range", outcome->compression.density_range);
        cJSON_AddBoolToObject(*summary, "compressed", outcome->compression.matters);
        TRY(add_forces(*summary, recorder, outcome->ending, error));
        add_probes(*summary, recorder);
    }
    Path path;
    TRY(join_path(&path, error, recorder->folder, SUMMARY_FILE));
    OutputFile file;
    TRY(open_output(&file, path.text, error));
    char *text = cJSON_Print(*summary);
    if (!text)
        return close_output(&file, FAIL(error, CLB_NO_MEMORY, "no memory for the summary."), error);
    fprintf(file.stream, "%s\n", text);
    cJSON_free(text);
    return close_output(&file, CLB_OK, error);
}
