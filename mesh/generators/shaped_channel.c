/* A channel between two curves: the straight one, with each line across it stretched to fit. */
#include "base/error.h"
#include "mesh/generators/generators.h"

static clb_status fit_walls(const Block *block, clb_channel_walls *walls, void *context,
                            clb_cause *cause, clb_error *error)
{
    for (int j = 0; j <= block->cells[AXIS_J]; j++) {
        const double x = vertex_at(block, 0, j)->x;
        double lower = NAN, upper = NAN;
        walls(context, x, &lower, &upper);
        if (!(upper > lower && isfinite(upper - lower)))
            return blame(cause, isfinite(lower) ? "upper" : "lower", ""),
                   FAIL(error, CLB_BAD_INPUT,
                        "at x = %g the upper wall is at %g and the lower at %g. They must be "
                        "numbers, and the upper one greater.",
                        x, upper, lower);
        for (int i = 0; i <= block->cells[AXIS_I]; i++)
            vertex_at(block, i, j)->y = lower + (upper - lower) * vertex_at(block, i, j)->y;
    }
    return CLB_OK;
}

clb_status clb_mesh_generate_channel(const clb_shape *shape, clb_channel_walls *walls,
                                     void *context, clb_mesh **mesh, clb_cause *cause,
                                     clb_error *error)
{
    clb_shape straight = *shape;
    straight.kind = CLB_SHAPE_CHANNEL;
    straight.height = 1;
    TRY(clb_mesh_generate(&straight, mesh, cause, error));
    const clb_status status = fit_walls((*mesh)->blocks, walls, context, cause, error);
    if (status != CLB_OK) {
        clb_mesh_destroy(*mesh);
        *mesh = NULL;
    }
    return status;
}
