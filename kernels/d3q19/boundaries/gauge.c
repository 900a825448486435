/* The momentum and the mass that a boundary's links exchange with the fluid. */
#include "kernels/d3q19/geometry.h"
#include "kernels/d3q19/parts.h"
#include "mesh/space/metric3.h"

#include <string.h>

typedef struct {
    int block;
    Index cell;
} Sender;

/* What leaves a cell along a link, and what returns: sign * a value that was sent + a constant. */
typedef struct {
    Sender sender, source;
    int leaving, value, sign, constant;
    double mass_share;
    FaceLoad3 weight; /* of their sum */
} Exchange;

typedef struct {
    int number; /* in domain->faces */
    clb_side side;
    Sender own;
    Range exchanges;
    int kept, kept_constant; /* the flux K through it, and the constant in its ghost's */
    double kept_weights[2];  /* of those two, in the outflow */
    FaceLoad3 per_mass, per_cured_mass;
} GaugeFace;

struct Gauge3 {
    LIST_OF(GaugeFace) faces; /* in the order of their numbers */
    LIST_OF(Exchange) exchanges;
    FarCells far; /* the senders that other ranks own, as FarSender */
};

typedef struct {
    double sent[SENT_VALUES];
    double constants[Q19]; /* in the populations that enter it */
} FarSender;

void gauge3_free(Gauge3 *gauge)
{
    if (gauge) {
        free(gauge->faces.items);
        free(gauge->exchanges.items);
        scatter_free(&gauge->far.scatter);
    }
    free(gauge);
}

static FaceLoad3 add_load(FaceLoad3 sum, double factor, FaceLoad3 term)
{
    return (FaceLoad3){vec3_plus(sum.force, vec3_scaled(factor, term.force)),
                       vec3_plus(sum.couple, vec3_scaled(factor, term.couple))};
}

static bool is_same_sender(Sender a, Sender b)
{
    return is_same_cell(ref_at(a.block, a.cell), ref_at(b.block, b.cell));
}

/* ---- Building ---- */

typedef struct {
    const Engine3 *engine;
    Gauge3 *gauge;
    FaceRef face;
    Vec3 middle;
    IndexBox box; /* round the face's side */
    Vec3 *centres;
} Builder;

static Vec3 centre_at(const Builder *b, Index cell) { return b->centres[box_number(b->box, cell)]; }

/* A link carries (n'_alpha + n_opposite) times the mean of c^r g_r in its two cells. `alpha` leaves
 * the cell `ref`, which stands at `seen`; both are in the frame of the face's block. */
static void add_exchange(const Builder *b, CellRef ref, Index seen, int alpha, double load_share,
                         double mass_share)
{
    const Engine3 *engine = b->engine;
    const int leaving = direction_turned(ref.orientation, alpha), entering = opposite3(leaving);
    const Crossing crossing = crossing_into(&engine->problem, ref.block, ref.index, entering);
    const CellRef source = crossing.sources[0];
    const int *c = directions3[leaving];
    Vec3 g[2][3], sum = {0, 0, 0};
    for (int n = 0; n < 2; n++) {
        basis_near(&engine->problem, engine->bricks, ref, index_beyond(ref.index, n ? leaving : 0),
                   g[n]);
        sum = vec3_plus(sum, cartesian3(g[n], (double[]){c[0], c[1], c[2]}));
    }
    const Vec3 force = seen_vector(ref, vec3_scaled(load_share / 2, sum));
    const Vec3 hit = vec3_midway(centre_at(b, seen), centre_at(b, index_beyond(seen, alpha)));
    const int constant =
        is_far(engine->problem.domain, ref.block, ref.index)
            ? 0
            : links3_constant_of(&engine->links, ref.block, ref.index, entering, entering);
    far_cells_want(&b->gauge->far, ref.block, ref.index);
    far_cells_want(&b->gauge->far, source.block, source.index);
    LIST_APPEND(b->gauge->exchanges,
                (Exchange){{ref.block, ref.index},
                           {source.block, source.index},
                           leaving,
                           direction_turned(source.orientation, crossing.value),
                           crossing.rule != RULE_HOLD,
                           constant,
                           mass_share,
                           {force, vec3_cross(vec3_minus(hit, b->middle), force)}});
}

