#include "kernels/multigrid/transfer.h"

#include <stdlib.h>
#include <string.h>

void find_linear_weights(const double *lines, int coarse, int fine, LinearWeight *linear_weights)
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
    const Boundary *boundary = boundary_of(&level->problem, &zone->faces[side][along]);
    const double sign = boundary_has(boundary, CLB_FIXES_VELOCITY) ? -1 : 1;
    const Point n = is_slip(boundary) ? inward_normal(&zone->block, side, along) : (Point){0, 0};
    return (Mirror){.mass_sign = is_outlet(boundary) ? -1 : 1,
                    .x_image = {sign - 2 * n.x * n.x, -2 * n.x * n.y},
                    .y_image = {-2 * n.x * n.y, sign - 2 * n.y * n.y}};
}

static Conserved *flow_at(const Transfer *transfer, int block, int i, int j)
{
    return cell_field_at(&transfer->flow, block, i, j);
}

/* Past a corner, a mirror may read a ghost of the row or column beside it. */
static Mirror mirror_for(const Transfer *transfer, BoundaryGhost ghost)
{
    const Level *coarse = transfer->coarse;
    const int block = ghost.box, i = ghost.at[AXIS_I], j = ghost.at[AXIS_J];
    const Zone *zone = zone_of(coarse, block);
    const int *cells = zone->block.cells;
    const int ci = clamp_int(i, 0, cells[AXIS_I] - 1), cj = clamp_int(j, 0, cells[AXIS_J] - 1);
    const clb_side i_side = side_at(AXIS_I, i < 0), j_side = side_at(AXIS_J, j < 0);
    const bool by_i = i != ci && zone->faces[i_side][cj].boundary != JOINED;
    const bool by_j = j != cj && zone->faces[j_side][ci].boundary != JOINED;
    Mirror mirror = by_i   ? mirror_in(coarse, block, i_side, cj)
                    : by_j ? mirror_in(coarse, block, j_side, ci)
                           : (Mirror){.mass_sign = 1};
    mirror.source =
        by_i ? flow_at(transfer, block, ci, j) : flow_at(transfer, block, by_j ? i : ci, cj);
    mirror.target = flow_at(transfer, block, i, j);
    return mirror;
}

/* The rank's own coarse rows, and those that its fine rows lie between. */
static FieldBox coarse_box(const Transfer *transfer, int block)
{
    const Zone *zone = zone_of(transfer->coarse, block);
    const Range fine = zone_of(transfer->fine, block)->own, own = zone->own;
    const LinearWeight *across = transfer->linear_weights[block * AXES + AXIS_I];
    Range rows = own;
    if (length_of(fine) > 0)
        rows = (Range){across[fine.begin].below, across[fine.end - 1].below + 2};
    if (length_of(own) > 0)
        rows = (Range){min_int(rows.begin, own.begin), max_int(rows.end, own.end)};
    return (FieldBox){.block = block, .cells = {rows, {-1, zone->block.cells[AXIS_J] + 1}}};
}

