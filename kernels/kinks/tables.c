/* What each face and cell near a kink lacks for each test flow. */
#include "kernels/kinks/cells.h"
#include "kernels/kinks/probe.h"

#include <stdlib.h>

typedef struct {
    Cure *cure;
    const TestFlows *tests;
    const float *weights;
    Probe *probe;
} Tabulator;

static const Domain *domain_of(const Tabulator *t) { return t->cure->scheme.domain; }

static Vec3 middle_of_side(const Tabulator *t, const Walk *cell, int side)
{
    return vec3_scaled(1 / t->cure->scheme.dx,
                       walk_middle(domain_of(t), cell, index_along(side / 2, way_of(side))));
}

static Vec3 centre_of(const Tabulator *t, const Walk *cell)
{
    const CureScheme *scheme = &t->cure->scheme;
    const Vec3 centre = scheme->cell(scheme->context, cell->ref.block, cell->ref.index).centre;
    return cell->is_moved
               ? vec3_scaled(1 / scheme->dx, walk_point(cell, vec3_scaled(scheme->dx, centre)))
               : centre;
}

static Vec3 centre_past(const Tabulator *t, Walk cell, int side)
{
    walk_step(domain_of(t), &cell, side / 2, way_of(side));
    return centre_of(t, &cell);
}

/* The diagonal links through an edge carry f_k out of the cells round it. Of the flows across their
 * faces that do the same, the least has, from cell n to cell 1 of a ring,
 *
 *     sum over k of (2 k - n - 1) f_k / (2 n),  which for four cells is (f_4 - f_1) / 2
 *
 * A boundary takes half of the sum at each end of the cells that it interrupts, as forces do. */
static void subtract_diagonals(const Tabulator *t, const Walk *cell, Index c, int axis, int other,
                               Fluxes lack)
{
    Walk next = *cell;
    next.ref.at[axis] += c.at[axis];
    const IndexBox block = block_box(&domain_of(t)->zones[cell->ref.block].block);
    if (box_holds(block, index_moved(next.ref.index, other, c.at[other]))) {
        probe_add_outflow(t->probe, cell, c, -0.5, lack);
        probe_add_outflow(t->probe, &next, index_moved(c, axis, -2 * c.at[axis]), 0.5, lack);
        return;
    }
    Fan fan;
    walk_round(domain_of(t), cell, c, axis, &fan);
    const int n = fan.count + 1;
    if (fan.is_closed && n != 4) {
        probe_add_outflow(t->probe, cell, c, (1.0 - n) / (2 * n), lack);
        for (int k = 1; k < n; k++)
            probe_add_outflow(t->probe, &fan.cells[k - 1], fan.toward[k - 1],
                              (n + 1.0 - 2 * k) / (2 * n), lack);
        return;
    }
    probe_add_outflow(t->probe, cell, c, -0.5, lack);
    for (int k = 0; k < (fan.is_closed ? 1 : fan.count); k++)
        probe_add_outflow(t->probe, &fan.cells[k], fan.toward[k], 0.5, lack);
    if (fan.is_closed)
        return;
    walk_round(domain_of(t), cell, c, other, &fan);
    for (int k = 0; k < fan.count; k++)
        probe_add_outflow(t->probe, &fan.cells[k], fan.toward[k], -0.5, lack);
}

/* Adds the exact fluxes out through a face of area S, less the scheme's:
 *
 *     mass = u . S        momentum = u (u . S) + T0 p S - nu (L + L^T) S */
static void add_lack(const Tabulator *t, const Walk *cell, int side, Fluxes lack)
{
    const CureScheme *scheme = &t->cure->scheme;
    const int axis = side / 2, axes = t->cure->axes;
    const Index c = index_along(axis, way_of(side));
    const Vec3 middle = middle_of_side(t, cell, side);
    const Vec3 S = vec3_scaled(axes > 2 ? 1 / (scheme->dx * scheme->dx) : 1 / scheme->dx,
                               walk_area(domain_of(t), cell, axis, way_of(side)));
    for (int test = 0; test < t->tests->count; test++) {
        const LinearFlow *flow = &t->tests->flows[test];
        const Vec3 u = test_velocity(t->tests, test, middle);
        const double mass = vec3_dot(u, S);
        const Vec3 momentum =
            vec3_minus(vec3_plus(vec3_scaled(mass, u), vec3_scaled(flow->excess / 3, S)),
                       vec3_scaled(scheme->viscosity, strain_on(flow, S)));
        lack[0][test] += mass;
        for (int a = 0; a < axes; a++)
            lack[1 + a][test] += vec3_along(momentum, a);
    }
    probe_add_outflow(t->probe, cell, c, -1, lack);
    for (int edge = 0; edge < 2 * axes; edge++)
        if (edge / 2 != axis)
            subtract_diagonals(t, cell, index_moved(c, edge / 2, way_of(edge)), axis, edge / 2,
                               lack);
}