static bool slips_at(const Problem3 *problem, int face)
{
    return is_slip(&problem->boundaries[problem->domain->faces[face].boundary]);
}

/* The links through the edge of the face that lies `way` along `axis`. The faces on both sides of
 * an edge share the load of its two links: with its own link alone, a face would feel its shear
 * half a cell off the wall. In a corner, the cell's own other link stands in for the missing
 * neighbour's, and its mass counts once. Round a salient edge, the next cell's link hits no other
 * face. Where a wall ends on a mirror, it stops both links. */
static void add_edge(const Builder *b, int axis, int way)
{
    const Problem3 *problem = &b->engine->problem;
    const FaceRef face = b->face;
    const int number = (int)(face_at(problem->domain, face) - problem->domain->faces);
    int c[3] = {0, 0, 0};
    c[axis_of(face.side)] = outward_of(face.side);
    c[axis] = way;
    const int alpha = direction_of(c);
    const Crossing crossing = crossing_into(problem, face.block, face.cell, opposite3(alpha));
    const int own = crossing.donors.faces[0] != number;
    const bool slips = slips_at(problem, number);
    const bool ends_on_mirror = crossing.cells == 2 && crossing.rule == RULE_BOUNCE &&
                                slips != slips_at(problem, crossing.donors.faces[1 - own]);
    const double mass_share = crossing.cells > 1        ? 1
                              : !crossing.rules[own]    ? 0
                              : crossing.rules[1 - own] ? 0.5
                                                        : 1;
    CellRef ref = ref_at(face.block, face.cell);
    const bool takes_both = crossing.cells > 2 || ends_on_mirror;
    if (ends_on_mirror && slips)
        return;
    add_exchange(b, ref, face.cell, alpha, takes_both ? 1 : 0.5, mass_share);
    if (!takes_both &&
        !boundary_has(&problem->boundaries[problem->domain->faces[number].boundary], CLB_IS_SOLID))
        return;
    const double share = takes_both && crossing.cells != 3 ? 1 : 0.5;
    const bool is_corner = domain_step(problem->domain, &ref, axis, way);
    c[axis] = -way;
    add_exchange(b, ref, index_moved(face.cell, axis, is_corner ? 0 : way), direction_of(c), share,
                 takes_both ? share : 0);
}

/* What a cell at rest under a unit of excess density sends, where kinks are cured. */
static void send_cured_at_rest(const Engine3 *engine, Sender sender, double sent[SENT_VALUES])
{
    const Form3 form = engine->problem.form;
    const Site3 site = brick_site(&engine->bricks[sender.block], form, sender.cell);
    double state[MOMENTS];
    equilibrium3(&site, form, 1, (double[]){0, 0, 0}, state);
    send3(&site, form, state, sent);
}

/* Elsewhere it also holds half of the force that the mesh's curvature asks of that pressure. */
static void send_at_rest(const Engine3 *engine, Sender sender, double sent[SENT_VALUES])
{
    const Brick *brick = &engine->bricks[sender.block];
    const Form3 form = engine->problem.form;
    const Site3 site = brick_site(brick, form, sender.cell);
    BasesRound bases;
    brick_bases_round(brick, sender.cell, &bases);
    double state[MOMENTS], pushed[SENT_VALUES], U[3] = {0, 0, 0}, A[3];
    send_cured_at_rest(engine, sender, sent);
    for (int alpha = 1; alpha < Q19; alpha++) {
        inertial_weights(&site, &bases, alpha, A);
        for (int m = 0; m < 3; m++)
            U[m] -= A[m] * sent[alpha] / (2 * site.J);
    }
    /* Only the part that is linear in the force. */
    const double small = 1e-6;
    equilibrium3(&site, form, 0, (double[]){small * U[0], small * U[1], small * U[2]}, state);
    send3(&site, form, state, pushed);
    for (int alpha = 1; alpha < Q19; alpha++)
        sent[alpha] += (pushed[alpha] - pushed[opposite3(alpha)]) / (2 * small);
}

