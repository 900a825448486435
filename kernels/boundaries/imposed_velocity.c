/* What a wall, an inlet or any boundary that varies imposes at each of its faces. */
#include "kernels/boundaries/rules.h"

#include <stdlib.h>

static ImposedVelocity *imposed_at(const Problem *problem, const Face *face)
{
    return &problem->imposed_velocities[face - problem->metric.domain->faces];
}

static bool slips_at(const Problem *problem, const Face *face)
{
    return face && is_slip(boundary_of(problem, face));
}

/* Has mean 1 over `share` from 0 to 1. It falls to zero at each end but one with a slip side,
 * where it peaks, as in half a channel. */
double parabola_along(const Problem *problem, const FaceRun *face_run, double share)
{
    const bool peaks_first = slips_at(problem, face_run->before);
    const bool peaks_last = slips_at(problem, face_run->after);
    if (peaks_first && peaks_last)
        return 1;
    const double across = peaks_first ? (1 + share) / 2 : peaks_last ? share / 2 : share;
    return 6 * across * (1 - across);
}

static Vec3 middle_of(const Problem *problem, RunFace at)
{
    const Block *block = &problem->metric.domain->zones[at.block].block;
    return vec3_of(midway(vertex_by_side(block, at.side, at.along, 0),
                          vertex_by_side(block, at.side, at.along + 1, 0)));
}

/* A far field's function may have no value outside the mesh, and is then taken at the face. */
static Boundary far_field_at(const Problem *own, const Boundary *far, RunFace at)
{
    const int axis = axis_of(at.side);
    const int beyond = is_low(at.side) ? -1 : own->metric.zone->block.cells[axis];
    const Point ghost = metric_centre(&own->metric, axis == AXIS_I ? beyond : at.along,
                                      axis == AXIS_I ? at.along : beyond);
    const Boundary there = driving_at(&own->driving, far, vec3_of(ghost));
    return isfinite(norm(there.velocity)) ? there
                                          : driving_at(&own->driving, far, middle_of(own, at));
}

/* `profile` is a parabola's height there over its mean. */
static ImposedVelocity imposed_on(const Problem *problem, const Boundary *boundary, RunFace at,
                                  double profile)
{
    const Problem own = problem_on(problem, at.block);
    Boundary local;
    if (varies_in_space(boundary)) {
        local = is_far_field(boundary) ? far_field_at(&own, boundary, at)
                                       : driving_at(&own.driving, boundary, middle_of(&own, at));
        boundary = &local;
    }
    if (!boundary_has(boundary, CLB_FIXES_VELOCITY))
        return (ImposedVelocity){.stream = boundary->velocity, .excess = boundary->pressure};
    const Point U = condition_of(boundary)->velocity(&own, boundary, at, profile);
    return (ImposedVelocity){.velocity = {U.x, U.y}};
}

static double length_of_face(const Problem *problem, RunFace at)
{
    return norm(edge_of_face(&problem->metric.domain->zones[at.block].block, at.side, at.along));
}

static bool set_velocities(void *context, const FaceRun *face_run)
{
    const Problem *problem = context;
    Boundary boundary = *boundary_of(problem, face_in(problem->metric.domain, *face_run->faces));
    if (!varies_in_space(&boundary))
        boundary = driving_at(&problem->driving, &boundary, boundary.middle_face);
    double length = 0, passed = 0;
    for (int k = 0; k < face_run->count; k++)
        length += length_of_face(problem, face_run->faces[k]);
    for (const RunFace *at = face_run->faces; at < face_run->faces + face_run->count; at++) {
        const double face = length_of_face(problem, *at);
        *imposed_at(problem, face_in(problem->metric.domain, *at)) =
            imposed_on(problem, &boundary, *at,
                       parabola_along(problem, face_run, (passed + face / 2) / length));
        passed += face;
    }
    return true;
}

/* Charges what the links through a face add to the sliding faces that rule them. */
static void add_leaks(const Problem *problem, clb_side side, int along)
{
    const Face *face = &problem->metric.zone->faces[side][along];
    const CellRef ref =
        ref_by_side(problem->metric.domain, block_number(&problem->metric), side, along);
    const Cell cell = {{ref.at[AXIS_I], ref.at[AXIS_J]}};
    for (int alpha = 1; alpha < Q9 && face->boundary != JOINED; alpha++) {
        if (step_on(axis_of(side), alpha) != (is_low(side) ? 1 : -1))
            continue;
        const Rule rule = rule_toward(problem, cell, -step_i[alpha], -step_j[alpha]);
        const Face *ruler = rule.star.ends[rule.end].face;
        if (!rule.boundary || !is_sliding(rule.boundary) || (rule.star.cells == 1 && ruler != face))
            continue;
        const Cell ghost = upstream_of(cell, alpha);
        double *leak = &imposed_at(problem, ruler)->leak;
        *leak += imposed_term(problem, &rule, cell, ghost, alpha);
        if (step_i[alpha] * step_j[alpha] == 0)
            *leak += (is_low(side) ? 0.5 : -0.5) *
                     imposed_term(problem, &rule, cell, ghost, Q9 + KEPT + axis_of(side));
    }
}

static bool share_leak(void *context, const FaceRun *face_run)
{
    const Problem *problem = context;
    const Domain *domain = problem->metric.domain;
    double sum = 0;
    for (int k = 0; k < face_run->count; k++)
        sum += imposed_at(problem, face_in(domain, face_run->faces[k]))->leak;
    for (int k = 0; k < face_run->count; k++)
        imposed_at(problem, face_in(domain, face_run->faces[k]))->leak = sum / face_run->count;
    return true;
}

static bool find_leaks(const Problem *problem, int *family)
{
    const Domain *domain = problem->metric.domain;
    bool slides = false;
    for (int k = 0; k < problem->boundary_count; k++)
        slides |= family[k] = is_sliding(&problem->boundaries[k]);
    for (int b = 0; slides && b < domain->count; b++) {
        const Problem own = problem_on(problem, b);
        for (clb_side side = CLB_IMIN; side <= CLB_JMAX; side++)
            for (int along = 0; along < faces_on(&domain->zones[b].block, side); along++)
                add_leaks(&own, side, along);
    }
    return domain_visit_face_runs(domain, family, share_leak, (void *)problem);
}

static bool impose(const Problem *problem)
{
    int *family = calloc((size_t)problem->boundary_count, sizeof *family);
    for (int k = 0; family && k < problem->boundary_count; k++) {
        const Boundary *b = &problem->boundaries[k];
        if (b->varies ||
            (boundary_has(b, CLB_FIXES_VELOCITY) && (b->speed != 0 || norm(b->velocity) != 0)))
            family[k] = k + 1;
    }
    const bool found =
        family &&
        domain_visit_face_runs(problem->metric.domain, family, set_velocities, (void *)problem) &&
        find_leaks(problem, family);
    free(family);
    return found;
}

bool problem_impose_velocities(Problem *problem)
{
    problem->imposed_velocities =
        calloc((size_t)problem->metric.domain->face_count, sizeof(ImposedVelocity));
    return problem->imposed_velocities && impose(problem);
}

bool problem_follow_driving(const Problem *problem)
{
    for (int k = 0; k < problem->boundary_count; k++)
        if (problem->boundaries[k].is_timed)
            return impose(problem);
    return true;
}
