#include "io/case/case_dimensions.h"

#include "io/case/values.h"
#include "io/util/slices.h"

static bool is_for_3d(const Setting *s)
{
    static const char *const keys[] = {"area", "spin", "axis", "centre", "w", "slice"};
    for (int k = 0; k < COUNT(keys); k++)
        if (strcasecmp(s->key, keys[k]) == 0)
            return strcasecmp(s->section, "mesh") != 0 && strcasecmp(s->section, "probes") != 0;
    return false;
}

static clb_status check_setting(Settings *settings, const Setting *s, int axes, clb_error *error)
{
    Section section = {settings, s->section, error, CLB_OK};
    if (axes == 2 && (!strcasecmp(s->section, "kmin") || !strcasecmp(s->section, "kmax")))
        return REFUSE_SECTION(
            settings, s->section, error,
            "unknown section [%s], since the mesh is 2D. The two indices in a 3D grid's plane are "
            "called i and j, in the file's order, so write j for k. Or give [mesh] a span, or "
            "dimensions = 3.",
            s->section);
    if (axes == 2 && is_for_3d(s))
        value_refuse(&section, s->key, "is for 3D, but the mesh is 2D. Remove it.");
    if (axes == 2 && s->axes == 3)
        value_refuse(&section, s->key,
                     "is not a pair of numbers, which a 2D mesh needs. Write x, y, as in 1.5, 0.");
    if (axes == 3 && s->axes == 2)
        value_refuse(&section, s->key,
                     "is a pair, but the mesh is 3D. Write x, y, z, as in 1.5, 0, 0.");
    return section.status;
}

static clb_status check_pictures(const CaseFile *case_file, clb_error *error)
{
    const OutputSettings *output = &case_file->output;
    Section section = {case_file->settings, "output", error, CLB_OK};
    const Bounds whole = mesh_bounds(case_file->mesh);
    const int normal = output->slice_axis;
    if (output->slice_at < whole.low[normal] || output->slice_at > whole.high[normal])
        value_refuse(&section, "slice", "lies outside the mesh, which has %c from %g to %g.",
                     'x' + normal, whole.low[normal], whole.high[normal]);
    const Box mesh = bounds_on_slice(whole, normal);
    if (misses_box(output->window, mesh))
        value_refuse(&section, "window",
                     "lies outside the mesh, which has %c from %g to %g and %c from %g to %g.",
                     'x' + slice_axis(normal, 0), mesh.low.x, mesh.high.x,
                     'x' + slice_axis(normal, 1), mesh.low.y, mesh.high.y);
    return section.status;
}

clb_status case_dimensions_check(const CaseFile *case_file, clb_error *error)
{
    Settings *settings = case_file->settings;
    for (const Setting *s = settings->entries; s < settings->entries + settings->count; s++)
        TRY(check_setting(settings, s, clb_mesh_dimensions(case_file->mesh), error));
    return check_pictures(case_file, error);
}
