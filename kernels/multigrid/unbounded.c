#include "kernels/multigrid/unbounded.h"

#include "kernels/multigrid/smoother.h"

#include <stdlib.h>

static bool list_cells(Unbounded *unbounded, const Level *level)
{
    const Domain *domain = level->problem.metric.domain;
    if (!(unbounded->cells = calloc((size_t)domain->face_count, sizeof(FarCell))))
        return false;
    for (const Row *row = level->rows; row < level->rows + level->row_count; row++) {
        const Zone *zone = zone_of(level, row->block);
        const int *cells = zone->block.cells;
        const bool is_side = row->i == 0 || row->i == cells[AXIS_I] - 1;
        for (int j = 0; j < cells[AXIS_J]; j += is_side ? 1 : max_int(cells[AXIS_J] - 1, 1)) {
            FarCell *cell = &unbounded->cells[unbounded->count++];
            cell->slot = slot_number(level, row->block, row->i, j);
            for (int value = 0; value < STREAMED_VALUES; value++)
                cell->plain[value] = streamed_at(level->source, cell->slot)[value][0];
        }
    }
    return true;
}

/* Adds `weight` times the residual under this force to the listed cells' slope along `axis`. */
static bool add_residual(Unbounded *unbounded, const Level *level, Point force, double weight[AXES])
{
    Problem problem = level->problem;
    problem.far_body.force = force;
    Smoother smoother;
    const bool ready = smoother_init(&smoother, level, &problem);
    if (ready)
        smoother_run(&smoother, (UnderRelaxation){level->residual, 0, 1, false}, 1);
    smoother_free(&smoother);
    for (FarCell *cell = unbounded->cells; cell < unbounded->cells + unbounded->count; cell++)
        for (int value = 0; value < STREAMED_VALUES; value++)
            for (int axis = 0; axis < AXES; axis++)
                cell->per_force[axis][value] +=
                    weight[axis] * streamed_at(level->residual, cell->slot)[value][0];
    return ready;
}

bool unbounded_init(Unbounded *unbounded, const Level *level, Point stream, double size)
{
    *unbounded = (Unbounded){0};
    const double small = 1e-3 * dot(stream, stream) * size / level->problem.metric.dx;
    return list_cells(unbounded, level) &&
           add_residual(unbounded, level, (Point){0, 0}, (double[]){-1 / small, -1 / small}) &&
           add_residual(unbounded, level, (Point){small, 0}, (double[]){1 / small, 0}) &&
           add_residual(unbounded, level, (Point){0, small}, (double[]){0, 1 / small});
}

void unbounded_follow(const Unbounded *unbounded, const Level *level, Point force)
{
    for (ptrdiff_t k = 0; k < unbounded->count; k++) {
        const FarCell *cell = &unbounded->cells[k];
        for (int value = 0; value < STREAMED_VALUES; value++)
            streamed_at(level->source, cell->slot)[value][0] = cell->plain[value] +
                                                               force.x * cell->per_force[0][value] +
                                                               force.y * cell->per_force[1][value];
    }
}
