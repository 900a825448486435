#include "kernels/multigrid3/cure3.h"

#include "base/memory.h"
#include "kernels/d3q19/boundaries/crossing.h"
#include "kernels/d3q19/geometry.h"
#include "kernels/d3q19/parts.h"
#include "kernels/multigrid3/bodies3.h"
#include "mesh/space/metric3.h"

/* A cell's defects are the sources of its six stresses, and then its push. */
enum { DEFECT_PUSH = PAIRS, DEFECTS = DEFECT_PUSH + 3 };
static const Brick *brick_of(const CureSubject3 *subject, int block)
{
    return &subject->engine->bricks[block];
}

static double tau_at(const Problem3 *problem, double step)
{
    return fmax(0.5 + (problem->tau - 0.5) / step, problem->least_tau);
}

static LatticeCell cell_at(const void *context, int block, Index index)
{
    const CureSubject3 *subject = context;
    const Problem3 *problem = &subject->engine->problem;
    const Vec3 centre = subject->centres[padded_index(&problem->domain->zones[block], index)];
    LatticeCell cell = {.centre = vec3_scaled(1 / problem->dx, centre)};
    cell.step = basis_anywhere(problem, subject->engine->bricks, block, index, cell.g);
    cell.tau = tau_at(problem, cell.step);
    return cell;
}

/* K, T, Y and Z turn as tensors. D^m has the index m three times. */
static int oriented(Orientation turn, int value, int *sign)
{
    *sign = 1;
    if (value < Q19)
        return direction_turned(turn, value);
    if (value < SENT_T) {
        const int m = (value - SENT_K) % 3;
        *sign = turn.sign[m];
        return value - m + turn.axis[m];
    }
    if (value < SENT_Z) {
        const int m = first_of_pair[value - SENT_T], n = second_of_pair[value - SENT_T];
        *sign = turn.sign[m] * turn.sign[n];
        return SENT_T + pair_of[turn.axis[m]][turn.axis[n]];
    }
    if (value == SENT_Z) {
        *sign = turn.sign[0] * turn.sign[1] * turn.sign[2];
        return value;
    }
    const int twice = (value - SENT_Y) / 2, place = (value - SENT_Y) % 2;
    const int once = place + (place >= twice);
    *sign = turn.sign[once];
    return sent_Y(turn.axis[twice], turn.axis[once]);
}

static void put_test_flow(const Site3 *site, const LatticeCell *cell, const TestFlows *tests,
                          int test, double U[3], double state[MOMENTS])
{
    const LinearFlow *flow = &tests->flows[test];
    contravariant3(site, test_velocity(tests, test, cell->centre), U);
    equilibrium3(site, FORM_STEADY, flow->excess, U, state);
    for (int e = 0; e < PAIRS && test >= first_gradient_term(3); e++)
        state[MOMENT_PI + e] += viscous_departure(cell, site->J, flow, site->dual[first_of_pair[e]],
                                                  site->dual[second_of_pair[e]]);
}

static void send(const LatticeCell *cell, const TestFlows *tests, ByTest *sent)
{
    const Site3 site = site3_of(cell->g, cell->step);
    for (int test = 0; test < tests->count; test++) {
        double U[3], state[MOMENTS], values[SENT_VALUES];
        put_test_flow(&site, cell, tests, test, U, state);
        send3(&site, FORM_STEADY, state, values);
        for (int value = 0; value < SENT_VALUES; value++)
            sent[value][test] = values[value];
    }
}

/* The values that a cell reads, as a list. */
typedef struct {
    int count;
    struct {
        uint8_t alpha, value;
    } all[Q19 * SENT_VALUES];
} Reads;

/* The push makes the collision see the test flow's velocity, and add_source takes it out of the
 * momentum again:
 *
 *     push = 2 (J U - p) - Phi        source = pi - the new pi */
static void receive(const void *context, int block, Index index, const TestFlows *tests,
                    SentRound near, unsigned broken, ByTest *defects)
{
    const LatticeCell shape = cell_at(context, block, index);
    Neighbourhood cell;
    cell.site = site3_of(shape.g, shape.step);
    brick_bases_round(brick_of(context, block), index, &cell.bases);
    cell.filters = (1 << PAIRS) - 1;
    double A[Q19][3], H_per_U[3][3][3];
    for (int alpha = 1; alpha < Q19; alpha++)
        inertial_weights(&cell.site, &cell.bases, alpha, A[alpha]);
    for (int r = 0; r < 3; r++)
        force_stress(&cell.site, &cell.bases, cell.site.J, (double[]){0, 0, 0},
                     (double[]){r == 0, r == 1, r == 2}, H_per_U[r]);
    Reads reads;
    reads.count = 0;
    for (int alpha = 0; alpha < Q19; alpha++) {
        if (broken >> alpha & 1)
            cell.filters &= ~(1 << pair_of_direction(alpha));
        for (int value = 0; value < SENT_VALUES; value++)
            if (is_read_from(alpha, value)) {
                reads.all[reads.count].alpha = (uint8_t)alpha;
                reads.all[reads.count++].value = (uint8_t)value;
            }
    }
    for (int test = 0; test < tests->count; test++) {
        for (int k = 0; k < reads.count; k++) {
            const int alpha = reads.all[k].alpha, value = reads.all[k].value;
            cell.sent[alpha][value] = near[alpha][value][test];
        }
        double U[3], state[MOMENTS], in[MOMENTS], E[MOMENTS], H[3][3], again[MOMENTS];
        put_test_flow(&cell.site, &shape, tests, test, U, state);
        equilibrium3(&cell.site, FORM_STEADY, tests->flows[test].excess, U, E);
        streamed_moments(&cell, in);
        for (int m = 0; m < 3; m++) {
            double push = 2 * (state[MOMENT_P + m] - in[MOMENT_P + m]);
            for (int alpha = 1; alpha < Q19; alpha++)
                push +=
                    A[alpha][m] * (cell.sent[0][alpha] + cell.sent[alpha][opposite3(alpha)]) / 2;
            defects[DEFECT_PUSH + m][test] = push;
            for (int n = 0; n < 3; n++)
                H[m][n] =
                    U[0] * H_per_U[0][m][n] + U[1] * H_per_U[1][m][n] + U[2] * H_per_U[2][m][n];
        }
        /* The collision sees the mass as it arrives, before the cure's own source. */
        for (int e = 0; e < PAIRS; e++)
            E[MOMENT_PI + e] += (in[MOMENT_MASS] - E[MOMENT_MASS]) * T0_D3Q19 * cell.site.G[e];
        relax_stress(&cell, FORM_STEADY, 1 / shape.tau, in, E, H, again);
        for (int e = 0; e < PAIRS; e++)
            defects[e][test] = state[MOMENT_PI + e] - again[MOMENT_PI + e];
    }
}

