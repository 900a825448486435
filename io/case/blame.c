/* From a refusal to the line of the case file that it is about. */
#include "io/case/case_file.h"
#include "io/case/settings.h"

#include <string.h>

/* Of those that are given, the last: overrides come after the file's lines. */
static const Setting *last_of(const Settings *settings, const char *section,
                              const char *const *keys)
{
    const Setting *last = NULL;
    for (; *keys; keys++) {
        const Setting *found = settings_find(settings, section, *keys);
        last = found && (!last || found > last) ? found : last;
    }
    return last;
}

static const Setting *setting_behind(const Settings *settings, const char *key)
{
    static const char *const sections[] = {"flow", "solver", "run", "output", "mesh"};
    if (strcmp(key, "mesh") == 0)
        return last_of(settings, "mesh", (const char *[]){"file", "kind", "airfoil", NULL});
    if (strcmp(key, "viscosity") == 0)
        return last_of(settings, "flow", (const char *[]){"viscosity", "reynolds", NULL});
    const Setting *found = NULL;
    for (int k = 0; k < COUNT(sections) && !found; k++)
        found = settings_find(settings, sections[k], key);
    return found;
}

static void blame_boundary(const Settings *settings, const clb_cause *cause, clb_error *error)
{
    char section[2 * CLB_NAME_BYTES];
    snprintf(section, sizeof section, "%s%s",
             settings_first_in(settings, cause->boundary) ? "" : PART_PREFIX, cause->boundary);
    const Setting *setting = settings_find(settings, section, cause->key);
    if (setting)
        settings_blame(settings, setting, error);
    else
        settings_blame_section(settings, section, error);
}

void case_file_offer_remesh(const CaseFile *case_file, clb_error *error)
{
    clb_outline *body = NULL;
    if (case_file->mesh && !case_file->outline &&
        settings_find(case_file->settings, "mesh", "file") &&
        clb_outline_of_mesh(case_file->mesh, &body, NULL) == CLB_OK)
        error_explain(error,
                      "%.800s\nTo keep the body and mesh it afresh, add remesh = true to [mesh].",
                      error->message);
    clb_outline_destroy(body);
}

static bool has_unfit_mesh(const CaseFile *case_file)
{
    clb_quality quality;
    return case_file->mesh && clb_mesh_quality(case_file->mesh, &quality, NULL) == CLB_OK &&
           !quality.can_march;
}

void case_file_locate(const CaseFile *case_file, const clb_cause *cause, clb_error *error)
{
    if (!error)
        return;
    if (*cause->boundary) {
        blame_boundary(case_file->settings, cause, error);
        return;
    }
    const Setting *setting = setting_behind(case_file->settings, cause->key);
    if (setting && strcasecmp(setting->key, "reynolds") == 0)
        error_explain(error, "with reynolds = %s, %s", setting->value, error->message);
    if (strcmp(cause->key, "mesh") == 0 && has_unfit_mesh(case_file))
        case_file_offer_remesh(case_file, error);
    settings_blame(case_file->settings, setting, error);
}

void case_file_blame(const CaseFile *case_file, const char *section, const char *key,
                     clb_error *error)
{
    settings_blame(case_file->settings, settings_find(case_file->settings, section, key), error);
}

const char *case_file_path(const CaseFile *case_file) { return case_file->settings->path; }
