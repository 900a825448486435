/* Lists the cells and faces that the cure corrects. */
#include "kernels/kinks/cells.h"

#include "kernels/kinks/reach.h"

#include <stdlib.h>

static Remainder remainder_of(const Cure *cure, const CuredCell *cell)
{
    const Domain *domain = cure->scheme.domain;
    Remainder remainder = {.cell = (int)(cell - cure->cells)};
    for (int side = 0; side < 2 * cure->axes; side++) {
        if (!is_on_side(&domain->zones[cell->block].block, cell->index, side))
            continue;
        const Face *face = face_at(domain, (FaceRef){cell->block, (clb_side)side, cell->index});
        if (face->boundary == JOINED)
            continue;
        const Boundary *boundary = &cure->scheme.boundaries[face->boundary];
        remainder.bounded |= 1 << side;
        remainder.imposed |= boundary_has(boundary, CLB_FIXES_VELOCITY) << side;
        remainder.open |= !boundary_has(boundary, CLB_IS_SOLID) << side;
    }
    if (remainder.open & ~remainder.imposed)
        remainder.imposed = 0;
    return remainder;
}

/* A kink disturbs the metric three cells deep, and there the cure is whole. Where it fades, it
 * leaves an error of the size of the metric's change from cell to cell, over the fade's width. */
static double weight_at(int distance, int reach)
{
    const int whole = 2;
    return distance <= whole ? 1 : (double)(reach - distance) / (reach - whole);
}

enum { UNCURED_BY_SLIP = 1, WHOLE_FROM_SLIP = 5 };

/* Collective. Each own cell's distance from a slip side that the cure must avoid, or NONE. */
static int *find_slip_distances(const Cure *cure)
{
    const Domain *domain = cure->scheme.domain;
    int *distances = malloc(((size_t)domain->own_cells + 1) * sizeof *distances);
    if (!distances)
        return NULL;
    for (ptrdiff_t own = 0; own < domain->own_cells; own++)
        distances[own] = NONE;
    bool has_slip = false;
    FOR_FACES (face, domain->sides) {
        const int boundary = face_at(domain, face)->boundary;
        if (!cure->scheme.avoids_slip || boundary == JOINED ||
            !is_slip(&cure->scheme.boundaries[boundary]))
            continue;
        has_slip = true;
        if (owns_row(domain, face.block, face.cell.at[AXIS_I]))
            distances[own_number(domain, face.block, face.cell)] = 0;
    }
    if (!has_slip || spread_distances(domain, WHOLE_FROM_SLIP, distances))
        return distances;
    free(distances);
    return NULL;
}

static double weight_by_slip(int distance)
{
    return distance == NONE
               ? 1
               : fmax(0, distance - UNCURED_BY_SLIP) / (WHOLE_FROM_SLIP - UNCURED_BY_SLIP);
}

/* Turns the distances in `numbers` into numbers. */
static bool list_cells(Cure *cure, const int *from_slip)
{
    const Domain *domain = cure->scheme.domain;
    size_t count = 1;
    for (ptrdiff_t own = 0; own < domain->own_cells; own++)
        count += cure->numbers[own] != NONE;
    if (!(cure->cells = calloc(count, sizeof(CuredCell))))
        return false;
    for (int block = 0; block < domain->count; block++)
        FOR_BOX (index, own_box(&domain->zones[block])) {
            int *number = &cure->numbers[own_number(domain, block, index)];
            if (*number == NONE)
                continue;
            CuredCell *cell = &cure->cells[cure->cell_count];
            *cell =
                (CuredCell){block, index,
                            .weight = (float)(weight_at(*number, cure->scheme.reach) *
                                              weight_by_slip(from_slip[number - cure->numbers]))};
            bool has_remainder = remainder_of(cure, cell).bounded;
            for (int side = 0; side < 2 * cure->axes; side++)
                has_remainder = has_remainder || touches_irregular_edge(domain, block, index, side);
            cell->remainder = has_remainder && cell->weight > 0 ? cure->remainder_count++ : NONE;
            *number = cure->cell_count++;
        }
    if (!(cure->remainders = calloc((size_t)cure->remainder_count + 1, sizeof(Remainder))))
        return false;
    for (const CuredCell *cell = cure->cells; cell < cure->cells + cure->cell_count; cell++)
        if (cell->remainder != NONE)
            cure->remainders[cell->remainder] = remainder_of(cure, cell);
    return true;
}

static void pack_weight(const void *context, ptrdiff_t own, void *packed)
{
    const Cure *cure = context;
    *(float *)packed = cure->numbers[own] == NONE ? NONE : cure->cells[cure->numbers[own]].weight;
}

