/* The figures here are measured; docs/limits.md says how. */
#include "mesh/space/turning.h"
#include "solver/solver.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double most_skew_degrees = 60, most_damped_skew_degrees = 50;
static const double most_growth = 1.6, most_aspect = 1000, most_bend_degrees = 30;
static const double most_mach = 0.3, most_slip_slant = 1;
static const double allowance = 1 + 1e-9; /* for round-off in a value that sits on its limit */
static const double d2q21_least_g = 0.34, d2q21_most_g = 2.3, d2q21_most_g_across = 2.46;

/* Each cell has its own step under multigrid, and under-relaxation steadies it. */
static const double most_multigrid_aspect = 5000, least_multigrid_tau = 0.51;

/* The first reason is the one that a refusal is blamed on. */
typedef struct {
    const Domain *domain;
    clb_error *text;
    clb_cause *cause;
} Reasons;

static void __attribute__((format(printf, 4, 5)))
add_reason(const Reasons *reasons, const char *key, const char *boundary, const char *format, ...)
{
    USE_C_LOCALE;
    char *message = reasons->text->message;
    size_t used = strlen(message);
    if (used == 0)
        blame(reasons->cause, key, boundary);
    else if (used + 1 < sizeof reasons->text->message)
        message[used++] = '\n';
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof reasons->text->message - used, format, arguments);
    va_end(arguments);
}

clb_text cell_text(const Domain *domain, Extreme cell)
{
    clb_text name;
    const Index given = index_as_given(&domain->zones[max_int(cell.block - 1, 0)],
                                       (Index){{cell.i, cell.j, cell.k}});
    const int *at = given.at;
    const int used =
        domain->is_3d
            ? snprintf(name.text, sizeof name.text, "cell (%d, %d, %d)", at[0], at[1], at[2])
            : snprintf(name.text, sizeof name.text, "cell (%d, %d)", cell.i, cell.j);
    if (domain->count > 1)
        snprintf(name.text + used, sizeof name.text - (size_t)used, " of block %d", cell.block);
    return name;
}

static double least_tau(const MeshQuality *quality);

/* The residual judges a steady solve, so it may try a mesh that grows or bends past the limits. */
typedef enum { FOR_MARCH, FOR_MULTIGRID, AS_WARNINGS } Purpose;

static void add_mesh_reasons(const MeshQuality *quality, Purpose purpose, const Reasons *reasons)
{
    const bool multigrid = purpose != FOR_MARCH;
    const struct {
        Extreme found;
        double limit;
        bool may_be_tried;
        const char *what, *remedy;
    } measures[] = {
        {quality->skew_degrees, most_skew_degrees, false, "a skew in degrees",
         "Make the mesh lines cross more squarely."},
        {quality->growth, most_growth, true, "a length ratio to its neighbour",
         "Stretch the mesh more gently."},
        {quality->aspect, multigrid ? most_multigrid_aspect : most_aspect, false, "an aspect ratio",
         "Make the longest cells shorter, or the thinnest thicker."},
        {quality->bend_degrees, most_bend_degrees, true, "a bend in degrees",
         "Smooth the mesh line, or put more cells round the bend."},
    };
    for (int k = 0; k < COUNT(measures); k++) {
        const Extreme found = measures[k].found;
        if (found.value <= measures[k].limit * allowance ||
            (multigrid && measures[k].may_be_tried != (purpose == AS_WARNINGS)))
            continue;
        const bool is_first = !*reasons->text->message;
        add_reason(reasons, "mesh", "", "mesh: %s has %s of %.4g, above the stable %g. %s%s",
                   cell_text(reasons->domain, found).text, measures[k].what, found.value,
                   measures[k].limit,
                   purpose == AS_WARNINGS ? "Multigrid tries it anyway. It corrects one such place "
                                            "among smooth cells, but not several in a row. "
                                          : "",
                   measures[k].remedy);
        if (is_first && reasons->cause)
            reasons->cause->block = found.block, reasons->cause->i = found.i,
            reasons->cause->j = found.j;
    }
    if (!multigrid && quality->skew_degrees.value <= most_skew_degrees * allowance &&
        least_tau(quality) > 1)
        add_reason(reasons, "mesh", "",
                   "mesh: %s is too long for its skew, in a mesh with more than %g degrees of it. "
                   "Make the mesh lines cross more squarely.",
                   cell_text(reasons->domain, quality->long_skew).text, most_damped_skew_degrees);
}

