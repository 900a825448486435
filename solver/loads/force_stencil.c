#include "solver/loads/force_stencil.h"

#include "kernels/boundaries/rules.h"
#include "kernels/schemes/models.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

enum { LINKS_PER_FACE = 5 }; /* one across it, and two through each of its ends */

typedef struct {
    CellRef cell;
    double states[PHASES][MOST_VALUES];
    bool is_set;
} Resting;

typedef struct {
    Resting kept[16];
    ForceStencil *stencil;
    const Problem *problem;
    ForceFace *face;
    FaceLoad
        at_rest[PHASES]; /* what the links would give for a unit of excess density everywhere */
    Point to_vertex;     /* from the middle of the face to the end in hand */
    Links links;
    int capacity, usual_terms;
    bool out_of_memory;
} Builder;

/* Neighbouring faces read the same few cells, so only the last few are searched. */
static int number_of_cell(Builder *b, CellRef cell)
{
    const int recent = 8;
    ForceStencil *stencil = b->stencil;
    const int count = stencil->cell_count;
    for (int k = count - 1; k >= max_int(count - recent, 0); k--)
        if (is_same_cell(ref_at(stencil->cells[k].block, stencil->cells[k].index), cell))
            return k;
    if ((count & (count - 1)) == 0) {
        ForceCell *more = realloc(stencil->cells, (2 * (size_t)count + 1) * sizeof *more);
        b->out_of_memory |= !more;
        if (!more)
            return 0;
        stencil->cells = more;
    }
    stencil->cells[count] = (ForceCell){cell.block, cell.index};
    return stencil->cell_count++;
}

/* A wall sends back what reached it, so most values come twice, and are merged. */
static void add_term(Builder *b, CellRef cell, int value, FaceLoad weight)
{
    ForceStencil *stencil = b->stencil;
    const int number = number_of_cell(b, cell);
    for (int k = stencil->term_count - b->face->terms; k < stencil->term_count; k++) {
        ForceTerm *term = &stencil->terms[k];
        if (term->cell == number && term->value == value) {
            term->weight = add_face_load(term->weight, 1, weight);
            return;
        }
    }
    if (stencil->term_count == b->capacity) {
        const int capacity = max_int(2 * b->capacity, b->usual_terms);
        ForceTerm *more = realloc(stencil->terms, (size_t)capacity * sizeof *more);
        b->out_of_memory |= !more;
        if (!more)
            return;
        stencil->terms = more;
        b->capacity = capacity;
    }
    stencil->terms[stencil->term_count++] = (ForceTerm){number, value, weight};
    b->face->terms++;
}

/* Of a cell at rest under a unit of excess density. Once it has collided, it also holds half of the
 * force that the mesh's curvature asks of that pressure. */
static void resting_states(const Problem *problem, CellRef cell, double states[PHASES][MOST_VALUES])
{
    const Problem own = problem_on(problem, cell.block);
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
    const Site site = problem_site(&own, i, j);
    corrected_equilibrium(&site, own.fluid.damped, 1, (double[]){0, 0}, states[AS_SET]);
    const Basis here = lattice_basis(&own, i, j);
    Point force = {0, 0};
    for (int alpha = 1; alpha < Q9; alpha++) {
        const int ci = step_i[alpha], cj = step_j[alpha];
        const Point change =
            minus(combine(lattice_basis(&own, i + ci, j + cj), ci, cj), combine(here, ci, cj));
        force = minus(force, scaled(states[AS_SET][alpha], change));
    }
    double pushed[2][MOST_VALUES];
    for (int k = 0; k < 2; k++) {
        const Point u = scaled((k ? -0.5 : 0.5) / site.J, force);
        problem_equilibrium(&own, &site, 0, (Point){dot(site.dual.g[0], u), dot(site.dual.g[1], u)},
                            pushed[k]);
    }
    for (int value = 0; value < state_values(own.model); value++)
        states[COLLIDED][value] = states[AS_SET][value] + (pushed[0][value] - pushed[1][value]) / 2;
}

/* Most links of a face read the same few cells. */
static const Resting *resting_at(Builder *b, CellRef cell)
{
    Resting *kept = &b->kept[(cell.at[AXIS_I] & 3) * 4 + (cell.at[AXIS_J] & 3)];
    if (!kept->is_set || !is_same_cell(kept->cell, cell)) {
        *kept = (Resting){.cell = cell, .is_set = true};
        resting_states(b->problem, cell, kept->states);
    }
    return kept;
}

static void add_slot(Builder *b, const Problem *own, Cell cell, Slot slot, FaceLoad weight)
{
    const int i = cell.at[AXIS_I] + slot.di, j = cell.at[AXIS_J] + slot.dj;
    CellRef from[2];
    if (!domain_sources(own->metric.domain, block_number(&own->metric), i, j, from))
        return;
    const OrientedValue value = oriented_value(from->orientation, slot.value);
    add_term(b, *from, value.value, add_face_load((FaceLoad){0}, value.sign, weight));
    const Resting *resting = resting_at(b, *from);
    for (int phase = 0; phase < PHASES; phase++)
        b->at_rest[phase] = add_face_load(b->at_rest[phase],
                                          value.sign * resting->states[phase][value.value], weight);
}

/* A link carries (n'_alpha + n_opposite) times the mean of e_alpha in its two cells. The direction
 * (di, dj) is in the frame of the walk that reached the cell. */
