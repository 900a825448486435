#include "io/case/case_file.h"

#include "io/case/case_boundaries.h"
#include "io/case/case_dimensions.h"
#include "io/case/case_functions.h"
#include "io/case/case_keys.h"
#include "io/case/case_mesh.h"
#include "io/case/values.h"
#include "io/util/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void read_choice(Section *section, const char *key, clb_setup *setup)
{
    const char *name = NULL;
    value_text(section, key, &name);
    if (name && (section->status = clb_setup_choose(setup, key, name, section->error)) != CLB_OK)
        settings_blame(section->settings, settings_find(section->settings, section->name, key),
                       section->error);
}

static void read_turbulence(Section *section, clb_setup *setup)
{
    read_choice(section, "turbulence", setup);
    Point transition = {0, 0};
    if (value_is(section, "transition", "free"))
        clb_setup_choose(setup, "transition", "free", NULL);
    else
        value_point(section, "transition", &transition);
    clb_setup_numbers(setup, "flow.transition", (double[]){transition.x, transition.y}, 2, NULL);
}

static clb_status read_flow(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "flow", error, CLB_OK};
    clb_settings flow = clb_setup_settings(case_file->setup);
    if (case_file->outline) {
        flow.speed = 1;
        flow.length = clb_outline_info(case_file->outline)->chord;
        case_file->goal.about = clb_outline_info(case_file->outline)->quarter_chord;
    } else {
        value_require(&section, "speed",
                      "the reference speed, such as an inlet's or a moving wall's");
        value_require(&section, "length", "the reference length, such as a diameter or a gap");
    }
    value_number(&section, "speed", ABOVE_ZERO, &flow.speed);
    value_number(&section, "length", ABOVE_ZERO, &flow.length);
    const char *key = value_either(&section, "viscosity", "reynolds");
    if (key && strcmp(key, "reynolds") == 0) {
        double reynolds = 1;
        value_number(&section, key, ABOVE_ZERO, &reynolds);
        flow.viscosity = flow.speed * flow.length / reynolds;
    } else {
        value_require(&section, "viscosity", "the kinematic viscosity. Or give reynolds");
        value_number(&section, "viscosity", ABOVE_ZERO, &flow.viscosity);
    }
    value_number(&section, "mach", ABOVE_ZERO, &flow.mach);
    double density = 1;
    value_number(&section, "density", ABOVE_ZERO, &density);
    clb_setup_density(case_file->setup, density);
    double acceleration[3] = {0}, area = 0;
    value_vector(&section, "acceleration", acceleration);
    value_number(&section, "area", ABOVE_ZERO, &area);
    clb_setup_flow(case_file->setup, flow.speed, flow.length, flow.viscosity);
    clb_setup_mach(case_file->setup, flow.mach);
    read_turbulence(&section, case_file->setup);
    clb_setup_numbers(case_file->setup, "flow.acceleration", acceleration, 3, NULL);
    clb_setup_numbers(case_file->setup, "flow.area", &area, 1, NULL);
    return section.status;
}

static void read_initial(Section *section, const clb_setup *setup, double velocity[3])
{
    bool has_far_field = false;
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        has_far_field |=
            clb_kind_has(clb_setup_boundary_at(setup, k).boundary.kind, CLB_HOLDS_FREE_STREAM);
    if (value_is(section, "initial", "rest"))
        return;
    if (has_far_field)
        clb_free_stream_vector(setup, velocity);
    if (value_is(section, "initial", "uniform")) {
        velocity[0] = has_far_field ? velocity[0] : clb_setup_settings(setup).speed;
        return;
    }
    if (value_is_word(section, "initial"))
        value_refuse(section, "initial", "is unknown. Write rest, uniform, or a velocity: 1, 0.");
    value_vector(section, "initial", velocity);
}

static void read_goal(Section *section, clb_goal *goal)
{
    goal->tolerance = 1e-6;
    if (value_is(section, "until", "periodic")) {
        goal->until = CLB_UNTIL_PERIODIC;
    } else if (value_is(section, "until", "averaged")) {
        goal->until = CLB_UNTIL_AVERAGED;
    } else if (!value_is(section, "until", "steady") &&
               settings_find(section->settings, "run", "until")) {
        if (value_is_word(section, "until"))
            value_refuse(section, "until",
                         "is unknown. Write steady, or a time, or periodic, or averaged.");
        goal->until = CLB_UNTIL_TIME;
        value_number(section, "until", ZERO_OR_MORE, &goal->time);
    }
    value_number(section, "tolerance", ABOVE_ZERO, &goal->tolerance);
    value_number(section, "max_time", ABOVE_ZERO, &goal->max_time);
    value_count(section, "max_steps", 1, INT64_C(1000000000000000), &goal->max_steps);
}