clb_status limits_check_folds(const Domain *domain, const MeshQuality *quality, clb_error *error)
{
    if (quality->folded.value == 0)
        return CLB_OK;
    return FAIL(
        error, CLB_BAD_INPUT,
        "mesh: %.0f of its %td cells are folded, not convex or without %s, the first at %s. "
        "Untangle the mesh there.",
        quality->folded.value, domain->cells, domain->is_3d ? "volume" : "area",
        cell_text(domain, quality->folded).text + strlen("cell "));
}

static void judge_mesh(const clb_mesh *mesh, const Domain *domain, const MeshQuality *measured,
                       clb_quality *quality)
{
    const Reasons reasons = {domain, &quality->reasons, NULL};
    if ((measured->collapsed.value == 0 || !*mesh->mismatch.message) &&
        limits_check_folds(domain, measured, reasons.text) != CLB_OK)
        return;
    if (*mesh->mismatch.message)
        add_reason(&reasons, "", "", "mesh: %s", mesh->mismatch.message);
    for (int axis = 0; axis < AXES && domain->count == 1 && !domain->is_3d; axis++)
        if (mesh->blocks->cells[axis] < 2)
            add_reason(&reasons, "", "",
                       "mesh: it has one cell along %c, which runs only between periodic sides.",
                       "ij"[axis]);
    clb_error marching = quality->reasons;
    add_mesh_reasons(measured, FOR_MULTIGRID, &reasons);
    add_mesh_reasons(measured, FOR_MARCH, &(Reasons){domain, &marching, NULL});
    quality->can_settle = !*quality->reasons.message;
    quality->can_march = !*marching.message;
    if (quality->can_settle)
        quality->reasons = marching;
}

clb_status clb_mesh_quality(const clb_mesh *mesh, clb_quality *quality, clb_error *error)
{
    Domain domain;
    const bool made = domain_of_mesh(&domain, mesh);
    if (made) {
        domain_find_wraps(&domain);
        const MeshQuality q = quality_measure(&domain);
        *quality = (clb_quality){.smallest_area = public_extreme(q.smallest_area),
                                 .largest_area = public_extreme(q.largest_area),
                                 .aspect = public_extreme(q.aspect),
                                 .growth = public_extreme(q.growth),
                                 .skew_degrees = public_extreme(q.skew_degrees),
                                 .bend_degrees = public_extreme(q.bend_degrees),
                                 .folded = public_extreme(q.folded),
                                 .right_handed = q.right_handed,
                                 .least_tau = least_tau(&q)};
        judge_mesh(mesh, &domain, &q, quality);
    }
    domain_free(&domain);
    return team_agree(clb_mesh_team(mesh),
                      made ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory to measure the mesh."),
                      error);
}

/* Thin cells on a skewed surface mesh upset the plain form in 3D far sooner than short ones. */
static TauRange plain_range_in_3d(double skew, double aspect, double mach)
{
    const double short_aspect = 2;
    const double more = aspect <= short_aspect * allowance ? skew <= 15 ? 0.01 * skew / 15
                                                             : skew <= 30
                                                                 ? 0.01 + 0.1 * (skew - 15) / 15
                                                                 : INFINITY
                        : skew <= 15                       ? 0.36 * skew / 15
                                                           : INFINITY;
    return (TauRange){0.54 + more + 0.4 * fmax(0, mach - 0.2), 1.5};
}

static TauRange tau_range(const MeshQuality *quality, bool damped, double mach)
{
    const double skew = quality->skew_degrees.value / allowance;
    if (quality->is_3d && !damped)
        return plain_range_in_3d(skew, quality->aspect.value, mach);
    if (damped)
        return (TauRange){0.5 + fmax(0.01, 0.05 * pow(skew / 45, 2)) + 0.4 * fmax(0, mach - 0.2),
                          skew <= (quality->is_3d ? 45 : 30) ? 1
                          : skew <= 45 || quality->is_3d     ? 0.8
                                                             : 0.6};

    return (TauRange){0.5 + fmax(0.01, 0.3 * mach) + quality->long_skew.value,
                      skew <= 10 ? 1.5 : 1};
}

