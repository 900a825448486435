#include "steady/balance.h"

#include "base/point_tree.h"
#include "mesh/stretches.h"
#include "steady/flows.h"
#include "steady/smoother.h"

#include <stdlib.h>

/* Steps through every face of every block's sides. Start it at {.along = -1}. */
static bool next_face(const Domain *domain, StretchFace *at)
{
    if (++at->along < faces_on(&domain->sheets[at->block].block, at->side))
        return true;
    *at = at->side == CLB_JMAX ? (StretchFace){.block = at->block + 1}
                               : (StretchFace){.block = at->block, .side = at->side + 1};
    return at->block < domain->count;
}

static Point normal_at(const Domain *domain, StretchFace at)
{
    return inward_normal(&domain->sheets[at.block].block, at.side, at.along);
}

static Point inflow_of(const Boundary *inlet, Point normal)
{
    return inlet->speed == 0 ? inlet->velocity : scaled(inlet->speed, normal);
}

static bool is_stream(const Boundary *inlet, Point normal, Point stream)
{
    return inlet->profile == CLB_UNIFORM &&
           norm(minus(inflow_of(inlet, normal), stream)) < 1e-3 * norm(stream);
}

Point free_stream_of(const Problem *problem)
{
    const Domain *domain = problem->metric.domain;
    Point inflow = {0, 0};
    bool slips = false, even = true;
    for (int k = 0; k < domain->motion_count; k++)
        if (!is_translation(domain->motions[k]))
            return inflow;
    for (StretchFace at = {.along = -1}; next_face(domain, &at);) {
        if (face_in(domain, at)->boundary == JOINED)
            continue;
        const Boundary *boundary = boundary_of(problem, face_in(domain, at));
        if (boundary->kind == CLB_FARFIELD)
            return boundary->velocity;
        slips |= boundary->kind == CLB_SLIP;
        if (boundary->kind != CLB_INLET)
            continue;
        inflow = norm(inflow) > 0 ? inflow : inflow_of(boundary, normal_at(domain, at));
        even &= is_stream(boundary, normal_at(domain, at), inflow);
    }
    return slips && even ? inflow : (Point){0, 0};
}

/* The middles of the faces that disturb the stream. */
typedef struct {
    TreeNode *nodes;
    ptrdiff_t count;
    Box box;
    bool *disturbs; /* by boundary */
} Body;

static Body body_in(const Problem *problem, Point stream)
{
    const Domain *domain = problem->metric.domain;
    Body body = {malloc((size_t)domain->face_count * sizeof(TreeNode)), 0, empty_box(),
                 calloc((size_t)problem->boundary_count, sizeof(bool))};
    for (StretchFace at = {.along = -1}; body.nodes && body.disturbs && next_face(domain, &at);) {
        const Face *face = face_in(domain, at);
        const clb_boundary_kind kind =
            face->boundary == JOINED ? CLB_UNSET : boundary_of(problem, face)->kind;
        const Point normal = normal_at(domain, at);
        if (kind == CLB_INLET)
            body.disturbs[face->boundary] |= !is_stream(boundary_of(problem, face), normal, stream);
        if (kind != CLB_WALL && !(kind == CLB_SLIP && fabs(dot(normal, unit(stream))) > 1e-3))
            continue;
        body.disturbs[face->boundary] = true;
        const Block *block = &domain->sheets[at.block].block;
        const Point middle = midway(vertex_by_side(block, at.side, at.along, 0),
                                    vertex_by_side(block, at.side, at.along + 1, 0));
        body.nodes[body.count++] = (TreeNode){.at = middle};
        body.box = including(body.box, middle);
    }
    tree_build(body.nodes, body.count);
    return body;
}

/* 1 - exp(-(d / reach)^4) at a distance d from the body, where the flow is no uniform stream. */
static double fade_at(const Body *body, Point at, double reach)
{
    const Point outside = {fmax(0, fmax(body->box.low.x - at.x, at.x - body->box.high.x)),
                           fmax(0, fmax(body->box.low.y - at.y, at.y - body->box.high.y))};
    if (body->count == 0 || dot(outside, outside) > 4 * reach * reach)
        return 1;
    const Point offset = minus(tree_nearest(body->nodes, body->count, at)->at, at);
    const double squared = dot(offset, offset) / (reach * reach);
    return 1 - exp(-squared * squared);
}

static void hold_stream(const Level *level, Point stream, bool afresh)
{
#pragma omp parallel for schedule(static) num_threads(level->plan.threads)
    for (int k = 0; k < level->row_count; k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            if (afresh)
                set_flow(&row, j, (Amount){0, stream});
            Strided *z = streamed_at(level->state, row.slot + j);
            const Basis b = row.bases[j];
            const double hand = cross(b.g[0], b.g[1]) > 0 ? 1 : -1;
            z[STREAMED_MASS][0] = 0;
            z[STREAMED_MOMENTUM][0] = hand * cross(stream, b.g[1]) - z[STREAMED_FORCE][0] / 2;
            z[STREAMED_MOMENTUM + 1][0] =
                hand * cross(b.g[0], stream) - z[STREAMED_FORCE + 1][0] / 2;
        }
    }
}

/* Leaves as the residual what a step adds to a uniform stream whose stresses have nearly settled.
 */
static bool measure_imbalance(const Level *level, Point stream, const bool *disturbs)
{
    const int settling_steps = 8;
    Problem bodiless = level->problem;
    Boundary *open = malloc((size_t)bodiless.boundary_count * sizeof *open);
    for (int k = 0; open && k < bodiless.boundary_count; k++) {
        open[k] = bodiless.boundaries[k];
        open[k].pressure = 0;
        if (disturbs[k] || open[k].kind == CLB_FARFIELD)
            open[k] = (Boundary){.kind = CLB_FARFIELD, .velocity = stream};
    }
    bodiless.boundaries = open;
    Smoother smoother = {0};
    const bool ready = open && smoother_init(&smoother, level, &bodiless);
    for (int step = 0; ready && step <= settling_steps; step++) {
        hold_stream(level, stream, step == 0);
        smoother_run(&smoother,
                     step < settling_steps ? (Relaxation){level->state, 1, step ? 0.5 : 1, false}
                                           : (Relaxation){level->residual, 0, 1, false},
                     1);
    }
    smoother_free(&smoother);
    free(open);
    return ready;
}

bool balance_free_stream(const Level *level, double length)
{
    const Point stream = free_stream_of(&level->problem);
    if (norm(stream) == 0)
        return true;
    const Body body = body_in(&level->problem, stream);
    const bool measured =
        body.nodes && body.disturbs && measure_imbalance(level, stream, body.disturbs);
#pragma omp parallel for schedule(static, 4) num_threads(level->plan.threads)
    for (int k = 0; k < (measured ? level->row_count : 0); k++) {
        const RowView row = view_of(level, level->rows[k]);
        for (int j = 0; j < row.columns; j++) {
            const double fade = fade_at(&body, level->centres[row.padded + j], 0.3 * length);
            for (int value = 0; value < STREAMED_VALUES; value++)
                streamed_at(level->source, row.slot + j)[value][0] =
                    -fade * streamed_at(level->residual, row.slot + j)[value][0];
        }
    }
    free(body.nodes);
    free(body.disturbs);
    return measured;
}
