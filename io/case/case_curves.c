#include "io/case/case_curves.h"

#include "io/case/case_functions.h"
#include "io/formulas/curve.h"

#include <string.h>

bool case_curves_take(Section *section, clb_shape_kind kind)
{
    const Setting *radius = settings_find(section->settings, "mesh", "radius");
    if (kind == CLB_SHAPE_PIPE)
        return radius && (names_table(radius->value) || strpbrk(radius->value, "x(*/^")) &&
               settings_take(section->settings, "mesh", "radius");
    if (kind != CLB_SHAPE_CHANNEL || !(settings_find(section->settings, "mesh", "upper") ||
                                       settings_find(section->settings, "mesh", "lower")))
        return false;
    value_require(section, "upper", "the upper wall's y, as a number, a formula in x or a table");
    if (settings_find(section->settings, "mesh", "height"))
        value_refuse(section, "height", "conflicts with upper and lower. Remove it.");
    settings_take(section->settings, "mesh", "upper");
    settings_take(section->settings, "mesh", "lower");
    return true;
}

/* A key that is absent stands for 0. */
static clb_status read_curve(CaseFile *case_file, const char *key, double length, WallCurve *curve,
                             clb_error *error)
{
    const Setting *setting = settings_find(case_file->settings, "mesh", key);
    Wording wording = {"x", case_file_path(case_file), -1};
    const clb_status status =
        curve_read(curve, setting ? setting->value : "0", length, &wording, error);
    if (status != CLB_OK && setting)
        case_functions_blame(case_file->settings, setting, &wording, error);
    return status == CLB_OK && *curve->path.text
               ? case_note_table(case_file, curve->path.text, error)
               : status;
}

static void channel_walls(void *context, double x, double *lower, double *upper)
{
    const WallCurve *curves = context;
    *lower = curve_value(&curves[0], x);
    *upper = curve_value(&curves[1], x);
}

static double pipe_radius(void *curve, double distance) { return curve_value(curve, distance); }

static clb_status generate(CaseFile *case_file, clb_shape shape, WallCurve curves[2],
                           clb_error *error)
{
    const bool is_pipe = shape.kind == CLB_SHAPE_PIPE;
    const double bend = shape.outer_radius * shape.degrees * (M_PI / 180);
    const double length = bend > 0 ? shape.inlet_length + bend + shape.outlet_length : shape.length;
    TRY(read_curve(case_file, is_pipe ? "radius" : "lower", length, &curves[0], error));
    TRY(read_curve(case_file, "upper", length, &curves[1], error));
    shape.radius = curve_value(curves, 0);
    clb_cause cause;
    clb_mesh **mesh = &case_file->mesh;
    const clb_status status =
        is_pipe ? clb_mesh_generate_pipe(&shape, pipe_radius, curves, mesh, &cause, error)
                : clb_mesh_generate_channel(&shape, channel_walls, curves, mesh, &cause, error);
    if (status != CLB_OK)
        case_file_locate(case_file, &cause, error);
    return status;
}

clb_status case_curves_generate(CaseFile *case_file, const clb_shape *shape, clb_error *error)
{
    WallCurve curves[2] = {0};
    const clb_status status =
        clb_team_agree(case_file->team, generate(case_file, *shape, curves, error), error);
    curve_free(&curves[0]);
    curve_free(&curves[1]);
    return status == CLB_OK ? clb_mesh_share(case_file->team, &case_file->mesh, error) : status;
}