static bool can_be_damped(const MeshQuality *quality)
{
    return quality->skew_degrees.value <= most_damped_skew_degrees * allowance;
}

static double least_tau(const MeshQuality *quality)
{
    return fmin(tau_range(quality, false, 0).least,
                can_be_damped(quality) ? tau_range(quality, true, 0).least : INFINITY);
}

TauRange limits_stable_tau(const clb_solver *solver, const MeshQuality *quality)
{
    if (solver->type->has_local_steps)
        return (TauRange){least_multigrid_tau, INFINITY};
    return tau_range(quality, solver->info.damped, solver->info.mach);
}

bool limits_need_damping(const clb_solver *solver, const MeshQuality *quality)
{
    return solver->info.tau * allowance < limits_stable_tau(solver, quality).least &&
           can_be_damped(quality);
}

static void add_tau_reasons(const clb_solver *solver, const MeshQuality *quality,
                            const Reasons *reasons)
{
    const clb_info *info = &solver->info;
    const TauRange stable = limits_stable_tau(solver, quality);
    if (stable.least > stable.most)
        return; /* the mesh's own reason says it */
    const double factor = 1.05 * (stable.least - 0.5) / (info->tau - 0.5);
    if (info->tau * allowance < stable.least)
        add_reason(reasons, "viscosity", "",
                   "viscosity = %g gives tau = %.6g on this mesh, below the stable %.4g.\n"
                   "Refine the smallest cells%s, or lower the Reynolds number to %.3g, which is a "
                   "viscosity of %.2g.",
                   info->viscosity, info->tau, stable.least,
                   quality->skew_degrees.value > 20 ? ", reduce the skew" : "",
                   solver->setup->speed * solver->setup->length / (factor * info->viscosity),
                   factor * info->viscosity);
    /* In lattice units, the fastest speed over the viscosity. */
    const double cell_reynolds = info->mach / sqrt(1.0 / 3) / (info->tau - 0.5), most_resolved = 50;
    if (info->tau * allowance < stable.least && solver->setup->unchecked &&
        cell_reynolds > most_resolved)
        add_reason(
            reasons, "viscosity", "",
            "The flow is not resolved: even the thinnest cell has a Reynolds number of %.0f, "
            "where about 10 is the most that gives accurate results.",
            cell_reynolds);
    if (info->tau > stable.most * allowance)
        add_reason(reasons, "viscosity", "",
                   "tau = %g is above the stable %g on this mesh. Lower it, or lower the speed.",
                   info->tau, stable.most);
}

static void add_form_reasons(const clb_solver *solver, const MeshQuality *quality,
                             const Reasons *reasons)
{
    const TauRange stable = limits_stable_tau(solver, quality);
    if (solver->info.damped && !can_be_damped(quality))
        add_reason(reasons, "damping", "",
                   "damping = on is stable up to %g degrees of skew, and this mesh has %.3g. Leave "
                   "it at auto.",
                   most_damped_skew_degrees, quality->skew_degrees.value);
    else if (stable.least > stable.most && can_be_damped(quality))
        add_reason(reasons, "damping", "",
                   "damping = off is unstable in %s, which is long and skewed. Leave it "
                   "at auto.",
                   cell_text(reasons->domain, quality->long_skew).text);
}

static void add_slip_reason(const clb_solver *solver, int index, const Reasons *reasons)
{
    const char *name = clb_setup_boundary_at(solver->setup, index).name;
    FOR_FACES (face, patches_of(solver, index)) {
        const Problem own = problem_on(&solver->problem, face.block);
        const int tangent = tangent_of(face.side);
        const Basis b = basis_by_side(&own, face.side, face.cell.at[tangent], 0);
        const double slant = fabs(dot(b.g[0], b.g[1])) / dot(b.g[tangent], b.g[tangent]);
        if (slant <= most_slip_slant * allowance)
            continue;
        add_reason(reasons, "type", name,
                   "%s: the cell at '%s' on this slip side leans along it by %.3g times its "
                   "width, above the stable %g. Make the cells there thinner, or less skewed.",
                   name, clb_range_text(range_of_face(face)).text, slant, most_slip_slant);
        return;
    }
}

