#include "kernels/multigrid/transfer.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static void find_linear_weights(const double *lines, int coarse, int fine,
                                LinearWeight *linear_weights)
{
    for (int k = 0, below = -1; k < fine; k++) {
        while (below + 1 < coarse && (lines[below + 1] + lines[below + 2]) / 2 <= k + 0.5)
            below++;
        const double low = below < 0 ? -lines[1] / 2 : (lines[below] + lines[below + 1]) / 2;
        const double high =
            below + 1 < coarse ? (lines[below + 1] + lines[below + 2]) / 2 : 2 * fine - low;
        linear_weights[k] = (LinearWeight){below, (k + 0.5 - low) / (high - low)};
    }
}

/* What a boundary holds fixed is odd about it, and the rest is even. */
static Mirror mirror_in(const Level *level, int block, clb_side side, int along)
{
    const Zone *zone = zone_of(level, block);
    const clb_boundary_kind kind = boundary_of(&level->problem, &zone->faces[side][along])->kind;
    const double sign = kind == CLB_WALL || kind == CLB_INLET ? -1 : 1;
    const Point n = kind == CLB_SLIP ? inward_normal(&zone->block, side, along) : (Point){0, 0};
    return (Mirror){.mass_sign = kind == CLB_OUTLET ? -1 : 1,
                    .x_image = {sign - 2 * n.x * n.x, -2 * n.x * n.y},
                    .y_image = {-2 * n.x * n.y, sign - 2 * n.y * n.y}};
}

static void want_change(Transfer *transfer, int block, int i, int first, int count)
{
    const Domain *domain = &transfer->coarsening->domain;
    if (!owns_row(domain, block, i))
        scatter_want(&transfer->up,
                     (Segment){rank_of_row(domain, block, i), block, i, first, count, 0});
}

static void add_mirror(Transfer *transfer, int block, int i, int j)
{
    const Level *coarse = transfer->coarse;
    const Zone *zone = zone_of(coarse, block);
    const int *cells = zone->block.cells;
    CellRef from[2];
    Mirror mirror;
    if (domain_sources(coarse->problem.metric.domain, block, i, j, from)) {
        mirror = (Mirror){0, padded_number(zone_of(coarse, from->block), from->at[0], from->at[1]),
                          1, from->rotation, left_of(from->rotation)};
        want_change(transfer, from->block, from->at[AXIS_I], from->at[AXIS_J], 1);
    } else {
        const int ci = clamp_int(i, 0, cells[AXIS_I] - 1), cj = clamp_int(j, 0, cells[AXIS_J] - 1);
        const clb_side i_side = side_at(AXIS_I, i < 0), j_side = side_at(AXIS_J, j < 0);
        const bool by_i = i != ci && zone->faces[i_side][cj].boundary != JOINED;
        const bool by_j = j != cj && zone->faces[j_side][ci].boundary != JOINED;
        mirror = by_i   ? mirror_in(coarse, block, i_side, cj)
                 : by_j ? mirror_in(coarse, block, j_side, ci)
                        : (Mirror){.mass_sign = 1};
        mirror.source = by_i ? padded_number(zone, ci, j) : padded_number(zone, by_j ? i : ci, cj);
    }
    mirror.target = padded_number(zone, i, j);
    transfer->mirrors[transfer->mirror_count++] = mirror;
}

/* Past a corner, a mirror may read a ghost of the row or column beside it. So each end of a block
 * comes with its last row, and the corners come last. */
static void plan_interpolation(Transfer *transfer, int block)
{
    const Range own = zone_of(transfer->fine, block)->own;
    const int *cells = zone_of(transfer->coarse, block)->block.cells;
    const LinearWeight *across = transfer->linear_weights[block * AXES + AXIS_I];
    if (length_of(own) == 0)
        return;
    const int first = across[own.begin].below, last = across[own.end - 1].below + 1;
    for (int i = max_int(first, 0); i <= min_int(last, cells[AXIS_I] - 1); i++) {
        want_change(transfer, block, i, 0, cells[AXIS_J]);
        add_mirror(transfer, block, i, -1), add_mirror(transfer, block, i, cells[AXIS_J]);
    }
    for (int end = 0; end < 2; end++) {
        const int i = end ? cells[AXIS_I] : -1;
        for (int k = 0; i >= first && i <= last && k < cells[AXIS_J] + 2; k++)
            add_mirror(transfer, block, i, k <= cells[AXIS_J] ? k : -1);
    }
}

