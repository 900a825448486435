/* Reads and writes the lines of an engine's fields, in the order of k and in double precision. */
#include "kernels/d3q19/geometry.h"
#include "kernels/d3q19/parts.h"
#include "kernels/denormals.h"

#include <string.h>

/* How many numbers lie between the records, values and lanes of one line of a field. */
typedef struct {
    char *first;
    int size, width;
    ptrdiff_t record, value, lane;
} LineView;

static LineView view_of(const Brick *brick, Field3 field, Line3 line)
{
    const int width = field3_width(field), lanes = brick->lanes;
    if (field != FIELD_STATE)
        return (LineView){brick->fields[field].bytes + field_offset(brick, field, line.i, line.j),
                          brick->size,
                          width,
                          (ptrdiff_t)width * lanes,
                          lanes,
                          1};
    const ptrdiff_t first = state_offset(brick, line.i, line.j, (Seat){0, 0});
    return (LineView){brick->fields[FIELD_STATE].bytes + first * brick->size,
                      brick->size,
                      width,
                      state_offset(brick, line.i, line.j, (Seat){1, 0}) - first,
                      brick->value_step,
                      state_offset(brick, line.i, line.j, (Seat){0, 1}) - first};
}

static inline void get_cell(const LineView *view, Seat seat, int count, double *values)
{
    const ptrdiff_t at = seat.record * view->record + seat.lane * view->lane;
    for (int n = 0; n < count; n++)
        values[n] = get_number(view->first, view->size, at + n * view->value);
}

static inline void put_cell(const LineView *view, Seat seat, const double *values)
{
    const ptrdiff_t at = seat.record * view->record + seat.lane * view->lane;
    for (int n = 0; n < view->width; n++)
        put_number(view->first, view->size, at + n * view->value, values[n]);
}

static Site3 site_on(const Engine3 *engine, Line3 line, int k)
{
    return brick_site(&engine->bricks[line.block], engine->problem.form,
                      (Index){{line.i, line.j, k}});
}

void engine3_read(const Engine3 *engine, Field3 field, Line3 line, double *values)
{
    const Brick *brick = &engine->bricks[line.block];
    if (!brick->fields[field].bytes) {
        memset(values, 0,
               (size_t)brick_extent(brick, AXIS_K) * (size_t)field3_width(field) * sizeof *values);
        return;
    }
    const LineView view = view_of(brick, field, line);
    for (int k = 0; k < brick_extent(brick, AXIS_K); k++)
        get_cell(&view, seat_of(brick, k), view.width, values + (ptrdiff_t)k * view.width);
}

/* Whether a line of leads must be stored. Until one is not zero, none is. */
static bool takes_leads(Engine3 *engine, const double *leads, int count)
{
    bool has_lead;
#pragma omp atomic read
    has_lead = engine->has_lead;
    for (int n = 0; n < count && !has_lead; n++)
        if (leads[n] != 0) {
            has_lead = true;
#pragma omp atomic write
            engine->has_lead = true;
        }
    return has_lead;
}

void engine3_write(Engine3 *engine, Field3 field, Line3 line, const double *values)
{
    const Brick *brick = &engine->bricks[line.block];
    const LineView view = view_of(brick, field, line);
    if (field == FIELD_LEAD && !takes_leads(engine, values, 3 * brick_extent(brick, AXIS_K)))
        return;
    for (int k = 0; k < brick_extent(brick, AXIS_K); k++)
        put_cell(&view, seat_of(brick, k), values + (ptrdiff_t)k * view.width);
}

void engine3_read_sites(const Engine3 *engine, Line3 line, Site3 *sites)
{
    for (int k = 0; k < brick_extent(&engine->bricks[line.block], AXIS_K); k++)
        sites[k] = site_on(engine, line, k);
}

/* Returns whether a tuned kernel has done it. */
static bool do_quickly(const Engine3 *engine, FlowJob job, Field3 field, Line3 line,
                       const Flow3 *flows)
{
    _Static_assert(sizeof(Flow3) == 4 * sizeof(double), "the kernels see four numbers");
    const Brick *brick = &engine->bricks[line.block];
    if (!engine->kernels->flows || (field == FIELD_STATE && !is_tiled(brick)))
        return false;
    const FlowTask task = {&brick->shape,
                           brick_extent(brick, AXIS_K),
                           geometry_line(brick, line.i, line.j),
                           is_curved3(brick->kind) ? NULL : brick->axes,
                           engine->problem.form == FORM_STEADY,
                           view_of(brick, field, line).first,
                           field_line(brick, FIELD_LEAD, line.i, line.j),
                           (double(*)[4])flows};
    const FloatingMode mode = enter_kernel_mode();
    engine->kernels->flows(&task, job);
    leave_kernel_mode(mode);
    return true;
}

