/* The cure's source for the present flow. */
#include "kernels/kinks/cells.h"

#include <string.h>

static Carried add_carried(Carried sum, double weight, Carried term)
{
    return (Carried){sum.mass + weight * term.mass,
                     vec3_plus(sum.momentum, vec3_scaled(weight, term.momentum))};
}

static Carried look_up(const TermTable *table, int item, const LinearFlow *flow)
{
    double values[1 + INDICES] = {0};
    term_table_apply(table, item, flow, values);
    return (Carried){values[0], {values[1], values[2], values[3]}};
}

static void pack_flow(const void *context, ptrdiff_t own, void *packed)
{
    const Cure *cure = context;
    const int number = cure->numbers[own];
    *(LinearFlow *)packed = number == NONE ? (LinearFlow){0} : cure->flows[number];
}

static void read_borders(Cure *cure)
{
    LinearFlow *flows = cure->flows + cure->cell_count;
    borders_read(&cure->borders, pack_flow, cure, flows);
    for (int k = 0; k < cure->borders.count; k++)
        if (cure->borders.all[k].motion) {
            const Frame frame = frame_of_motion(cure->scheme.domain, cure->borders.all[k].motion);
            flows[k] = flow_turned(&flows[k], frame.axes);
        }
}

/* Adds to a gradient what a difference of velocities along index m says of it. */
static void add_slope(const CuredCell *cell, int m, Vec3 difference, Vec3 *gradient)
{
    for (int a = 0; a < INDICES; a++)
        gradient[a] = vec3_plus(gradient[a], vec3_scaled(cell->slopes[m][a], difference));
}

static void find_gradient(Cure *cure, int number)
{
    const CuredCell *cell = &cure->cells[number];
    for (int side = 0; side < 2 * cure->axes; side += 2) {
        const int low = cell->near[side], high = cell->near[side + 1];
        add_slope(cell, side / 2,
                  vec3_minus(cure->flows[high == NONE ? number : high].velocity,
                             cure->flows[low == NONE ? number : low].velocity),
                  cure->flows[number].gradient);
    }
}

static void find_flux(Cure *cure, int face)
{
    const LinearFlow *a = &cure->flows[cure->faces[face].from];
    const LinearFlow *b = &cure->flows[cure->faces[face].to];
    LinearFlow mean = {.excess = (a->excess + b->excess) / 2,
                       .velocity = vec3_scaled(0.5, vec3_plus(a->velocity, b->velocity))};
    for (int axis = 0; axis < cure->axes; axis++)
        mean.gradient[axis] = vec3_scaled(0.5, vec3_plus(a->gradient[axis], b->gradient[axis]));
    cure->fluxes[face] = look_up(&cure->face_tables, face, &mean);
}

/* A cell at a wall or an inlet takes that velocity. */
static LinearFlow own_flow(const Cure *cure, int number)
{
    const CuredCell *cell = &cure->cells[number];
    const int imposed = cell->remainder == NONE ? 0 : cure->remainders[cell->remainder].imposed;
    LinearFlow flow = cure->flows[number];
    if (!imposed)
        return flow;
    Vec3 sum = {0, 0, 0};
    for (int side = 0; side < 2 * cure->axes; side++)
        if (imposed >> side & 1)
            sum = vec3_plus(sum, cure->scheme.imposed_velocity(
                                     cure->scheme.context,
                                     (FaceRef){cell->block, (clb_side)side, cell->index}));
    flow.velocity = vec3_scaled(1.0 / __builtin_popcount((unsigned)imposed), sum);
    return flow;
}

/* The velocity of a wall or an inlet, with its gradient along it. That alone decides the mass which
 * crosses it, so none passes a wall at rest. */
static LinearFlow imposed_flow(const Cure *cure, const Remainder *remainder, Vec3 velocity)
{
    const CureScheme *scheme = &cure->scheme;
    const CuredCell *cell = &cure->cells[remainder->cell];
    const int side = __builtin_ctz((unsigned)remainder->imposed);
    const int boundary =
        face_at(scheme->domain, (FaceRef){cell->block, (clb_side)side, cell->index})->boundary;
    LinearFlow flow = {.velocity = velocity};
    for (int along = 0; along < 2 * cure->axes && remainder->imposed == 1 << side; along++) {
        if (along / 2 == side / 2 || cell->near[along] == NONE)
            continue;
        Walk next = walk_from(cell->block, cell->index);
        walk_step(scheme->domain, &next, along / 2, way_of(along));
        const FaceRef at = {next.ref.block, side_faced(next.ref, side / 2, way_of(side)),
                            next.ref.index};
        const Face *face = walk_step(scheme->domain, &next, side / 2, way_of(side));
        if (!face || face->boundary != boundary)
            continue;
        const Vec3 there = walk_vector(&next, scheme->imposed_velocity(scheme->context, at));
        add_slope(cell, along / 2, vec3_scaled(way_of(along), vec3_minus(there, velocity)),
                  flow.gradient);
    }
    return flow;
}