static void find_neighbours(Cure *cure, float *weights)
{
    const Domain *domain = cure->scheme.domain;
    for (int k = 0; k < cure->cell_count; k++) {
        CuredCell *cell = &cure->cells[k];
        const IndexBox box = own_box(&domain->zones[cell->block]);
        weights[k] = cell->weight;
        for (int side = 0; side < 2 * INDICES; side++) {
            const Index next = index_moved(cell->index, side / 2, way_of(side));
            cell->near[side] =
                box_holds(box, next) ? cure->numbers[own_number(domain, cell->block, next)] : NONE;
        }
    }
    Borders *borders = &cure->borders;
    for (int k = 0; k < borders->count; k++) {
        const int ghost = cure->cell_count + k;
        if (weights[ghost] != NONE)
            cure->cells[cure->numbers[borders->all[k].cell]].near[borders->all[k].side] = ghost;
    }
}

/* Numbers the faces, and lists them if there is room. A cell's low neighbours come before it. */
static void list_faces(Cure *cure, const float *weights)
{
    cure->face_count = 0;
    for (int k = 0; k < cure->cell_count; k++)
        for (int side = 0; side < 2 * INDICES; side++) {
            const int other = cure->cells[k].near[side];
            int *face = &cure->cells[k].faces[side];
            if (other == NONE || weights[k] + weights[other] == 0) {
                *face = NONE;
            } else if (other < k) {
                *face = cure->cells[other].faces[side + 1];
            } else {
                *face = cure->face_count++;
                if (cure->faces)
                    cure->faces[*face] = (CuredFace){k, other};
            }
        }
}

static bool read_weights(Cure *cure, float **weights)
{
    const Domain *domain = cure->scheme.domain;
    Borders borders;
    const bool is_ready =
        borders_init(&borders, domain, cure->numbers, sizeof(float)) &&
        (*weights = calloc((size_t)(cure->cell_count + borders.count) + 1, sizeof(float))) &&
        team_roll_call(team_of(domain));
    if (is_ready)
        borders_read(&borders, pack_weight, cure, *weights + cure->cell_count);
    borders_free(&borders);
    return is_ready;
}

static bool build(Cure *cure, int threads, float **weights)
{
    const CureScheme *scheme = &cure->scheme;
    int *from_slip =
        !scheme->prepare || scheme->prepare(scheme->context) ? find_slip_distances(cure) : NULL;
    const bool is_listed = from_slip && list_cells(cure, from_slip);
    free(from_slip);
    if (!is_listed || !read_weights(cure, weights) ||
        !borders_init(&cure->borders, cure->scheme.domain, cure->numbers, sizeof(LinearFlow)))
        return false;
    find_neighbours(cure, *weights);
    list_faces(cure, *weights);
    cure->faces = calloc((size_t)cure->face_count + 1, sizeof(CuredFace));
    cure->fluxes = calloc((size_t)cure->face_count + 1, sizeof(Carried));
    cure->flows = calloc((size_t)(cure->cell_count + cure->borders.count) + 1, sizeof(LinearFlow));
    cure->sources =
        calloc((size_t)cure->cell_count + 1, (size_t)source_width(cure) * sizeof(double));
    if (!cure->faces || !cure->fluxes || !cure->flows || !cure->sources ||
        !term_table_init(&cure->cell_tables, cure->axes, cure->cell_count, scheme->defects) ||
        !term_table_init(&cure->face_tables, cure->axes, cure->face_count, 1 + cure->axes) ||
        !term_table_init(&cure->remainder_tables, cure->axes, cure->remainder_count,
                         1 + cure->axes))
        return false;
    list_faces(cure, *weights);
    return cure_tabulate(cure, *weights, threads);
}

bool cure_create(const CureScheme *scheme, Cure **created)
{
    const int threads = crew_threads(scheme->crew, scheme->threads);
    const Domain *domain = scheme->domain;
    Cure *cure = *created = calloc(1, sizeof *cure);
    if (!cure)
        return false;
    cure->scheme = *scheme;
    cure->axes = domain_axes(domain);
    cure->terms = term_count(cure->axes);
    bool has_kinks = false;
    float *weights = NULL;
    const bool is_built =
        (cure->numbers = calloc((size_t)domain->own_cells + 1, sizeof(int))) &&
        kinks_find_distances(domain, threads, scheme->reach, cure->numbers, &has_kinks) &&
        (!has_kinks || build(cure, threads, &weights));
    free(weights);
    if (!is_built || !has_kinks) {
        cure_free(cure);
        *created = NULL;
    }
    return is_built;
}

void cure_free(Cure *cure)
{
    if (!cure)
        return;
    borders_free(&cure->borders);
    term_table_free(&cure->cell_tables);
    term_table_free(&cure->face_tables);
    term_table_free(&cure->remainder_tables);
    void *const owned[] = {cure->numbers, cure->cells,  cure->faces,   cure->remainders,
                           cure->flows,   cure->fluxes, cure->sources, cure};
    for (int k = 0; k < COUNT(owned); k++)
        free(owned[k]);
}