/* Turns what the test flows gave into factors. */
static void find_factors(const Tabulator *t, ByTest *results, int rows, Vec3 at, double weight)
{
    for (int row = 0; row < rows; row++) {
        test_flows_to_terms(t->tests, at, results[row]);
        for (int term = 0; term < t->cure->terms; term++)
            results[row][term] *= weight;
    }
}

static double step_of(const Tabulator *t, const Walk *cell)
{
    const CureScheme *scheme = &t->cure->scheme;
    return scheme->cell(scheme->context, cell->ref.block, cell->ref.index).step;
}

/* The gradient's terms can undo the viscous damping at an irregular edge. So they fade as tau nears
 * 1/2, and where a 3D mesh turns by 10 to 25 degrees within one cell. */
static double gradient_share(const Tabulator *t, const Walk *here)
{
    const CureScheme *scheme = &t->cure->scheme;
    const double tau = scheme->cell(scheme->context, here->ref.block, here->ref.index).tau;
    double cosine = 1;
    for (int m = 0; m < INDICES && domain_of(t)->is_3d; m++)
        cosine = fmin(cosine, -vec3_dot(vec3_unit(walk_area(domain_of(t), here, m, -1)),
                                        vec3_unit(walk_area(domain_of(t), here, m, 1))));
    const double degrees = acos(fmax(cosine, -1)) * 180 / M_PI;
    return fmin(1, (tau - 0.5) / (scheme->viscous_tau - 0.5)) *
           fmin(1, fmax(0, (25 - degrees) / 15));
}

static void find_slopes(const Tabulator *t, CuredCell *cell, const Walk *here)
{
    Vec3 spans[INDICES] = {[AXIS_K] = {0, 0, 1}};
    for (int m = 0; m < t->cure->axes; m++) {
        Vec3 ends[2];
        for (int side = 2 * m; side < 2 * m + 2; side++)
            ends[side % 2] =
                cell->near[side] == NONE ? centre_of(t, here) : centre_past(t, *here, side);
        /* With no neighbour the difference is 0, and any span across the cell serves. */
        spans[m] =
            cell->near[side_at(m, true)] == NONE && cell->near[side_at(m, false)] == NONE
                ? vec3_minus(middle_of_side(t, here, 2 * m + 1), middle_of_side(t, here, 2 * m))
                : vec3_minus(ends[1], ends[0]);
    }
    const double scale =
        gradient_share(t, here) / vec3_dot(spans[0], vec3_cross(spans[1], spans[2]));
    for (int m = 0; m < t->cure->axes; m++) {
        const Vec3 dual = vec3_cross(spans[(m + 1) % 3], spans[(m + 2) % 3]);
        for (int a = 0; a < INDICES; a++)
            cell->slopes[m][a] = (float)(scale * vec3_along(dual, a));
    }
}

/* Where the cell's own tables take the velocity: on the wall or the inlet, if it has one. */
static Vec3 place_of(const Tabulator *t, const Walk *here, const Remainder *remainder)
{
    if (!remainder || !remainder->imposed)
        return centre_of(t, here);
    Vec3 sum = {0, 0, 0};
    for (int side = 0; side < 2 * t->cure->axes; side++)
        if (remainder->imposed >> side & 1)
            sum = vec3_plus(sum, middle_of_side(t, here, side));
    return vec3_scaled(1.0 / __builtin_popcount((unsigned)remainder->imposed), sum);
}

