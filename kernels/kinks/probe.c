#include "kernels/kinks/probe.h"

#include "mesh/space/metric3.h"

#include <stdlib.h>
#include <string.h>

enum { SPAN = PROBE_TILE + 2 };

typedef struct {
    bool is_set;
    Walk at;
    ByTest sent[MOST_SENT];
    Basis3 basis; /* over the step */
} Remembered;

struct Probe {
    const CureScheme *scheme;
    const TestFlows *tests;
    int direction[3][3][3]; /* alpha, by 1 + c */
    SentRound near;
    Remembered senders[]; /* by the remainders of the indices */
};

Probe *probe_create(const CureScheme *scheme, const TestFlows *tests)
{
    const size_t senders = (size_t)SPAN * SPAN * (tests->axes > 2 ? SPAN : 1);
    Probe *probe = calloc(1, sizeof *probe + senders * sizeof(Remembered));
    if (!probe)
        return NULL;
    probe->scheme = scheme;
    probe->tests = tests;
    for (int alpha = 0; alpha < scheme->directions; alpha++) {
        const int *c = scheme->steps[alpha].at;
        probe->direction[1 + c[0]][1 + c[1]][1 + c[2]] = alpha;
    }
    return probe;
}

static int direction_number(const Probe *probe, Index c, int sign)
{
    return probe->direction[1 + sign * c.at[0]][1 + sign * c.at[1]][1 + sign * c.at[2]];
}

/* The same flows, in the coordinates of a cell that lies past a periodic side. */
static TestFlows tests_seen_by(const Probe *probe, const Frame *frame)
{
    TestFlows seen = *probe->tests;
    seen.origin = frame_turned_back(
        frame, vec3_minus(seen.origin, vec3_scaled(1 / probe->scheme->dx, frame->shift)));
    const Vec3 back[INDICES] = {frame_turned_back(frame, (Vec3){1, 0, 0}),
                                frame_turned_back(frame, (Vec3){0, 1, 0}),
                                frame_turned_back(frame, (Vec3){0, 0, 1})};
    for (int test = 0; test < seen.count; test++)
        seen.flows[test] = flow_turned(&probe->tests->flows[test], back);
    return seen;
}

static bool is_same_vector(Vec3 a, Vec3 b) { return a.x == b.x && a.y == b.y && a.z == b.z; }

static bool is_same_place(const Walk *a, const Walk *b)
{
    return is_same_cell(a->ref, b->ref) && a->is_moved == b->is_moved &&
           (!a->is_moved || (is_same_vector(a->frame.shift, b->frame.shift) &&
                             is_same_vector(a->frame.axes[0], b->frame.axes[0]) &&
                             is_same_vector(a->frame.axes[1], b->frame.axes[1])));
}

/* In the cell's own indices. It lasts until the next call. The cell may be a ghost. */
static Remembered *recall(Probe *probe, const Walk *cell)
{
    const CureScheme *scheme = probe->scheme;
    int number = 0;
    for (int m = 0; m < probe->tests->axes; m++)
        number = number * SPAN + (cell->ref.at[m] + 1 + 3 * cell->ref.block) % SPAN;
    Remembered *sender = &probe->senders[number];
    if (sender->is_set && is_same_place(&sender->at, cell))
        return sender;
    sender->is_set = true;
    sender->at = *cell;
    const LatticeCell shape = scheme->cell(scheme->context, cell->ref.block, cell->ref.index);
    if (cell->is_moved) {
        const TestFlows seen = tests_seen_by(probe, &cell->frame);
        scheme->send(&shape, &seen, sender->sent);
    } else {
        scheme->send(&shape, probe->tests, sender->sent);
    }
    memcpy(sender->basis.g, shape.g, sizeof shape.g);
    return sender;
}

/* `value` is in the walk's indices. */
static void add_sent(Probe *probe, const Walk *cell, int value, double weight, double *sum)
{
    const Orientation same = same_orientation();
    int sign = 1;
    if (memcmp(&cell->ref.orientation, &same, sizeof same) != 0)
        value = probe->scheme->oriented(cell->ref.orientation, value, &sign);
    const double *sent = recall(probe, cell)->sent[value];
#pragma omp simd
    for (int test = 0; test < MOST_TESTS; test++)
        sum[test] += weight * sign * sent[test];
}

/* How a cell or a ghost takes a face's velocity: with the components that this has in the mean
 * basis of the face's two cells. */
typedef struct {
    Vec3 middle;
    Basis3 own, face_dual;
} Imposition;