static void add_flow_reasons(const clb_solver *solver, const Reasons *reasons)
{
    const Boundary *sides = solver->problem.boundaries;
    const bool is_compressible = solver->type->is_compressible;
    if (is_compressible && solver->info.mach > most_mach * allowance)
        add_reason(reasons, "mach", "", "mach = %.3g is above the stable %g. Lower it.",
                   solver->info.mach, most_mach);
    int inlets = 0, exits = 0;
    const char *inlet = "";
    for (int k = 0; k < solver->problem.boundary_count; k++) {
        const char *name = clb_setup_boundary_at(solver->setup, k).name;
        if (is_inlet(&sides[k]) && inlets++ == 0)
            inlet = name;
        if (is_slip(&sides[k]) && !solver->type->has_local_steps &&
            !solver->type->is_finite_volume && !is_3d(solver))
            add_slip_reason(solver, k, reasons);
        exits += lets_fluid_out(&sides[k]);
        if (is_compressible && is_outlet(&sides[k]) && fabs(sides[k].pressure) > 0.1)
            add_reason(reasons, "pressure", name,
                       "%s: its pressure changes the density by %.0f%%, above the stable 10%%. "
                       "Lower mach, or raise the reference speed.",
                       name, 100 * fabs(sides[k].pressure));
    }
    if (inlets == 1 && exits == 0)
        add_reason(reasons, "type", inlet,
                   "%s: what enters here cannot leave. Make a side an outlet or a far field.",
                   inlet);
}

static clb_status check_chen(clb_solver *solver, const MeshQuality *quality, MetricRange range,
                             const Reasons *reasons)
{
    const double dx = solver->info.dx;
    const double least_g = pow(dx / range.widest, 2), most_g = pow(dx / range.thinnest, 2);
    if (lattice_kind_of(solver->problem.model) == LATTICE_D2Q9) {
        if (quality->bend_degrees.value > 0.01 || quality->skew_degrees.value > 0.01)
            add_reason(reasons, "scheme", "",
                       "chen with d2q9 does not converge to the right flow on a curved or "
                       "skewed mesh. Scheme corrected does.");
        return CLB_OK;
    }
    solver->needs_alike_cells = least_g < d2q21_least_g || most_g > d2q21_most_g;
    if (most_g > d2q21_most_g_across && solver->problem.geometry != GEOMETRY_GENERAL)
        add_reason(reasons, "scheme", "",
                   "chen with d2q21 amplifies a wave across rows whose metric is above %g, and "
                   "this mesh reaches %.3g. With more than a few such rows the result is wrong. "
                   "Scheme corrected has no such limit.",
                   d2q21_most_g_across, most_g);
    if (!solver->needs_alike_cells || solver->problem.geometry != GEOMETRY_GENERAL)
        return CLB_OK;
    add_reason(reasons, "mesh", "",
               "mesh: its metric spans %.3g to %.3g, and chen with d2q21 is stable only from %g to "
               "%g unless nothing varies along j. Use scheme corrected.",
               least_g, most_g, d2q21_least_g, d2q21_most_g);
    return CLB_OUT_OF_RANGE;
}

bool limits_too_long_for_multigrid(const MeshQuality *quality)
{
    return quality->aspect.value > most_multigrid_aspect * allowance;
}

clb_status limits_check_flow(clb_solver *solver)
{
    *solver->warning.message = '\0';
    add_flow_reasons(solver, &(Reasons){solver->domain, &solver->warning, &solver->cause});
    return *solver->warning.message ? CLB_OUT_OF_RANGE : CLB_OK;
}

clb_status limits_check(clb_solver *solver, const MeshQuality *quality, MetricRange range)
{
    const Reasons reasons = {solver->domain, &solver->warning, &solver->cause};
    *solver->warning.message = '\0';
    if (!model_table[solver->problem.model].is_general)
        return check_chen(solver, quality, range, &reasons);
    add_mesh_reasons(quality, solver->type->has_local_steps ? FOR_MULTIGRID : FOR_MARCH, &reasons);
    add_form_reasons(solver, quality, &reasons);
    add_tau_reasons(solver, quality, &reasons);
    add_flow_reasons(solver, &reasons);
    const clb_status status = *solver->warning.message ? CLB_OUT_OF_RANGE : CLB_OK;
    if (solver->type->has_local_steps && (status == CLB_OK || solver->setup->unchecked))
        add_mesh_reasons(quality, AS_WARNINGS, &reasons);
    return status;
}
