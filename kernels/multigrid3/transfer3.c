#include "kernels/multigrid3/transfer3.h"

#include <stdlib.h>
#include <string.h>

/* Walks from the nearest real cell, one index after another. What a boundary holds fixed is odd
 * about it, and the rest is even. */
static GhostRule rule_for(const Problem3 *problem, int block, Index ghost, FarCells *changes)
{
    const Domain *domain = problem->domain;
    const Zone *zone = &domain->zones[block];
    Index nearest;
    for (int axis = 0; axis < INDICES; axis++)
        nearest.at[axis] = clamp_int(ghost.at[axis], 0, zone->block.cells[axis] - 1);
    CellRef ref = ref_at(block, nearest);
    GhostRule rule = {.target = padded_index(zone, ghost), .mass_sign = 1};
    Vec3 mirrors[INDICES] = {{0}};
    double sign = 1;
    for (int axis = 0; axis < INDICES; axis++) {
        const int way = ghost.at[axis] - nearest.at[axis];
        const Face *face = way ? domain_step(domain, &ref, axis, way) : NULL;
        if (!face)
            continue;
        const Boundary *boundary = &problem->boundaries[face->boundary];
        const FaceRef barrier = {ref.block, side_faced(ref, axis, way), ref.index};
        sign *= boundary_has(boundary, CLB_FIXES_VELOCITY) ? -1 : 1;
        rule.mass_sign *= is_outlet(boundary) ? -1 : 1;
        if (is_slip(boundary))
            mirrors[axis] = seen_vector(ref, face_shape3(domain, barrier).normal);
    }
    far_cells_want(changes, ref.block, ref.index);
    rule.source = padded_index(&domain->zones[ref.block], ref.index);
    for (int m = 0; m < 3; m++) {
        Vec3 image = seen_vector(ref, (Vec3){m == 0, m == 1, m == 2});
        for (const Vec3 *n = mirrors; n < mirrors + INDICES; n++)
            image = vec3_minus(image, vec3_scaled(2 * vec3_dot(image, *n), *n));
        rule.images[m] = vec3_scaled(sign, image);
    }
    return rule;
}

/* Lists what the rank's rows of one block read on the other level. */
static void plan_block(Transfer3 *transfer, int b)
{
    const Zone *coarse = &transfer->coarse->lines.domain->zones[b];
    const Range fine = transfer->fine->lines.domain->zones[b].own;
    const double *lines = coarse_lines(transfer->coarsening, b, AXIS_I);
    for (int i = (int)lines[coarse->own.begin];
         length_of(coarse->own) > 0 && i < lines[coarse->own.end]; i++)
        far_cells_want_row(&transfer->fine_rows, b, i);
    if (length_of(fine) == 0)
        return;
    const LinearWeight *weights = transfer->linear_weights[b * INDICES + AXIS_I];
    IndexBox read = padded_box(&coarse->block);
    read.begin.at[AXIS_I] = weights[fine.begin].below;
    read.end.at[AXIS_I] = weights[fine.end - 1].below + 2;
    FOR_BOX (cell, read)
        if (box_holds(block_box(&coarse->block), cell))
            far_cells_want(&transfer->changes, b, cell);
        else
            transfer->ghosts[transfer->ghost_count++] =
                rule_for(engine3_problem(transfer->coarse->engine), b, cell, &transfer->changes);
}

