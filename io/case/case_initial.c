/* A first flow that follows from formulas. */
#include "io/case/case_functions.h"
#include "io/case/values.h"

#include <string.h>

clb_status case_initial_read(CaseFile *case_file, clb_error *error)
{
    static const char *const keys[] = {"u", "v", "w", "p"};
    Settings *settings = case_file->settings;
    Quantity **quantities[] = {(Quantity **)&case_file->initial_velocity,
                               (Quantity **)&case_file->initial_pressure};
    for (int k = 0; k < COUNT(keys); k++) {
        const Setting *setting = settings_take(settings, "initial", keys[k]);
        if (!setting)
            continue;
        const Setting *rival = settings_find(settings, "run", "initial");
        if (rival)
            return REFUSE(settings, rival, error,
                          "initial conflicts with the section [initial]. Give only one of them.");
        Wording wording = {"xyz", settings->path, -1};
        const clb_status status = quantity_read(
            quantities[k / MOST_COMPONENTS], k % MOST_COMPONENTS, setting->value, &wording, error);
        if (status != CLB_OK)
            return case_functions_blame(settings, setting, &wording, error), status;
    }
    return CLB_OK;
}

/* The first far field's function, if the flow is to start as the free stream. */
static const clb_function *stream_function(const CaseFile *case_file)
{
    const clb_setup *setup = case_file->setup;
    const Setting *initial = settings_find(case_file->settings, "run", "initial");
    if (initial && strcasecmp(initial->value, "uniform") != 0)
        return NULL;
    for (int k = 0; k < clb_setup_boundaries(setup); k++) {
        const clb_named_boundary named = clb_setup_boundary_at(setup, k);
        clb_error key;
        error_explain(&key, "boundary.%s.velocity", named.name);
        if (clb_kind_has(named.boundary.kind, CLB_HOLDS_FREE_STREAM))
            return clb_setup_function_of(setup, key.message);
    }
    return NULL;
}

bool case_initial_varies(const CaseFile *case_file)
{
    return case_file->initial_velocity || case_file->initial_pressure ||
           stream_function(case_file) ||
           clb_setup_function_of(case_file->setup, "flow.plunge_velocity");
}

typedef struct {
    const CaseFile *case_file;
    const clb_function *stream;
    double plunge[3];
} FirstFlow;

/* Velocities are given as an observer at rest sees them. */
static void first_flow(void *context, const double at[3], double velocity[3], double *pressure)
{
    const FirstFlow *first = context;
    const CaseFile *case_file = first->case_file;
    if (case_file->initial_velocity)
        quantity_evaluate(case_file->initial_velocity, at, 0, velocity);
    else if (first->stream)
        first->stream->evaluate(first->stream->context, at, 0, velocity);
    else
        memcpy(velocity, case_file->run.initial_velocity, sizeof case_file->run.initial_velocity);
    if (case_file->initial_pressure)
        quantity_evaluate(case_file->initial_pressure, at, 0, pressure);
    for (int m = 0; m < 3; m++)
        velocity[m] -= first->plunge[m];
}

clb_status case_initial_start(const CaseFile *case_file, clb_solver *solver, clb_error *error)
{
    FirstFlow first = {case_file, stream_function(case_file), {0}};
    const clb_function *plunge = clb_setup_function_of(case_file->setup, "flow.plunge_velocity");
    if (plunge)
        plunge->evaluate(plunge->context, (double[3]){0}, 0, first.plunge);
    return clb_start_from_function(solver, first_flow, &first, error);
}
