#include "io/case/case_boundaries.h"

#include "io/case/values.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    CaseFile *case_file;
    double speed;
    const Setting *angle;
    Point stream;
    bool angle_is_used;
} Reading;

/* A boundary, with what a clb_boundary cannot hold. */
typedef struct {
    clb_boundary shown;
    double velocity[3], spin, axis[3], centre[3];
} Given;

static void take_stream(Reading *reading, Given *given)
{
    given->velocity[0] = reading->stream.x, given->velocity[1] = reading->stream.y;
    reading->angle_is_used = true;
}

static void read_motion(Section *section, Given *wall)
{
    static const char *const needs_spin[] = {"axis", "centre"};
    const Setting *velocity = settings_find(section->settings, section->name, "velocity");
    value_vector(section, "velocity", wall->velocity);
    if (velocity && velocity->axes == 2)
        value_refuse(section, "velocity",
                     "does not apply to type = wall as a pair. Give a wall a speed in 2D, or x, y, "
                     "z in 3D.");
    value_number(section, "spin", ANY_NUMBER, &wall->spin);
    wall->axis[2] = 1;
    value_vector(section, "axis", wall->axis);
    value_vector(section, "centre", wall->centre);
    if (wall->axis[0] == 0 && wall->axis[1] == 0 && wall->axis[2] == 0)
        value_refuse(section, "axis", "has no direction. Write one such as 0, 0, 1.");
    for (int k = 0; k < COUNT(needs_spin); k++)
        if (settings_find(section->settings, section->name, needs_spin[k]) &&
            !settings_find(section->settings, section->name, "spin"))
            value_refuse(section, needs_spin[k], "needs a spin. Give one, or remove it.");
}

static clb_status give_boundary(clb_setup *setup, const char *name, const char *where,
                                const Given *given, clb_error *error)
{
    const struct {
        const char *key;
        const double *values;
        int count;
    } numbers[] = {{"velocity", given->velocity, 3},
                   {"spin", &given->spin, 1},
                   {"axis", given->axis, 3},
                   {"centre", given->centre, 3}};
    TRY(clb_setup_boundary(setup, name, where, given->shown, error));
    for (int k = 0; k < COUNT(numbers); k++) {
        const double *v = numbers[k].values;
        clb_error key;
        error_explain(&key, "boundary.%s.%s", name, numbers[k].key);
        if (k == 0 ? v[0] != 0 || v[1] != 0 || v[2] != 0 : given->spin != 0)
            TRY(clb_setup_numbers(setup, key.message, v, numbers[k].count, error));
    }
    return CLB_OK;
}

static void read_inlet(Reading *reading, Section *section, Given *given)
{
    clb_boundary *inlet = &given->shown;
    static const char *const profiles[] = {"uniform", "parabolic"};
    const char *key = value_either(section, "speed", "velocity");
    int profile = CLB_UNIFORM;
    value_choice(section, "profile", profiles, COUNT(profiles), &profile);
    inlet->profile = (clb_profile)profile;
    if (key && strcmp(key, "velocity") == 0) {
        value_vector(section, key, given->velocity);
        if (profile != CLB_UNIFORM)
            value_refuse(section, "profile", "needs a speed, not a velocity. Remove one.");
    } else if (!key && reading->angle && profile == CLB_UNIFORM) {
        take_stream(reading, given);
    } else {
        inlet->speed = reading->speed;
        value_number(section, "speed", ANY_NUMBER, &inlet->speed);
    }
}

static void read_far_field(Reading *reading, Section *section, Given *far)
{
    take_stream(reading, far);
    if (reading->angle && settings_find(section->settings, section->name, "velocity"))
        value_refuse(section, "velocity",
                     "conflicts with the angle in [flow]. Give only one of them.");
    value_vector(section, "velocity", far->velocity);
    if (!settings_find(section->settings, section->name, "unbounded"))
        return;
    bool unbounded = false;
    value_flag(section, "unbounded", &unbounded);
    clb_setup *setup = reading->case_file->setup;
    if (strcmp(clb_setup_choice(setup, "unbounded"), unbounded ? "off" : "on") == 0)
        value_refuse(section, "unbounded", "differs from another far field's. Make them agree.");
    clb_setup_choose(setup, "unbounded", unbounded ? "on" : "off", NULL);
}

/* `usual` is the kind that needs no `type`, or CLB_UNSET. */
static clb_boundary_kind read_kind(Section *section, clb_boundary_kind usual)
{
    enum { MOST_KINDS = 32 };
    const char *types[MOST_KINDS];
    clb_error all = {""};
    int count = 0, type = max_int((int)usual - CLB_WALL, 0);
    for (clb_boundary_kind kind = CLB_WALL; count < MOST_KINDS && clb_kind_name(kind); kind++) {
        const char *joint = kind == CLB_WALL ? "" : clb_kind_name(kind + 1) ? ", " : " or ";
        types[count++] = clb_kind_name(kind);
        error_explain(&all, "%s%s%s", all.message, joint, clb_kind_name(kind));
    }
    if (usual == CLB_UNSET)
        value_require(section, "type", all.message);
    value_choice(section, "type", types, count, &type);
    return (clb_boundary_kind)(CLB_WALL + type);
}