bool transfer3_init(Transfer3 *transfer, const Level3 *fine, const Level3 *coarse,
                    const Coarsening *coarsening)
{
    const Domain *domain = coarse->lines.domain;
    *transfer = (Transfer3){
        .fine = fine,
        .coarse = coarse,
        .coarsening = coarsening,
        .linear_weights = calloc((size_t)domain->count * INDICES, sizeof(LinearWeight *)),
        .flows = calloc((size_t)domain->padded_cells, sizeof(Flow3)),
        .ghosts = calloc((size_t)(domain->padded_cells - domain->cells), sizeof(GhostRule)),
        .fine_rows = {.domain = fine->lines.domain, .cell_bytes = 2 * sizeof(Flow3)},
        .changes = {.domain = domain, .cell_bytes = sizeof(Flow3)}};
    if (!transfer->linear_weights || !transfer->flows || !transfer->ghosts)
        return false;
    for (int b = 0; b < domain->count; b++) {
        const Block *block = &domain->zones[b].block;
        for (int axis = 0; axis < INDICES; axis++) {
            const int cells = fine->lines.domain->zones[b].block.cells[axis];
            LinearWeight *weights = transfer->linear_weights[b * INDICES + axis] =
                calloc((size_t)cells, sizeof *weights);
            if (!weights)
                return false;
            find_linear_weights(coarse_lines(coarsening, b, axis), block->cells[axis], cells,
                                weights);
        }
        plan_block(transfer, b);
    }
    return far_cells_arrange(&transfer->fine_rows) && far_cells_arrange(&transfer->changes);
}

void transfer3_free(Transfer3 *transfer)
{
    for (int k = 0; transfer->linear_weights && k < transfer->coarsening->domain.count * INDICES;
         k++)
        free(transfer->linear_weights[k]);
    free(transfer->linear_weights);
    free(transfer->flows);
    free(transfer->ghosts);
    scatter_free(&transfer->fine_rows.scatter);
    scatter_free(&transfer->changes.scatter);
    *transfer = (Transfer3){0};
}

static Flow3 *coarse_flows(const Transfer3 *transfer, int block, int i, int j)
{
    return transfer->flows +
           padded_index(&transfer->coarsening->domain.zones[block], (Index){{i, j, 0}});
}

static void read_own_line(const Level3 *fine, Line3 line, Field3 field, Flow3 *read)
{
    if (field == FIELD_STATE)
        level3_read_flows(fine, line, read);
    else
        engine3_read_conserved(fine->engine, field, line, false, read);
}

static void fetch_fine_rows(Transfer3 *transfer)
{
    FarCells *far = &transfer->fine_rows;
    for (int k = 0; k < far->scatter.owed_count; k++) {
        const Segment *row = &far->scatter.owed[k];
        const int length = line_length(far->domain, (Line3){row->block, row->i, 0});
        for (int j = 0; j < row->count / length; j++) {
            Flow3 *packed = far_cell_to_pack(far, k, j * length);
            read_own_line(transfer->fine, (Line3){row->block, row->i, j}, FIELD_STATE, packed);
            read_own_line(transfer->fine, (Line3){row->block, row->i, j}, FIELD_RESIDUAL,
                          packed + length);
        }
    }
    far_cells_swap(far);
}

/* Returns `room`, or where another rank's line has arrived. */
static const Flow3 *read_fine_line(const Transfer3 *transfer, Line3 line, Field3 field, Flow3 *room)
{
    const Domain *domain = transfer->fine->lines.domain;
    if (owns_row(domain, line.block, line.i)) {
        read_own_line(transfer->fine, line, field, room);
        return room;
    }
    const Flow3 *arrived =
        far_cell(&transfer->fine_rows, cell_number(domain, cell_ref(line.block, line.i, line.j)));
    return field == FIELD_STATE ? arrived : arrived + line_length(domain, line);
}

/* Over the fine cells in each cell of a coarse line: the mean of the flow, or the sum of the
 * residuals. `room` is the fine level's. */
