/* The figures here are measured; docs/limits.md says how. */
#include "solver/solver.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double most_skew_degrees = 60, most_growth = 1.5, most_aspect = 100;
static const double most_bend_degrees = 30;
static const double most_tau = 1.5, most_mach = 0.3;
static const double d2q21_least_g = 0.34, d2q21_most_g = 2.3;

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
        if (!(measures[k].found.value <= measures[k].limit * (1 + 1e-9)))
            add_reason(reasons, "mesh: cell (%d, %d) has %s of %.4g, above the stable %g. %s",
                       measures[k].found.i, measures[k].found.j, measures[k].what,
                       measures[k].found.value, measures[k].limit, measures[k].remedy);
}

clb_status clb_check_mesh(const clb_mesh *mesh, const MeshQuality *quality, clb_error *error)
{
    if (quality->folded)
        return FAIL(error, CLB_BAD_INPUT,
                    "mesh: %lld of its %lld cells are folded, not convex or without area, the "
                    "first at (%d, %d). Untangle the mesh there.",
                    (long long)quality->folded,
                    (long long)mesh->cells[AXIS_I] * mesh->cells[AXIS_J], quality->folded_i,
                    quality->folded_j);
    clb_error reasons = {""};
    add_mesh_reasons(quality, &reasons);
    return *reasons.message ? FAIL(error, CLB_OUT_OF_RANGE, "%s", reasons.message) : CLB_OK;
}

double clb_least_tau(const MeshQuality *quality)
{
    const double skew = quality->skew_degrees.value;
    return skew < 5 ? 0.52 : skew <= 30 ? 0.55 : skew <= 44 ? 0.6 : 0.8;
}

bool clb_needs_damping(const clb_solver *solver, const MeshQuality *quality)
{
    return solver->info.tau < clb_least_tau(quality);
}

static void add_tau_reasons(const clb_solver *solver, double least, clb_error *reasons)
{
    const clb_info *info = &solver->info;
    if (info->tau < least * (1 - 1e-12))
        add_reason(reasons,
                   "viscosity = %g gives tau = %.6g on this mesh, below the stable %.4g.\n"
                   "Refine the smallest cells, or raise the viscosity to %.2g.",
                   info->viscosity, info->tau, least,
                   1.05 * info->viscosity * (least - 0.5) / (info->tau - 0.5));
    if (info->tau > most_tau)
        add_reason(reasons, "tau = %g is above the stable %g. Lower it, or lower the speed.",
                   info->tau, most_tau);
}

static void add_flow_reasons(const clb_solver *solver, clb_error *reasons)
{
    const Boundary *sides = solver->problem.sides;
    if (solver->info.mach > most_mach * (1 + 1e-12))
        add_reason(reasons, "mach = %.3g is above the stable %g. Lower it.", solver->info.mach,
                   most_mach);
    int inlets = 0, inlet = 0, exits = 0;
    for (int side = 0; side < SIDES; side++) {
        if (sides[side].kind == BOUNDARY_INLET && inlets++ == 0)
            inlet = side;
        exits += sides[side].kind == BOUNDARY_OUTLET || sides[side].kind == BOUNDARY_FARFIELD;
        if (sides[side].kind == BOUNDARY_OUTLET && fabs(sides[side].pressure) > 0.1)
            add_reason(reasons,
                       "%s: its pressure changes the density by %.0f%%, above the stable 10%%. "
                       "Lower mach, or raise the reference speed.",
                       clb_side_names[side], 100 * fabs(sides[side].pressure));
    }
    if (inlets == 1 && exits == 0)
        add_reason(reasons,
                   "%s: what enters here cannot leave. Make a side an outlet or a far field.",
                   clb_side_names[inlet]);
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
    if (!solver->needs_alike_cells || solver->problem.geometry != GEOMETRY_GENERAL)
        return CLB_OK;
    add_reason(reasons,
               "mesh: its metric spans %.3g to %.3g, and chen with d2q21 is stable only from %g to "
               "%g unless nothing varies along j. Use scheme corrected.",
               least_g, most_g, d2q21_least_g, d2q21_most_g);
    return CLB_OUT_OF_RANGE;
}

clb_status clb_check_range(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                           clb_error *reasons)
{
    if (solver->problem.model != MODEL_CORRECTED)
        return check_chen(solver, quality, range, reasons);
    add_mesh_reasons(quality, reasons);
    add_tau_reasons(solver, clb_least_tau(quality), reasons);
    add_flow_reasons(solver, reasons);
    return *reasons->message ? CLB_OUT_OF_RANGE : CLB_OK;
}
