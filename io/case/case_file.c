#include "io/case/case_file.h"

#include "io/case/case_keys.h"
#include "io/case/case_mesh.h"
#include "io/case/values.h"
#include "mesh/cuts.h"
#include "util/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* From CLB_WALL on, in the order of clb_boundary_kind. */
static const char *const side_types[] = {"wall", "slip", "inlet", "outlet", "farfield", "periodic"};
static const char side_type_list[] = "wall, slip, inlet, outlet, farfield or periodic";

static clb_status read_flow(Settings *settings, clb_setup *setup, clb_error *error)
{
    Section section = {settings, "flow", error, CLB_OK};
    value_require(&section, "speed", "the reference speed, such as an inlet's or a moving wall's");
    value_require(&section, "length", "the reference length, such as a diameter or a gap");
    value_number(&section, "speed", ABOVE_ZERO, &setup->speed);
    value_number(&section, "length", ABOVE_ZERO, &setup->length);
    const char *key = value_either(&section, "viscosity", "reynolds");
    if (key && strcmp(key, "reynolds") == 0) {
        double reynolds = 1;
        value_number(&section, key, ABOVE_ZERO, &reynolds);
        setup->viscosity = setup->speed * setup->length / reynolds;
    } else {
        value_require(&section, "viscosity", "the kinematic viscosity. Or give reynolds");
        value_number(&section, "viscosity", ABOVE_ZERO, &setup->viscosity);
    }
    value_number(&section, "mach", ABOVE_ZERO, &setup->mach);
    value_point(&section, "acceleration", &setup->acceleration);
    return section.status;
}

static void read_inlet(Section *section, double reference_speed, Boundary *inlet)
{
    static const char *const profiles[] = {"uniform", "parabolic"};
    const char *key = value_either(section, "speed", "velocity");
    int profile = CLB_UNIFORM;
    value_choice(section, "profile", profiles, COUNT(profiles), &profile);
    inlet->profile = (clb_profile)profile;
    if (key && strcmp(key, "velocity") == 0) {
        value_point(section, key, &inlet->velocity);
        if (profile != CLB_UNIFORM)
            value_refuse(section, "profile", "needs a speed, not a velocity. Remove one.");
    } else {
        inlet->speed = reference_speed;
        value_number(section, "speed", ANY_NUMBER, &inlet->speed);
    }
}

static clb_status read_side(Settings *settings, clb_side side, clb_setup *setup, clb_error *error)
{
    Section section = {settings, side_names[side], error, CLB_OK};
    if (!settings_first_in(settings, section.name))
        return CLB_OK;
    int type = 0;
    value_require(&section, "type", side_type_list);
    value_choice(&section, "type", side_types, COUNT(side_types), &type);
    Boundary *boundary = &setup->sides[side];
    boundary->kind = (clb_boundary_kind)(CLB_WALL + type);
    if (boundary->kind == CLB_WALL) {
        value_number(&section, "speed", ANY_NUMBER, &boundary->speed);
    } else if (boundary->kind == CLB_INLET) {
        read_inlet(&section, setup->speed, boundary);
    } else if (boundary->kind == CLB_OUTLET) {
        value_number(&section, "pressure", ANY_NUMBER, &boundary->pressure);
    } else if (boundary->kind == CLB_FARFIELD) {
        boundary->velocity = (Point){setup->speed, 0};
        value_point(&section, "velocity", &boundary->velocity);
    }
    char owner[32];
    snprintf(owner, sizeof owner, "type = %s", side_types[type]);
    value_refuse_rest(&section, owner);
    return section.status;
}

static const Setting *mesh_setting(const Settings *settings)
{
    const Setting *file = settings_find(settings, "mesh", "file");
    const Setting *kind = settings_find(settings, "mesh", "kind");
    return file && (!kind || file > kind) ? file : kind;
}