static void gather(const Transfer3 *transfer, Line3 line, Field3 field, const LineRoom *room,
                   Flow3 *gathered)
{
    const Level3 *fine = transfer->fine;
    const double *by_i = coarse_lines(transfer->coarsening, line.block, AXIS_I) + line.i,
                 *by_j = coarse_lines(transfer->coarsening, line.block, AXIS_J) + line.j,
                 *by_k = coarse_lines(transfer->coarsening, line.block, AXIS_K);
    const int length = line_length(fine->lines.domain, line);
    Flow3 *sums = room->flows[0];
    memset(sums, 0, (size_t)length * sizeof *sums);
    for (int i = (int)by_i[0]; i < by_i[1]; i++)
        for (int j = (int)by_j[0]; j < by_j[1]; j++) {
            const double share = overlap(by_i, i) * overlap(by_j, j);
            const Flow3 *read =
                read_fine_line(transfer, (Line3){line.block, i, j}, field, room->flows[1]);
            for (int k = 0; k < length; k++)
                sums[k] = flow3_plus(sums[k], share, read[k]);
        }
    for (int n = 0; n < line_length(transfer->coarse->lines.domain, line); n++, by_k++) {
        const double cells = (by_i[1] - by_i[0]) * (by_j[1] - by_j[0]) * (by_k[1] - by_k[0]);
        const double weight = field == FIELD_STATE ? 1 / cells : 1;
        gathered[n] = (Flow3){0};
        for (int k = (int)by_k[0]; k < by_k[1]; k++)
            gathered[n] = flow3_plus(gathered[n], weight * overlap(by_k, k), sums[k]);
    }
}

/* At r times the lattice speed, the same flow has r^2 times the excess density. */
static Flow3 at_speed(Flow3 flow, double ratio)
{
    return (Flow3){ratio * ratio * flow.excess, vec3_scaled(ratio, flow.velocity)};
}

/* Starts the line at the fine flow's equilibrium, with the fine residual, negated, as its source.
 */
static void restrict_line(const Transfer3 *transfer, Line3 line, const LineRoom *room)
{
    const Level3 *coarse = transfer->coarse;
    const double ratio = coarse->speed / transfer->fine->speed;
    const int length = line_length(coarse->lines.domain, line);
    Flow3 *flows = coarse_flows(transfer, line.block, line.i, line.j), *residuals = room->flows[2];
    gather(transfer, line, FIELD_STATE, room, flows);
    for (int k = 0; k < length; k++)
        flows[k] = at_speed(flows[k], ratio);
    engine3_write_flows(coarse->engine, line, flows);
    if (coarse->is_implicit)
        level3_push(coarse, line, coarse->beta, flows, room);

    double(*source)[MOMENTS] = (void *)room->values[0];
    gather(transfer, line, FIELD_RESIDUAL, room, residuals);
    engine3_read_sites(coarse->engine, line, room->sites);
    memset(source, 0, (size_t)length * sizeof *source);
    for (int k = 0; k < length; k++) {
        source[k][MOMENT_MASS] = -ratio * residuals[k].excess;
        for (int m = 0; m < 3; m++)
            source[k][MOMENT_P + m] =
                -ratio * ratio * vec3_dot(room->sites[k].dual[m], residuals[k].velocity);
    }
    engine3_write(coarse->engine, FIELD_SOURCE, line, *source);
}

/* source = the fine residual - the coarse one without a source */
static void finish_source(const Transfer3 *transfer, Line3 line, const LineRoom *room)
{
    const Level3 *coarse = transfer->coarse;
    double *source = room->values[0];
    engine3_read(coarse->engine, FIELD_RESIDUAL, line, source);
    for (int n = 0; n < MOMENTS * line_length(coarse->lines.domain, line); n++)
        source[n] = -source[n];
    engine3_write(coarse->engine, FIELD_SOURCE, line, source);
    /* The step has given it a lead, which is no part of the correction. */
    if (coarse->is_implicit)
        level3_read_flows(coarse, line, coarse_flows(transfer, line.block, line.i, line.j));
}

void transfer3_down(Transfer3 *transfer)
{
    const Lines3 *lines = &transfer->coarse->lines;
    fetch_fine_rows(transfer);
    FOR_LINES_IN_PARALLEL (n, lines)
        restrict_line(transfer, lines->all[n], room_in(&transfer->fine->lines));
    engine3_relax(transfer->coarse->engine, 1, (Relaxation3){.keeps_residual = true});
    FOR_LINES_IN_PARALLEL (n, lines)
        finish_source(transfer, lines->all[n], room_in(lines));
}

