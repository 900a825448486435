#include "io/case/case_functions.h"

#include "io/util/same_input.h"

#include <stdlib.h>
#include <string.h>

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words;
}

/* NULL unless the section is a boundary's. */
static const char *boundary_of_section(const char *section)
{
    static const char *const sides[] = {"imin", "imax", "jmin", "jmax", "kmin", "kmax", NULL};
    const char *part = part_of_section(section);
    return !part && is_among(section, sides) ? section : part;
}

static const char *const components[] = {"u", "v", "w", NULL};
static const char *const scalars[] = {"speed", "pressure", NULL};

/* What is merely a badly written number is left to the reader of numbers, which has advice. */
static bool is_more_than_numbers(const char *value, bool is_scalar)
{
    if (strpbrk(value, ";#"))
        return false;
    for (const char *c = value; is_scalar && *c; c++)
        if (strchr("0123456789.", *c) && strspn(c + 1 + strspn(c + 1, " "), "+-") > 0)
            return true;
    return value[strspn(value, "0123456789+-.,eEdD \t()[]\u2212")] != '\0';
}

static bool holds_function(const Setting *s)
{
    if (strcasecmp(s->section, "flow") == 0)
        return strcasecmp(s->key, "plunge_velocity") == 0 ||
               (strcasecmp(s->key, "acceleration") == 0 && is_more_than_numbers(s->value, false));
    const bool is_scalar = is_among(s->key, scalars);
    return boundary_of_section(s->section) &&
           (is_among(s->key, components) || ((is_scalar || strcasecmp(s->key, "velocity") == 0) &&
                                             is_more_than_numbers(s->value, is_scalar)));
}

void case_functions_set_aside(Settings *settings)
{
    for (Setting *s = settings->entries; s < settings->entries + settings->count; s++)
        s->used = s->is_aside = holds_function(s);
}

void case_functions_blame(const Settings *settings, const Setting *setting, const Wording *wording,
                          clb_error *error)
{
    enum { SHOWN_BEFORE = 60 };
    if (wording->column < 0) {
        error_explain(error, "%s = %.200s: %s", setting->key, setting->value, error->message);
    } else {
        const bool is_cut =
            wording->column > SHOWN_BEFORE && !strpbrk(setting->value, "\xc2\xc3\xe2");
        const int skipped = is_cut ? wording->column - SHOWN_BEFORE : 0;
        error_explain(error, "column %d: %s\n    %s = %.120s\n    %*s^",
                      setting->column + wording->column + 1, error->message, setting->key,
                      setting->value + skipped,
                      (int)strlen(setting->key) + 3 + wording->column - skipped, "");
    }
    settings_blame(settings, setting, error);
}

/* Which of the keys that give a boundary's motion this is, or 0. u, v and w go together. */
static int motion_key(const Setting *s)
{
    return is_among(s->key, components)          ? 1
           : strcasecmp(s->key, "speed") == 0    ? 2
           : strcasecmp(s->key, "velocity") == 0 ? 3
                                                 : 0;
}

static clb_status check_fit(const CaseFile *case_file, const Setting *setting,
                            clb_boundary_kind kind, clb_error *error)
{
    const Settings *settings = case_file->settings;
    const bool is_speed = strcasecmp(setting->key, "speed") == 0;
    const bool fits =
        !motion_key(setting) ? clb_kind_has(kind, CLB_TAKES_PRESSURE)
        : is_speed           ? clb_kind_has(kind, CLB_TAKES_SPEED)
                   : clb_kind_has(kind, CLB_TAKES_VELOCITY) || clb_kind_has(kind, CLB_TAKES_MOTION);
    if (!fits)
        return REFUSE(settings, setting, error, "%s does not apply to type = %s. Remove it.",
                      setting->key, clb_kind_name(kind));
    for (const Setting *s = settings->entries; s < settings->entries + settings->count; s++)
        if (strcasecmp(s->section, setting->section) == 0 && motion_key(setting) &&
            ((motion_key(s) && motion_key(s) != motion_key(setting)) ||
             (!is_speed && strcasecmp(s->key, "profile") == 0)))
            return REFUSE(settings, setting, error, "%s conflicts with %s. Give only one of them.",
                          setting->key, s->key);
    return CLB_OK;
}

clb_status case_note_table(CaseFile *case_file, const char *path, clb_error *error)
{
    TRY(check_same_file(case_file->team, path, error));
    Path *more = realloc(case_file->tables, ((size_t)case_file->table_count + 1) * sizeof *more);
    if (!more)
        return FAIL(error, CLB_NO_MEMORY, "no memory for a table.");
    case_file->tables = more;
    return join_path(&more[case_file->table_count++], error, "", "%s", path);
}

