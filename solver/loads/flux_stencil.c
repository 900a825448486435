#include "solver/loads/flux_stencil.h"

#include "kernels/boundaries/rules.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

typedef struct {
    Meter *meter;
    int boundary;
    bool out_of_memory;
} Builder;

/* Room for one more item, or the old items if there is none. The count tells when they are full. */
static void *with_room(Builder *b, void *items, int count, size_t size)
{
    if (b->out_of_memory || (count & (count - 1)) != 0)
        return items;
    void *more = realloc(items, (2 * (size_t)count + 1) * size);
    b->out_of_memory = !more;
    return more ? more : items;
}

/* Neighbouring posts read the same few cells, so only the last few are searched. */
static struct Neighbour neighbour_at(Builder *b, const Problem *own, int i, int j)
{
    const int recent = 12;
    Meter *meter = b->meter;
    Spot from[2];
    if (!domain_sources(own->metric.domain, block_number(&own->metric), i, j, from))
        return (struct Neighbour){.cell = -1};
    for (int k = meter->cell_count - 1; k >= max_int(meter->cell_count - recent, 0); k--)
        if (is_same_cell(spot_at(meter->cells[k].block, meter->cells[k].i, meter->cells[k].j),
                         *from))
            return (struct Neighbour){k, from->turn};
    meter->cells = with_room(b, meter->cells, meter->cell_count, sizeof *meter->cells);
    if (b->out_of_memory)
        return (struct Neighbour){.cell = -1};
    meter->cells[meter->cell_count] = (GaugeCell){from->block, from->at[AXIS_I], from->at[AXIS_J]};
    return (struct Neighbour){meter->cell_count++, from->turn};
}

/* The boundary that a link's mass counts for. That is the one whose rule it follows, except that
 * two of a kind in a line each keep their own cell's, and that a slip side's rule lets mass out
 * where it meets an outlet in a corner. */
static int owner_of_link(const Problem *own, const Rule *rule)
{
    const struct FanEnd *ends = rule->fan.ends;
    const Face *other = ends[1 - rule->end].face;
    const clb_boundary_kind kind = rule->boundary->kind, beside = boundary_of(own, other)->kind;
    if (rule->fan.cells == 2 && kind == beside)
        return ends[ends[0].steps > 0].face->boundary;
    if (rule->fan.cells == 1 && kind == CLB_SLIP && beside == CLB_OUTLET)
        return other->boundary;
    return ends[rule->end].face->boundary;
}

/* Extrapolates from the centres of two cells: rho = (3 rho_0 - rho_1) / 2. */
static void add_face(Builder *b, const Problem *own, Cell cell, int inward)
{
    Meter *meter = b->meter;
    const int axis = step_i[inward] ? AXIS_I : AXIS_J, along = cell.at[1 - axis];
    const clb_side side = side_at(axis, step_on(axis, inward) > 0);
    const Block *vertices = &own->metric.sheet->block;
    const Point edge = edge_of_face(vertices, side, along);
    MeterFace face = {.middle = plus(vertex_by_side(vertices, side, along, 0), scaled(0.5, edge)),
                      .length = norm(edge)};
    for (int layer = 0; layer < 2; layer++) {
        const int i = cell.at[AXIS_I] + layer * step_i[inward];
        const int j = cell.at[AXIS_J] + layer * step_j[inward];
        face.cells[layer] = neighbour_at(b, own, i, j).cell;
        face.weights[layer] = (layer ? -0.5 : 1.5) / problem_site(own, i, j).J;
    }
    if (face.cells[1] < 0)
        face.cells[1] = face.cells[0], face.weights[1] = -face.weights[0] / 3;
    meter->faces = with_room(b, meter->faces, meter->face_count, sizeof face);
    if (!b->out_of_memory)
        meter->faces[meter->face_count++] = face;
}