/* Where a link leads. */
typedef struct {
    const Boundary *boundary; /* NULL if it stays in the fluid */
    int count;
    /* In the fluid, the cells that it joins: two at an irregular edge. On a straight boundary, the
     * cell beside the ghost; in a corner, the link's own. */
    Walk cells[2];
    Walk ghost;
    Imposition impositions[2]; /* on the cell and on the ghost, of a wall or an inlet */
} Destination;

static const Boundary *boundary_at(const Probe *probe, const Face *face)
{
    return face ? &probe->scheme->boundaries[face->boundary] : NULL;
}

static int claim_of(const Boundary *boundary)
{
    return boundary ? boundary_table[boundary->kind].claim : -1;
}

static Basis3 basis_at(const Probe *probe, const Walk *from, Index cell)
{
    const LatticeCell shape = probe->scheme->cell(probe->scheme->context, from->ref.block, cell);
    Basis3 basis = {{[AXIS_K] = {0, 0, 1}}};
    for (int m = 0; m < probe->tests->axes; m++)
        basis.g[m] = walk_vector(
            from, vec3_scaled(probe->scheme->imposes_over_step ? 1 : shape.step, shape.g[m]));
    return basis;
}

/* The face lies `way` along `axis` from `inner`, which the block of `from` knows as `place`. */
static Imposition imposition_on(const Probe *probe, const Walk *from, Index taker,
                                const Walk *inner, Index place, int axis, int way)
{
    const Vec3 middle = walk_middle(probe->scheme->domain, inner, index_along(axis, way));
    return (Imposition){vec3_scaled(1 / probe->scheme->dx, middle), basis_at(probe, from, taker),
                        dual3(mean_basis3(basis_at(probe, from, place),
                                          basis_at(probe, from, index_moved(place, axis, way))))};
}

static void find_destination(const Probe *probe, const Walk *from, Index c, Destination *to)
{
    const Domain *domain = probe->scheme->domain;
    const int *cells = domain->zones[from->ref.block].block.cells;
    int axes[2], count = 0, outside = 0;
    to->ghost = *from;
    for (int m = 0; m < INDICES; m++) {
        const int at = to->ghost.ref.at[m] += c.at[m];
        if (!c.at[m])
            continue;
        axes[count++] = m;
        /* The scheme finds a ghost by a step along the side, and then one across it. */
        const bool leaves = at < 0 || at >= cells[m];
        if (count == 2 && outside && !leaves)
            axes[1] = axes[0], axes[0] = m;
        outside += leaves;
    }
    to->boundary = NULL;
    to->count = 1;
    to->cells[0] = to->ghost;
    if (!outside)
        return;
    Walk ruler = *from;
    int ruling_axis = 0;
    bool is_beside = false; /* the ruling face is a neighbour's */
    for (int path = 0; path < count; path++) {
        Walk *walk = &to->cells[path];
        *walk = *from;
        for (int step = 0; step < count; step++) {
            const int axis = axes[(path + step) % count];
            const Boundary *boundary =
                boundary_at(probe, walk_step(domain, walk, axis, c.at[axis]));
            if (claim_of(boundary) + step > claim_of(to->boundary) && boundary)
                to->boundary = boundary, ruler = *walk, ruling_axis = axis, is_beside = step;
            if (boundary)
                break;
        }
    }
    if (!to->boundary) {
        to->count += outside == 2 && !is_same_cell(to->cells[0].ref, to->cells[1].ref);
        return;
    }
    const int way = c.at[ruling_axis];
    Walk beyond = *from;
    const bool has_own_face = walk_step(domain, &beyond, ruling_axis, way);
    to->cells[0] = has_own_face ? ruler : *from;
    if (!boundary_has(to->boundary, CLB_FIXES_VELOCITY))
        return;
    const Index own = from->ref.index, ghost = to->ghost.ref.index;
    const Index place = is_beside ? index_moved(ghost, ruling_axis, -way) : own;
    to->impositions[0] = imposition_on(probe, from, own, has_own_face ? from : &ruler,
                                       has_own_face ? own : place, ruling_axis, way);
    to->impositions[1] = imposition_on(probe, from, ghost, &ruler, place, ruling_axis, way);
}

/* The part of a value that is odd in the velocity which each test flow imposes. */
static void add_odd_part(Probe *probe, const Walk *cell, int value, const Imposition *imposed,
                         double *sum)
{
    const TestFlows *tests = probe->tests;
    const double *linear = recall(probe, cell)->sent[value] + VELOCITY_TERM;
    const Vec3 per_test = {linear[0], linear[1], tests->axes > 2 ? linear[2] : 0};
    Vec3 odd = {0, 0, 0};
    for (int m = 0; m < tests->axes; m++)
        odd = vec3_plus(odd, vec3_scaled(vec3_dot(per_test, imposed->own.g[m]) / test_amplitude,
                                         imposed->face_dual.g[m]));
    for (int test = 0; test < tests->count; test++)
        sum[test] += vec3_dot(odd, test_velocity(tests, test, imposed->middle));
}

