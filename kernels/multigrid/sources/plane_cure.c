#include "kernels/multigrid/sources/plane_cure.h"

#include "kernels/boundaries/rules.h"
#include "kernels/multigrid/bodies.h"
#include "kernels/multigrid/reference.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

/* A cell's defects are the sources of its streamed state from STREAMED_STRESS on. */
enum { STRESSES = 3, DEFECTS = STREAMED_VALUES - STREAMED_STRESS };

/* Away from kinks, balance.c serves a body in a stream better on coarse meshes. */
enum { REACH_IN_STREAM = 10 };

static Point in_plane(Vec3 v) { return (Point){v.x, v.y}; }

static LatticeCell cell_at(const void *context, int block, Index cell)
{
    const Level *level = context;
    const ptrdiff_t at = padded_number(zone_of(level, block), cell.at[AXIS_I], cell.at[AXIS_J]);
    const double step = level->steps[at];
    return (LatticeCell){vec3_of(scaled(1 / level->problem.metric.dx, level->centres[at])),
                         {vec3_of(scaled(1 / step, level->bases[at].g[0])),
                          vec3_of(scaled(1 / step, level->bases[at].g[1]))},
                         step,
                         level_tau(level, step)};
}

static int oriented(Orientation orientation, int value, int *sign)
{
    const OrientedValue own = oriented_value(orientation, value);
    *sign = own.sign;
    return own.value;
}

static void put_test_flow(const Site *site, const LatticeCell *cell, const TestFlows *tests,
                          int test, double *streamed)
{
    const Point u = in_plane(test_velocity(tests, test, cell->centre));
    streamed[STREAMED_MASS] = site->J * tests->flows[test].excess;
    for (int m = 0; m < AXES; m++) {
        streamed[STREAMED_MOMENTUM + m] = site->J * dot(site->dual.g[m], u);
        streamed[STREAMED_FORCE + m] = 0;
    }
}

/* At tau = 1 and without curvature, a collision adds the streamed stress to the equilibrium's. */
static void send(const LatticeCell *cell, const TestFlows *tests, ByTest *sent)
{
    Site site = site_of_basis((Basis){{in_plane(cell->g[0]), in_plane(cell->g[1])}});
    site.J *= cell->step;
    for (int test = 0; test < tests->count; test++) {
        double streamed[STREAMED_VALUES], state[COLLIDED_VALUES];
        put_test_flow(&site, cell, tests, test, streamed);
        for (int k = 0; k < STRESSES; k++)
            streamed[STREAMED_STRESS + k] =
                viscous_departure(cell, site.J, &tests->flows[test], vec3_of(site.dual.g[k == 1]),
                                  vec3_of(site.dual.g[k > 0]));
        corrected_collide_steady(&site, streamed, 1, state);
        for (int value = 0; value < COLLIDED_VALUES; value++)
            sent[value][test] = state[value];
    }
}

static Arrivals arrivals_of(const Site *site, SentRound near, int test, const double *sent)
{
    Arrivals in = {0};
    for (int alpha = 0; alpha < Q9; alpha++)
        in.n[alpha] = near[opposite_of(alpha)][alpha][test];
    reference_lag(MODEL_CORRECTED, site, sent, (double[]){0, 0}, in.lag);
    for (int m = 0; m < AXES; m++) {
        ByTest *after = near[1 + m] + Q9, *before = near[opposite_of(1 + m)] + Q9;
        in.K[m] = sent[Q9 + KEPT + m];
        in.divergence_of_K += (after[KEPT + m][test] - before[KEPT + m][test]) / 2;
        in.slope_of_D[m] = (after[THIRD_MOMENT + m][test] - before[THIRD_MOMENT + m][test]) / 2;
    }
    return in;
}

/* The stress's source makes the next collision send the same again. The force's cancels it, and
 * add_source moves it into the momentum, so that the two cells of a link agree on the velocity. */
static void receive(const void *context, int block, Index index, const TestFlows *tests,
                    SentRound near, unsigned broken, ByTest *defects)
{
    (void)broken;
    const LatticeCell cell = cell_at(context, block, index);
    const Site site = reference_site(context, block, index.at[AXIS_I], index.at[AXIS_J]);
    for (int test = 0; test < tests->count; test++) {
        double sent[COLLIDED_VALUES], streamed[STREAMED_VALUES], again[COLLIDED_VALUES];
        for (int value = 0; value < COLLIDED_VALUES; value++)
            sent[value] = near[0][value][test];
        const Arrivals in = arrivals_of(&site, near, test, sent);
        corrected_stream_steady(&site, &in, cell.tau, (double[]){0, 0}, streamed);
        for (int m = 0; m < AXES; m++)
            defects[STRESSES + m][test] = -streamed[STREAMED_FORCE + m];
        put_test_flow(&site, &cell, tests, test, streamed);
        corrected_collide_steady(&site, streamed, cell.tau, again);
        for (int k = 0; k < STRESSES; k++) {
            defects[k][test] = 0;
            for (int alpha = 1; alpha < Q9; alpha++)
                defects[k][test] +=
                    step_on(k == 1, alpha) * step_on(k > 0, alpha) * (sent[alpha] - again[alpha]);
        }
    }
}