static void plan_restriction(Transfer *transfer, int block)
{
    const Domain *domain = transfer->fine->problem.metric.domain;
    const Range own = zone_of(transfer->coarse, block)->own;
    const double *lines = transfer->coarsening->lines[block * AXES + AXIS_I];
    for (int i = (int)lines[own.begin]; length_of(own) > 0 && i < lines[own.end]; i++)
        if (!owns_row(domain, block, i))
            scatter_want(&transfer->down, (Segment){rank_of_row(domain, block, i), block, i, 0,
                                                    columns_of(transfer->fine, block), 0});
}

static size_t flow_bytes(const Transfer *transfer)
{
    return (size_t)transfer->coarsening->domain.padded_cells * sizeof(Conserved);
}

bool transfer_init(Transfer *transfer, const Level *fine, const Level *coarse,
                   const Coarsening *coarsening)
{
    const Domain *domain = fine->problem.metric.domain, *coarser = &coarsening->domain;
    *transfer = (Transfer){
        .fine = fine,
        .coarse = coarse,
        .coarsening = coarsening,
        .linear_weights = calloc((size_t)domain->count * AXES, sizeof(LinearWeight *)),
        .storage = calloc((size_t)domain->face_count / 2, sizeof(LinearWeight)),
        .mirrors = calloc((size_t)(coarser->padded_cells - coarser->cells), sizeof(Mirror))};
    transfer->flow =
        (team_of(domain) ? pages_allocate_sparse : pages_allocate)(flow_bytes(transfer));
    if (!transfer->linear_weights || !transfer->storage || !transfer->mirrors || !transfer->flow)
        return false;
    LinearWeight *next = transfer->storage;
    for (int b = 0; b < domain->count; b++) {
        const int *cells = coarser->zones[b].block.cells;
        for (int axis = 0; axis < AXES; next += domain->zones[b].block.cells[axis++]) {
            transfer->linear_weights[b * AXES + axis] = next;
            find_linear_weights(coarsening->lines[b * AXES + axis], cells[axis],
                                domain->zones[b].block.cells[axis], next);
        }
        plan_interpolation(transfer, b);
        plan_restriction(transfer, b);
    }
    return scatter_arrange(&transfer->down, team_of(domain), 2 * sizeof(Conserved)) &&
           scatter_arrange(&transfer->up, team_of(domain), sizeof(Conserved));
}

void transfer_free(Transfer *transfer)
{
    free(transfer->linear_weights);
    free(transfer->storage);
    free(transfer->mirrors);
    if (transfer->flow)
        pages_free(transfer->flow, flow_bytes(transfer));
    scatter_free(&transfer->down);
    scatter_free(&transfer->up);
    *transfer = (Transfer){0};
}

/* Of fine cell k with the coarse cell that starts at lines[0]. */
static inline double overlap(const double *lines, int k)
{
    return (lines[1] < k + 1 ? lines[1] : k + 1) - (lines[0] > k ? lines[0] : k);
}

ALSO_FOR_AVX2 static void add_run(ConservedRun *sum, double weight, const ConservedRun *term,
                                  int count)
{
#pragma omp simd
    for (int k = 0; k < count; k++) {
        sum->mass[k] += weight * term->mass[k];
        sum->x[k] += weight * term->x[k];
        sum->y[k] += weight * term->y[k];
    }
}

/* A coarse cell spans at most three fine ones, so a piece's fine cells fit in a run. */
enum { PIECE = RUN_CELLS / 4 };