/* What a cell reads along a link. A slip side is built to let a flow along it pass as if the mesh
 * went on, so its ghost holds the test flow, as a far field's does. */
static void read_value(Probe *probe, const Walk *from, const Destination *to, int value,
                       int opposite, double *read)
{
    memset(read, 0, sizeof(ByTest));
    if (!to->boundary) {
        for (int k = 0; k < to->count; k++)
            add_sent(probe, &to->cells[k], value, 1.0 / to->count, read);
    } else if (boundary_has(to->boundary, CLB_FIXES_VELOCITY)) {
        add_sent(probe, from, opposite, opposite == value ? -1 : 1, read);
        add_odd_part(probe, from, value, &to->impositions[0], read);
        add_odd_part(probe, &to->ghost, value, &to->impositions[1], read);
    } else {
        add_sent(probe, is_outlet(to->boundary) ? to->cells : &to->ghost, value, 1, read);
    }
}

/* e = c^m g_m in a cell or its ghost, which the next block may hold in other indices. */
static Vec3 lattice_step(Probe *probe, const Walk *cell, Index c)
{
    const CureScheme *scheme = probe->scheme;
    const double along[INDICES] = {c.at[0], c.at[1], c.at[2]};
    if (box_holds(block_box(&scheme->domain->zones[cell->ref.block].block), cell->ref.index))
        return combine3(recall(probe, cell)->basis, along);
    const LatticeCell ghost = scheme->cell(scheme->context, cell->ref.block, cell->ref.index);
    return combine3((Basis3){{ghost.g[0], ghost.g[1], ghost.g[2]}}, along);
}

/* With n' what leaves, n what returns, and e = c^m g_m:
 *
 *     mass = n' - n + c . (the mean of K, across a face)       momentum = (n' + n) (the mean of e)
 */
void probe_add_outflow(Probe *probe, const Walk *cell, Index c, double weight, Fluxes sum)
{
    const CureScheme *scheme = probe->scheme;
    Walk from = *cell;
    from.ref.orientation = same_orientation();
    c = walk_direction(cell, c);
    Destination to;
    find_destination(probe, &from, c, &to);
    const int out = direction_number(probe, c, 1), back = direction_number(probe, c, -1);
    ByTest leaves = {0}, returns, kept = {0};
    add_sent(probe, &from, out, 1, leaves);
    read_value(probe, &from, &to, back, out, returns);
    const int sign = c.at[0] + c.at[1] + c.at[2];
    if (abs(sign) == 1) {
        const int value = scheme->kept + abs(c.at[1] + 2 * c.at[2]);
        read_value(probe, &from, &to, value, value, kept);
        add_sent(probe, &from, value, 1, kept);
    }
    const Vec3 e =
        walk_vector(&from, vec3_scaled(weight / 2, vec3_plus(lattice_step(probe, &from, c),
                                                             lattice_step(probe, &to.ghost, c))));
#pragma omp simd
    for (int test = 0; test < MOST_TESTS; test++) {
        const double both = leaves[test] + returns[test];
        sum[0][test] += weight * (leaves[test] - returns[test] + sign * kept[test] / 2);
        sum[1][test] += both * e.x;
        sum[2][test] += both * e.y;
        sum[3][test] += both * e.z;
    }
}

void probe_defects(Probe *probe, int block, Index cell, ByTest *defects)
{
    const CureScheme *scheme = probe->scheme;
    const Walk from = walk_from(block, cell);
    memcpy(probe->near[0], recall(probe, &from)->sent,
           (size_t)scheme->sent_values * sizeof(ByTest));
    unsigned broken = 0;
    for (int alpha = 1; alpha < scheme->directions; alpha++) {
        Destination to;
        find_destination(probe, &from, scheme->steps[alpha], &to);
        broken |= (unsigned)(to.boundary ? !is_slip(to.boundary) : to.count > 1) << alpha;
        const int back = direction_number(probe, scheme->steps[alpha], -1);
        read_value(probe, &from, &to, back, alpha, probe->near[alpha][back]);
        for (int value = scheme->directions; value < scheme->sent_values; value++)
            if (scheme->differenced[alpha] >> value & 1)
                read_value(probe, &from, &to, value, value, probe->near[alpha][value]);
    }
    scheme->receive(scheme->context, block, cell, probe->tests, probe->near, broken, defects);
}