typedef void Send(const Engine3 *engine, Sender sender, double sent[SENT_VALUES]);

typedef struct {
    FaceLoad3 load;
    double outflow;
} Traffic;

/* Collective. */
static void fetch_far_senders(const Engine3 *engine, Gauge3 *gauge, Send *send)
{
    const Links3 *links = &engine->links;
    for (int k = 0; k < gauge->far.scatter.owed_count; k++) {
        const Segment *run = &gauge->far.scatter.owed[k];
        for (int n = 0; n < run->count; n++) {
            const Sender sender = {run->block, segment_cell(gauge->far.domain, run, n)};
            FarSender *packed = far_cell_to_pack(&gauge->far, k, n);
            send(engine, sender, packed->sent);
            for (int alpha = 1; alpha < Q19; alpha++)
                packed->constants[alpha] =
                    get_number(links->constants, engine->kernels->size,
                               links3_constant_of(links, sender.block, sender.cell, alpha, alpha));
        }
    }
    far_cells_swap(&gauge->far);
}

/* NULL for one of the rank's own. */
static const FarSender *far_sender(const Gauge3 *gauge, Sender sender)
{
    const Domain *domain = gauge->far.domain;
    return is_far(domain, sender.block, sender.cell)
               ? far_cell(&gauge->far, cell_number(domain, ref_at(sender.block, sender.cell)))
               : NULL;
}

/* `constants` is 1 to count them, or 0. The far senders have been fetched with the same `send`. */
static Traffic traffic_through(const Engine3 *engine, const Gauge3 *gauge, const GaugeFace *face,
                               Send *send, double constants)
{
    const Links3 *links = &engine->links;
    const int size = engine->kernels->size;
    double own[SENT_VALUES], other[SENT_VALUES];
    send(engine, face->own, own);
    Traffic sum = {.outflow = face->kept_weights[0] * own[face->kept] +
                              face->kept_weights[1] * constants *
                                  get_number(links->constants, size, face->kept_constant)};
    for (int n = face->exchanges.begin; n < face->exchanges.end; n++) {
        const Exchange *link = &gauge->exchanges.items[n];
        double values[2];
        for (int back = 0; back < 2; back++) {
            const Sender sender = back ? link->source : link->sender;
            const bool is_own = is_same_sender(sender, face->own);
            const FarSender *far = far_sender(gauge, sender);
            if (!is_own && !far)
                send(engine, sender, other);
            values[back] = (is_own ? own
                            : far  ? far->sent
                                   : other)[back ? link->value : link->leaving];
        }
        const FarSender *far = far_sender(gauge, link->sender);
        const double constant = far ? far->constants[opposite3(link->leaving)]
                                    : get_number(links->constants, size, link->constant);
        const double entering = link->sign * values[1] + constants * constant;
        sum.load = add_load(sum.load, values[0] + entering, link->weight);
        sum.outflow += link->mass_share * (values[0] - entering);
    }
    return sum;
}

/* The links' areas differ a little from the face's. The cell's pressure acts on the true one, so
 * that an even pressure pushes no closed body. */
static FaceLoad3 load_per_mass(const Engine3 *engine, const Gauge3 *gauge, const GaugeFace *face,
                               Send *send)
{
    const double dx = engine->problem.dx;
    const FaceShape3 shape =
        face_shape3(engine->problem.domain, (FaceRef){face->own.block, face->side, face->own.cell});
    const FaceLoad3 wanted = {.force =
                                  vec3_scaled(-T0_D3Q19 * shape.area / (dx * dx), shape.normal)};
    const FaceLoad3 given = traffic_through(engine, gauge, face, send, 0).load;
    const Site3 site =
        brick_site(&engine->bricks[face->own.block], engine->problem.form, face->own.cell);
    return add_load((FaceLoad3){0}, 1 / site.J, add_load(wanted, -1, given));
}