static void pack_fine_rows(const Transfer *transfer)
{
    for (int k = 0; k < transfer->down.owed_count; k++) {
        const RowView row =
            view_of(transfer->fine, (Row){transfer->down.owed[k].block, transfer->down.owed[k].i});
        Conserved *packed = scatter_to_pack(&transfer->down, k);
        for (int first = 0; first < row.columns; first += RUN_CELLS) {
            const int count = min_int(RUN_CELLS, row.columns - first);
            ConservedRun flows, residuals;
            level_read_flows(&row, first, count, &flows);
            level_read_residuals(&row, first, count, &residuals);
            for (int n = 0; n < count; n++)
                *packed++ = conserved_in(&flows, n), *packed++ = conserved_in(&residuals, n);
        }
    }
}

static void read_fine_run(const Transfer *transfer, Row row, int first, int count, bool residuals,
                          ConservedRun *run)
{
    if (owns_row(transfer->fine->problem.metric.domain, row.block, row.i)) {
        const RowView view = view_of(transfer->fine, row);
        (residuals ? level_read_residuals : level_read_flows)(&view, first, count, run);
        return;
    }
    int k = 0;
    while (transfer->down.wanted[k].block != row.block || transfer->down.wanted[k].i != row.i)
        k++;
    const Conserved *packed = scatter_arrived(&transfer->down, k);
    for (int n = 0; n < count; n++)
        put_conserved(run, n, packed[2 * (first + n) + residuals]);
}

/* Takes the mean of the flow, and leaves the sum of the residuals, negated, as the source. */
static void restrict_piece(const Transfer *transfer, Row row, int first)
{
    const Level *coarse = transfer->coarse;
    const RowView view = view_of(coarse, row);
    const double ratio = coarse->plan.speed / transfer->fine->plan.speed;
    const double *across = transfer->coarsening->lines[row.block * AXES + AXIS_I] + row.i;
    const double *along = transfer->coarsening->lines[row.block * AXES + AXIS_J] + first;
    const int count = min_int(PIECE, view.columns - first),
              start = (int)along[0] / CHUNK_CELLS * CHUNK_CELLS;
    const int span = (int)ceil(along[count]) - start;
    ConservedRun flows = {.mass = {0}}, residuals = {.mass = {0}}, run;
    int i = (int)across[0];
    do {
        read_fine_run(transfer, (Row){row.block, i}, start, span, false, &run);
        add_run(&flows, overlap(across, i), &run, span);
        read_fine_run(transfer, (Row){row.block, i}, start, span, true, &run);
        add_run(&residuals, overlap(across, i), &run, span);
    } while (++i < across[1]);
    for (int k = 0, j = first; k < count; k++, j++, along++) {
        Conserved flow = {0}, residual = {0};
        for (int n = (int)along[0]; n < along[1]; n++) {
            flow = add_conserved(flow, overlap(along, n), conserved_in(&flows, n - start));
            residual =
                add_conserved(residual, overlap(along, n), conserved_in(&residuals, n - start));
        }
        const double mean = ratio / ((across[1] - across[0]) * (along[1] - along[0]));
        transfer->flow[view.padded + j] =
            (Conserved){mean * ratio * flow.mass, scaled(mean, flow.momentum)};
        put_conserved(&run, k, transfer->flow[view.padded + j]);

        Strided *source = streamed_at(coarse->source, view.slot + j);
        const Basis dual = dual_of(view.bases[j]);
        source[STREAMED_MASS][0] = -ratio * residual.mass;
        for (int m = 0; m < AXES; m++)
            source[STREAMED_MOMENTUM + m][0] =
                -ratio * ratio * view.steps[j] * dot(dual.g[m], residual.momentum);
    }
    level_add_flows(&view, first, count, &run);
}

static void restrict_row(const Transfer *transfer, Row row)
{
    const RowView view = view_of(transfer->coarse, row);
    const size_t bytes =
        (size_t)round_up(view.columns, CHUNK_CELLS) * STREAMED_VALUES * sizeof(double);
    memset(streamed_at(view.level->state, view.slot), 0, bytes);
    memset(streamed_at(view.level->source, view.slot), 0, bytes);
    for (int first = 0; first < view.columns; first += PIECE)
        restrict_piece(transfer, row, first);
}