/* One periodic side is enough for both, and a seam needs neither. */
static clb_status complete_side(CaseFile *case_file, clb_side side, clb_error *error)
{
    const int axis = axis_of(side);
    const clb_side opposite = side_at(axis, !is_low(side));
    Boundary *sides = case_file->setup.sides;
    const Settings *settings = case_file->settings;
    const char *name = side_names[side];
    if (sides[opposite].kind == CLB_PERIODIC && sides[side].kind == CLB_UNSET)
        sides[side].kind = CLB_PERIODIC;
    if (sides[opposite].kind == CLB_PERIODIC && sides[side].kind != CLB_PERIODIC)
        return REFUSE(settings, settings_find(settings, name, "type"), error,
                      "[%s] is periodic, so [%s] must be too. Change one of them.",
                      side_names[opposite], name);
    if (sides[side].kind != CLB_UNSET)
        return CLB_OK;
    const bool on_seam = mesh_has_seam(case_file->mesh, axis);
    if (on_seam && sides[opposite].kind != CLB_UNSET)
        return REFUSE_SECTION(settings, side_names[opposite], error,
                              "side %s is the O-grid's seam, which needs no section. "
                              "Did you mean [%s]?",
                              side_names[opposite], side_names[side_at(1 - axis, !is_low(side))]);
    if (on_seam)
        return CLB_OK;
    const int across = is_low(side) ? 0 : case_file->mesh->cells[axis];
    const Point from = vertex_on(case_file->mesh, axis, across, 0);
    const Point to = vertex_on(case_file->mesh, axis, across, case_file->mesh->cells[1 - axis]);
    return REFUSE(settings, mesh_setting(settings), error,
                  "side %s of this mesh, from (%g, %g) to (%g, %g), has no boundary. Add a section "
                  "[%s] with type = %s.",
                  name, from.x, from.y, to.x, to.y, name, side_type_list);
}

static Point initial_velocity(Section *section, const clb_setup *setup)
{
    Point stream = {setup->speed, 0}, velocity = {0, 0};
    for (int side = SIDES - 1; side >= 0; side--)
        if (setup->sides[side].kind == CLB_FARFIELD)
            velocity = stream = setup->sides[side].velocity;
    if (value_is(section, "initial", "rest"))
        return (Point){0, 0};
    if (value_is(section, "initial", "uniform"))
        return stream;
    if (value_is_word(section, "initial"))
        value_refuse(section, "initial", "is unknown. Write rest, uniform, or a velocity: 1, 0.");
    value_point(section, "initial", &velocity);
    return velocity;
}

static clb_status read_run(CaseFile *case_file, clb_error *error)
{
    Section section = {case_file->settings, "run", error, CLB_OK};
    RunSettings *run = &case_file->run;
    *run = (RunSettings){.end_time = INFINITY,
                         .steady_tolerance = 1e-6,
                         .max_time = INFINITY,
                         .max_steps = INT64_MAX};
    if (!value_is(&section, "until", "steady")) {
        if (value_is_word(&section, "until"))
            value_refuse(&section, "until", "is unknown. Write steady, or a time.");
        value_number(&section, "until", ZERO_OR_MORE, &run->end_time);
    }
    run->until_steady = isinf(run->end_time);
    value_number(&section, "tolerance", ABOVE_ZERO, &run->steady_tolerance);
    value_number(&section, "max_time", ABOVE_ZERO, &run->max_time);
    value_count(&section, "max_steps", 1, INT64_C(1000000000000000), &run->max_steps);
    run->initial_velocity = initial_velocity(&section, &case_file->setup);
    return section.status;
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
    value_point(&section, "torque_centre", &output->torque_centre);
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
        value_point(&section, probe->name, &probe->at);
    }
    return section.status;
}

static clb_status read_solver(Settings *settings, clb_setup *setup, clb_error *error)
{
    static const char *const named[] = {"scheme",  "lattice", "precision",
                                        "variant", "isa",     "damping"};
    Section section = {settings, "solver", error, CLB_OK};
    for (int k = 0; k < COUNT(named); k++) {
        const char *name = NULL;
        value_text(&section, named[k], &name);
        if (name && clb_setup_choose(setup, named[k], name, error) != CLB_OK) {
            settings_blame(settings, settings_find(settings, "solver", named[k]), error);
            return CLB_BAD_INPUT;
        }
    }
    int64_t threads = setup->threads;
    value_count(&section, "threads", 0, MOST_THREADS, &threads);
    setup->threads = (int)threads;
    value_flag(&section, "unchecked", &setup->unchecked);
    return section.status;
}