static void add_link(Builder *b, CellRef ref, int di, int dj, double share)
{
    const Problem own = problem_on(b->problem, ref.block);
    const Cell cell = {{ref.at[AXIS_I], ref.at[AXIS_J]}};
    int alpha = 1;
    while (step_i[alpha] != di || step_j[alpha] != dj)
        alpha++;
    alpha = oriented_value(ref.orientation, alpha).value;
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J], ci = step_i[alpha], cj = step_j[alpha];
    const Point e =
        combine(mean_basis(lattice_basis(&own, i, j), lattice_basis(&own, i + ci, j + cj)), ci, cj);
    const Point force = rotated(ref.rotation, scaled(share, e));
    const Point hit =
        midway(metric_centre(&own.metric, i, j), metric_centre(&own.metric, i + ci, j + cj));
    /* Past a periodic side the cell lies a period away, so a diagonal is placed by its vertex. */
    const Point vertex = *vertex_at(&own.metric.zone->block, i + (ci > 0), j + (cj > 0));
    const Point arm = ci * cj == 0 ? minus(hit, b->face->middle)
                                   : plus(b->to_vertex, rotated(ref.rotation, minus(hit, vertex)));
    const FaceLoad weight = {force, cross(arm, force)};

    add_slot(b, &own, cell, (Slot){0, 0, alpha}, weight);
    links_clear(&b->links);
    operations_for(own.model)->add_links(&own, i, j, &b->links);
    for (int k = 0; k < b->links.link_count; k++) {
        const Link *link = &b->links.links[k];
        const Slot target = slot_at(link->target);
        if (target.value != opposite_of(alpha) || target.di != ci || target.dj != cj)
            continue;
        b->face->constant = add_face_load(b->face->constant, link->constant, weight);
        for (int n = link->first_term; n < link->first_term + link->terms; n++)
            add_slot(b, &own, cell, slot_at(b->links.terms[n].source),
                     add_face_load((FaceLoad){0}, b->links.terms[n].weight, weight));
    }
}

static void add_link_by_side(Builder *b, CellRef ref, clb_side side, int t, double share)
{
    const int outward = outward_of(side);
    if (share > 0)
        add_link(b, ref, axis_of(side) == AXIS_I ? outward : t,
                 axis_of(side) == AXIS_I ? t : outward, share);
}

/* The faces on both sides of a vertex share the diagonal links that hit it. In a corner, the cell's
 * own other link stands in for its missing neighbour's. */
static void add_vertex(Builder *b, const Problem *own, CellRef ref, clb_side side, int t)
{
    const int axis = axis_of(side), outward = outward_of(side);
    const Rule rule = rule_toward(own, (Cell){{ref.at[0], ref.at[1]}}, axis == AXIS_I ? outward : t,
                                  axis == AXIS_I ? t : outward);
    const bool slips_here = is_slip(boundary_of(own, rule.star.ends[axis].face));
    const bool slips_there = is_slip(boundary_of(own, rule.star.ends[tangent_of(side)].face));
    const int cells = rule.star.cells;
    b->to_vertex = scaled(t * b->face->length / 2, b->face->tangent);
    double share = cells > 2 ? 1 : 0.5;
    if (cells == 2 && slips_here != slips_there)
        share = !slips_here;
    add_link_by_side(b, ref, side, t, share);
    domain_step(own->metric.domain, &ref, tangent_of(side), t);
    add_link_by_side(b, ref, side, -t, cells == 3 ? 0.5 : share);
}

/* The links' areas differ a little from the face's. The cell's pressure acts on the true one, so
 * that an even pressure pushes no closed body. */
static void add_face(Builder *b, FaceRef face)
{
    const Problem own = problem_on(b->problem, face.block);
    const FaceShape shape = face_shape(own.metric.domain, face);
    b->face = &b->stencil->faces[b->stencil->face_count++];
    *b->face = (ForceFace){shape.middle, unit(shape.edge), shape.normal, .length = shape.length};
    b->at_rest[AS_SET] = b->at_rest[COLLIDED] = (FaceLoad){0};
    const CellRef ref = ref_at(face.block, face.cell);
    add_vertex(b, &own, ref, face.side, -1);
    add_link_by_side(b, ref, face.side, 0, 1);
    add_vertex(b, &own, ref, face.side, 1);

    const double T0 = lattices[LATTICE_D2Q9].temperature;
    const FaceLoad wanted = {scaled(-T0 * b->face->length / own.metric.dx, b->face->normal), 0};
    const double J = problem_site(&own, ref.at[AXIS_I], ref.at[AXIS_J]).J;
    b->face->cell = number_of_cell(b, ref);
    for (int phase = 0; phase < PHASES; phase++)
        b->face->per_mass[phase] =
            add_face_load((FaceLoad){0}, 1 / J, add_face_load(wanted, -1, b->at_rest[phase]));
}

bool force_stencil_init(ForceStencil *stencil, const Problem *problem, FacePatches patches)
{
    const size_t faces = (size_t)faces_in(patches) + 1;
    *stencil = (ForceStencil){.faces = calloc(faces, sizeof(ForceFace))};
    Builder b = {.stencil = stencil, .problem = problem, .links = links_of_slots()};
    b.usual_terms = LINKS_PER_FACE * (int)faces;
    FOR_FACES (face, patches)
        if (stencil->faces)
            add_face(&b, face);
    links_free(&b.links);
    stencil->states = calloc((size_t)stencil->cell_count + 1, sizeof *stencil->states);
    if (!stencil->states || b.out_of_memory || b.links.out_of_memory)
        force_stencil_free(stencil);
    return stencil->faces;
}

void force_stencil_free(ForceStencil *stencil)
{
    free(stencil->faces);
    free(stencil->terms);
    free(stencil->cells);
    free(stencil->states);
    *stencil = (ForceStencil){0};
}
