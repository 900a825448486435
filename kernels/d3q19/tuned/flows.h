/* Between a line's moments and its Cartesian flows, which multigrid needs several times a cycle.
 * access.c has the same for one cell at a time. */
#ifndef CURVLB_KERNELS_D3Q19_TUNED_FLOWS_H
#define CURVLB_KERNELS_D3Q19_TUNED_FLOWS_H

#include "kernels/d3q19/tuned/metric.h"

/* Any kind of block as a general one. */
INLINE void find_frame(const FlowTask *task, ptrdiff_t n, Vec frame[GENERAL_MU], Metric3 *metric)
{
    const Vec *record = (const Vec *)(task->geometry + n * task->shape->geometry_step);
    if (task->axes) {
        EACH (m, 3)
            EACH (x, 3)
                frame[GENERAL_BASIS + 3 * m + x] =
                    (Real)vec3_along(task->axes[m], x) * record[RECTILINEAR_LENGTH + m];
        frame[GENERAL_SCALE] = record[RECTILINEAR_SCALE];
    } else {
        EACH (value, GENERAL_MU)
            frame[value] = record[value];
    }
    find_general_metric(frame, metric);
    if (task->is_steady)
        metric->J *= metric->scale * metric->scale;
}

INLINE void read_record(const FlowTask *task, FlowJob job, ptrdiff_t n, Vec flow[4])
{
    Vec frame[GENERAL_MU], U[3];
    Metric3 metric;
    find_frame(task, n, frame, &metric);
    const Vec *x = (const Vec *)task->field + n * MOMENTS;
    const Vec per_J = job == READ_CONSERVED ? splat(1) : 1 / metric.J;
    const Vec per_R =
        job == READ_FLOWS && !task->is_steady ? 1 / (metric.J + x[MOMENT_MASS]) : per_J;
    EACH (m, 3)
        U[m] = per_R * (job == READ_FLOWS ? x[MOMENT_P + m] - ((const Vec *)task->lead)[3 * n + m]
                                          : x[MOMENT_P + m]);
    flow[0] = per_J * x[MOMENT_MASS];
    EACH (c, 3)
        flow[1 + c] = U[0] * frame[c] + U[1] * frame[3 + c] + U[2] * frame[6 + c];
}

INLINE void add_to_record(const FlowTask *task, ptrdiff_t n, const Vec change[4])
{
    Vec frame[GENERAL_MU], dU[3], P[3];
    Metric3 metric;
    find_frame(task, n, frame, &metric);
    Vec *x = (Vec *)task->field + n * MOMENTS;
    const Vec mass = metric.J * change[0];
    x[MOMENT_MASS] += mass;
    EACH (m, 3) {
        dU[m] = dot3(metric.dual[m], change + 1);
        P[m] = x[MOMENT_P + m];
        x[MOMENT_P + m] += metric.J * dU[m];
    }
    EACH (e, PAIRS) {
        const int m = first_of_pair[e], l = second_of_pair[e];
        x[MOMENT_PI + e] += mass * T0 * metric.G[e] + dU[m] * x[MOMENT_P + l] + P[m] * dU[l];
    }
}

/* A batch of records is turned at a time, so that no vector is loaded as its lanes are stored. */
static __attribute__((flatten)) void do_flow_job(const FlowTask *task, FlowJob job)
{
    enum { BATCH = 8 };
    const int records = task->shape->records, cells = task->cells;
    for (int first = 0; first < records; first += BATCH) {
        const int count = min_int(BATCH, records - first);
        Vec flows[BATCH][4];
        for (int n = 0; n < count; n++) {
            if (job != ADD_FLOWS) {
                read_record(task, job, first + n, flows[n]);
                continue;
            }
            EACH (c, 4)
                flows[n][c] = splat(0);
            for (int lane = 0, k = first + n; k < cells; lane++, k += records)
                EACH (c, 4)
                    ((Real *)&flows[n][c])[lane] = (Real)task->flows[k][c];
        }
        for (int n = 0; n < count; n++) {
            if (job == ADD_FLOWS) {
                add_to_record(task, first + n, flows[n]);
                continue;
            }
            for (int lane = 0, k = first + n; k < cells; lane++, k += records)
                EACH (c, 4)
                    task->flows[k][c] = ((const Real *)&flows[n][c])[lane];
        }
    }
}

#endif