/* The links of sliding walls together add no mass, so neither may their remainders. */
static void find_remainders(Cure *cure)
{
    enum { LEAK, SLIDING_CELLS, SUMS };
    double sums[SUMS] = {0};
    for (int k = 0; k < cure->remainder_count; k++) {
        Remainder *remainder = &cure->remainders[k];
        const LinearFlow flow = own_flow(cure, remainder->cell);
        remainder->given_back = look_up(&cure->remainder_tables, k, &flow);
        if (remainder->imposed) {
            const LinearFlow imposed = imposed_flow(cure, remainder, flow.velocity);
            remainder->given_back.mass = look_up(&cure->remainder_tables, k, &imposed).mass;
        }
        remainder->by_pressure =
            look_up(&cure->remainder_tables, k, &(LinearFlow){.excess = flow.excess}).momentum;
        remainder->slides = remainder->imposed && !remainder->open && vec3_norm(flow.velocity) > 0;
        sums[LEAK] += remainder->slides ? remainder->given_back.mass : 0;
        sums[SLIDING_CELLS] += remainder->slides;
    }
    clb_team_combine(team_of(cure->scheme.domain), CLB_SUM, sums, SUMS);
    for (int k = 0; k < cure->remainder_count; k++)
        if (cure->remainders[k].slides)
            cure->remainders[k].given_back.mass -= sums[LEAK] / sums[SLIDING_CELLS];
}

/* The cell's source may hold more than the cure's, so only the change is added. */
static void replace_source(Cure *cure, int number, const double *source)
{
    const CuredCell *cell = &cure->cells[number];
    const int width = source_width(cure);
    double *held = cure->sources + (ptrdiff_t)number * width,
           change[1 + INDICES + MOST_DEFECTS] = {0};
    for (int k = 0; k < width; k++)
        change[k] = source[k] - held[k];
    memcpy(held, source, (size_t)width * sizeof *held);
    cure->scheme.add_source(cure->scheme.context, cell->block, cell->index,
                            (Carried){change[0], {change[1], change[2], change[3]}},
                            change + 1 + INDICES);
}

static void find_source(Cure *cure, int number)
{
    const CuredCell *cell = &cure->cells[number];
    Carried gain =
        cell->remainder == NONE ? (Carried){0} : cure->remainders[cell->remainder].given_back;
    for (int side = 0; side < 2 * cure->axes; side++) {
        const int face = cell->faces[side];
        if (face != NONE)
            gain = add_carried(gain, cure->faces[face].from == number ? -1 : 1, cure->fluxes[face]);
    }
    double source[1 + INDICES + MOST_DEFECTS] = {gain.mass, gain.momentum.x, gain.momentum.y,
                                                 gain.momentum.z};
    const LinearFlow flow = own_flow(cure, number);
    term_table_apply(&cure->cell_tables, number, &flow, source + 1 + INDICES);
    replace_source(cure, number, source);
}

static void read_flow(Cure *cure, int number)
{
    const CuredCell *cell = &cure->cells[number];
    cure->flows[number] = cure->scheme.flow(cure->scheme.context, cell->block, cell->index);
}

static void in_parallel(Cure *cure, int threads, int count, void (*visit)(Cure *, int))
{
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int k = 0; k < count; k++)
        visit(cure, k);
}

void cure_outdate(Cure *cure)
{
    if (cure)
        cure->is_current = false;
}

void cure_refresh(Cure *cure)
{
    if (!cure || cure->is_current)
        return;
    const int threads = crew_threads(cure->scheme.crew, cure->scheme.threads);
    cure->is_current = true;
    in_parallel(cure, threads, cure->cell_count, read_flow);
    read_borders(cure);
    in_parallel(cure, threads, cure->cell_count, find_gradient);
    read_borders(cure);
    in_parallel(cure, threads, cure->face_count, find_flux);
    find_remainders(cure);
    in_parallel(cure, threads, cure->cell_count, find_source);
}

void cure_withdraw(Cure *cure)
{
    const double nothing[1 + INDICES + MOST_DEFECTS] = {0};
    for (int number = 0; cure && number < cure->cell_count; number++)
        replace_source(cure, number, nothing);
    cure_outdate(cure);
}

static const CuredCell *cured_cell(const Cure *cure, int block, Index cell)
{
    if (!cure || !owns_row(cure->scheme.domain, block, cell.at[AXIS_I]))
        return NULL;
    const int number = cure->numbers[own_number(cure->scheme.domain, block, cell)];
    return number == NONE ? NULL : &cure->cells[number];
}

double cure_share(const Cure *cure, int block, Index cell)
{
    const CuredCell *cured = cured_cell(cure, block, cell);
    return cured ? cured->weight : 0;
}

/* A corner's faces share its remainder equally. */
Carried cure_outflow(const Cure *cure, FaceRef face)
{
    const CuredCell *cell = cured_cell(cure, face.block, face.cell);
    if (!cell || cell->remainder == NONE)
        return (Carried){0};
    const Remainder *left = &cure->remainders[cell->remainder];
    return (Carried){left->open >> face.side & 1
                         ? -left->given_back.mass / __builtin_popcount((unsigned)left->open)
                         : 0,
                     vec3_scaled(1.0 / __builtin_popcount((unsigned)left->bounded),
                                 vec3_minus(left->by_pressure, left->given_back.momentum))};
}
