/* The reference's line kernels: scheme.c, one cell at a time. */
#include "kernels/d3q19/line.h"

#include <string.h>

/* Counts numbers from the first record of a line of the value's ring. */
static ptrdiff_t sent_offset(Form3 form, int k, int value)
{
    const RingPlace place = ring_place(value);
    return (ptrdiff_t)k * ring_width(GEOMETRY3_GENERAL, form, place.ring) + place.value;
}

static const double *geometry_at(const LineShape *shape, const char *line, int record)
{
    return (const double *)(line + record * shape->geometry_step);
}

static Site3 site_from(const double *geometry, Form3 form)
{
    Vec3 g[3];
    memcpy(g, geometry + GENERAL_BASIS, sizeof g);
    return site3_of(g, form == FORM_STEADY ? geometry[GENERAL_SCALE] : 1);
}

static void send_line(Form3 form, const LineShape *shape, const char *state, const char *geometry,
                      char *const sent[RINGS])
{
    const int cells = shape->records, ghosts = shape->ends != ENDS_CLOSED;
    for (int k = -ghosts; k < cells + ghosts; k++) {
        const ptrdiff_t held = k >= 0 && k < cells           ? k
                               : shape->ends == ENDS_WRAPPED ? wrap_index(k, cells)
                                                             : cells + (k > 0);
        const Site3 site = site_from(geometry_at(shape, geometry, k), form);
        double all[SENT_VALUES];
        send3(&site, form, (const double *)state + held * MOMENTS, all);
        for (int value = 0; value < SENT_VALUES; value++)
            if (is_sent(GEOMETRY3_GENERAL, form, value))
                ((double *)sent[ring_place(value).ring])[sent_offset(form, k, value)] = all[value];
    }
}

static void apply_links(const ReceiveTask *task)
{
    for (const Link3 *link = task->links; link < task->links_end; link++)
        ((double *)task->sent[link->target_line])[link->target] =
            link->sign * ((const double *)task->sent[link->source_line])[link->source] +
            ((const double *)task->constants)[link->constant];
}

static void gather(Form3 form, const LineShape *shape, const ReceiveTask *task, int k,
                   Neighbourhood *cell)
{
    cell->site = site_from(geometry_at(shape, task->geometry[WINDOW_CENTRE], k), form);
    for (int alpha = 0; alpha < Q19; alpha++) {
        const int *c = directions3[alpha], line = window_line(c[0], c[1]);
        for (int value = 0; value < SENT_VALUES; value++)
            if (is_sent(GEOMETRY3_GENERAL, form, value) && is_read_from(alpha, value))
                cell->sent[alpha][value] =
                    ((const double *)task
                         ->sent[sent_line(value, c[0], c[1])])[sent_offset(form, k + c[2], value)];
        memcpy(cell->bases.g[alpha], geometry_at(shape, task->geometry[line], k + c[2]),
               sizeof cell->bases.g[alpha]);
    }
    cell->state = (const double *)task->state + (ptrdiff_t)k * MOMENTS;
    for (int m = 0; m < 3; m++)
        cell->push[m] = task->push ? ((const double *)task->push)[3 * k + m] : 0;
    cell->filters = (int)((const int64_t *)task->filters)[k];
}

static void receive_line(Form3 form, const LineShape *shape, const StepSettings *settings,
                         const ReceiveTask *task)
{
    apply_links(task);
    for (int k = 0; k < shape->records; k++) {
        Neighbourhood cell;
        double stepped[MOMENTS], U[3];
        gather(form, shape, task, k, &cell);
        receive3(&cell, form, settings, stepped, U);
        const ptrdiff_t first = (ptrdiff_t)k * MOMENTS;
        double *result = (double *)task->result + first;
        for (int value = 0; value < MOMENTS; value++) {
            const double source = task->source ? ((const double *)task->source)[first + value] : 0;
            const double change = stepped[value] - cell.state[value] + source;
            if (task->residual)
                ((double *)task->residual)[first + value] = change;
            result[value] = cell.state[value] + settings->rate * change;
        }
        const double R = carried_mass(&cell.site, form, result[MOMENT_MASS]);
        for (int m = 0; m < 3 && task->lead; m++)
            ((double *)task->lead)[3 * k + m] = result[MOMENT_P + m] - R * U[m];
    }
}

static void update(Form3 form, const LineTask *task)
{
    if (task->send.sent[0])
        send_line(form, &task->shape, task->send.state, task->send.geometry, task->send.sent);
    if (task->receive.result)
        receive_line(form, &task->shape, &task->settings, &task->receive);
}

static void update_plain(const LineTask *task) { update(FORM_PLAIN, task); }
static void update_damped(const LineTask *task) { update(FORM_DAMPED, task); }
static void update_steady(const LineTask *task) { update(FORM_STEADY, task); }

const LineKernels reference_line_kernels = {
    1, sizeof(double), {[GEOMETRY3_GENERAL] = {update_plain, update_damped, update_steady}}, NULL};