static void read_time_steps(Section *section, CaseFile *case_file)
{
    static const char *const keys[] = {"run.time_step", "run.max_time_step", "run.time_tolerance"};
    double values[COUNT(keys)] = {0};
    for (int k = 0; k < COUNT(keys); k++) {
        value_number(section, strchr(keys[k], '.') + 1, ABOVE_ZERO, &values[k]);
        clb_setup_numbers(case_file->setup, keys[k], &values[k], 1, NULL);
    }
    case_file->run.time_step = values[0];
    case_file->run.max_time_step = values[1];
    if (values[0] > 0 && strcmp(clb_setup_choice(case_file->setup, "method"), "auto") == 0)
        clb_setup_choose(case_file->setup, "method", "implicit", NULL);
}

static clb_status read_run(CaseFile *case_file, clb_error *error)
{
    static const char *const stabilities[] = {"unchecked", "check"};
    Section section = {case_file->settings, "run", error, CLB_OK};
    RunSettings *run = &case_file->run;
    read_goal(&section, &case_file->goal);
    read_initial(&section, case_file->setup, run->initial_velocity);
    clb_setup_choose(case_file->setup, "method", "auto", NULL);
    read_choice(&section, "method", case_file->setup);
    read_time_steps(&section, case_file);
    bool absorbs = false;
    int checks = 0;
    value_flag(&section, "absorb", &absorbs);
    clb_setup_choose(case_file->setup, "absorb", absorbs ? "on" : "off", NULL);
    value_choice(&section, "stability", stabilities, COUNT(stabilities), &checks);
    run->checks_stability = checks;
    value_flag(&section, "error_bars", &run->error_bars);
    if (run->error_bars && case_file->goal.until == CLB_UNTIL_TIME)
        value_refuse(&section, "error_bars", "needs until = steady or periodic.");
    const char *start = NULL;
    value_text(&section, "start", &start);
    TRY(section.status);
    /* Like --out, it is usually a folder in the working one. */
    if (start && file_exists(start))
        return join_path(&run->start, error, "", "%s", start);
    return start ? path_beside(section.settings->path, start, &run->start, error) : CLB_OK;
}

static char *title_from_path(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    char *title = strndup(name, dot && dot != name ? (size_t)(dot - name) : strlen(name));
    if (title)
        text_mend(title);
    return title;
}

static clb_status read_output(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "output", error, CLB_OK};
    OutputSettings *output = &case_file->output;
    const Setting *title = settings_take(section.settings, "output", "title");
    output->title =
        title && *title->value ? strdup(title->value) : title_from_path(section.settings->path);
    if (!output->title)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the title.");
    output->checkpoint_seconds = 600;
    value_number(&section, "vtk_interval", ABOVE_ZERO, &output->vtk_interval);
    value_number(&section, "history_interval", ABOVE_ZERO, &output->history_interval);
    value_number(&section, "checkpoint_interval", ABOVE_ZERO, &output->checkpoint_interval);
    value_number(&section, "checkpoint_seconds", ABOVE_ZERO, &output->checkpoint_seconds);
    double about[3] = {case_file->goal.about.x, case_file->goal.about.y};
    value_vector(&section, "torque_centre", about);
    case_file->goal.about = (Point){about[0], about[1]};
    output->about_z = about[2];
    output->slice_axis = 2, output->slice_at = NAN;
    value_plane(&section, "slice", &output->slice_axis, &output->slice_at);
    value_box(&section, "window", &output->window);
    value_flag(&section, "cgns", &output->cgns);
    static const char *const animations[] = {"off", "speed", "vorticity"};
    int animation = 0;
    value_choice(&section, "animation", animations, COUNT(animations), &animation);
    output->animates = animation > 0;
    output->animated_field = animation == 1 ? CLB_SPEED : CLB_VORTICITY;
    if (output->animates && case_file->goal.until == CLB_UNTIL_STEADY)
        value_refuse(&section, "animation", "needs until = periodic, or a time, in [run].");
    value_number(&section, "animation_interval", ABOVE_ZERO, &output->animation_interval);
    if (output->animation_interval > 0 && !settings_find(section.settings, "output", "animation"))
        value_refuse(&section, "animation_interval", "needs animation = vorticity or speed.");
    return section.status;
}

