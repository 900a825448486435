#include "io/case/case_keys.h"

#include "io/util/text.h"

#include <string.h>

static const char *const mesh_keys[] = {
    "file",         "kind",          "cells_i",      "cells_j",      "length",      "width",
    "height",       "radius",        "inner_radius", "outer_radius", "offset",      "degrees",
    "inlet_length", "outlet_length", "stretch_i",    "stretch_j",    "cluster_i",   "cluster_j",
    "spacing_i",    "spacing_j",     "map",          "airfoil",      "remesh",      "cells_around",
    "step_height",  "centre",        "lower",        "upper",        "span",        "cells_k",
    "stretch_k",    "cluster_k",     "spacing_k",    "dimensions",   "bend_radius", NULL};
static const char *const flow_keys[] = {"speed",   "length",       "viscosity",       "reynolds",
                                        "mach",    "acceleration", "plunge_velocity", "angle",
                                        "density", "turbulence",   "transition",      "area",
                                        NULL};
static const char *const side_keys[] = {"type",      "speed",  "profile", "velocity", "pressure",
                                        "unbounded", "u",      "v",       "w",        "spin",
                                        "axis",      "centre", NULL};
static const char *const part_keys[] = {"type",     "where",     "speed",  "profile", "velocity",
                                        "pressure", "unbounded", "u",      "v",       "w",
                                        "spin",     "axis",      "centre", NULL};
static const char *const run_keys[] = {
    "until",      "tolerance", "max_time", "max_steps", "initial",       "method",         "start",
    "error_bars", "stability", "absorb",   "time_step", "max_time_step", "time_tolerance", NULL};
static const char *const output_keys[] = {"title",
                                          "vtk_interval",
                                          "history_interval",
                                          "checkpoint_interval",
                                          "checkpoint_seconds",
                                          "torque_centre",
                                          "cgns",
                                          "window",
                                          "animation",
                                          "animation_interval",
                                          "slice",
                                          NULL};
static const char *const solver_keys[] = {"scheme",  "lattice", "precision", "variant", "isa",
                                          "damping", "threads", "unchecked", NULL};

static const char *const initial_keys[] = {"u", "v", "w", "p", NULL};

static const char *const sections[] = {"flow",   "mesh",          "imin",    "imax",   "jmin",
                                       "jmax",   "kmin",          "kmax",    "run",    "output",
                                       "solver", "boundary.NAME", "initial", "probes", NULL};
/* In the same order. The user names the probes. */
static const char *const *const keys_of[] = {
    flow_keys, mesh_keys, side_keys,   side_keys,   side_keys, side_keys,    side_keys,
    side_keys, run_keys,  output_keys, solver_keys, part_keys, initial_keys, NULL};

static int position_in(const char *const *words, const char *word)
{
    for (int k = 0; words[k]; k++)
        if (strcasecmp(words[k], word) == 0)
            return k;
    return -1;
}

static clb_error suggestion(const char *word, const char *const *words)
{
    clb_error text = {""};
    const char *closest = text_closest(word, words);
    if (closest) {
        error_explain(&text, "Did you mean %s?", closest);
        return text;
    }
    for (int k = 0; words[k]; k++)
        error_explain(&text, "%s%s%s%s", text.message, k ? ", " : "Choose from: ", words[k],
                      words[k + 1] ? "" : ".");
    return text;
}

static clb_status refuse_section(const Settings *settings, const char *name, clb_error *error)
{
    const clb_error advice = suggestion(name, sections);
    return REFUSE_SECTION(settings, name, error, "unknown section [%s]. %s", name, advice.message);
}

static clb_status refuse_key(const Settings *settings, const Setting *setting, int section,
                             clb_error *error)
{
    clb_error advice = suggestion(setting->key, keys_of[section]);
    for (int other = 0; keys_of[other]; other++)
        if (position_in(keys_of[other], setting->key) >= 0) {
            error_explain(&advice, "It belongs in %s[%s]. %s",
                          keys_of[other] == side_keys ? "a side's section, such as " : "",
                          sections[other], advice.message);
            break;
        }
    return REFUSE(settings, setting, error, "unknown key '%s' in [%s]. %s", setting->key,
                  keys_of[section] == part_keys ? setting->section : sections[section],
                  advice.message);
}

clb_status case_keys_check(const Settings *settings, clb_error *error)
{
    for (int k = 0; k < settings->count; k++) {
        const Setting *setting = &settings->entries[k];
        const int section = position_in(
            sections, part_of_section(setting->section) ? "boundary.NAME" : setting->section);
        if (section < 0)
            return refuse_section(settings, setting->section, error);
        if (keys_of[section] && position_in(keys_of[section], setting->key) < 0)
            return refuse_key(settings, setting, section, error);
    }
    return CLB_OK;
}