static bool plan_interpolation(Transfer *transfer)
{
    const Domain *domain = transfer->coarse->problem.metric.domain;
    const Components conserved = {.count = 1 + AXES, .first_vector = 1, .vectors = 1};
    CellField *flow = &transfer->flow;
    FieldBox *boxes = calloc((size_t)domain->count, sizeof *boxes);
    for (int b = 0; boxes && b < domain->count; b++)
        boxes[b] = coarse_box(transfer, b);
    const bool made = boxes && cell_field_init(flow, domain, conserved, boxes, domain->count);
    free(boxes);
    if (!made ||
        !(transfer->mirrors = calloc((size_t)flow->boundary_ghost_count + 1, sizeof(Mirror))))
        return false;
    for (ptrdiff_t k = 0; k < flow->boundary_ghost_count; k++)
        transfer->mirrors[k] = mirror_for(transfer, flow->boundary_ghosts[k]);
    return true;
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

bool transfer_init(Transfer *transfer, const Level *fine, const Level *coarse,
                   const Coarsening *coarsening)
{
    const Domain *domain = fine->problem.metric.domain, *coarser = &coarsening->domain;
    *transfer =
        (Transfer){.fine = fine,
                   .coarse = coarse,
                   .coarsening = coarsening,
                   .linear_weights = calloc((size_t)domain->count * AXES, sizeof(LinearWeight *)),
                   .storage = calloc((size_t)domain->face_count / 2, sizeof(LinearWeight))};
    if (!transfer->linear_weights || !transfer->storage)
        return false;
    LinearWeight *next = transfer->storage;
    for (int b = 0; b < domain->count; b++) {
        const int *cells = coarser->zones[b].block.cells;
        for (int axis = 0; axis < AXES; next += domain->zones[b].block.cells[axis++]) {
            transfer->linear_weights[b * AXES + axis] = next;
            find_linear_weights(coarsening->lines[b * AXES + axis], cells[axis],
                                domain->zones[b].block.cells[axis], next);
        }
        plan_restriction(transfer, b);
    }
    return plan_interpolation(transfer) &&
           scatter_arrange(&transfer->down, team_of(domain), 2 * sizeof(Conserved));
}

void transfer_free(Transfer *transfer)
{
    free(transfer->linear_weights);
    free(transfer->storage);
    free(transfer->mirrors);
    cell_field_free(&transfer->flow);
    scatter_free(&transfer->down);
    *transfer = (Transfer){0};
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
    Conserved *restricted = flow_at(transfer, row.block, row.i, 0);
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
        restricted[j] = (Conserved){mean * ratio * flow.mass, scaled(mean, flow.momentum)};
        put_conserved(&run, k, restricted[j]);

        Strided *source = streamed_at(coarse->source, view.slot + j);
        const Basis dual = dual_of(view.bases[j]);
        source[STREAMED_MASS][0] = -ratio * residual.mass;
        for (int m = 0; m < AXES; m++)
            source[STREAMED_MOMENTUM + m][0] =
                -ratio * ratio * view.steps[j] * dot(dual.g[m], residual.momentum);
    }
    level_start_flows(&view, first, count, &run);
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
    /* The start has no time derivative, and a source acts before that is solved for. */
    Level steady = *level;
    Smoother smoother = *coarse;
    steady.inertia = NULL;
    smoother.level = &steady;
    smoother_run(&smoother, (UnderRelaxation){level->source, 0, -1, level->forced}, 1);
}

static void find_change(const Transfer *transfer, Row row)
{
    const RowView view = view_of(transfer->coarse, row);
    const double ratio = transfer->fine->plan.speed / transfer->coarse->plan.speed;
    Conserved *flows = flow_at(transfer, row.block, row.i, 0);
    ConservedRun now;
    for (int j = 0; j < view.columns; j++) {
        if (j % RUN_CELLS == 0)
            level_read_flows(&view, j, min_int(RUN_CELLS, view.columns - j), &now);
        Conserved *flow = &flows[j];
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
    const LinearWeight across = transfer->linear_weights[row.block * AXES + AXIS_I][row.i];
    const LinearWeight *along = transfer->linear_weights[row.block * AXES + AXIS_J];
    const Conserved *low = flow_at(transfer, row.block, across.below, 0);
    const Conserved *high = flow_at(transfer, row.block, across.below + 1, 0);
    for (int first = 0; first < view.columns; first += RUN_CELLS, along += RUN_CELLS) {
        const int count = min_int(RUN_CELLS, view.columns - first), start = along->below;
        Conserved linear[RUN_CELLS + 2];
        ConservedRun changes;
        for (int n = start; n <= along[count - 1].below + 1; n++)
            linear[n - start] = blend_conserved(low[n], high[n], across.share);
        for (int k = 0; k < count; k++) {
            const Conserved *pair = &linear[along[k].below - start];
            put_conserved(&changes, k, blend_conserved(pair[0], pair[1], along[k].share));
        }
        level_add_flows(&view, first, count, &changes);
    }
}

static void fill_ghosts(Transfer *transfer)
{
    cell_field_exchange(&transfer->flow);
    for (ptrdiff_t k = 0; k < transfer->flow.boundary_ghost_count; k++) {
        const Mirror *m = &transfer->mirrors[k];
        const Conserved real = *m->source;
        *m->target =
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
