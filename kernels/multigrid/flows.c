#include "kernels/multigrid/flows.h"

ALSO_FOR_AVX2 static void read_flows(const RowView *row, int first, int count, ConservedRun *flows)
{
    for (int done = 0; done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
#pragma omp simd
        for (int k = 0; k < at.count; k++)
            put_conserved(flows, done + k, flow_of_lane(at, k));
    }
}

ALSO_FOR_AVX2 static void read_residuals(const RowView *row, int first, int count,
                                         ConservedRun *residuals)
{
    for (int done = 0; done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
#pragma omp simd
        for (int k = 0; k < at.count; k++) {
            const double inverse = 1 / at.steps[k];
            const double along_i = inverse * at.residual[STREAMED_MOMENTUM][k],
                         along_j = inverse * at.residual[STREAMED_MOMENTUM + 1][k];
            residuals->mass[done + k] = at.residual[STREAMED_MASS][k];
            residuals->x[done + k] = along_i * at.bases[k].g[0].x + along_j * at.bases[k].g[1].x;
            residuals->y[done + k] = along_i * at.bases[k].g[0].y + along_j * at.bases[k].g[1].y;
        }
    }
}

ALSO_FOR_AVX2 static void add_flows(const RowView *row, int first, int count,
                                    const ConservedRun *changes)
{
    for (int done = 0; done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
#pragma omp simd
        for (int k = 0; k < at.count; k++)
            add_to_lane(at, k, conserved_in(changes, done + k));
    }
}

ALSO_FOR_AVX2 static void read_timed_flows(const RowView *row, int first, int count,
                                           ConservedRun *flows)
{
    for (int done = 0; done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
#pragma omp simd
        for (int k = 0; k < at.count; k++)
            put_conserved(flows, done + k, timed_flow_of_lane(at, k));
    }
}

ALSO_FOR_AVX2 static void add_timed_flows(const RowView *row, int first, int count,
                                          const ConservedRun *changes)
{
    for (int done = 0; done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
#pragma omp simd
        for (int k = 0; k < at.count; k++)
            add_to_timed_lane(at, k, conserved_in(changes, done + k));
    }
}

/* gcc would export a cloned function from the shared library, so each has a plain one in front. */

void level_read_flows(const RowView *row, int first, int count, ConservedRun *flows)
{
    (row->level->inertia ? read_timed_flows : read_flows)(row, first, count, flows);
}

void level_read_residuals(const RowView *row, int first, int count, ConservedRun *residuals)
{
    read_residuals(row, first, count, residuals);
}

void level_add_flows(const RowView *row, int first, int count, const ConservedRun *changes)
{
    (row->level->inertia ? add_timed_flows : add_flows)(row, first, count, changes);
}

void level_start_flows(const RowView *row, int first, int count, const ConservedRun *flows)
{
    add_flows(row, first, count, flows);
    for (int done = 0; row->level->inertia && done < count; done += CHUNK_CELLS) {
        const Lanes at = lanes_from(row, first + done);
        for (int m = 0; m < AXES; m++)
            for (int k = 0; k < at.count; k++)
                at.inertia[INERTIA_PUSH + m][k] =
                    row->level->beta * at.steps[k] * at.state[STREAMED_MOMENTUM + m][k];
    }
}
