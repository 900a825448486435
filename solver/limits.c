/* The figures here are measured; docs/limits.md says how. */
#include "solver/solver.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double most_skew_degrees = 60, most_damped_skew_degrees = 50;
static const double most_growth = 1.5, most_aspect = 1000, most_bend_degrees = 30;
static const double most_mach = 0.3, most_slip_slant = 1;
static const double allowance = 1 + 1e-9; /* for round-off in a value that sits on its limit */
static const double d2q21_least_g = 0.34, d2q21_most_g = 2.3, d2q21_most_g_across = 2.46;

static void __attribute__((format(printf, 2, 3)))
add_reason(clb_error *reasons, const char *format, ...)
{
    size_t used = strlen(reasons->message);
    if (used > 0 && used + 1 < sizeof reasons->message)
        reasons->message[used++] = '\n';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reasons->message + used, sizeof reasons->message - used, format, arguments);
    va_end(arguments);
}

static void add_mesh_reasons(const MeshQuality *quality, clb_error *reasons)
{
    const struct {
        Extreme found;
        double limit;
        const char *what, *remedy;
    } measures[] = {
        {quality->skew_degrees, most_skew_degrees, "a skew in degrees",
         "Make the mesh lines cross more squarely."},
        {quality->growth, most_growth, "a length ratio to its neighbour",
         "Stretch the mesh more gently."},
        {quality->aspect, most_aspect, "an aspect ratio",
         "Make the longest cells shorter, or the thinnest thicker."},
        {quality->bend_degrees, most_bend_degrees, "a bend in degrees",
         "Smooth the mesh line, or put more cells round the bend."},
    };
    for (int k = 0; k < COUNT(measures); k++)
        if (!(measures[k].found.value <= measures[k].limit * allowance))
            add_reason(reasons, "mesh: cell (%d, %d) has %s of %.4g, above the stable %g. %s",
                       measures[k].found.i, measures[k].found.j, measures[k].what,
                       measures[k].found.value, measures[k].limit, measures[k].remedy);
    if (quality->skew_degrees.value <= most_skew_degrees * allowance &&
        limits_least_tau(quality) > 1)
        add_reason(reasons,
                   "mesh: cell (%d, %d) is too long for its skew, in a mesh with more than %g "
                   "degrees of it. Make the mesh lines cross more squarely.",
                   quality->long_skew.i, quality->long_skew.j, most_damped_skew_degrees);
}

clb_status limits_check_mesh(const clb_mesh *mesh, const MeshQuality *quality, clb_error *error)
{
    if (quality->folded)
        return FAIL(error, CLB_BAD_INPUT,
                    "mesh: %lld of its %lld cells are folded, not convex or without area, the "
                    "first at (%d, %d). Untangle the mesh there.",
                    (long long)quality->folded,
                    (long long)mesh->cells[AXIS_I] * mesh->cells[AXIS_J], quality->folded_i,
                    quality->folded_j);
    for (int axis = 0; axis < AXES; axis++)
        if (mesh->cells[axis] < 2)
            return FAIL(error, CLB_OUT_OF_RANGE,
                        "mesh: it has one cell along %c, which runs only between periodic sides.",
                        "ij"[axis]);
    clb_error reasons = {""};
    add_mesh_reasons(quality, &reasons);
    return *reasons.message ? FAIL(error, CLB_OUT_OF_RANGE, "%s", reasons.message) : CLB_OK;
}

static TauRange tau_range(const MeshQuality *quality, bool damped, double mach)
{
    const double skew = quality->skew_degrees.value / allowance;
    if (damped)
        return (TauRange){0.5 + fmax(0.01, 0.05 * pow(skew / 45, 2)) + 0.4 * fmax(0, mach - 0.2),
                          skew <= 30   ? 1
                          : skew <= 45 ? 0.8
                                       : 0.6};

    return (TauRange){0.5 + fmax(0.01, 0.3 * mach) + quality->long_skew.value,
                      skew <= 10 ? 1.5 : 1};
}

static bool can_be_damped(const MeshQuality *quality)
{
    return quality->skew_degrees.value <= most_damped_skew_degrees * allowance;
}

double limits_least_tau(const MeshQuality *quality)
{
    return fmin(tau_range(quality, false, 0).least,
                can_be_damped(quality) ? tau_range(quality, true, 0).least : INFINITY);
}

TauRange limits_stable_tau(const clb_solver *solver, const MeshQuality *quality)
{
    return tau_range(quality, solver->info.damped, solver->info.mach);
}

bool limits_need_damping(const clb_solver *solver, const MeshQuality *quality)
{
    return solver->info.tau * allowance < limits_stable_tau(solver, quality).least &&
           can_be_damped(quality);
}