static Basis basis_of(const Level *level, int block, Index cell)
{
    return level->bases[padded_number(zone_of(level, block), cell.at[AXIS_I], cell.at[AXIS_J])];
}

static ptrdiff_t slot_of_cell(const Level *level, int block, Index cell)
{
    return slot_number(level, block, cell.at[AXIS_I], cell.at[AXIS_J]);
}

static double step_of_cell(const Level *level, int block, Index cell)
{
    return level->steps[padded_number(zone_of(level, block), cell.at[AXIS_I], cell.at[AXIS_J])];
}

static LinearFlow flow_at(const void *context, int block, Index cell)
{
    const Level *level = context;
    const Basis basis = basis_of(level, block, cell);
    Strided *z = streamed_at(level->state, slot_of_cell(level, block, cell));
    const double inverse = 1 / area_of(basis);
    double U[AXES];
    for (int m = 0; m < AXES; m++)
        U[m] = inverse * (z[STREAMED_MOMENTUM + m][0] + z[STREAMED_FORCE + m][0] / 2);
    return (LinearFlow){.excess = inverse * step_of_cell(level, block, cell) * z[STREAMED_MASS][0],
                        .velocity = vec3_of(combine(basis, U[0], U[1]))};
}

static Vec3 imposed_velocity(const void *context, FaceRef face)
{
    const Problem own = problem_on(&((const Level *)context)->problem, face.block);
    const Domain *domain = own.metric.domain;
    const double *U = own.imposed_velocities[face_at(domain, face) - domain->faces].velocity;
    return vec3_of(
        combine(basis_at_face(&own, face.side, face.cell.at[tangent_of(face.side)]), U[0], U[1]));
}

static void add_source(const void *context, int block, Index cell, Carried gain,
                       const double *defects)
{
    const Level *level = context;
    const Basis dual = dual_of(basis_of(level, block, cell));
    const Point momentum = scaled(step_of_cell(level, block, cell), in_plane(gain.momentum));
    Strided *source = streamed_at(level->source, slot_of_cell(level, block, cell));
    source[STREAMED_MASS][0] += gain.mass;
    for (int m = 0; m < AXES; m++)
        source[STREAMED_MOMENTUM + m][0] += dot(dual.g[m], momentum) - defects[STRESSES + m];
    for (int k = 0; k < DEFECTS; k++)
        source[STREAMED_STRESS + k][0] += defects[k];
}

bool plane_cure_create(Level *level, Cure **cure)
{
    CureScheme scheme = {.context = level,
                         .domain = level->problem.metric.domain,
                         .boundaries = level->problem.boundaries,
                         .dx = level->problem.metric.dx,
                         .speed = level->plan.speed,
                         .viscosity = level->plan.viscosity,
                         .viscous_tau = 0.55,
                         .avoids_slip = true,
                         .reach = norm(free_stream_of(&level->problem)) > 0 ? REACH_IN_STREAM : 0,
                         .threads = level->plan.threads,
                         .crew = level->problem.crew,
                         .directions = Q9,
                         .kept = Q9 + KEPT,
                         .sent_values = COLLIDED_VALUES,
                         .defects = DEFECTS,
                         .cell = cell_at,
                         .oriented = oriented,
                         .send = send,
                         .receive = receive,
                         .flow = flow_at,
                         .imposed_velocity = imposed_velocity,
                         .add_source = add_source};
    for (int alpha = 1; alpha < Q9; alpha++) {
        const int m = step_j[alpha] != 0;
        scheme.steps[alpha] = (Index){{step_i[alpha], step_j[alpha], 0}};
        if (step_i[alpha] * step_j[alpha] == 0)
            scheme.differenced[alpha] = 1U << (Q9 + KEPT + m) | 1U << (Q9 + THIRD_MOMENT + m);
    }
    if (!cure_create(&scheme, cure))
        return false;
    if (!*cure)
        return true;
    level->problem.has_kinks = true;
    free(level->problem.imposed_velocities);
    return problem_impose_velocities(&level->problem);
}