static void add_post(Builder *b, const Problem *own, Cell cell)
{
    Meter *meter = b->meter;
    MeterPost post = {.first_link = meter->links.link_count};
    for (int alpha = 1; alpha < Q; alpha++) {
        const Rule rule = rule_toward(own, cell, -step_i[alpha], -step_j[alpha]);
        if (!rule.boundary || owner_of_link(own, &rule) != b->boundary)
            continue;
        post.entries |= 1U << alpha;
        if (step_i[alpha] * step_j[alpha] == 0)
            add_face(b, own, cell, alpha);
    }
    if (!post.entries)
        return;
    const int i = cell.at[AXIS_I], j = cell.at[AXIS_J];
    for (int k = 0; k < 9; k++)
        post.near[k / 3][k % 3] = neighbour_at(b, own, i + k / 3 - 1, j + k % 3 - 1);
    links_add_corrected(own, i, j, &meter->links);
    post.links = meter->links.link_count - post.first_link;
    meter->posts = with_room(b, meter->posts, meter->post_count, sizeof post);
    if (!b->out_of_memory)
        meter->posts[meter->post_count++] = post;
}

bool meter_init(Meter *meter, const Problem *problem, int boundary)
{
    const RowShape shape = {.values = GAUGE_VALUES,
                            .size = sizeof(double),
                            .cell_step = sizeof(double[GAUGE_VALUES]),
                            .value_step = sizeof(double)};
    *meter = (Meter){.links = {.shape = shape, .column = 1}};
    Builder b = {.meter = meter, .boundary = boundary};
    /* A diagonal link may start in a cell that has no face on the boundary, even in another block,
     * so the rim of every block is searched. */
    for (int block = 0; block < problem->metric.domain->count; block++) {
        const Problem own = problem_on(problem, block);
        const int *cells = own.metric.sheet->block.cells;
        for (int i = 0; i < cells[AXIS_I]; i++) {
            const bool is_rim = i == 0 || i == cells[AXIS_I] - 1;
            for (int j = 0; j < cells[AXIS_J]; j += is_rim ? 1 : max_int(cells[AXIS_J] - 1, 1))
                add_post(&b, &own, (Cell){{i, j}});
        }
    }
    meter->states = calloc((size_t)meter->cell_count + 1, sizeof *meter->states);
    if (!meter->states || b.out_of_memory || meter->links.out_of_memory)
        meter_free(meter);
    return meter->states;
}

void meter_free(Meter *meter)
{
    links_free(&meter->links);
    free(meter->posts);
    free(meter->faces);
    free(meter->cells);
    free(meter->states);
    *meter = (Meter){0};
}

/* The cell and its neighbours after a collision, with the ghosts that the next streaming reads. */
static void gather(const Meter *meter, const MeterPost *post, double near[3][3][GAUGE_VALUES])
{
    for (int k = 0; k < 9; k++) {
        const struct Neighbour from = post->near[k / 3][k % 3];
        for (int value = 0; value < GAUGE_VALUES && from.cell >= 0; value++) {
            const TurnedValue own = turned_value(from.turn, value);
            near[k / 3][k % 3][value] = own.sign * meter->states[from.cell][own.value];
        }
    }
    char *const rows[] = {(char *)near[0], (char *)near[1], (char *)near[2]};
    for (int link = post->first_link; link < post->first_link + post->links; link++)
        links_apply(&meter->links, &link, 1, rows + 1);
}

/* Over the directions c that enter:  sum of n'_-c - n_c,  less c . (K + K_ghost) / 2 on a face. */
double meter_outflow(const Meter *meter)
{
    double sum = 0;
    for (const MeterPost *post = meter->posts; post < meter->posts + meter->post_count; post++) {
        double near[3][3][GAUGE_VALUES] = {0};
        gather(meter, post, near);
        for (int alpha = 1; alpha < Q; alpha++) {
            if (!(post->entries >> alpha & 1))
                continue;
            const double *own = near[1][1], *ghost = near[1 - step_i[alpha]][1 - step_j[alpha]];
            sum += own[opposite_of(alpha)] - ghost[alpha];
            for (int m = 0; m < AXES && step_i[alpha] * step_j[alpha] == 0; m++)
                sum -= step_on(m, alpha) * (own[Q + KEPT + m] + ghost[Q + KEPT + m]) / 2;
        }
    }
    return sum;
}

double meter_excess_at(const Meter *meter, const MeterFace *face)
{
    double excess = 0;
    for (int layer = 0; layer < 2; layer++)
        for (int alpha = 0; alpha < Q; alpha++)
            excess += face->weights[layer] * meter->states[face->cells[layer]][alpha];
    return excess;
}