static void add_face(Builder *b, const Boundary *boundary)
{
    const Domain *domain = b->engine->problem.domain;
    const FaceRef at = b->face;
    const FaceShape3 shape = face_shape3(domain, at);
    const int axis = axis_of(at.side), way = outward_of(at.side),
              alpha = direction_along(axis, way);
    /* Half of the cell's K and half of the ghost's pass through the face. */
    const int ghost_sign = is_outlet(boundary) ? 1 : is_far_field(boundary) ? 0 : -1;
    GaugeFace face = {.number = (int)(face_at(domain, at) - domain->faces),
                      .side = at.side,
                      .own = {at.block, at.cell},
                      .exchanges.begin = b->gauge->exchanges.count,
                      .kept = SENT_K + axis,
                      .kept_constant = links3_constant_of(&b->engine->links, at.block, at.cell,
                                                          SENT_K + axis, opposite3(alpha)),
                      .kept_weights = {way * (1 + ghost_sign) / 2.0, way / 2.0}};
    b->middle = shape.middle;
    add_exchange(b, ref_at(at.block, at.cell), at.cell, alpha, 1, 1);
    for (int edge = 0; edge < 4; edge++)
        add_edge(b, tangent_axis(at.side, edge / 2), edge % 2 ? 1 : -1);
    face.exchanges.end = b->gauge->exchanges.count;
    LIST_APPEND(b->gauge->faces, face);
}

static bool add_side(const Engine3 *engine, Gauge3 *gauge, FacePatch side, int boundary)
{
    const Domain *domain = engine->problem.domain;
    const Range own = domain->zones[side.block].own;
    side.cells.begin.at[AXIS_I] = max_int(side.cells.begin.at[AXIS_I], own.begin);
    side.cells.end.at[AXIS_I] = min_int(side.cells.end.at[AXIS_I], own.end);
    Builder b = {.engine = engine, .gauge = gauge, .box = box_grown(side.cells, 1)};
    FOR_PATCH (face, side) {
        if (face_at(domain, face)->boundary != boundary)
            continue;
        if (!b.centres) {
            b.centres = malloc((size_t)box_count(b.box) * sizeof(Vec3));
            if (!b.centres)
                return false;
            metric3_centres(domain, side.block, b.box, b.centres);
        }
        b.face = face;
        add_face(&b, &engine->boundaries[boundary]);
    }
    free(b.centres);
    return !gauge->faces.out_of_memory && !gauge->exchanges.out_of_memory;
}

/* Collective. NULL without memory. */
static Gauge3 *build_gauge(const Engine3 *engine, int boundary)
{
    const Domain *domain = engine->problem.domain;
    Gauge3 *gauge = calloc(1, sizeof *gauge);
    bool is_whole = gauge;
    if (gauge)
        gauge->far = (FarCells){.domain = domain, .cell_bytes = sizeof(FarSender)};
    for (int n = 0; is_whole && n < domain->sides.count; n++)
        is_whole = add_side(engine, gauge, domain->sides.all[n], boundary);
    if (!team_all(team_of(domain), is_whole) || !gauge || !far_cells_arrange(&gauge->far)) {
        gauge3_free(gauge);
        return NULL;
    }
    if (!boundary_has(&engine->boundaries[boundary], CLB_IS_SOLID))
        return gauge;
    fetch_far_senders(engine, gauge, send_at_rest);
    for (int n = 0; n < gauge->faces.count; n++)
        gauge->faces.items[n].per_mass =
            load_per_mass(engine, gauge, &gauge->faces.items[n], send_at_rest);
    if (!engine->cure)
        return gauge;
    fetch_far_senders(engine, gauge, send_cured_at_rest);
    for (int n = 0; n < gauge->faces.count; n++)
        gauge->faces.items[n].per_cured_mass =
            load_per_mass(engine, gauge, &gauge->faces.items[n], send_cured_at_rest);
    return gauge;
}

/* ---- Reading ---- */

static void work_out_sent(const Engine3 *engine, Sender sender, double sent[SENT_VALUES])
{
    const Brick *brick = &engine->bricks[sender.block];
    const Site3 site = brick_site(brick, engine->problem.form, sender.cell);
    double state[MOMENTS];
    read_moments(brick, cell_offset(brick, sender.cell), state);
    send3(&site, engine->problem.form, state, sent);
}

