#include "solver/loads/force_stencil.h"

#include "kernels/boundaries/rules.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

enum { LINKS_PER_FACE = 5 }; /* one across it, and two through each of its ends */

typedef struct {
    Spot cell;
    double states[PHASES][MOST_VALUES];
    bool is_set;
} Resting;

typedef struct {
    Resting kept[16];
    Gauge *gauge;
    const Problem *problem;
    GaugeFace *face;
    Push at_rest[PHASES]; /* what the links would give for a unit of excess density everywhere */
    Point to_vertex;      /* from the middle of the face to the end in hand */
    Links links;
    int capacity, usual_terms;
    bool out_of_memory;
} Builder;

/* Neighbouring faces read the same few cells, so only the last few are searched. */
static int number_of_cell(Builder *b, Spot cell)
{
    const int recent = 8;
    Gauge *gauge = b->gauge;
    const int count = gauge->cell_count;
    for (int k = count - 1; k >= max_int(count - recent, 0); k--)
        if (is_same_cell(spot_at(gauge->cells[k].block, gauge->cells[k].i, gauge->cells[k].j),
                         cell))
            return k;
    if ((count & (count - 1)) == 0) {
        GaugeCell *more = realloc(gauge->cells, (2 * (size_t)count + 1) * sizeof *more);
        b->out_of_memory |= !more;
        if (!more)
            return 0;
        gauge->cells = more;
    }
    gauge->cells[count] = (GaugeCell){cell.block, cell.at[AXIS_I], cell.at[AXIS_J]};
    return gauge->cell_count++;
}

/* A wall sends back what reached it, so most values come twice, and are merged. */
static void add_term(Builder *b, Spot cell, int value, Push weight)
{
    Gauge *gauge = b->gauge;
    const int number = number_of_cell(b, cell);
    for (int k = gauge->term_count - b->face->terms; k < gauge->term_count; k++) {
        GaugeTerm *term = &gauge->terms[k];
        if (term->cell == number && term->value == value) {
            term->weight = add_push(term->weight, 1, weight);
            return;
        }
    }
    if (gauge->term_count == b->capacity) {
        const int capacity = max_int(2 * b->capacity, b->usual_terms);
        GaugeTerm *more = realloc(gauge->terms, (size_t)capacity * sizeof *more);
        b->out_of_memory |= !more;
        if (!more)
            return;
        gauge->terms = more;
        b->capacity = capacity;
    }
    gauge->terms[gauge->term_count++] = (GaugeTerm){number, value, weight};
    b->face->terms++;
}

/* Of a cell at rest under a unit of excess density. Once it has collided, it also holds half of the
 * force that the mesh's curvature asks of that pressure. */
static void resting_states(const Problem *problem, Spot cell, double states[PHASES][MOST_VALUES])
{
    const Problem own = problem_on(problem, cell.block);
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
    const Site site = problem_site(&own, i, j);
    corrected_equilibrium(&site, own.fluid.damped, 1, (double[]){0, 0}, states[AS_SET]);
    const Basis here = lattice_basis(&own, i, j);
    Point force = {0, 0};
    for (int alpha = 1; alpha < Q; alpha++) {
        const int ci = step_i[alpha], cj = step_j[alpha];
        const Point turn =
            minus(combine(lattice_basis(&own, i + ci, j + cj), ci, cj), combine(here, ci, cj));
        force = minus(force, scaled(states[AS_SET][alpha], turn));
    }
    double pushed[2][MOST_VALUES];
    for (int k = 0; k < 2; k++) {
        const Point u = scaled((k ? -0.5 : 0.5) / site.J, force);
        problem_equilibrium(&own, &site, 0, (Point){dot(site.dual.g[0], u), dot(site.dual.g[1], u)},
                            pushed[k]);
    }
    for (int value = 0; value < state_values(MODEL_CORRECTED); value++)
        states[COLLIDED][value] = states[AS_SET][value] + (pushed[0][value] - pushed[1][value]) / 2;
}

/* Most links of a face read the same few cells. */
static const Resting *resting_at(Builder *b, Spot cell)
{
    Resting *kept = &b->kept[(cell.at[AXIS_I] & 3) * 4 + (cell.at[AXIS_J] & 3)];
    if (!kept->is_set || !is_same_cell(kept->cell, cell)) {
        *kept = (Resting){.cell = cell, .is_set = true};
        resting_states(b->problem, cell, kept->states);
    }
    return kept;
}

static void add_slot(Builder *b, const Problem *own, Cell cell, Slot slot, Push weight)
{
    const int i = cell.at[AXIS_I] + slot.di, j = cell.at[AXIS_J] + slot.dj;
    Spot from[2];
    if (!domain_sources(own->metric.domain, block_number(&own->metric), i, j, from))
        return;
    const TurnedValue value = turned_value(from->turn, slot.value);
    add_term(b, *from, value.value, add_push((Push){0}, value.sign, weight));
    const Resting *resting = resting_at(b, *from);
    for (int phase = 0; phase < PHASES; phase++)
        b->at_rest[phase] =
            add_push(b->at_rest[phase], value.sign * resting->states[phase][value.value], weight);
}

/* A link carries (n'_alpha + n_opposite) times the mean of e_alpha in its two cells. The direction
 * (di, dj) is in the frame of the walk that reached the spot. */