static void find_change(const Transfer3 *transfer, Line3 line, Flow3 *now)
{
    const double ratio = transfer->fine->speed / transfer->coarse->speed;
    Flow3 *flows = coarse_flows(transfer, line.block, line.i, line.j);
    level3_read_flows(transfer->coarse, line, now);
    for (int k = 0; k < line_length(transfer->coarse->lines.domain, line); k++)
        flows[k] = at_speed(flow3_plus(now[k], -1, flows[k]), ratio);
}

static Flow3 *change_in(const Transfer3 *transfer, const Segment *run, int n)
{
    const Domain *domain = transfer->changes.domain;
    return transfer->flows + padded_index(&domain->zones[run->block], segment_cell(domain, run, n));
}

static void fetch_changes(Transfer3 *transfer)
{
    const Scatter *scatter = &transfer->changes.scatter;
    for (int k = 0; k < scatter->owed_count; k++)
        for (int n = 0; n < scatter->owed[k].count; n++)
            ((Flow3 *)scatter_to_pack(scatter, k))[n] = *change_in(transfer, &scatter->owed[k], n);
    far_cells_swap(&transfer->changes);
    for (int k = 0; k < scatter->wanted_count; k++)
        for (int n = 0; n < scatter->wanted[k].count; n++)
            *change_in(transfer, &scatter->wanted[k], n) =
                ((const Flow3 *)scatter_arrived(scatter, k))[n];
}

static void fill_ghosts(const Transfer3 *transfer)
{
#pragma omp parallel for schedule(static) num_threads(lines3_threads(&transfer->coarse->lines))
    for (ptrdiff_t n = 0; n < transfer->ghost_count; n++) {
        const GhostRule *rule = &transfer->ghosts[n];
        const Flow3 real = transfer->flows[rule->source];
        transfer->flows[rule->target] =
            (Flow3){rule->mass_sign * real.excess,
                    vec3_plus(vec3_plus(vec3_scaled(real.velocity.x, rule->images[0]),
                                        vec3_scaled(real.velocity.y, rule->images[1])),
                              vec3_scaled(real.velocity.z, rule->images[2]))};
    }
}

static inline Flow3 blend_flows(Flow3 a, Flow3 b, double share)
{
    return flow3_plus(a, share, flow3_plus(b, -1, a));
}

static void interpolate_line(const Transfer3 *transfer, Line3 line, const LineRoom *room)
{
    LinearWeight *const *weights = transfer->linear_weights + (ptrdiff_t)line.block * INDICES;
    const LinearWeight i = weights[AXIS_I][line.i], j = weights[AXIS_J][line.j];
    const Flow3 *round[2][2];
    for (int n = 0; n < 4; n++)
        round[n / 2][n % 2] = coarse_flows(transfer, line.block, i.below + n / 2, j.below + n % 2);
    Flow3 *bilinear = room->flows[0] + 1, *changes = room->flows[1];
    for (int k = -1; k <= line_length(transfer->coarse->lines.domain, line); k++)
        bilinear[k] = blend_flows(blend_flows(round[0][0][k], round[0][1][k], j.share),
                                  blend_flows(round[1][0][k], round[1][1][k], j.share), i.share);
    for (int k = 0; k < line_length(transfer->fine->lines.domain, line); k++) {
        const LinearWeight along = weights[AXIS_K][k];
        changes[k] = blend_flows(bilinear[along.below], bilinear[along.below + 1], along.share);
    }
    level3_add_flows(transfer->fine, line, changes, room);
}

void transfer3_up(Transfer3 *transfer)
{
    const Lines3 *coarse = &transfer->coarse->lines, *fine = &transfer->fine->lines;
    FOR_LINES_IN_PARALLEL (n, coarse)
        find_change(transfer, coarse->all[n], room_in(coarse)->flows[0]);
    fetch_changes(transfer);
    fill_ghosts(transfer);
    FOR_LINES_IN_PARALLEL (n, fine)
        interpolate_line(transfer, fine->all[n], room_in(fine));
}
