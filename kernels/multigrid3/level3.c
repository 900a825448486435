#include "kernels/multigrid3/level3.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

clb_status level3_init(Level3 *level, const Problem3 *problem, const Tuning3 *tuning, double speed,
                       bool is_implicit, clb_error *error)
{
    const Domain *domain = problem->domain;
    const Lines3 *lines = &level->lines;
    *level = (Level3){.speed = speed,
                      .built_speed = speed,
                      .built_diffusion = problem->tau - 0.5,
                      .is_implicit = is_implicit};
    TRY(engine3_create(problem, tuning, &level->engine, error));
    level->sizes = malloc(((size_t)domain->own_cells + 1) * sizeof *level->sizes);
    if (!level->sizes || !lines3_init(&level->lines, domain, tuning->threads, tuning->crew) ||
        !engine3_clear(level->engine, FIELD_RESIDUAL) ||
        (is_implicit && !engine3_clear(level->engine, FIELD_PUSH)))
        return FAIL(error, CLB_NO_MEMORY, "no memory for multigrid.");
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        Site3 *sites = room_in(lines)->sites;
        CellSize *sizes = level->sizes + line_start(domain, line);
        engine3_read_sites(level->engine, line, sites);
        lines->sums[n][0] = lines->sums[n][1] = 0;
        for (int k = 0; k < line_length(domain, line); k++) {
            sizes[k] = (CellSize){(float)sites[k].J, (float)sites[k].h};
            lines->sums[n][0] += sites[k].J * sites[k].h, lines->sums[n][1] += sites[k].h;
        }
    }
    double totals[2];
    lines3_add_up(lines, totals);
    level->volume = totals[0], level->mean_step = totals[1] / (double)domain->cells;
    return CLB_OK;
}

void level3_free(Level3 *level)
{
    engine3_free(level->engine);
    lines3_free(&level->lines);
    free(level->sizes);
    *level = (Level3){0};
}

void level3_set_beta(Level3 *level, double beta)
{
    engine3_set_beta(level->engine, level->beta = beta);
}

void level3_set_speed(Level3 *level, double speed)
{
    engine3_set_tau(level->engine, 0.5 + level->built_diffusion * speed / level->built_speed);
    level->speed = speed;
}

/* A steady solve takes the stored momentum for the flow. In an implicit step that holds the time
 * derivative too, and in a cell with beta h = 2 nothing else. */
void level3_read_flows(const Level3 *level, Line3 line, Flow3 *flows)
{
    if (!level->is_implicit)
        engine3_read_conserved(level->engine, FIELD_STATE, line, true, flows);
    else
        engine3_read_flows(level->engine, line, flows);
}

/* The force -J h beta U follows the velocity, and half of it lies in the stored momentum:
 *
 *     d(lead) = -(beta h / 2) J dU        dP = J dU + d(lead) */
void level3_add_flows(const Level3 *level, Line3 line, const Flow3 *changes, const LineRoom *room)
{
    engine3_add_flows(level->engine, line, changes);
    if (!level->is_implicit)
        return;
    double(*state)[MOMENTS] = (void *)room->values[0], (*lead)[3] = (void *)room->values[1];
    engine3_read_sites(level->engine, line, room->sites);
    engine3_read(level->engine, FIELD_STATE, line, *state);
    engine3_read(level->engine, FIELD_LEAD, line, *lead);
    for (int k = 0; k < line_length(level->lines.domain, line); k++) {
        const Site3 *site = &room->sites[k];
        for (int m = 0; m < 3; m++) {
            const double lag =
                level->beta * site->h / 2 * site->J * vec3_dot(site->dual[m], changes[k].velocity);
            state[k][MOMENT_P + m] -= lag;
            lead[k][m] -= lag;
        }
    }
    engine3_write(level->engine, FIELD_STATE, line, *state);
    engine3_write(level->engine, FIELD_LEAD, line, *lead);
}

void level3_push(const Level3 *level, Line3 line, double factor, const Flow3 *flows,
                 const LineRoom *room)
{
    double(*push)[3] = (void *)room->values[0];
    engine3_read_sites(level->engine, line, room->sites);
    for (int k = 0; k < line_length(level->lines.domain, line); k++) {
        const Site3 *site = &room->sites[k];
        for (int m = 0; m < 3; m++)
            push[k][m] = factor * site->J * site->h * vec3_dot(site->dual[m], flows[k].velocity);
    }
    engine3_write(level->engine, FIELD_PUSH, line, *push);
}