static void add_tau_reasons(const clb_solver *solver, const MeshQuality *quality,
                            clb_error *reasons)
{
    const clb_info *info = &solver->info;
    const TauRange stable = limits_stable_tau(solver, quality);
    if (stable.least > stable.most)
        return; /* the mesh's own reason says it */
    const double factor = 1.05 * (stable.least - 0.5) / (info->tau - 0.5);
    if (info->tau * allowance < stable.least)
        add_reason(reasons,
                   "viscosity = %g gives tau = %.6g on this mesh, below the stable %.4g.\n"
                   "Refine the smallest cells%s, or raise the viscosity to %.2g, which divides "
                   "the Reynolds number by %.3g.",
                   info->viscosity, info->tau, stable.least,
                   quality->skew_degrees.value > 20 ? ", reduce the skew" : "",
                   factor * info->viscosity, factor);
    if (info->tau > stable.most * allowance)
        add_reason(reasons,
                   "tau = %g is above the stable %g on this mesh. Lower it, or lower the speed.",
                   info->tau, stable.most);
}

static void add_form_reasons(const clb_solver *solver, const MeshQuality *quality,
                             clb_error *reasons)
{
    const TauRange stable = limits_stable_tau(solver, quality);
    if (solver->info.damped && !can_be_damped(quality))
        add_reason(reasons,
                   "damping = on is stable up to %g degrees of skew, and this mesh has %.3g. Leave "
                   "it at auto.",
                   most_damped_skew_degrees, quality->skew_degrees.value);
    else if (stable.least > stable.most && can_be_damped(quality))
        add_reason(reasons,
                   "damping = off is unstable in cell (%d, %d), which is long and skewed. Leave it "
                   "at auto.",
                   quality->long_skew.i, quality->long_skew.j);
}

static void add_slip_reason(const Metric *metric, clb_side side, clb_error *reasons)
{
    const int axis = axis_of(side);
    for (int along = 0; along < metric->mesh->cells[1 - axis]; along++) {
        const Basis b = basis_by_side(metric, side, along, 0);
        const double slant = fabs(dot(b.g[0], b.g[1])) / dot(b.g[1 - axis], b.g[1 - axis]);
        if (slant > most_slip_slant * allowance) {
            add_reason(reasons,
                       "%s: the cell on face %d of this slip side leans along it by %.3g times its "
                       "width, above the stable %g. Make the cells there thinner, or less skewed.",
                       side_names[side], along, slant, most_slip_slant);
            return;
        }
    }
}

static void add_flow_reasons(const clb_solver *solver, clb_error *reasons)
{
    const Boundary *sides = solver->problem.sides;
    if (solver->info.mach > most_mach * allowance)
        add_reason(reasons, "mach = %.3g is above the stable %g. Lower it.", solver->info.mach,
                   most_mach);
    int inlets = 0, inlet = 0, exits = 0;
    for (int side = 0; side < SIDES; side++) {
        if (sides[side].kind == CLB_INLET && inlets++ == 0)
            inlet = side;
        if (sides[side].kind == CLB_SLIP)
            add_slip_reason(&solver->problem.metric, (clb_side)side, reasons);
        exits += sides[side].kind == CLB_OUTLET || sides[side].kind == CLB_FARFIELD;
        if (sides[side].kind == CLB_OUTLET && fabs(sides[side].pressure) > 0.1)
            add_reason(reasons,
                       "%s: its pressure changes the density by %.0f%%, above the stable 10%%. "
                       "Lower mach, or raise the reference speed.",
                       side_names[side], 100 * fabs(sides[side].pressure));
    }
    if (inlets == 1 && exits == 0)
        add_reason(reasons,
                   "%s: what enters here cannot leave. Make a side an outlet or a far field.",
                   side_names[inlet]);
}

static clb_status check_chen(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                             clb_error *reasons)
{
    const double dx = solver->info.dx;
    const double least_g = pow(dx / range.widest, 2), most_g = pow(dx / range.thinnest, 2);
    if (solver->problem.model == MODEL_CHEN_D2Q9) {
        if (quality->bend_degrees.value > 0.01 || quality->skew_degrees.value > 0.01)
            add_reason(reasons, "chen with d2q9 does not converge to the right flow on a curved or "
                                "skewed mesh. Scheme corrected does.");
        return CLB_OK;
    }
    solver->needs_alike_cells = least_g < d2q21_least_g || most_g > d2q21_most_g;
    if (most_g > d2q21_most_g_across && solver->problem.geometry != GEOMETRY_GENERAL)
        add_reason(reasons,
                   "chen with d2q21 amplifies a wave across rows whose metric is above %g, and "
                   "this mesh reaches %.3g. With more than a few such rows the result is wrong. "
                   "Scheme corrected has no such limit.",
                   d2q21_most_g_across, most_g);
    if (!solver->needs_alike_cells || solver->problem.geometry != GEOMETRY_GENERAL)
        return CLB_OK;
    add_reason(reasons,
               "mesh: its metric spans %.3g to %.3g, and chen with d2q21 is stable only from %g to "
               "%g unless nothing varies along j. Use scheme corrected.",
               least_g, most_g, d2q21_least_g, d2q21_most_g);
    return CLB_OUT_OF_RANGE;
}

clb_status limits_check(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                        clb_error *reasons)
{
    if (solver->problem.model != MODEL_CORRECTED)
        return check_chen(solver, quality, range, reasons);
    add_mesh_reasons(quality, reasons);
    add_form_reasons(solver, quality, reasons);
    add_tau_reasons(solver, quality, reasons);
    add_flow_reasons(solver, reasons);
    return *reasons->message ? CLB_OUT_OF_RANGE : CLB_OK;
}