static LinearFlow flow_at(const void *context, int block, Index cell)
{
    /* A steady solve mixes only the stored momentum, so the source must follow from that. */
    const Engine3 *engine = ((const CureSubject3 *)context)->engine;
    const Flow3 flow = engine3_cell_flow(engine, block, cell, engine->beta == 0);
    return (LinearFlow){.excess = flow.excess, .velocity = flow.velocity};
}

static Vec3 imposed_velocity(const void *context, FaceRef at)
{
    const CureSubject3 *subject = context;
    const Problem3 *problem = &subject->engine->problem;
    const Face *face = face_at(problem->domain, at);
    const Vec3 velocity = subject->face_velocities[face - problem->domain->faces];
    return is_no_slip(&problem->boundaries[face->boundary]) && vec3_dot(velocity, velocity) > 0
               ? along_face3(problem->domain, at, velocity)
               : velocity;
}

static void add_source(const void *context, int block, Index cell, Carried gain,
                       const double *defects)
{
    const CureSubject3 *subject = context;
    Basis3 basis;
    brick_basis(brick_of(subject, block), cell, basis.g);
    const Basis3 dual = dual3(basis);
    double source[MOMENTS] = {gain.mass};
    for (int m = 0; m < 3; m++)
        source[MOMENT_P + m] = vec3_dot(dual.g[m], gain.momentum) - defects[DEFECT_PUSH + m];
    for (int e = 0; e < PAIRS; e++)
        source[MOMENT_PI + e] = defects[e];
    engine3_add_to_cell(subject->engine, FIELD_SOURCE, block, cell, source);
    engine3_add_to_cell(subject->engine, FIELD_PUSH, block, cell, defects + DEFECT_PUSH);
}

static size_t centres_bytes(const Domain *domain)
{
    return (size_t)domain->padded_cells * sizeof(Vec3);
}

static bool prepare(const void *context)
{
    CureSubject3 *subject = (CureSubject3 *)context;
    const Domain *domain = subject->engine->problem.domain;
    if (!(subject->centres = pages_allocate_sparse(centres_bytes(domain))))
        return false;
    for (int block = 0; block < domain->count; block++) {
        const Zone *zone = &domain->zones[block];
        const IndexBox padded = box_grown(block_box(&zone->block), 1);
        metric3_centres(domain, block, padded, subject->centres + padded_index(zone, padded.begin));
    }
    engine3_slide_along_faces(subject->engine, subject->face_velocities);
    return engine3_clear(subject->engine, FIELD_SOURCE) &&
           engine3_clear(subject->engine, FIELD_PUSH);
}

bool cure3_create(CureSubject3 *subject, double speed, Cure **cure)
{
    Engine3 *engine = subject->engine;
    /* The cure takes 1.3 kB a cell. A large mesh keeps it near the kinks, which leaves up to 0.6%
     * in the velocity where it fades. Elsewhere in a stream, balance3.c serves better; and there
     * the large cells along an irregular edge cannot bear the gradient's terms. */
    enum { REACH = 6, SMALL_MESH = 100000 };
    const Problem3 *problem = &engine->problem;
    const bool has_stream = vec3_norm(free_stream3(problem->domain, problem->boundaries)) > 0;
    CureScheme scheme = {.context = subject,
                         .domain = engine->problem.domain,
                         .boundaries = engine->problem.boundaries,
                         .dx = engine->problem.dx,
                         .speed = speed,
                         .viscosity = T0_D3Q19 * (engine->problem.tau - 0.5),
                         .viscous_tau = has_stream ? 0.7 : 0.55,
                         .reach = has_stream || problem->domain->cells > SMALL_MESH ? REACH : 0,
                         .threads = engine->tuning.threads,
                         .crew = engine->tuning.crew,
                         .directions = Q19,
                         .kept = SENT_K,
                         .sent_values = SENT_VALUES,
                         .defects = DEFECTS,
                         .imposes_over_step = true,
                         .prepare = prepare,
                         .cell = cell_at,
                         .oriented = oriented,
                         .send = send,
                         .receive = receive,
                         .flow = flow_at,
                         .imposed_velocity = imposed_velocity,
                         .add_source = add_source};
    for (int alpha = 1; alpha < Q19; alpha++) {
        const int *c = directions3[alpha];
        scheme.steps[alpha] = (Index){{c[0], c[1], c[2]}};
        for (int value = Q19; value < SENT_VALUES; value++)
            scheme.differenced[alpha] |= (uint64_t)is_read_from(alpha, value) << value;
    }
    const bool is_made = cure_create(&scheme, cure);
    pages_free(subject->centres, centres_bytes(scheme.domain));
    subject->centres = NULL;
    engine->cure = *cure;
    return is_made;
}