static clb_status note_tables(CaseFile *case_file, const Quantity *quantity, clb_error *error)
{
    for (const Component *c = quantity->of; c < quantity->of + quantity->count; c++)
        if (c->path)
            TRY(case_note_table(case_file, c->path, error));
    return CLB_OK;
}

static clb_status read_text(const Settings *settings, Setting *setting, Quantity **quantity,
                            clb_error *error)
{
    const bool is_component = is_among(setting->key, components);
    Wording wording = {strcasecmp(setting->section, "flow") == 0 ? "t" : "xyzt", settings->path,
                       -1};
    const int index = is_component ? (*setting->key | ' ') - 'u' : 0;
    const clb_status status = is_component || is_among(setting->key, scalars)
                                  ? quantity_read(quantity, index, setting->value, &wording, error)
                                  : quantity_read_vector(quantity, setting->value, &wording, error);
    setting->is_aside = false;
    if (status != CLB_OK)
        case_functions_blame(settings, setting, &wording, error);
    return status;
}

/* With the first of u, v and w, it reads the section's others too. */
static clb_status read_quantity(Settings *settings, Setting *first, Quantity **quantity,
                                clb_error *error)
{
    TRY(read_text(settings, first, quantity, error));
    if (!is_among(first->key, components) && !is_among(first->key, scalars))
        first->axes = (*quantity)->count;
    if (!is_among(first->key, components))
        return CLB_OK;
    (*quantity)->count = max_int((*quantity)->count, 2);
    for (Setting *s = first + 1; s < settings->entries + settings->count; s++)
        if (is_among(s->key, components) && strcasecmp(s->section, first->section) == 0)
            TRY(read_text(settings, s, quantity, error));
    return CLB_OK;
}

static clb_boundary_kind kind_of(const clb_setup *setup, const char *name)
{
    for (int k = 0; k < clb_setup_boundaries(setup); k++)
        if (strcasecmp(clb_setup_boundary_at(setup, k).name, name) == 0)
            return clb_setup_boundary_at(setup, k).boundary.kind;
    return CLB_UNSET;
}

static clb_status read_function(CaseFile *case_file, Setting *setting, clb_error *error)
{
    const char *name = boundary_of_section(setting->section);
    clb_error key;
    error_explain(&key, "flow.%s", setting->key);
    if (name) {
        const clb_boundary_kind kind = kind_of(case_file->setup, name);
        if (kind == CLB_UNSET)
            return REFUSE(case_file->settings, setting, error,
                          "there is no boundary %s for this key. Round an airfoil, use "
                          "[boundary.airfoil] or [boundary.farfield].",
                          name);
        TRY(check_fit(case_file, setting, kind, error));
        error_explain(&key, "boundary.%s.%s", name,
                      is_among(setting->key, components) ? "velocity" : setting->key);
    }
    Quantity *quantity = NULL;
    clb_status status = read_quantity(case_file->settings, setting, &quantity, error);
    if (status == CLB_OK)
        status = note_tables(case_file, quantity, error);
    if (status != CLB_OK) {
        quantity_free(quantity);
        return status;
    }
    status = quantity_give(quantity, case_file->setup, key.message, error);
    if (status != CLB_OK)
        case_functions_blame(case_file->settings, setting, &(Wording){.column = -1}, error);
    return status;
}

clb_status case_functions_read(CaseFile *case_file, clb_error *error)
{
    Settings *settings = case_file->settings;
    for (Setting *s = settings->entries; s < settings->entries + settings->count; s++)
        if (s->is_aside)
            TRY(read_function(case_file, s, error));
    return CLB_OK;
}

clb_status case_functions_check(const CaseFile *case_file, clb_error *error)
{
    const Settings *settings = case_file->settings;
    if (clb_setup_varies_in_time(case_file->setup) && case_file->run.checks_stability)
        return REFUSE(settings, settings_find(settings, "run", "stability"), error,
                      "stability = check is for a steady flow, and this one is driven in time.");
    const clb_status status = clb_check_goal(case_file->setup, &case_file->goal, error);
    if (status != CLB_OK)
        case_file_blame(case_file, "run", "until", error);
    return status;
}

clb_status case_visit_tables(const CaseFile *case_file, TableVisitor *visit, clb_error *error)
{
    for (int k = 0; k < case_file->table_count; k++)
        TRY(visit(case_file->folder.text, case_file->tables[k].text, error));
    return CLB_OK;
}