Flow3 engine3_cell_flow(const Engine3 *engine, int block, Index cell, bool with_lead)
{
    const Line3 line = {block, cell.at[AXIS_I], cell.at[AXIS_J]};
    const Brick *brick = &engine->bricks[block];
    const LineView state = view_of(brick, FIELD_STATE, line),
                   leads = view_of(brick, FIELD_LEAD, line);
    const Seat seat = seat_of(brick, cell.at[AXIS_K]);
    const Site3 site = site_on(engine, line, cell.at[AXIS_K]);
    double x[MOMENT_PI], lead[3], U[3];
    get_cell(&state, seat, MOMENT_PI, x);
    get_cell(&leads, seat, 3, lead);
    const double R = carried_mass(&site, engine->problem.form, x[MOMENT_MASS]);
    for (int m = 0; m < 3; m++)
        U[m] = (x[MOMENT_P + m] - (with_lead ? 0 : lead[m])) / R;
    return (Flow3){x[MOMENT_MASS] / site.J, cartesian3(site.g, U)};
}

void engine3_add_to_cell(Engine3 *engine, Field3 field, int block, Index cell, const double *values)
{
    const Brick *brick = &engine->bricks[block];
    const LineView view = view_of(brick, field, (Line3){block, cell.at[AXIS_I], cell.at[AXIS_J]});
    const Seat seat = seat_of(brick, cell.at[AXIS_K]);
    double sums[MOMENTS] = {0};
    get_cell(&view, seat, view.width, sums);
    for (int n = 0; n < view.width; n++)
        sums[n] += values[n];
    put_cell(&view, seat, sums);
}

void engine3_read_flows(const Engine3 *engine, Line3 line, Flow3 *flows)
{
    if (do_quickly(engine, READ_FLOWS, FIELD_STATE, line, flows))
        return;
    for (int k = 0; k < brick_extent(&engine->bricks[line.block], AXIS_K); k++)
        flows[k] = engine3_cell_flow(engine, line.block, (Index){{line.i, line.j, k}}, false);
}

void engine3_write_flows(Engine3 *engine, Line3 line, const Flow3 *flows)
{
    const Brick *brick = &engine->bricks[line.block];
    const LineView state = view_of(brick, FIELD_STATE, line),
                   leads = view_of(brick, FIELD_LEAD, line);
    const bool has_lead = takes_leads(engine, NULL, 0);
    for (int k = 0; k < brick_extent(brick, AXIS_K); k++) {
        const Seat seat = seat_of(brick, k);
        const Site3 site = site_on(engine, line, k);
        double x[MOMENTS], U[3];
        contravariant3(&site, flows[k].velocity, U);
        equilibrium3(&site, engine->problem.form, flows[k].excess, U, x);
        put_cell(&state, seat, x);
        if (has_lead)
            put_cell(&leads, seat, (double[MOMENTS]){0});
    }
}

void engine3_read_conserved(const Engine3 *engine, Field3 field, Line3 line, bool per_J,
                            Flow3 *conserved)
{
    const Brick *brick = &engine->bricks[line.block];
    if (!brick->fields[field].bytes) {
        memset(conserved, 0, (size_t)brick_extent(brick, AXIS_K) * sizeof *conserved);
        return;
    }
    if (do_quickly(engine, per_J ? READ_CONSERVED_PER_J : READ_CONSERVED, field, line, conserved))
        return;
    const LineView view = view_of(brick, field, line);
    for (int k = 0; k < brick_extent(brick, AXIS_K); k++) {
        const Seat seat = seat_of(brick, k);
        const Site3 site = site_on(engine, line, k);
        const double scale = per_J ? 1 / site.J : 1;
        double x[MOMENT_PI];
        get_cell(&view, seat, MOMENT_PI, x);
        conserved[k] =
            (Flow3){scale * x[MOMENT_MASS], vec3_scaled(scale, cartesian3(site.g, x + MOMENT_P))};
    }
}

/* pi^mn += dm_0 T0 G^mn + (dP^m (P^n + dP^n) + P^m dP^n) / J */
void engine3_add_flows(Engine3 *engine, Line3 line, const Flow3 *changes)
{
    if (do_quickly(engine, ADD_FLOWS, FIELD_STATE, line, changes))
        return;
    const Brick *brick = &engine->bricks[line.block];
    const LineView state = view_of(brick, FIELD_STATE, line);
    for (int k = 0; k < brick_extent(brick, AXIS_K); k++) {
        const Seat seat = seat_of(brick, k);
        const Site3 site = site_on(engine, line, k);
        double x[MOMENTS], dU[3];
        get_cell(&state, seat, MOMENTS, x);
        contravariant3(&site, changes[k].velocity, dU);
        double *P = x + MOMENT_P;
        const double mass = site.J * changes[k].excess;
        for (int e = 0; e < PAIRS; e++) {
            const int m = first_of_pair[e], n = second_of_pair[e];
            x[MOMENT_PI + e] +=
                mass * T0_D3Q19 * site.G[e] + dU[m] * (P[n] + site.J * dU[n]) + P[m] * dU[n];
        }
        x[MOMENT_MASS] += mass;
        for (int m = 0; m < 3; m++)
            P[m] += site.J * dU[m];
        put_cell(&state, seat, x);
    }
}