void transfer_down(Transfer *transfer, const Smoother *coarse)
{
    const Level *level = transfer->coarse;
    pack_fine_rows(transfer);
    scatter_run(&transfer->down);
#pragma omp parallel for schedule(static) num_threads(level_threads(transfer->fine))
    for (int k = 0; k < level->row_count; k++)
        restrict_row(transfer, level->rows[k]);
    smoother_run(coarse, (UnderRelaxation){level->source, 0, -1, level->forced}, 1);
}

static void find_change(const Transfer *transfer, Row row)
{
    const RowView view = view_of(transfer->coarse, row);
    const double ratio = transfer->fine->plan.speed / transfer->coarse->plan.speed;
    ConservedRun now;
    for (int j = 0; j < view.columns; j++) {
        if (j % RUN_CELLS == 0)
            level_read_flows(&view, j, min_int(RUN_CELLS, view.columns - j), &now);
        Conserved *flow = &transfer->flow[view.padded + j];
        const Conserved change = add_conserved(conserved_in(&now, j % RUN_CELLS), -1, *flow);
        *flow = (Conserved){ratio * ratio * change.mass, scaled(ratio, change.momentum)};
    }
}

static inline Conserved blend_conserved(Conserved a, Conserved b, double share)
{
    return add_conserved(a, share, add_conserved(b, -1, a));
}

static void interpolate_row(const Transfer *transfer, Row row)
{
    const RowView view = view_of(transfer->fine, row);
    const Zone *zone = zone_of(transfer->coarse, row.block);
    const LinearWeight across = transfer->linear_weights[row.block * AXES + AXIS_I][row.i];
    const LinearWeight *along = transfer->linear_weights[row.block * AXES + AXIS_J];
    const Conserved *low = transfer->flow + padded_number(zone, across.below, 0);
    const Conserved *high = transfer->flow + padded_number(zone, across.below + 1, 0);
    for (int first = 0; first < view.columns; first += RUN_CELLS, along += RUN_CELLS) {
        const int count = min_int(RUN_CELLS, view.columns - first), start = along->below;
        Conserved linear[RUN_CELLS + 2];
        ConservedRun changes;
        for (int n = start; n <= along[count - 1].below + 1; n++)
            linear[n - start] = blend_conserved(low[n], high[n], across.share);
        for (int k = 0; k < count; k++) {
            const Conserved *pair = linear + along[k].below - start;
            put_conserved(&changes, k, blend_conserved(pair[0], pair[1], along[k].share));
        }
        level_add_flows(&view, first, count, &changes);
    }
}

static Conserved *change_at(const Transfer *transfer, const Segment *run)
{
    return transfer->flow +
           padded_number(zone_of(transfer->coarse, run->block), run->i, run->first);
}

static void fill_ghosts(Transfer *transfer)
{
    Scatter *up = &transfer->up;
    for (int k = 0; k < up->owed_count; k++)
        memcpy(scatter_to_pack(up, k), change_at(transfer, &up->owed[k]),
               (size_t)up->owed[k].count * sizeof(Conserved));
    scatter_run(up);
    for (int k = 0; k < up->wanted_count; k++)
        memcpy(change_at(transfer, &up->wanted[k]), scatter_arrived(up, k),
               (size_t)up->wanted[k].count * sizeof(Conserved));
    for (const Mirror *m = transfer->mirrors; m < transfer->mirrors + transfer->mirror_count; m++) {
        const Conserved real = transfer->flow[m->source];
        transfer->flow[m->target] =
            (Conserved){m->mass_sign * real.mass, plus(scaled(real.momentum.x, m->x_image),
                                                       scaled(real.momentum.y, m->y_image))};
    }
}

void transfer_up(Transfer *transfer)
{
#pragma omp parallel num_threads(level_threads(transfer->fine))
    {
#pragma omp for schedule(static)
        for (int k = 0; k < transfer->coarse->row_count; k++)
            find_change(transfer, transfer->coarse->rows[k]);
#pragma omp single
        fill_ghosts(transfer);
#pragma omp for schedule(static)
        for (int k = 0; k < transfer->fine->row_count; k++)
            interpolate_row(transfer, transfer->fine->rows[k]);
    }
}