static clb_status read_boundary(Reading *reading, Section *section, clb_boundary_kind usual,
                                Given *given)
{
    clb_boundary *boundary = &given->shown;
    const clb_boundary_kind kind = read_kind(section, usual);
    *given = (Given){.shown.kind = kind};
    if (clb_kind_has(kind, CLB_HOLDS_FREE_STREAM)) {
        read_far_field(reading, section, given);
    } else if (clb_kind_has(kind, CLB_FEEDS_FLOW | CLB_TAKES_SPEED | CLB_TAKES_VELOCITY)) {
        read_inlet(reading, section, given);
    } else {
        if (clb_kind_has(kind, CLB_TAKES_SPEED))
            value_number(section, "speed", ANY_NUMBER, &boundary->speed);
        if (clb_kind_has(kind, CLB_TAKES_VELOCITY))
            value_vector(section, "velocity", given->velocity);
        if (clb_kind_has(kind, CLB_TAKES_MOTION))
            read_motion(section, given);
    }
    if (clb_kind_has(kind, CLB_TAKES_PRESSURE))
        value_number(section, "pressure", ANY_NUMBER, &boundary->pressure);
    char owner[32];
    snprintf(owner, sizeof owner, "type = %s", clb_kind_name(kind));
    value_refuse_rest(section, owner);
    return section->status;
}

/* A fresh mesh round an airfoil has just its two parts. Sections written for the grid that it
 * replaces still give the far field its velocity. */
static clb_status read_section(Reading *reading, const char *heading, const char *name,
                               clb_error *error)
{
    const CaseFile *case_file = reading->case_file;
    Section section = {case_file->settings, heading, error, CLB_OK};
    const clb_boundary_kind usual = !case_file->outline             ? CLB_UNSET
                                    : !strcasecmp(name, "airfoil")  ? CLB_WALL
                                    : !strcasecmp(name, "farfield") ? CLB_FARFIELD
                                                                    : CLB_UNSET;
    const char *where = NULL;
    if (name != heading)
        value_text(&section, "where", &where);
    Given boundary;
    TRY(read_boundary(reading, &section, usual, &boundary));
    const bool ends_span = !strcasecmp(name, "kmin") || !strcasecmp(name, "kmax");
    if (case_file->outline && usual == CLB_UNSET && !ends_span) {
        if (settings_find(section.settings, "mesh", "airfoil"))
            return REFUSE_SECTION(section.settings, heading, error,
                                  "an airfoil's only boundaries are [boundary.airfoil] and "
                                  "[boundary.farfield]. Remove [%s].",
                                  heading);
        return clb_kind_has(boundary.shown.kind, CLB_HOLDS_FREE_STREAM)
                   ? give_boundary(case_file->setup, "farfield", NULL, &boundary, error)
                   : CLB_OK;
    }
    const clb_status status =
        give_boundary(case_file->setup, name, case_file->outline ? NULL : where, &boundary, error);
    if (status != CLB_OK)
        settings_blame_section(section.settings, heading, error);
    return status;
}

static clb_status read_sections(Reading *reading, clb_error *error)
{
    const Settings *settings = reading->case_file->settings;
    static const char *const sides[] = {"imin", "imax", "jmin", "jmax", "kmin", "kmax"};
    for (int k = 0; k < COUNT(sides); k++)
        if (settings_first_in(settings, sides[k]))
            TRY(read_section(reading, sides[k], sides[k], error));
    for (const Setting *entry = settings->entries; entry < settings->entries + settings->count;
         entry++) {
        const char *name = part_of_section(entry->section);
        if (!name || entry->used)
            continue;
        if (!*name || strpbrk(name, "/\\"))
            return REFUSE_SECTION(
                settings, entry->section, error,
                "a boundary needs a name without a slash, as in [boundary.body]. It names files.");
        TRY(read_section(reading, entry->section, name, error));
    }
    return CLB_OK;
}

/* One periodic side is enough for both. */
static void complete_periodic(clb_setup *setup)
{
    for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
        if (clb_setup_boundary_at(setup, (int)side).boundary.kind == CLB_PERIODIC &&
            clb_setup_boundary_at(setup, (int)side_at(axis_of(side), !is_low(side)))
                    .boundary.kind == CLB_UNSET)
            clb_setup_periodic(setup, side);
}

clb_status case_boundaries_read(CaseFile *case_file, clb_error *error)
{
    Section flow = {case_file->settings, "flow", error, CLB_OK};
    double degrees = 0;
    value_number(&flow, "angle", ANY_NUMBER, &degrees);
    TRY(flow.status);
    Reading reading = {case_file, clb_setup_settings(case_file->setup).speed,
                       settings_find(flow.settings, "flow", "angle"),
                       .angle_is_used = case_file->outline};
    reading.stream =
        scaled(reading.speed, (Point){cos(degrees * (M_PI / 180)), sin(degrees * (M_PI / 180))});
    if (case_file->outline) {
        TRY(clb_setup_boundary(case_file->setup, "airfoil", NULL, (clb_boundary){.kind = CLB_WALL},
                               error));
        TRY(clb_setup_boundary(case_file->setup, "farfield", NULL,
                               (clb_boundary){CLB_FARFIELD, .velocity = reading.stream}, error));
    }
    TRY(read_sections(&reading, error));
    complete_periodic(case_file->setup);
    if (reading.angle && !reading.angle_is_used)
        value_refuse(&flow, "angle",
                     "needs a free stream: a far field, or a uniform inlet without a speed or "
                     "velocity of its own.");
    return flow.status;
}