static void add_link(Builder *b, Spot spot, int di, int dj, double share)
{
    const Problem own = problem_on(b->problem, spot.block);
    const Cell cell = {{spot.at[AXIS_I], spot.at[AXIS_J]}};
    int alpha = 1;
    while (step_i[alpha] != di || step_j[alpha] != dj)
        alpha++;
    alpha = turned_value(spot.turn, alpha).value;
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J], ci = step_i[alpha], cj = step_j[alpha];
    const Point e =
        combine(mean_basis(lattice_basis(&own, i, j), lattice_basis(&own, i + ci, j + cj)), ci, cj);
    const Point force = turned(spot.spin, scaled(share, e));
    const Point hit =
        midway(metric_centre(&own.metric, i, j), metric_centre(&own.metric, i + ci, j + cj));
    /* Past a periodic side the cell lies a period away, so a diagonal is placed by its vertex. */
    const Point vertex = *vertex_at(&own.metric.sheet->block, i + (ci > 0), j + (cj > 0));
    const Point arm = ci * cj == 0 ? minus(hit, b->face->middle)
                                   : plus(b->to_vertex, turned(spot.spin, minus(hit, vertex)));
    const Push weight = {force, cross(arm, force)};

    add_slot(b, &own, cell, (Slot){0, 0, alpha}, weight);
    links_clear(&b->links);
    links_add_corrected(&own, i, j, &b->links);
    for (int k = 0; k < b->links.link_count; k++) {
        const Link *link = &b->links.links[k];
        const Slot target = slot_at(link->target);
        if (target.value != opposite_of(alpha) || target.di != ci || target.dj != cj)
            continue;
        b->face->constant = add_push(b->face->constant, link->constant, weight);
        for (int n = link->first_term; n < link->first_term + link->terms; n++)
            add_slot(b, &own, cell, slot_at(b->links.terms[n].source),
                     add_push((Push){0}, b->links.terms[n].weight, weight));
    }
}

static void add_link_by_side(Builder *b, Spot spot, clb_side side, int t, double share)
{
    const int outward = is_low(side) ? -1 : 1;
    if (share > 0)
        add_link(b, spot, axis_of(side) == AXIS_I ? outward : t,
                 axis_of(side) == AXIS_I ? t : outward, share);
}

/* The faces on both sides of a vertex share the diagonal links that hit it. In a corner, the cell's
 * own other link stands in for its missing neighbour's. */
static void add_vertex(Builder *b, const Problem *own, Spot spot, clb_side side, int t)
{
    const int axis = axis_of(side), outward = is_low(side) ? -1 : 1;
    const Rule rule = rule_toward(own, (Cell){{spot.at[0], spot.at[1]}},
                                  axis == AXIS_I ? outward : t, axis == AXIS_I ? t : outward);
    const clb_boundary_kind here = boundary_of(own, rule.fan.ends[axis].face)->kind;
    const clb_boundary_kind there = boundary_of(own, rule.fan.ends[1 - axis].face)->kind;
    const int cells = rule.fan.cells;
    b->to_vertex = scaled(t * b->face->length / 2, b->face->tangent);
    double share = cells > 2 ? 1 : 0.5;
    if (cells == 2 && (here == CLB_SLIP) != (there == CLB_SLIP))
        share = here != CLB_SLIP;
    add_link_by_side(b, spot, side, t, share);
    domain_step(own->metric.domain, &spot, 1 - axis, t);
    add_link_by_side(b, spot, side, -t, cells == 3 ? 0.5 : share);
}

/* The links' areas differ a little from the face's. The cell's pressure acts on the true one, so
 * that an even pressure pushes no closed body. */
static void add_face(Builder *b, int block, clb_side side, int along)
{
    const Problem own = problem_on(b->problem, block);
    const Block *vertices = &own.metric.sheet->block;
    const Point edge = edge_of_face(vertices, side, along);
    b->face = &b->gauge->faces[b->gauge->face_count++];
    *b->face =
        (GaugeFace){.middle = plus(vertex_by_side(vertices, side, along, 0), scaled(0.5, edge)),
                    .tangent = unit(edge),
                    .normal = inward_normal(vertices, side, along),
                    .length = norm(edge)};
    b->at_rest[AS_SET] = b->at_rest[COLLIDED] = (Push){0};
    const Spot spot = spot_by_side(own.metric.domain, block, side, along);
    add_vertex(b, &own, spot, side, -1);
    add_link_by_side(b, spot, side, 0, 1);
    add_vertex(b, &own, spot, side, 1);

    const double T0 = lattices[LATTICE_D2Q9].temperature;
    const Push wanted = {scaled(-T0 * b->face->length / own.metric.dx, b->face->normal), 0};
    const double J = problem_site(&own, spot.at[AXIS_I], spot.at[AXIS_J]).J;
    b->face->cell = number_of_cell(b, spot);
    for (int phase = 0; phase < PHASES; phase++)
        b->face->per_mass[phase] =
            add_push((Push){0}, 1 / J, add_push(wanted, -1, b->at_rest[phase]));
}

bool gauge_init(Gauge *gauge, const Problem *problem, const clb_range *ranges, int range_count)
{
    size_t faces = 1;
    for (int k = 0; k < range_count; k++)
        faces += (size_t)(ranges[k].last - ranges[k].first);
    *gauge = (Gauge){.faces = calloc(faces, sizeof(GaugeFace))};
    Builder b = {.gauge = gauge, .problem = problem, .links = links_of_slots()};
    b.usual_terms = LINKS_PER_FACE * (int)faces;
    for (int k = 0; gauge->faces && k < range_count; k++)
        for (int along = ranges[k].first - 1; along < ranges[k].last - 1; along++)
            add_face(&b, ranges[k].block - 1, ranges[k].side, along);
    links_free(&b.links);
    gauge->states = calloc((size_t)gauge->cell_count + 1, sizeof *gauge->states);
    if (!gauge->states || b.out_of_memory || b.links.out_of_memory)
        gauge_free(gauge);
    return gauge->faces;
}

void gauge_free(Gauge *gauge)
{
    free(gauge->faces);
    free(gauge->terms);
    free(gauge->cells);
    free(gauge->states);
    *gauge = (Gauge){0};
}
