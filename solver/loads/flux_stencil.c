#include "solver/loads/flux_stencil.h"

#include "kernels/boundaries/rules.h"
#include "kernels/schemes/models.h"
#include "kernels/schemes/symmetries.h"

#include <stdlib.h>

typedef struct {
    FluxStencil *stencil;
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
    FluxStencil *stencil = b->stencil;
    CellRef from[2];
    if (!domain_sources(own->metric.domain, block_number(&own->metric), i, j, from))
        return (struct Neighbour){.cell = -1};
    for (int k = stencil->cell_count - 1; k >= max_int(stencil->cell_count - recent, 0); k--)
        if (is_same_cell(ref_at(stencil->cells[k].block, stencil->cells[k].index), *from))
            return (struct Neighbour){k, from->orientation};
    stencil->cells = with_room(b, stencil->cells, stencil->cell_count, sizeof *stencil->cells);
    if (b->out_of_memory)
        return (struct Neighbour){.cell = -1};
    stencil->cells[stencil->cell_count] = (ForceCell){from->block, from->index};
    return (struct Neighbour){stencil->cell_count++, from->orientation};
}

/* The boundary that a link's mass counts for. That is the one whose rule it follows, except that
 * two of a kind in a line each keep their own cell's, and that a slip side's rule lets mass out
 * where it meets an outlet in a corner. */
static int owner_of_link(const Problem *own, const Rule *rule)
{
    const struct StarEnd *ends = rule->star.ends;
    const Face *other = ends[1 - rule->end].face;
    const Boundary *beside = boundary_of(own, other);
    if (rule->star.cells == 2 && rule->boundary->kind == beside->kind)
        return ends[ends[0].steps > 0].face->boundary;
    if (rule->star.cells == 1 && is_slip(rule->boundary) && is_outlet(beside))
        return other->boundary;
    return ends[rule->end].face->boundary;
}

/* Extrapolates from the centres of two cells: rho = (3 rho_0 - rho_1) / 2. */
static void add_face(Builder *b, const Problem *own, Cell cell, int inward)
{
    FluxStencil *stencil = b->stencil;
    const int axis = step_i[inward] ? AXIS_I : AXIS_J;
    const FaceRef at = {block_number(&own->metric),
                        side_at(axis, step_on(axis, inward) > 0),
                        {{cell.at[AXIS_I], cell.at[AXIS_J], 0}}};
    FluxFace face = {.at = at};
    for (int layer = 0; layer < 2; layer++) {
        const int i = cell.at[AXIS_I] + layer * step_i[inward];
        const int j = cell.at[AXIS_J] + layer * step_j[inward];
        face.cells[layer] = neighbour_at(b, own, i, j).cell;
        face.weights[layer] = (layer ? -0.5 : 1.5) / problem_site(own, i, j).J;
    }
    if (face.cells[1] < 0)
        face.cells[1] = face.cells[0], face.weights[1] = -face.weights[0] / 3;
    stencil->faces = with_room(b, stencil->faces, stencil->face_count, sizeof face);
    if (!b->out_of_memory)
        stencil->faces[stencil->face_count++] = face;
}

static void add_post(Builder *b, const Problem *own, Cell cell)
{
    FluxStencil *stencil = b->stencil;
    FluxCell post = {.first_link = stencil->links.link_count};
    for (int alpha = 1; alpha < Q9; alpha++) {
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
    operations_for(own->model)->add_links(own, i, j, &stencil->links);
    post.links = stencil->links.link_count - post.first_link;
    stencil->posts = with_room(b, stencil->posts, stencil->post_count, sizeof post);
    if (!b->out_of_memory)
        stencil->posts[stencil->post_count++] = post;
}

bool flux_stencil_init(FluxStencil *stencil, const Problem *problem, int boundary)
{
    const RowShape shape = {.values = FORCE_VALUES,
                            .size = sizeof(double),
                            .cell_step = sizeof(double[FORCE_VALUES]),
                            .value_step = sizeof(double)};
    *stencil = (FluxStencil){.links = {.shape = shape, .column = 1}};
    Builder b = {.stencil = stencil, .boundary = boundary};
    /* A diagonal link may start in a cell that has no face on the boundary, even in another block,
     * so the rim of every block is searched. */
    for (int block = 0; block < problem->metric.domain->count; block++) {
        const Problem own = problem_on(problem, block);
        const int *cells = own.metric.zone->block.cells;
        for (int i = 0; i < cells[AXIS_I]; i++) {
            const bool is_rim = i == 0 || i == cells[AXIS_I] - 1;
            for (int j = 0; j < cells[AXIS_J]; j += is_rim ? 1 : max_int(cells[AXIS_J] - 1, 1))
                add_post(&b, &own, (Cell){{i, j}});
        }
    }
    stencil->states = calloc((size_t)stencil->cell_count + 1, sizeof *stencil->states);
    if (!stencil->states || b.out_of_memory || stencil->links.out_of_memory)
        flux_stencil_free(stencil);
    return stencil->states;
}

void flux_stencil_free(FluxStencil *stencil)
{
    links_free(&stencil->links);
    free(stencil->posts);
    free(stencil->faces);
    free(stencil->cells);
    free(stencil->states);
    *stencil = (FluxStencil){0};
}

/* The cell and its neighbours after a collision, with the ghosts that the next streaming reads. */
static void gather(const FluxStencil *stencil, const FluxCell *post,
                   double near[3][3][FORCE_VALUES])
{
    for (int k = 0; k < 9; k++) {
        const struct Neighbour from = post->near[k / 3][k % 3];
        for (int value = 0; value < FORCE_VALUES && from.cell >= 0; value++) {
            const OrientedValue own = oriented_value(from.orientation, value);
            near[k / 3][k % 3][value] = own.sign * stencil->states[from.cell][own.value];
        }
    }
    char *const rows[] = {(char *)near[0], (char *)near[1], (char *)near[2]};
    for (int link = post->first_link; link < post->first_link + post->links; link++)
        links_apply(&stencil->links, &link, 1, rows + 1);
}

/* Over the directions c that enter:  sum of n'_-c - n_c,  less c . (K + K_ghost) / 2 on a face. */
double flux_stencil_outflow(const FluxStencil *stencil)
{
    double sum = 0;
    for (const FluxCell *post = stencil->posts; post < stencil->posts + stencil->post_count;
         post++) {
        double near[3][3][FORCE_VALUES] = {0};
        gather(stencil, post, near);
        for (int alpha = 1; alpha < Q9; alpha++) {
            if (!(post->entries >> alpha & 1))
                continue;
            const double *own = near[1][1], *ghost = near[1 - step_i[alpha]][1 - step_j[alpha]];
            sum += own[opposite_of(alpha)] - ghost[alpha];
            for (int m = 0; m < AXES && step_i[alpha] * step_j[alpha] == 0; m++)
                sum -= step_on(m, alpha) * (own[Q9 + KEPT + m] + ghost[Q9 + KEPT + m]) / 2;
        }
    }
    return sum;
}

double flux_stencil_excess_at(const FluxStencil *stencil, const FluxFace *face)
{
    double excess = 0;
    for (int layer = 0; layer < 2; layer++)
        for (int alpha = 0; alpha < Q9; alpha++)
            excess += face->weights[layer] * stencil->states[face->cells[layer]][alpha];
    return excess;
}
