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

/* gcc would export a cloned function from the shared library, so each has a plain one in front. */

void level_read_flows(const RowView *row, int first, int count, ConservedRun *flows)
{
    read_flows(row, first, count, flows);
}

void level_read_residuals(const RowView *row, int first, int count, ConservedRun *residuals)
{
    read_residuals(row, first, count, residuals);
}

void level_add_flows(const RowView *row, int first, int count, const ConservedRun *changes)
{
    add_flows(row, first, count, changes);
}