static void tabulate_remainder(const Tabulator *t, const CuredCell *cell, const Walk *here)
{
    const Cure *cure = t->cure;
    const Remainder *remainder = &cure->remainders[cell->remainder];
    Fluxes left = {{0}};
    for (int alpha = 1; alpha < cure->scheme.directions; alpha++)
        probe_add_outflow(t->probe, here, cure->scheme.steps[alpha], 1, left);
    for (int side = 0; side < 2 * cure->axes; side++)
        if (!(remainder->bounded >> side & 1))
            add_lack(t, here, side, left);
    /* No mass passes a slip side. */
    const bool slips = remainder->bounded && !remainder->imposed && !remainder->open;
    const Vec3 at = place_of(t, here, remainder);
    find_factors(t, left, 1, at, slips ? 0 : cell->weight);
    find_factors(t, left + 1, cure->axes, at, cell->weight);
    term_table_store(&cure->remainder_tables, cell->remainder, step_of(t, here), left);
}

static void tabulate_cell(const Tabulator *t, int number)
{
    const Cure *cure = t->cure;
    CuredCell *cell = &cure->cells[number];
    const Walk here = walk_from(cell->block, cell->index);
    find_slopes(t, cell, &here);
    for (int side = 0; side < 2 * cure->axes; side++) {
        const int face = cell->faces[side];
        if (face == NONE || cure->faces[face].from != number)
            continue;
        Fluxes lack = {{0}};
        add_lack(t, &here, side, lack);
        Walk next = here;
        walk_step(domain_of(t), &next, side / 2, way_of(side));
        find_factors(t, lack, 1 + cure->axes, vec3_midway(centre_of(t, &here), centre_of(t, &next)),
                     ((double)cell->weight + t->weights[cure->faces[face].to]) / 2);
        term_table_store(&cure->face_tables, face, step_of(t, &here) + step_of(t, &next), lack);
    }
    if (cell->weight == 0)
        return;
    const Remainder *remainder =
        cell->remainder == NONE ? NULL : &cure->remainders[cell->remainder];
    ByTest defects[MOST_DEFECTS];
    probe_defects(t->probe, cell->block, cell->index, defects);
    find_factors(t, defects, cure->scheme.defects, place_of(t, &here, remainder), cell->weight);
    term_table_store(&cure->cell_tables, number, step_of(t, &here), defects);
    if (remainder)
        tabulate_remainder(t, cell, &here);
}

static void tabulate_tile(const Tabulator *t, int block, IndexBox own, Index tile)
{
    IndexBox box;
    for (int m = 0; m < INDICES; m++) {
        box.begin.at[m] = own.begin.at[m] + PROBE_TILE * tile.at[m];
        box.end.at[m] = min_int(box.begin.at[m] + PROBE_TILE, own.end.at[m]);
    }
    FOR_BOX (cell, box) {
        const int number = t->cure->numbers[own_number(domain_of(t), block, cell)];
        if (number != NONE)
            tabulate_cell(t, number);
    }
}

bool cure_tabulate(Cure *cure, const float *weights, int threads)
{
    const CureScheme *scheme = &cure->scheme;
    const Domain *domain = scheme->domain;
    const Walk first = walk_from(0, (Index){{0}});
    const TestFlows tests =
        test_flows(cure->axes, scheme->speed,
                   vec3_scaled(1 / scheme->dx, walk_middle(domain, &first, (Index){{0}})));
    bool has_memory = true;
#pragma omp parallel num_threads(threads) reduction(&& : has_memory)
    {
        const Tabulator t = {cure, &tests, weights, probe_create(scheme, &tests)};
        has_memory = t.probe;
        for (int block = 0; block < domain->count; block++) {
            const IndexBox own = own_box(&domain->zones[block]);
            IndexBox tiles = {0};
            for (int m = 0; m < INDICES; m++)
                tiles.end.at[m] = (box_extent(own, m) + PROBE_TILE - 1) / PROBE_TILE;
            const ptrdiff_t count = box_count(tiles);
#pragma omp for schedule(dynamic) nowait
            for (ptrdiff_t tile = 0; tile < count; tile++)
                if (t.probe)
                    tabulate_tile(&t, block, own, box_cell(tiles, tile));
        }
        free(t.probe);
    }
    return has_memory;
}
