/* The velocity that a wall or an inlet imposes at each of its faces. */
#include "kernels/boundaries/rules.h"
#include "mesh/face_runs.h"

#include <stdlib.h>

static Drive *drive_at(const Problem *problem, const Face *face)
{
    return &problem->drives[face - problem->metric.domain->faces];
}

static bool is_slip(const Problem *problem, const Face *face)
{
    return face && boundary_of(problem, face)->kind == CLB_SLIP;
}

/* Has mean 1 over `share` from 0 to 1. It falls to zero at each end but one with a slip side,
 * where it peaks, as in half a channel. */
static double parabola(const Problem *problem, const Stretch *stretch, double share)
{
    const bool peaks_first = is_slip(problem, stretch->before);
    const bool peaks_last = is_slip(problem, stretch->after);
    if (peaks_first && peaks_last)
        return 1;
    const double across = peaks_first ? (1 + share) / 2 : peaks_last ? share / 2 : share;
    return 6 * across * (1 - across);
}

/* `profile` is the inlet's speed there over its mean. */
static Drive drive_of(const Problem *problem, StretchFace at, double profile)
{
    const Boundary *boundary = boundary_of(problem, face_in(problem->metric.domain, at));
    const Problem own = problem_on(problem, at.block);
    Drive drive = {{0, 0}, 0};
    if (boundary->kind == CLB_WALL) {
        drive.velocity[1 - axis_of(at.side)] =
            boundary->speed / step_along_side(&own, at.side, at.along);
        return drive;
    }
    const Point inward = inward_normal(&own.metric.sheet->block, at.side, at.along);
    const Point mean = boundary->speed == 0 ? boundary->velocity : scaled(boundary->speed, inward);
    const Point u = scaled(boundary->profile == CLB_PARABOLIC ? profile : 1, mean);
    const Basis dual = dual_of(mean_basis(basis_by_side(&own, at.side, at.along, 0),
                                          basis_by_side(&own, at.side, at.along, -1)));
    return (Drive){{dot(dual.g[0], u), dot(dual.g[1], u)}, 0};
}

static double length_of_face(const Problem *problem, StretchFace at)
{
    return norm(edge_of_face(&problem->metric.domain->sheets[at.block].block, at.side, at.along));
}

static bool set_velocities(void *context, const Stretch *stretch)
{
    const Problem *problem = context;
    double length = 0, passed = 0;
    for (int k = 0; k < stretch->count; k++)
        length += length_of_face(problem, stretch->faces[k]);
    for (const StretchFace *at = stretch->faces; at < stretch->faces + stretch->count; at++) {
        const double face = length_of_face(problem, *at);
        *drive_at(problem, face_in(problem->metric.domain, *at)) =
            drive_of(problem, *at, parabola(problem, stretch, (passed + face / 2) / length));
        passed += face;
    }
    return true;
}

/* Charges what the links through a face add to the sliding faces that rule them. */
static void add_leaks(const Problem *problem, clb_side side, int along)
{
    const Face *face = &problem->metric.sheet->faces[side][along];
    const Spot spot =
        spot_by_side(problem->metric.domain, block_number(&problem->metric), side, along);
    const Cell cell = {{spot.at[AXIS_I], spot.at[AXIS_J]}};
    for (int alpha = 1; alpha < Q && face->boundary != JOINED; alpha++) {
        if (step_on(axis_of(side), alpha) != (is_low(side) ? 1 : -1))
            continue;
        const Rule rule = rule_toward(problem, cell, -step_i[alpha], -step_j[alpha]);
        const Face *ruler = rule.fan.ends[rule.end].face;
        if (!rule.boundary || !is_sliding(rule.boundary) || (rule.fan.cells == 1 && ruler != face))
            continue;
        const Cell ghost = upstream_of(cell, alpha);
        double *leak = &drive_at(problem, ruler)->leak;
        *leak += driven_term(problem, &rule, cell, ghost, alpha);
        if (step_i[alpha] * step_j[alpha] == 0)
            *leak += (is_low(side) ? 0.5 : -0.5) *
                     driven_term(problem, &rule, cell, ghost, Q + KEPT + axis_of(side));
    }
}

static bool share_leak(void *context, const Stretch *stretch)
{
    const Problem *problem = context;
    const Domain *domain = problem->metric.domain;
    double sum = 0;
    for (int k = 0; k < stretch->count; k++)
        sum += drive_at(problem, face_in(domain, stretch->faces[k]))->leak;
    for (int k = 0; k < stretch->count; k++)
        drive_at(problem, face_in(domain, stretch->faces[k]))->leak = sum / stretch->count;
    return true;
}

static bool find_leaks(Problem *problem, int *family)
{
    const Domain *domain = problem->metric.domain;
    bool slides = false;
    for (int k = 0; k < problem->boundary_count; k++)
        slides |= family[k] = is_sliding(&problem->boundaries[k]);
    for (int b = 0; slides && b < domain->count; b++) {
        const Problem own = problem_on(problem, b);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
            for (int along = 0; along < faces_on(&domain->sheets[b].block, side); along++)
                add_leaks(&own, side, along);
    }
    return domain_visit_stretches(domain, family, share_leak, problem);
}

bool problem_find_drives(Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    problem->drives = calloc((size_t)domain->face_count, sizeof(Drive));
    int *family = calloc((size_t)problem->boundary_count, sizeof *family);
    for (int k = 0; family && k < problem->boundary_count; k++)
        if (problem->boundaries[k].kind == CLB_INLET || is_sliding(&problem->boundaries[k]))
            family[k] = k + 1;
    const bool found = problem->drives && family &&
                       domain_visit_stretches(domain, family, set_velocities, problem) &&
                       find_leaks(problem, family);
    free(family);
    return found;
}