static clb_status read_probes(Settings *settings, OutputSettings *output, clb_error *error)
{
    Section section = {settings, "probes", error, CLB_OK};
    output->probes = calloc((size_t)settings->count + 1, sizeof *output->probes);
    if (!output->probes)
        return FAIL(error, CLB_NO_MEMORY, "no memory for the probes.");
    for (int k = 0; k < settings->count; k++) {
        if (strcasecmp(settings->entries[k].section, section.name) != 0)
            continue;
        Probe *probe = &output->probes[output->probe_count++];
        probe->name = settings->entries[k].key;
        value_vector(&section, probe->name, probe->at);
    }
    return section.status;
}

static clb_status read_solver(Settings *settings, clb_setup *setup, clb_error *error)
{
    static const char *const named[] = {"scheme",  "lattice", "precision",
                                        "variant", "isa",     "damping"};
    Section section = {settings, "solver", error, CLB_OK};
    for (int k = 0; k < COUNT(named); k++)
        read_choice(&section, named[k], setup);
    int64_t threads = 0;
    bool unchecked = false;
    value_count(&section, "threads", 0, CLB_MOST_THREADS, &threads);
    value_flag(&section, "unchecked", &unchecked);
    clb_setup_threads(setup, (int)threads);
    clb_setup_unchecked(setup, unchecked);
    return section.status;
}

/* The mesh comes late, so that a slip of the pen is reported before a large file is read. */
static clb_status read_case(CaseFile *case_file, clb_error *error)
{
    TRY(case_outline_read(case_file, error));
    TRY(read_flow(case_file, error));
    TRY(case_boundaries_read(case_file, error));
    TRY(case_functions_read(case_file, error));
    TRY(read_run(case_file, error));
    TRY(case_initial_read(case_file, error));
    TRY(case_functions_check(case_file, error));
    TRY(read_output(case_file, error));
    TRY(read_probes(case_file->settings, &case_file->output, error));
    TRY(read_solver(case_file->settings, case_file->setup, error));
    TRY(case_mesh_read(case_file, error));
    TRY(case_dimensions_check(case_file, error));
    clb_cause cause;
    const clb_status status =
        clb_check_boundaries(case_file->mesh, case_file->setup, &cause, error);
    if (status != CLB_OK)
        case_file_locate(case_file, &cause, error);
    return status;
}

static clb_status read_mesh(CaseFile *case_file, clb_error *error)
{
    TRY(case_outline_read(case_file, error));
    if (case_file->outline && settings_first_in(case_file->settings, "flow"))
        TRY(read_flow(case_file, error));
    return case_mesh_read(case_file, error);
}

clb_status case_file_read(const CaseSource *source, CaseFile *case_file, clb_error *error)
{
    *case_file = (CaseFile){.team = source->team};
    TRY(check_path(source->path, error));
    TRY(settings_read(source->path, source->overrides, source->override_count, &case_file->settings,
                      error));
    case_functions_set_aside(case_file->settings);
    clb_status status = case_keys_check(case_file->settings, error);
    if (status == CLB_OK && case_file->settings->count == 0)
        status = REFUSE(case_file->settings, NULL, error,
                        "it is empty. A case needs [mesh], [flow] and a section for each side.");
    if (status == CLB_OK)
        status = clb_setup_create(&case_file->setup, error);
    if (status == CLB_OK)
        status = (source->mesh_only ? read_mesh : read_case)(case_file, error);
    if (status != CLB_OK)
        case_file_free(case_file);
    return status;
}

void case_file_free(CaseFile *case_file)
{
    clb_mesh_destroy(case_file->mesh);
    clb_outline_destroy(case_file->outline);
    clb_setup_destroy(case_file->setup);
    free((char *)case_file->output.title);
    free(case_file->output.probes);
    free(case_file->summary);
    quantity_free(case_file->initial_velocity);
    quantity_free(case_file->initial_pressure);
    free(case_file->tables);
    settings_free(case_file->settings);
    *case_file = (CaseFile){0};
}