Residual level3_measure(const Level3 *level, double fastest)
{
    const Lines3 *lines = &level->lines;
    const double diffusion = engine3_problem(level->engine)->tau - 0.5;
    engine3_relax(level->engine, 1, (Relaxation3){.keeps_residual = true});
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const CellSize *sizes = level->sizes + line_start(lines->domain, line);
        Flow3 *added = room_in(lines)->flows[0];
        double squares = 0, mass = 0;
        engine3_read_conserved(level->engine, FIELD_RESIDUAL, line, true, added);
        for (int k = 0; k < line_length(lines->domain, line); k++) {
            const double weight = residual_weight(fastest + diffusion / sizes[k].h);
            squares += weight * weight *
                       (added[k].excess * added[k].excess / 3 +
                        vec3_dot(added[k].velocity, added[k].velocity));
            mass += sizes[k].J * added[k].excess;
        }
        lines->sums[n][0] = squares, lines->sums[n][1] = mass;
    }
    double totals[2];
    lines3_add_up(lines, totals);
    return (Residual){sqrt(totals[0] / (double)lines->domain->cells), totals[1]};
}

void level3_level_pressure(const Level3 *level)
{
    const Lines3 *lines = &level->lines;
    FOR_LINES_IN_PARALLEL (n, lines) {
        const Line3 line = lines->all[n];
        const CellSize *sizes = level->sizes + line_start(lines->domain, line);
        Flow3 *flows = room_in(lines)->flows[0];
        double mass = 0, volume = 0;
        engine3_read_conserved(level->engine, FIELD_STATE, line, true, flows);
        for (int k = 0; k < line_length(lines->domain, line); k++) {
            const double cell = (double)sizes[k].J * sizes[k].h;
            mass += cell * flows[k].excess, volume += cell;
        }
        lines->sums[n][0] = mass, lines->sums[n][1] = volume;
    }
    double totals[2];
    lines3_add_up(lines, totals);
    FOR_LINES_IN_PARALLEL (n, lines) {
        Flow3 *shifts = room_in(lines)->flows[0];
        for (int k = 0; k < line_length(lines->domain, lines->all[n]); k++)
            shifts[k] = (Flow3){.excess = -totals[0] / totals[1]};
        engine3_add_flows(level->engine, lines->all[n], shifts);
    }
}

/* The mixer takes a line's pieces in order, on one thread, so the first reads it and the last
 * writes it. */

static MixedRow mixed_line(const void *context, int n)
{
    const Lines3 *lines = &((const Level3 *)context)->lines;
    const ptrdiff_t start = line_start(lines->domain, lines->all[n]);
    const int cells = line_length(lines->domain, lines->all[n]);
    return (MixedRow){start, start, cells, cells};
}

static void read_piece(const void *context, int n, int first, int count, double *flows)
{
    _Static_assert(sizeof(Flow3) == 4 * sizeof(double), "a flow is only its numbers");
    const Level3 *level = context;
    Flow3 *line = room_in(&level->lines)->flows[0];
    if (first == 0)
        level3_read_flows(level, level->lines.all[n], line);
    memcpy(flows, line + first, (size_t)count * sizeof *line);
}

/* In an implicit step, a line's leads follow all its moments. */
static int mixed_values(const Level3 *level)
{
    return level->is_implicit ? STATE3_VALUES : MOMENTS;
}

static double *open_piece(const void *context, int n, int first, int count, double *spare)
{
    (void)count, (void)spare;
    const Level3 *level = context;
    const Line3 line = level->lines.all[n];
    const ptrdiff_t cells = line_length(level->lines.domain, line);
    double *state = room_in(&level->lines)->values[0];
    if (first == 0)
        engine3_read(level->engine, FIELD_STATE, line, state);
    if (first == 0 && level->is_implicit)
        engine3_read(level->engine, FIELD_LEAD, line, state + cells * MOMENTS);
    return state + (ptrdiff_t)first * mixed_values(level);
}

static void close_piece(const void *context, int n, int first, int count, const double *piece)
{
    const Level3 *level = context;
    const Line3 line = level->lines.all[n];
    const ptrdiff_t cells = line_length(level->lines.domain, line);
    const double *state = piece - (ptrdiff_t)first * mixed_values(level);
    if (first + count < cells)
        return;
    engine3_write(level->engine, FIELD_STATE, line, state);
    if (level->is_implicit)
        engine3_write(level->engine, FIELD_LEAD, line, state + cells * MOMENTS);
}

Mixture level3_mixture(const Level3 *level, int memory)
{
    const Lines3 *lines = &level->lines;
    return (Mixture){.context = level,
                     .domain = lines->domain,
                     .crew = lines->crew,
                     .threads = lines->threads,
                     .rows = lines->count,
                     .memory = memory,
                     .unknowns = 4,
                     .values = mixed_values(level),
                     .slots = lines->domain->own_cells,
                     .row = mixed_line,
                     .read_flows = read_piece,
                     .open = open_piece,
                     .close = close_piece};
}