/* The mesh comes late, so that a slip of the pen is reported before a large file is read. */
static clb_status read_case(CaseFile *case_file, clb_error *error)
{
    Settings *settings = case_file->settings;
    TRY(read_flow(settings, &case_file->setup, error));
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        TRY(read_side(settings, side, &case_file->setup, error));
    TRY(read_run(case_file, error));
    TRY(read_output(case_file, error));
    TRY(read_probes(settings, &case_file->output, error));
    TRY(read_solver(settings, &case_file->setup, error));
    TRY(case_mesh_read(case_file, error));
    if (mesh_check_cuts(case_file->mesh, error) != CLB_OK) {
        case_file_locate(case_file, error);
        return CLB_BAD_INPUT;
    }
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        TRY(complete_side(case_file, side, error));
    return CLB_OK;
}

static clb_status read_with(clb_status (*reader)(CaseFile *, clb_error *), const char *path,
                            const char *const *overrides, int override_count, CaseFile *case_file,
                            clb_error *error)
{
    *case_file = (CaseFile){.setup = setup_default()};
    TRY(settings_read(path, overrides, override_count, &case_file->settings, error));
    clb_status status = case_keys_check(case_file->settings, error);
    if (status == CLB_OK && case_file->settings->count == 0)
        status = REFUSE(case_file->settings, NULL, error,
                        "it is empty. A case needs [mesh], [flow] and a section for each side.");
    if (status == CLB_OK)
        status = reader(case_file, error);
    if (status != CLB_OK)
        case_file_free(case_file);
    return status;
}

clb_status case_file_read(const char *path, const char *const *overrides, int override_count,
                          CaseFile *case_file, clb_error *error)
{
    return read_with(read_case, path, overrides, override_count, case_file, error);
}

clb_status case_file_read_mesh(const char *path, const char *const *overrides, int override_count,
                               CaseFile *case_file, clb_error *error)
{
    return read_with(case_mesh_read, path, overrides, override_count, case_file, error);
}

void case_file_free(CaseFile *case_file)
{
    clb_mesh_destroy(case_file->mesh);
    free((char *)case_file->output.title);
    free(case_file->output.probes);
    settings_free(case_file->settings);
    *case_file = (CaseFile){0};
}

enum { LONGEST_NAME = 32 };

/* Copies the name in "NAME = ..." or "NAME: ...", or "" if the message starts otherwise. */
static void leading_name(const char *message, char name[LONGEST_NAME])
{
    const int length = (int)strspn(message, "abcdefghijklmnopqrstuvwxyz_");
    const bool is_name = message[length] == ':' || strncmp(message + length, " =", 2) == 0;
    snprintf(name, LONGEST_NAME, "%.*s", is_name ? length : 0, message);
}

static const Setting *blamed_setting(const Settings *settings, const char *message)
{
    char name[LONGEST_NAME], key[LONGEST_NAME];
    leading_name(message, name);
    if (strcmp(name, "mesh") == 0)
        return mesh_setting(settings);
    for (int side = 0; side < SIDES; side++) {
        if (strcmp(name, side_names[side]) != 0)
            continue;
        const char *rest = message + strlen(name);
        leading_name(rest + strspn(rest, ": "), key);
        const Setting *setting = settings_find(settings, name, key);
        return setting ? setting : settings_find(settings, name, "type");
    }
    const Setting *found = NULL;
    static const char *const sections[] = {"flow", "solver", "run", "output", "mesh"};
    for (int k = 0; k < COUNT(sections) && !found; k++)
        found = settings_find(settings, sections[k], name);
    const Setting *reynolds = settings_find(settings, "flow", "reynolds");
    if (strcmp(name, "viscosity") == 0 && reynolds && (!found || reynolds > found))
        return reynolds;
    return found;
}

void case_file_locate(const CaseFile *case_file, clb_error *error)
{
    if (!error)
        return;
    const Setting *setting = blamed_setting(case_file->settings, error->message);
    if (setting && strcasecmp(setting->key, "reynolds") == 0)
        error_explain(error, "with reynolds = %s, %s", setting->value, error->message);
    settings_blame(case_file->settings, setting, error);
}

void case_file_blame(const CaseFile *case_file, const char *section, const char *key,
                     clb_error *error)
{
    settings_blame(case_file->settings, settings_find(case_file->settings, section, key), error);
}
