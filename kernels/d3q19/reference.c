/* The reference's line kernels: scheme.c, one cell at a time. */
#include "kernels/d3q19/line.h"

#include <string.h>

static ptrdiff_t sent_record_width(Form3 form) { return sent_width(GEOMETRY3_GENERAL, form); }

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
                      char *sent)
{
    const int cells = shape->records, ghosts = shape->ends != ENDS_CLOSED;
    for (int k = -ghosts; k < cells + ghosts; k++) {
        const ptrdiff_t held = k >= 0 && k < cells           ? k
                               : shape->ends == ENDS_WRAPPED ? wrap_index(k, cells)
                                                             : cells + (k > 0);
        const Site3 site = site_from(geometry_at(shape, geometry, k), form);
        double all[SENT_VALUES];
        send3(&site, form, (const double *)state + held * MOMENTS, all);
        memcpy((double *)sent + k * sent_record_width(form), all,
               (size_t)sent_record_width(form) * sizeof *all);
    }
}

static void apply_links(const LineTask *task)
{
    for (const Link3 *link = task->links; link < task->links_end; link++)
        ((double *)task->sent[link->target_line])[link->target] =
            link->sign * ((const double *)task->sent[link->source_line])[link->source] +
            ((const double *)task->constants)[link->constant];
}

static void gather(Form3 form, const LineTask *task, int k, Neighbourhood *cell)
{
    cell->site = site_from(geometry_at(task->shape, task->geometry[WINDOW_CENTRE], k), form);
    for (int alpha = 0; alpha < Q19; alpha++) {
        const int *c = directions3[alpha], line = window_line(c[0], c[1]);
        cell->sent[alpha] = (const double *)task->sent[line] + (k + c[2]) * sent_record_width(form);
        memcpy(cell->bases.g[alpha], geometry_at(task->shape, task->geometry[line], k + c[2]),
               sizeof cell->bases.g[alpha]);
    }
    cell->state = (const double *)task->state + (ptrdiff_t)k * MOMENTS;
    for (int m = 0; m < 3; m++)
        cell->push[m] = task->push ? ((const double *)task->push)[3 * k + m] : 0;
    cell->filters = (int)((const int64_t *)task->filters)[k];
}

static void receive_line(Form3 form, const LineTask *task)
{
    apply_links(task);
    for (int k = 0; k < task->shape->records; k++) {
        Neighbourhood cell;
        double stepped[MOMENTS], U[3];
        gather(form, task, k, &cell);
        receive3(&cell, form, task->settings, stepped, U);
        const ptrdiff_t first = (ptrdiff_t)k * MOMENTS;
        double *result = (double *)task->result + first;
        for (int value = 0; value < MOMENTS; value++) {
            const double source = task->source ? ((const double *)task->source)[first + value] : 0;
            const double change = stepped[value] - cell.state[value] + source;
            if (task->residual)
                ((double *)task->residual)[first + value] = change;
            result[value] = cell.state[value] + task->settings->rate * change;
        }
        const double R = carried_mass(&cell.site, form, result[MOMENT_MASS]);
        for (int m = 0; m < 3 && task->lead; m++)
            ((double *)task->lead)[3 * k + m] = result[MOMENT_P + m] - R * U[m];
    }
}

#define DEFINE_KERNEL(name, form)                                                                  \
    static void send_##name(const LineShape *shape, const char *state, const char *geometry,       \
                            char *sent)                                                            \
    {                                                                                              \
        send_line(form, shape, state, geometry, sent);                                             \
    }                                                                                              \
    static void receive_##name(const LineTask *task) { receive_line(form, task); }

DEFINE_KERNEL(plain, FORM_PLAIN)
DEFINE_KERNEL(damped, FORM_DAMPED)
DEFINE_KERNEL(steady, FORM_STEADY)

const LineKernels reference_line_kernels = {
    1,
    sizeof(double),
    {[GEOMETRY3_GENERAL] = {{send_plain, receive_plain},
                            {send_damped, receive_damped},
                            {send_steady, receive_steady}}}};