static ptrdiff_t number_of(const Engine3 *engine, Sender sender)
{
    return cell_number(engine->problem.domain, ref_at(sender.block, sender.cell));
}

static void send_state(const Engine3 *engine, Sender sender, double sent[SENT_VALUES])
{
    const double *known = sent_table_find(&engine->sent, number_of(engine, sender));
    if (known)
        memcpy(sent, known, SENT_VALUES * sizeof *sent);
    else
        work_out_sent(engine, sender, sent);
}

static void tabulate_sent(Engine3 *engine, const Gauge3 *gauge)
{
    SentTable *table = &engine->sent;
    const int count = gauge ? gauge->faces.count : 0;
    if (!sent_table_init(table, (size_t)count))
        return;
#pragma omp parallel for schedule(static) num_threads(engine3_threads(engine)) if (count > 256)
    for (int n = 0; n < count; n++)
        work_out_sent(engine, gauge->faces.items[n].own, table->items[n]);
    for (int n = 0; n < count; n++) {
        const ptrdiff_t cell = number_of(engine, gauge->faces.items[n].own);
        *sent_table_slot(table, cell) = (struct SentSlot){cell, table->items[n]};
    }
}

/* Collective. With the taps and the far senders read from the present state. NULL without memory.
 */
static const Gauge3 *gauge_on(Engine3 *engine, int boundary)
{
    if (!team_roll_call(team_of(engine->problem.domain)))
        return NULL;
    halo3_fetch(&engine->halo, 0, 1);
    links3_read_taps(&engine->links, 0, 1);
    if (!engine->gauges[boundary])
        engine->gauges[boundary] = build_gauge(engine, boundary);
    if (engine->gauges[boundary])
        fetch_far_senders(engine, engine->gauges[boundary], send_state);
    return engine->gauges[boundary];
}

static int by_number(const void *number, const void *face)
{
    return *(const int *)number - ((const GaugeFace *)face)->number;
}

static FaceLoad3 load_on(const Engine3 *engine, const Gauge3 *gauge, const Cure *cure, FaceRef at)
{
    const Domain *domain = engine->problem.domain;
    const int number = (int)(face_at(domain, at) - domain->faces);
    if (gauge->faces.count == 0)
        return (FaceLoad3){0};
    const GaugeFace *face =
        bsearch(&number, gauge->faces.items, (size_t)gauge->faces.count, sizeof *face, by_number);
    if (!face)
        return (FaceLoad3){0};
    const Brick *brick = &engine->bricks[at.block];
    const double mass =
        get_number(brick->fields[FIELD_STATE].bytes, brick->size, cell_offset(brick, at.cell));
    const FaceLoad3 per_mass = add_load(face->per_mass, cure_share(cure, at.block, at.cell),
                                        add_load(face->per_cured_mass, -1, face->per_mass));
    return add_load(traffic_through(engine, gauge, face, send_state, 1).load, mass, per_mass);
}

bool engine3_face_loads(Engine3 *engine, int boundary, FacePatches patches, FaceLoad3 *loads)
{
    const Gauge3 *gauge = gauge_on(engine, boundary);
    tabulate_sent(engine, gauge);
    for (const FacePatch *patch = patches.all; gauge && patch < patches.all + patches.count;
         patch++) {
        const ptrdiff_t count = box_count(patch->cells);
#pragma omp parallel for schedule(static) num_threads(engine3_threads(engine)) if (count > 256)
        for (ptrdiff_t n = 0; n < count; n++)
            loads[n] = load_on(engine, gauge, engine->cure,
                               (FaceRef){patch->block, patch->side, box_cell(patch->cells, n)});
        loads += count;
    }
    sent_table_free(&engine->sent);
    return gauge;
}

double engine3_outflow(Engine3 *engine, int boundary)
{
    const Gauge3 *gauge = gauge_on(engine, boundary);
    double sum = gauge ? 0 : NAN;
    for (int n = 0; gauge && n < gauge->faces.count; n++)
        sum += traffic_through(engine, gauge, &gauge->faces.items[n], send_state, 1).outflow;
    if (gauge)
        clb_team_combine(team_of(engine->problem.domain), CLB_SUM, &sum, 1);
    return sum;
}
